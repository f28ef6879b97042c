"""What every result is made of."""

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

PYTHON_ONLY = {"json": False}
"""The metadata of a field that the JSON output leaves out."""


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
class Form:
    """A statement in checkable form."""

    premises: tuple[str, ...]
    definitions: tuple[Formula, ...]
    conclusions: tuple[Formula, ...]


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
        from ratecheck.report.html.pages import notebook_cell

        return notebook_cell(self)
