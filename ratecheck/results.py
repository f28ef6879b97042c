"""What the commands return. Field names are the keys of the JSON output."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Verdict(StrEnum):
    """The outcome of a proof or a check."""

    PROVED = "proved"
    HOLDS = "holds"
    REFUTED = "refuted"
    INAPPLICABLE = "inapplicable"
    UNDECIDED = "undecided"


Real = float | str
"""A float, or a decimal string for a number outside the range of floats."""


class Result:
    """The base of every result: it prints as a report, in a notebook too."""

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        from ratecheck.report.data import to_data

        data: dict[str, Any] = to_data(self)
        return data

    def __str__(self) -> str:
        from ratecheck.report.text import render

        return render(self)

    def _repr_html_(self) -> str:
        from html import escape

        return f"<pre>{escape(str(self))}</pre>"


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
class CheckResult(Result):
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


@dataclass(frozen=True)
class RunResult(Result):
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


@dataclass(frozen=True)
class StepLimit:
    """The supremum of the steps that a rule admits. It has a value once every symbol has one."""

    formula: str
    latex: str
    step: Real | None
    binding: str | None
    """The name of the smallest term."""
    terms: Mapping[str, str]
    """The formulas of which the limit is the minimum, by name."""
    expression: Any
    """The formula in SymPy. It is left out of the JSON output."""


@dataclass(frozen=True)
class StepsResult(Result):
    """The admissible step sizes of a method."""

    method: str
    source: str
    parameters: Mapping[str, Real]
    printed: StepLimit
    corrected: StepLimit
