"""The results of `run` and `check`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ratecheck.results.base import PYTHON_ONLY, Form, Real, Verdict
from ratecheck.results.charts import Charted


@dataclass(frozen=True)
class PremiseResult:
    """A premise `left relation right`. `satisfied` is None if rounding leaves it open."""

    name: str
    satisfied: bool | None
    left: Real
    relation: str
    right: Real


@dataclass(frozen=True)
class Violation:
    """The first step at which an inequality breaks, with both of its sides."""

    k: int
    left: Real
    right: Real
    digits: int
    """The precision of the run that showed it."""


@dataclass(frozen=True)
class StatementResult:
    """One link of a proof, held against a run."""

    id: str
    title: str
    verdict: Verdict
    judged: int = 0
    worst_ratio: float | None = None
    """The largest left side over right side among the judged steps."""
    slack: float | None = None
    """1 − `worst_ratio`, accurate even where that ratio rounds to 1."""
    violation: Violation | None = None
    reason: str | None = None
    """Why the verdict is `inapplicable` or `undecided`."""


@dataclass(frozen=True)
class CheckResult(Charted):
    """A run, held against the proof of its theorem."""

    verdict: Verdict
    method: str
    problem: str
    constants: Mapping[str, float]
    optimum: float | None
    """F*, the least value of the objective."""
    optimum_error: float | None
    """A bound on the distance from the computed minimiser to the true one."""
    step: float | None
    step_limit: float | None
    iterations: int
    premises: tuple[PremiseResult, ...]
    statements: tuple[StatementResult, ...]
    notes: tuple[str, ...]
    chain: Form | None = field(default=None, repr=False, metadata=PYTHON_ONLY)
    """What was checked, with one conclusion for each of `statements`."""


@dataclass(frozen=True)
class RunResult(Charted):
    """The end of a solver's run."""

    method: str
    problem: str
    stop: str
    """`converged`, `limit`, `diverged`, `breakdown` or `interrupted`."""
    objective: float
    residual: float
    """‖∇F‖∞ per row, which the tolerance bounds."""
    passes: float
    iterations: int
    seconds: float
    step: float
    momentum: float | None
    order: str | None
    messages: int | None
    compiled: bool
    point: tuple[float, ...]
    notes: tuple[str, ...]
