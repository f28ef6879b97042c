"""Plain-text building blocks."""

import textwrap
from collections.abc import Mapping, Sequence

from ratecheck.results import Real

_WIDTH = 96


def number(value: Real, digits: int = 6) -> str:
    """Format a number. A decimal string stays as it is."""
    return str(value) if isinstance(value, str | int) else f"{value:.{digits}g}"


def assignments(values: Mapping[str, Real]) -> str:
    """Format `name = value` pairs."""
    return ", ".join(f"{name} = {number(value)}" for name, value in values.items())


def table(rows: Sequence[Sequence[str]], indent: str = "") -> str:
    """Align rows of cells in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
    return "\n".join(indent + line for line in lines)


def paragraph(text: str) -> str:
    """Wrap prose."""
    return textwrap.fill(text, _WIDTH, break_long_words=False, break_on_hyphens=False)
