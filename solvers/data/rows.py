"""Splitting the lines of a CSV or TSV file into cells."""

import csv
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from solvers.errors import InputError
from solvers.files.cells import SPREADSHEET_ERROR, is_number
from solvers.files.text import Line

DELIMITERS = {";": "semicolons", "\t": "tabs", "|": "bars", ",": "commas"}
"""The comma is last and so loses a tie: beside another delimiter, it is a decimal mark."""


class Row(NamedTuple):
    """Cells without surrounding space, up to the last that is not empty."""

    line: int
    cells: list[str]
    is_comment: bool


def best_delimiter(sample: list[str]) -> str:
    """Return the delimiter that splits some lines into the most numbers.

    `csv.Sniffer` counts characters instead, and so takes decimal commas for delimiters.
    """

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [text.split(delimiter) for text in sample if delimiter in text]
        return sum(is_number(cell.strip(' "')) for row in rows for cell in row), len(rows)

    return max(DELIMITERS, key=merit)


def split_rows(lines: Iterable[Line], delimiter: str, name: str) -> Iterator[Row]:
    """Yield the rows that are not empty. A comment is split too, since it may be the header."""
    remaining = iter(lines)
    for number, line in remaining:
        text = line.lstrip()
        is_comment = text.startswith("#") and not SPREADSHEET_ERROR.match(text)
        if is_comment:
            cells = text[1:].replace('"', "").split(delimiter)
        elif '"' not in line:
            cells = line.split(delimiter)
        else:
            try:
                cells = _quoted_cells(line, remaining, delimiter)
            except csv.Error as error:
                raise InputError(
                    f"{name}, line {number}: has a stray quote ({error}). Close or remove it."
                ) from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:  # A spreadsheet pads every row to the longest.
            cells.pop()
        if cells:
            yield Row(number, cells, is_comment)


def _quoted_cells(line: str, following: Iterator[Line], delimiter: str) -> list[str]:
    """Split one row, which takes some of the following lines if a quote spans them."""

    def texts() -> Iterator[str]:
        yield line.rstrip() + "\n"
        for _, text in following:
            yield text

    return next(csv.reader(texts(), delimiter=delimiter, skipinitialspace=True, strict=True))
