"""Telling decimal marks from thousands separators."""

import re
from typing import NamedTuple

from solvers.data.cells import quoted
from solvers.errors import InputError

_COULD_BE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_REMEDY = "Save the numbers with decimal points and no thousands separators."


class _Sighting(NamedTuple):
    line: int
    cell: str


class DecimalMarks:
    """Watches the numbers of one table, where 1,234 and 1.234 each have two readings."""

    def __init__(self, delimiter: str, name: str) -> None:
        self._name = name
        self._customary = "," if delimiter == ";" else "."
        self._first: dict[str, _Sighting] = {}
        self._surely_decimal: set[str] = set()

    def watch(self, line: int, numbers: list[str]) -> None:
        """Take in the numeric cells of one row."""
        joined = "".join(numbers)
        for mark in ".,":
            if mark in joined and mark not in self._surely_decimal:
                marked = [cell for cell in numbers if mark in cell]
                self._first.setdefault(mark, _Sighting(line, marked[0]))
                if not all(map(_COULD_BE_THOUSANDS.fullmatch, marked)):
                    self._surely_decimal.add(mark)

    def has_commas(self) -> bool:
        """Tell whether the decimal mark is a comma, or refuse a table that leaves it in doubt."""
        if len(self._first) == 2:
            earlier, later = sorted(self._first.values())
            raise InputError(
                f"{self._name}, line {later.line}: {quoted(later.cell)} and {quoted(earlier.cell)} "
                f"on line {earlier.line} mix points and commas. {_REMEDY}"
            )
        for mark, (line, cell) in self._first.items():
            if mark != self._customary and mark not in self._surely_decimal:
                raise InputError(
                    f"{self._name}, line {line}: {quoted(cell)} could be a fraction or "
                    f"{cell.replace(mark, '')}. Save the table with commas between its cells, "
                    "decimal points and no thousands separators."
                )
        return "," in self._first
