"""`ratecheck check`"""

import math
from collections.abc import Callable, Iterator

from ratecheck.checking.chain import ChainReport, check_chain
from ratecheck.checking.setting import Setting
from ratecheck.commands.arguments import (
    Data,
    Value,
    load_problem,
    parameter_values,
    solver_errors,
)
from ratecheck.errors import InputError, unknown
from ratecheck.results import CheckResult
from ratecheck.theorems import theorem_for
from ratecheck.theorems.symbols import V1
from solvers.arithmetic import Array
from solvers.driver import cyclic_iterates, start_ciag
from solvers.problems.finite_sum import FiniteSum

_JUST_INSIDE = 0.999
_PASSES_ON_DATA, _PASSES_EMBEDDED = 3, 200
_MAX_STEPS = 10**7
_BARELY = 0.01


def check(
    method: str,
    *,
    data: Data | None = None,
    step: float | None = None,
    passes: float | None = None,
    loss: str = "logistic",
    l2: float = 1.0,
    batch: int = 1,
    memory: str = "full",
    progress: Callable[[int, int], None] | None = None,
    **parameters: Value,
) -> CheckResult:
    """Run a method and hold every step against each link of its theorem's proof.

    Args:
        method: `"ciag"`.
        data: A LIBSVM file or a `solvers.Dataset`. The default is a small embedded problem.
        step: The step on F. The default is just inside the theorem's limit.
        passes: Passes over the data: by default 3, or 200 on the embedded problem.
        loss: The loss of each row.
        l2: The weight of the term (l2/2)‖θ‖².
        batch: Consecutive rows in one component.
        memory: `"full"` or `"empty"`: whether all components start in the memory.
        progress: Called with the steps done and the steps in all.
        **parameters: Values of `mu`, `L`, `L_H` or `K` to use in place of the computed ones.

    >>> check("ciag").verdict
    <Verdict.HOLDS: 'holds'>
    """
    theorem = theorem_for(method)
    declared = parameter_values(parameters, [s for s in theorem.parameters if s != V1])
    if memory not in ("full", "empty"):
        raise unknown("memory", memory, ["full", "empty"])
    for name, value in [("step", step), ("passes", passes)]:
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name}={value} is impossible. It must be positive and finite.")
    if passes is None:
        passes = _PASSES_EMBEDDED if data is None else _PASSES_ON_DATA

    with solver_errors():
        problem = load_problem(data, loss=loss, l2=l2, batch=batch)
        if passes * problem.components > _MAX_STEPS:
            raise InputError(
                f"passes={passes:g} over {problem.components} components is more than "
                f"{_MAX_STEPS:,} steps. Use fewer passes or a larger batch."
            )
        setting = Setting.of(problem, filled=memory == "full", declared=declared)
    limit = setting.step_limit(theorem.step_rule) if setting.optimum else None
    if step is None and limit is not None:
        step = _JUST_INSIDE * limit
        if not step > 0:
            raise InputError("the admissible step underflows. Rescale the data, or give a step.")
    gamma = step or 0.0

    def solver(problem: FiniteSum, steps: int) -> Iterator[Array]:
        done = 0
        state = start_ciag(problem, gamma, filled=memory == "full")
        for block in cyclic_iterates(state, problem.components, steps):
            yield block
            done += len(block)
            if progress is not None:
                progress(done, steps)

    steps = max(round(passes * problem.components), 1)
    report = check_chain(theorem, setting, gamma, solver, steps)
    return CheckResult(
        verdict=report.verdict,
        method=method,
        problem=(
            f"{problem.data.name}: {problem.rows} × {problem.dimension}, {loss} loss, l2 = {l2:g}"
        ),
        constants={symbol.name: value for symbol, value in setting.constants.items()},
        optimum=float(setting.optimum.value) if setting.optimum else None,
        optimum_error=float(setting.optimum.error) if setting.optimum else None,
        step=step,
        step_limit=limit,
        iterations=len(report.measurements.size) if report.measurements else 0,
        premises=report.premises,
        statements=report.statements,
        notes=tuple(_notes(report, setting.constants.get(V1, 0), steps)),
    )


def _notes(report: ChainReport, initial: float, steps: int) -> Iterator[str]:
    """Say how far the run got, since `holds` on a run that stands still says little."""
    if (measurements := report.measurements) is None:
        return
    if (done := len(measurements.size)) < steps:
        yield f"The run diverged, and was cut off after {done} of {steps} steps."
    elif abs(measurements.drift[-1]) < _BARELY * initial:
        yield (
            "The iterates barely moved: the squared distance to the optimum changed by "
            f"{measurements.drift[-1] / initial:+.2g} of itself. The links were checked near the "
            "start only, so this run shows nothing about convergence."
        )
    else:
        final = measurements.distance[-1] ** 2
        yield f"The squared distance to the optimum went from {initial:.3g} to {final:.3g}."
