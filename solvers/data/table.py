"""Reading CSV and TSV data: one row a line, with the label in one of the columns."""

from array import array
from collections.abc import Iterator
from itertools import chain

import numpy as np

from solvers.data.cells import is_number, is_word, quoted, to_local_number
from solvers.data.dataset import Dataset
from solvers.data.decimals import DecimalMarks
from solvers.data.labels import Labels
from solvers.data.layout import Layout, find_layout
from solvers.data.rows import DELIMITERS, Row
from solvers.errors import InputError

_SAMPLE_ROWS = 100


def parse_table(rows: Iterator[Row], delimiter: str, name: str, label: str | int | None) -> Dataset:
    """Build a dense data set from the rows of the file called `name`."""
    sample = _first_rows(rows)
    layout = find_layout(sample, name, label)
    labels, values, marks = Labels(), array("d"), DecimalMarks(delimiter, name)
    for line, cells, is_comment in chain(sample, rows):
        if is_comment or line < layout.first_line:
            continue
        if len(cells) != layout.width or not all(cells):
            raise InputError(f"{name}, line {line}{_gap(cells, layout)}")
        label_cell = cells[layout.label]
        features = cells[layout.first_column : layout.label] + cells[layout.label + 1 :]
        numbers = [number for number in map(to_local_number, features) if number is not None]
        if len(numbers) < len(features):
            raise InputError(f"{name}, line {line}{_non_number(cells, layout)}")
        values.extend(numbers)
        if is_number(label_cell):
            features.append(label_cell)
            label_cell = label_cell.replace(",", ".")
        marks.watch(line, features)
        try:
            labels.append(label_cell)
        except ValueError as error:
            place = f"{name}, line {line}, {layout.column(layout.label)}"
            raise InputError(f"{place}: {error} To use another column, give --label.") from None

    notes = (_description(layout, delimiter, marks.has_commas()), *labels.notes())
    return Dataset(np.asarray(values).reshape(len(labels), -1), labels.values(name), name, notes)


def _first_rows(rows: Iterator[Row]) -> list[Row]:
    """Take enough rows to show the layout, however many comments come first."""
    sample, wanted = [], _SAMPLE_ROWS
    for row in rows:
        sample.append(row)
        if not (wanted := wanted - (not row.is_comment)):
            break
    return sample


def _gap(cells: list[str], layout: Layout) -> str:
    if len(cells) > layout.width:
        return (
            f": has {len(cells)} cells, but the table has {layout.width} columns. Remove the extra "
            "cells, and any separator inside a number."
        )
    column = layout.column([*cells, ""].index(""))
    return f", {column}: the cell is empty. Fill it in, or delete the row."


def _non_number(cells: list[str], layout: Layout) -> str:
    columns = (c for c in range(layout.first_column, layout.width) if c != layout.label)
    column = next(c for c in columns if not is_number(cells[c]))
    remedy = (
        "Code it as a number, or give --label if this column is the label."
        if is_word(cells[column])
        else "Write it like -1234.5, with no unit or thousands separator, or delete the row."
    )
    return f", {layout.column(column)}: {quoted(cells[column])} is not a finite number. {remedy}"


def _description(layout: Layout, delimiter: str, decimal_commas: bool) -> str:
    traits = [f"{DELIMITERS[delimiter]} between cells"]
    traits += ["decimal commas"] * decimal_commas
    traits += ["row numbers in column 1"] * layout.first_column
    return (
        f"The data was read from line {layout.first_line} of a table with {', '.join(traits)} and "
        f"{'a' if layout.names else 'no'} header. The label is {layout.column(layout.label)}."
    )
