"""`minimize`: from names and options to a run."""

import dataclasses
from collections.abc import Callable
from functools import cache
from typing import Any, TypedDict, Unpack

from numpy.typing import ArrayLike

from solvers.driver import solve
from solvers.errors import InputError, require_choice
from solvers.methods import METHODS
from solvers.methods.memory import Delayed
from solvers.methods.method import Method
from solvers.methods.proximal import LineSearch, Noise
from solvers.penalties import Penalty
from solvers.problems.finite_sum import FiniteSum
from solvers.schedules import Schedule
from solvers.solution import Solution
from solvers.stopping import Limits
from solvers.trace import Trace

DEFAULT_PASSES = 1000
DEFAULT_TOLERANCE = 1e-10


class Options(TypedDict, total=False):
    """The options that only some methods take. docs/solvers.md says which."""

    momentum: float
    memory: str
    centres: ArrayLike
    penalty: Penalty
    noise: Noise
    line_search: LineSearch
    epoch: int
    decay: float
    sample_size: int
    ratio: float
    max_delay: int
    laziness: float
    forcing: float


def minimize(
    problem: FiniteSum,
    method: str,
    *,
    step: float | None = None,
    start: ArrayLike | None = None,
    order: Schedule | None = None,
    tol: float | None = DEFAULT_TOLERANCE,
    passes: float | None = None,
    steps: int | None = None,
    seed: int = 0,
    trace: bool = False,
    observe: Callable[[Trace], None] | None = None,
    progress: Callable[[int, int], None] | None = None,
    compiled: bool = True,
    **options: Unpack[Options],
) -> Solution:
    """Minimise F = Σᵢ fᵢ + (l2/2)‖θ‖², plus any penalty.

    Args:
        problem: The finite sum. Its arithmetic is that of the run.
        method: A name such as `"a-ciag"`, `"nim"` or `"saga"`.
        step: The step on F, or the damping of Newton and NIM. Each method has a default.
        start: The first iterate, of shape (d,). The default is 0.
        order: One of `solvers.schedules`. The default is that of the method's paper.
        tol: Stop once ‖∇F‖∞ per sample is below this. None never stops for it.
        passes: Stop after this many passes. The default is 1000, unless `steps` is given.
        steps: Stop after this many steps.
        seed: Decides the schedule's draws and the method's own.
        trace: Whether to keep every step, in `Solution.trace`.
        observe: Called with each block of steps, so that a run can be streamed.
        progress: Called with the work done and the most that the limits allow.
        compiled: Whether to use a kernel where one fits.
        **options: The method's own, such as `momentum`, `memory` or `penalty`.

    >>> from solvers import LinearModel, synthetic
    >>> solution = minimize(LinearModel(synthetic.separable(200, 5)), "a-ciag")
    >>> solution.stop
    <Stop.CONVERGED: 'converged'>
    """
    plain = set_up(problem, method, order, start=start, step=step, seed=seed, **options)
    return solve(
        plain,
        order,
        Limits(tol, DEFAULT_PASSES if passes is None and steps is None else passes, steps),
        trace=trace,
        observe=observe,
        progress=progress,
        compiled=compiled,
    )


def set_up(problem: FiniteSum, name: str, order: Schedule | None = None, **options: Any) -> Method:
    """Build the plain method called `name`, and refuse options that it does not take."""
    if not isinstance(problem, FiniteSum):
        raise InputError(f"a {type(problem).__name__} is no problem. Wrap data in a LinearModel.")
    if not isinstance(order, Schedule | None):
        raise InputError(f"order={order!r} must be one of solvers.schedules, such as Cyclic().")
    require_choice("method", name, METHODS)
    for option in options:
        takers = [other for other, kind in METHODS.items() if option in _options_of(kind)]
        if name not in takers:
            remedy = f"It is for {', '.join(takers)}." if takers else "No method does."
            raise InputError(f"{name} takes no {option}. {remedy}")
    if order is not None and issubclass(METHODS[name], Delayed):
        order.validate(problem.components)
        options.setdefault("max_delay", order.longest_delay(problem.components))
    return METHODS[name](problem, **options)


@cache
def _options_of(kind: type[Method]) -> set[str]:
    return {field.name for field in dataclasses.fields(kind)}
