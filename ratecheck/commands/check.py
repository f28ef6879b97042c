"""`ratecheck check`"""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ratecheck.checking.chain import ChainReport, check_chain
from ratecheck.checking.setting import Setting
from ratecheck.checking.sources import FLOAT64_DIGITS, Solver, Source, TraceFile
from ratecheck.commands.arguments import (
    Data,
    Value,
    describe,
    load_problem,
    parameter_values,
    solver_errors,
)
from ratecheck.commands.specifications import parse_order
from ratecheck.errors import InputError
from ratecheck.recursions.expressions import Expr
from ratecheck.results import CheckResult, Verdict
from ratecheck.theorems import theorem_for
from ratecheck.theorems.symbols import V1, K
from solvers.arithmetic import Array
from solvers.delays import delay_bound
from solvers.errors import require_choice, require_count, require_positive
from solvers.files.header import Header
from solvers.files.reading import read_header
from solvers.limits import require_room_for_hessian
from solvers.methods.ciag import Ciag
from solvers.problems.finite_sum import FiniteSum
from solvers.problems.linear import LinearModel
from solvers.run import Run
from solvers.schedules import Schedule

_JUST_INSIDE = 0.999
_PASSES_ON_DATA, _PASSES_EMBEDDED = 3, 200
_MAX_STEPS = 10**7
_BARELY = 0.01


@dataclass(frozen=True)
class _Declared:
    """How the run is made: by the options, else by a trace's header, else by default."""

    loss: str = "logistic"
    l2: float = 1.0
    batch: int = 1
    memory: str = "full"
    step: float | None = None
    order: str = "cyclic"


def check(
    method: str,
    *,
    data: Data | None = None,
    step: float | None = None,
    passes: float | None = None,
    trace: str | os.PathLike[str] | None = None,
    loss: str | None = None,
    l2: float | None = None,
    batch: int | None = None,
    memory: str | None = None,
    order: str | None = None,
    seed: int = 0,
    progress: Callable[[int, int], None] | None = None,
    **parameters: Value,
) -> CheckResult:
    """Hold every step of a run against each link of its theorem's proof.

    An option that is left out is taken from the header of `trace`, if that has one.

    Args:
        method: `"ciag"`.
        data: A LIBSVM file or a `solvers.Dataset`. The default is a small embedded problem.
        step: The step on F. Without a trace, the default is just inside the theorem's limit.
        passes: Passes over the data: by default 3, 200 on the embedded problem, or a whole trace.
        trace: A file with one iterate a row, the start first, to judge in place of a new run.
        loss: The loss of each row, by default `"logistic"`.
        l2: The weight of the term (l2/2)‖θ‖², by default 1.
        batch: Consecutive rows in one component, by default 1.
        memory: `"full"`, the default, or `"empty"`: whether all components start in the memory.
        order: The schedule, as for `run`. The default is `"cyclic"`.
        seed: Decides a random order.
        progress: Called with the steps done and the steps in all.
        **parameters: Values of `mu`, `L`, `L_H` or `K` to use in place of the computed ones.

    >>> check("ciag").verdict
    <Verdict.HOLDS: 'holds'>
    """
    theorem = theorem_for(method)
    values = parameter_values(parameters, [s for s in theorem.parameters if s != V1])
    options = {
        "loss": loss,
        "l2": l2,
        "batch": batch,
        "memory": memory,
        "step": step,
        "order": order,
    }
    with solver_errors():
        header = Header() if trace is None else read_header(Path(trace))
        declared, overrides = _declaration(options, header)
        require_count("seed", seed, least=0)
        problem = load_problem(data, loss=declared.loss, l2=declared.l2, batch=declared.batch)
        require_room_for_hessian(problem.dimension)
        filled, file = declared.memory == "full", None
        if trace is None:
            if passes is None:
                passes = _PASSES_EMBEDDED if data is None else _PASSES_ON_DATA
            steps = _steps_in(passes, problem)
            schedule = parse_order(declared.order, problem.components, seed)
            delay = delay_bound(schedule, problem.components, seed, steps)
            setting = Setting.of(problem, filled=filled, declared=values, longest_delay=delay)
        else:
            _require_match(Path(trace), header, method, problem, declared)
            delay = _declared_delay(header, order, values, problem, seed)
            file = TraceFile(
                Path(trace),
                problem,
                max_steps=_MAX_STEPS if passes is None else _steps_in(passes, problem),
                sweep=min(delay + 1, problem.components),
            )
            steps = file.steps
            setting = Setting.of(
                problem,
                start=file.start,
                filled=filled,
                declared=values,
                longest_delay=delay,
                start_error=file.start_error,
            )
        limit = setting.step_limit(theorem.step_rule) if setting.optimum else None
        step = declared.step if declared.step or limit is None else _just_inside(limit)
        source = file or _solver(step, declared.memory, schedule, seed)
        report = check_chain(theorem, setting, step or 0.0, source, steps, progress)
    return CheckResult(
        verdict=report.verdict,
        method=method,
        problem=describe(problem),
        constants={symbol.name: value for symbol, value in setting.constants.items()},
        optimum=float(setting.optimum.value) if setting.optimum else None,
        optimum_error=float(setting.optimum.error) if setting.optimum else None,
        step=step,
        step_limit=limit,
        iterations=len(report.measurements.size) if report.measurements else 0,
        premises=report.premises,
        statements=report.statements,
        notes=(
            *_course(report, setting.constants.get(V1, 0), steps),
            *(_precision(report, file) if file else ()),
            *overrides,
        ),
    )


def _declaration(options: Mapping[str, Any], header: Header) -> tuple[_Declared, list[str]]:
    """Combine the options with a header, and say where they contradict it."""
    given = {name: value for name, value in options.items() if value is not None}
    written = {name: v for name, v in asdict(header).items() if name in options and v is not None}
    declared = _Declared(**written | given)
    require_choice("memory", declared.memory, ["full", "empty"])
    if declared.step is not None:
        require_positive("step", declared.step)
    return declared, [
        f"The trace's header has {name} = {value}, but it was judged with {name} = {given[name]}."
        for name, value in written.items()
        if given.get(name, value) != value
    ]


def _steps_in(passes: float, problem: FiniteSum) -> int:
    require_positive("passes", passes)
    if passes * problem.components > _MAX_STEPS:
        raise InputError(
            f"passes={passes:g} over {problem.components} components is more than "
            f"{_MAX_STEPS:,} steps. Use fewer passes or a larger batch."
        )
    return max(round(passes * problem.components), 1)


def _just_inside(limit: float) -> float:
    if not (step := _JUST_INSIDE * limit) > 0:
        raise InputError("the admissible step underflows. Rescale the data, or give a step.")
    return step


def _solver(step: float | None, memory: str, order: Schedule, seed: int) -> Source:
    def iterates(problem: FiniteSum, steps: int) -> Iterator[Array]:
        run = Run(Ciag(problem, step=step, memory=memory, seed=seed), order)
        return (block.iterates[1:] for block in run.blocks(steps))

    return Solver(iterates)


def _require_match(
    path: Path, header: Header, method: str, problem: LinearModel, declared: _Declared
) -> None:
    """Refuse a trace whose mismatch with the check would read as a violation."""
    if header.method not in (None, method):
        raise InputError(f"{path}: is a run of {header.method}. Give a trace of {method}.")
    if header.data is not None and header.data != problem.data.fingerprint():
        raise InputError(
            f"{path}: was run on other data than {problem.data.name}. Give that data with --data."
        )
    if declared.step is None:
        raise InputError(f"{path}: does not declare its step. Give it with --step, in full.")


def _declared_delay(
    header: Header, order: str | None, values: Mapping[Expr, Expr], problem: FiniteSum, seed: int
) -> int:
    """Return the longest delay that a trace is declared to have."""
    if header.K is not None:
        return header.K
    if K in values:
        return int(values[K])
    name = order or header.order or "cyclic"
    delay = parse_order(name, problem.components, seed).longest_delay(problem.components)
    if delay is None:
        raise InputError(f"the order {name} does not bound the trace's delays. Give K=… as well.")
    return delay


def _course(report: ChainReport, initial: float, steps: int) -> Iterator[str]:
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


def _precision(report: ChainReport, file: TraceFile) -> Iterator[str]:
    """Say what a trace's few digits cost."""
    if file.steps == _MAX_STEPS:
        yield f"No more than the first {_MAX_STEPS:,} steps of the trace were read."
    links = [link for link in report.statements if link.verdict is not Verdict.INAPPLICABLE]
    # A link whose first right side is 0 is never judged there.
    lost = max((file.steps - link.judged for link in links), default=0)
    if file.digits < FLOAT64_DIGITS - 1 and (lost > 1 or report.verdict is Verdict.UNDECIDED):
        yield (
            f"The trace has about {file.digits} of float64's {FLOAT64_DIGITS} significant digits, "
            f"and was judged at that precision. Up to {lost} of its {file.steps} steps were not "
            "judged. More digits are needed for those: print 17, or save float64 as .npy."
        )
