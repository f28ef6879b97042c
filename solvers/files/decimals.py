"""Telling decimal marks from thousands separators."""

import re
from typing import NamedTuple

from solvers.errors import InputError
from solvers.files.cells import quoted

_COULD_BE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_REMEDY = "Save the numbers with commas between them, decimal points and no thousands separators."


class _Sighting(NamedTuple):
    line: int
    cell: str


class DecimalMarks:
    """Watches the numbers of one file, where 1,234 and 1.234 each have two readings."""

    def __init__(self, name: str, *, has_semicolons: bool) -> None:
        self._name = name
        self._unexpected = "." if has_semicolons else ","
        self._first: dict[str, _Sighting] = {}
        self._surely_decimal: set[str] = set()

    @property
    def has_commas(self) -> bool:
        """Whether a number so far had a comma."""
        return "," in self._first

    def watch(self, line: int, numbers: list[str]) -> None:
        """Take in the numbers of one row, and refuse a second kind of mark."""
        joined = "".join(numbers)
        for mark in ".,":
            if mark in joined and mark not in self._surely_decimal:
                marked = [cell for cell in numbers if mark in cell]
                self._first.setdefault(mark, _Sighting(line, marked[0]))
                if not all(map(_COULD_BE_THOUSANDS.fullmatch, marked)):
                    self._surely_decimal.add(mark)
        if len(self._first) == 2:
            earlier, later = self._first.values()
            raise InputError(
                f"{self._name}, line {line}: {quoted(later.cell)} and {quoted(earlier.cell)} on "
                f"line {earlier.line} mix points and commas. {_REMEDY}"
            )

    def require_settled(self) -> None:
        """At the end of the file, refuse an unexpected mark that no number showed to be decimal."""
        if (mark := self._unexpected) in self._first and mark not in self._surely_decimal:
            line, cell = self._first[mark]
            raise InputError(
                f"{self._name}, line {line}: {quoted(cell)} could be a fraction or "
                f"{cell.replace(mark, '')}. {_REMEDY}"
            )
