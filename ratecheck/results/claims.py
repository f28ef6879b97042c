"""The results of `prove` and `simulate`."""

from collections.abc import Mapping
from dataclasses import dataclass

from ratecheck.results.base import Enclosure, Formula, Real, Result, Verdict
from ratecheck.results.charts import Charted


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
class ProofResult(Charted):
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
class SimulationResult(Charted):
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
