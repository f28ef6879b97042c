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
class CertifiedStep:
    """A step, and what it is certified to do. A decay is 1 less the rate for one iteration."""

    step: float
    quantity: str
    epsilon: float
    paper_decay: float
    best_decay: float
    paper_iterations: int | None
    best_iterations: int | None


@dataclass(frozen=True)
class StartLimits:
    """The suprema of the start's measure `name` for which each rule admits `step`."""

    step: float
    name: str
    printed: Real
    corrected: Real
    sharp: Real | None
    improved: Real | None


@dataclass(frozen=True)
class Stage:
    """One stage of a restart schedule. It starts within `bound`, and falls by `decay` a step."""

    step: float
    iterations: int
    bound: float
    decay: float


@dataclass(frozen=True)
class StepsResult(Result):
    """The admissible step sizes of a method."""

    method: str
    source: str
    parameters: Mapping[str, Real]
    printed: StepLimit
    corrected: StepLimit
    sharp: StepLimit | None = None
    improved: StepLimit | None = None
    floor: Real | None = None
    """A limit that the step must lie above."""
    unit_step_radius: Real | None = None
    recommended: CertifiedStep | None = None
    given: CertifiedStep | None = None
    """The same for the step that was asked about, if it is admissible."""
    start: StartLimits | None = None
    restarts: tuple[Stage, ...] = ()


@dataclass(frozen=True)
class Formula:
    """A formula in the syntax of claim files, and in LaTeX."""

    text: str
    latex: str


@dataclass(frozen=True)
class Enclosure:
    """Decimal strings `low` and `high` between which a number certainly lies."""

    low: str
    high: str


@dataclass(frozen=True)
class Inequality:
    """`left <= right`, proved for every integer k from `first` to `last`, or without end."""

    role: str
    """`"sign"`, `"monotone"`, `"window"`, `"induction"` or `"claim"`."""
    left: Formula
    right: Formula
    first: int
    last: int | None


@dataclass(frozen=True)
class Barrier:
    """Closed forms that bound the envelope from one side, from index `base` to `until`.

    Up to `prefix_end` that was checked term by term, and from there on by induction.
    """

    side: str
    """`"upper"` or `"lower"`."""
    forms: Mapping[str, Formula]
    base: int
    prefix_end: int
    until: int | None
    prefix: Mapping[str, Mapping[int, Enclosure]]
    """The last values of the prefix, by sequence and index."""
    inequalities: tuple[Inequality, ...]


@dataclass(frozen=True)
class Witness:
    """A k at which the envelope, `left`, is above the claimed bound, `right`."""

    k: int
    term: Formula
    left: Enclosure
    right: Enclosure
    first: bool
    """Whether the claim is known to hold at every earlier k."""
    barriers: tuple[Barrier, ...]
    """What encloses the envelope at a k too far away to walk to."""


@dataclass(frozen=True)
class ProofResult(Result):
    """A claim, decided for every k or left undecided."""

    verdict: Verdict
    recursion: tuple[Formula, ...]
    initial: tuple[Formula, ...]
    claim: Formula
    start: int
    """The first k that the claim covers."""
    certificate: Barrier | None = None
    witness: Witness | None = None
    holds_through: int | None = None
    """Unless the claim is proved: the last k up to which it is known to hold."""
    reason: str | None = None
    """Why the verdict is `undecided`."""
    format: int = 1

    def latex(self) -> str:
        """Return the argument as LaTeX, for a document that loads `amsmath`."""
        from ratecheck.report.proofs import as_latex

        return as_latex(self)


@dataclass(frozen=True)
class SimulationResult(Result):
    """The envelope of a recursion, and its rates. A rate that could not be found is None."""

    sequence: str
    last_index: int
    last: Real
    last_digits: str
    """`last` again, to the precision that was asked for."""
    rate: float | None = None
    """The limit of the k-th root of the envelope."""
    order: float | None = None
    """If the rate is 0: the factor by which a step multiplies the envelope's logarithm."""
    power: float | None = None
    """If the rate is 1: the a of a fall like k^a."""
    best_rate: float | None = None
    """The least ρ with R[k] <= R[first]·ρ^(k − first) at every k."""
    best_rate_proved: bool = False
    largest_start: Real | None = None
    """The supremum of the starts from which the envelope tends to 0."""
    steps_to_epsilon: int | None = None
    steps_extrapolated: bool = False
    note: str | None = None


@dataclass(frozen=True)
class UnrolledResult(Result):
    """The first terms of an envelope, each with its formula."""

    terms: tuple[tuple[Formula, Formula], ...]


@dataclass(frozen=True)
class NumericLimit:
    """A supremum. `step` is None while a parameter has no value, and infinite if nothing binds."""

    step: Real | None = None
    binding: str | None = None
    """The name of the term or the condition that sets it."""
    enclosure: Enclosure | None = None


@dataclass(frozen=True)
class DerivationResult(Result):
    """How small the parameter `name` must be for a recursion to converge."""

    name: str
    source: str
    """The statement by which `conditions` give convergence."""
    conditions: Mapping[str, Formula]
    formula: str
    """Each positive value below this meets the conditions. It is in the syntax of claim files."""
    latex: str
    terms: Mapping[str, Formula]
    """The formulas of which `formula` is the minimum, by name."""
    assumptions: tuple[str, ...]
    """What `formula` needs of its symbols, beyond being positive."""
    parameters: Mapping[str, Real]
    sufficient: NumericLimit
    """The value of `formula`."""
    sharp: NumericLimit
    """The end of the interval from 0 on which the conditions hold."""
    expression: Any
    """The formula in SymPy. It is left out of the JSON output."""


@dataclass(frozen=True)
class Form:
    """A statement in checkable form."""

    premises: tuple[str, ...]
    definitions: tuple[Formula, ...]
    conclusions: tuple[Formula, ...]


@dataclass(frozen=True)
class Entry:
    """A catalogued statement. `corrected` is None if it stands as printed."""

    id: str
    title: str
    citation: str
    printed: Form
    corrected: Form | None
    erratum: str | None
    gap: str | None
    remark: str | None


@dataclass(frozen=True)
class CatalogueResult(Result):
    """Some statements of the catalogue."""

    statements: tuple[Entry, ...]


@dataclass(frozen=True)
class AuditedStatement:
    """The verdicts that were just computed for one statement."""

    id: str
    title: str
    printed: Verdict
    corrected: Verdict
    as_catalogued: bool
    basis: str
    """How it was tried."""
    counterexample: str | None
    erratum: str | None
    gap: str | None


@dataclass(frozen=True)
class AuditResult(Result):
    """An audit. Its verdict is `holds` if every statement came out as the catalogue says."""

    verdict: Verdict
    statements: tuple[AuditedStatement, ...]
