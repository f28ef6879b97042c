"""Reading CSV and TSV data: one row a line, with the label in one of the columns."""

from array import array
from collections.abc import Iterator
from itertools import chain

import numpy as np

from solvers.data.dataset import Dataset
from solvers.data.labels import Labels
from solvers.data.layout import Layout, find_layout
from solvers.data.rows import DELIMITERS, Row
from solvers.errors import InputError
from solvers.files.cells import is_number, is_word, quoted, to_local_number
from solvers.files.decimals import DecimalMarks

_SAMPLE_ROWS = 100


def parse_table(rows: Iterator[Row], delimiter: str, name: str, label: str | int | None) -> Dataset:
    """Build a dense data set from the rows of the file called `name`."""
    sample = _first_rows(rows)
    layout = find_layout(sample, name, label)
    labels, values = Labels(), array("d")
    marks = DecimalMarks(name, has_semicolons=delimiter == ";")
    for line, cells, is_comment in chain(sample, rows):
        if is_comment or line < layout.first_line:
            continue
        features = cells[layout.first_column : layout.label] + cells[layout.label + 1 :]
        numbers = [number for number in map(to_local_number, features) if number is not None]
        if len(cells) != layout.width or len(numbers) < len(features) or not all(cells):
            raise _faulty_row(f"{name}, line {line}", cells, layout)
        values.extend(numbers)
        label_cell = cells[layout.label]
        is_numeric = is_number(label_cell)
        marks.watch(line, [*features, label_cell] if is_numeric else features)
        try:
            labels.append(label_cell.replace(",", ".") if is_numeric else label_cell)
        except ValueError as error:
            place = f"{name}, line {line}, {layout.column(layout.label)}"
            raise InputError(f"{place}: {error} To use another column, give --label.") from None
    marks.require_settled()

    notes = (_description(layout, delimiter, marks.has_commas), *labels.notes())
    return Dataset(np.asarray(values).reshape(len(labels), -1), labels.values(name), name, notes)


def _first_rows(rows: Iterator[Row]) -> list[Row]:
    """Take enough rows to show the layout, however many comments come first."""
    sample, wanted = [], _SAMPLE_ROWS
    for row in rows:
        sample.append(row)
        if not (wanted := wanted - (not row.is_comment)):
            break
    return sample


def _faulty_row(place: str, cells: list[str], layout: Layout) -> InputError:
    if len(cells) > layout.width:
        return InputError(
            f"{place}: has {len(cells)} cells, but the table has {layout.width} columns. Remove "
            "the extra cells, and any separator inside a number."
        )
    if len(cells) == 1 and not is_number(cells[0]):
        return InputError(f"{place}: {quoted(cells[0])} is no row. Delete it, or put # before it.")
    column, cell = next(
        (column, cell)
        for column, cell in enumerate([*cells, ""])
        if not cell or not (column == layout.label or is_number(cell))
    )
    place = f"{place}, {layout.column(column)}"
    if not cell:
        return InputError(f"{place}: the cell is empty. Fill it in, or delete the row.")
    remedy = (
        "Code the column as numbers or delete it. If it is the label, give --label."
        if is_word(cell)
        else "Write it like -1234.5, with no unit or thousands separator, or delete the row."
    )
    return InputError(f"{place}: {quoted(cell)} is not a finite number. {remedy}")


def _description(layout: Layout, delimiter: str, decimal_commas: bool) -> str:
    traits = [f"{DELIMITERS[delimiter]} between cells"]
    traits += ["decimal commas"] * decimal_commas
    traits += ["row numbers in column 1"] * layout.first_column
    return (
        f"The data was read from line {layout.first_line} of a table with {layout.width} columns, "
        f"{', '.join(traits)} and "
        f"{'a' if layout.names else 'no'} header. The label is {layout.column(layout.label)}."
    )
