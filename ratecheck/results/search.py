"""What a search for a counterexample returns. Field names are the keys of its JSON file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ratecheck.results import Real, Result, Verdict

FORMAT = 1


@dataclass(frozen=True)
class Counterexample:
    """A case in which `inequality`, `left <= right` or its strict form, is false."""

    case: Mapping[str, Any]
    """The parameters of a statement, or the description of a run."""
    inequality: str
    k: int | None
    left: Real
    right: Real
    digits: int | None
    """The precision of the run that confirmed it, or None if the arithmetic was rigorous."""
    shrunk: bool = False


@dataclass(frozen=True)
class NearMiss:
    """A case in which the left side reached `ratio` times the right side."""

    case: Mapping[str, Any]
    ratio: float
    slack: float
    """1 − `ratio`, accurate even where that ratio rounds to 1."""


@dataclass(frozen=True)
class SearchResult(Result):
    """A search for a counterexample, as far as it got, or the replay of one."""

    verdict: Verdict
    id: str
    printed: bool
    seed: int | None
    """None for a replay."""
    planned: int
    examples: int = 0
    """The cases tried, up to the first counterexample. Shrinking is not counted."""
    judged: int = 0
    """Those of `examples` that met the premises and were not lost in rounding."""
    nearest: NearMiss | None = None
    witness: Counterexample | None = None
    reason: str | None = None
    """Why the search stopped short, or judged nothing."""
    format: int = FORMAT

    @property
    def is_finished(self) -> bool:
        """Whether resuming would have nothing to do."""
        return self.witness.shrunk if self.witness else self.examples >= self.planned

    def __str__(self) -> str:
        from ratecheck.report.search import as_text

        return as_text(self)
