"""Finding a table's header, first row and label column.

A row is passed over only on evidence that it is no data. In doubt it counts as data, so that a
damaged row is reported and never dropped.
"""

from collections import Counter
from dataclasses import dataclass

from solvers.data.rows import Row
from solvers.errors import InputError
from solvers.files.cells import is_number, is_word, quoted

_LABEL_NAMES = ("label", "y", "target", "class")
_ROW_NUMBER_NAMES = ("", "Unnamed: 0")  # from R and pandas


@dataclass(frozen=True)
class Layout:
    """Where things stand in a table. Columns count from 0."""

    first_line: int
    width: int
    names: list[str]
    """Empty if there is no header."""
    first_column: int
    """1 if the table begins with a column of row numbers."""
    label: int

    def column(self, index: int) -> str:
        """Describe a column to the user."""
        name = self.names[index] if index < len(self.names) else ""
        return f"column {index + 1}" + (f" ({quoted(name)})" if name else "")


def find_layout(sample: list[Row], name: str, label: str | int | None) -> Layout:
    """Work out the layout of the file called `name` from its first rows."""
    numeric = [row for row in sample if not row.is_comment and any(map(is_number, row.cells))]
    if not numeric:
        raise InputError(f"{name}: has no rows of numbers. Write lines like '1,0.5,-2'.")
    widths = Counter(len(row.cells) for row in numeric)
    width = max(widths, key=lambda width: (widths[width], width))

    label_names = {*_LABEL_NAMES, *([label.strip().casefold()] if isinstance(label, str) else [])}
    header = _header(sample, width, label_names)
    body = _body(sample, header)
    if not body:
        raise InputError(f"{name}: has no rows below its header. Write lines like '1,0.5,-2'.")
    if header is None and body[0].cells == _counting(0, width):
        raise InputError(
            f"{name}, line {body[0].line}: could be column numbers or data. Delete the line, or "
            "put a line of column names above it."
        )
    names = header.cells if header else []
    if header and len(names) < width:
        raise InputError(
            f"{name}, line {header.line}: names {len(names)} columns, but the rows have {width}. "
            "Name every column, and leave out row names."
        )
    width = max(width, len(names))

    first_column = int(bool(names) and names[0] in _ROW_NUMBER_NAMES)
    leading = [row.cells[0] for row in body]
    if first_column and leading not in (_counting(0, len(body)), _counting(1, len(body))):
        raise InputError(
            f"{name}: column 1 has no name, so it could be row names or data. Name it or delete it."
        )
    if width - first_column < 2:
        raise InputError(f"{name}: has one column. Give a label and at least one feature.")
    column = _label_column(names, range(first_column, width), label, name)
    return Layout(body[0].line, width, names, first_column, column)


def _header(sample: list[Row], width: int, label_names: set[str]) -> Row | None:
    """Choose among the rows above the data, which may include titles."""
    candidates = []
    for position, row in enumerate(sample):
        if row.cells == ["", *_counting(0, width - 1)]:  # pandas, with unnamed columns
            return row
        if len(row.cells) > 1 and _names_the_label(row, sample[position + 1 :], label_names):
            if len(row.cells) == width:
                return row
            candidates.append(row)
        elif _is_text(row):
            # A row that is one name short or long is a faulty header sooner than a title.
            if len(row.cells) > 1 and abs(len(row.cells) - width) <= (not row.is_comment):
                candidates.append(row)
        elif not row.is_comment and sum(map(is_number, row.cells)) >= max(width - 1, 1):
            break
    fitting = [row for row in candidates if len(row.cells) == width]
    fitting = fitting or [row for row in candidates if not row.is_comment]
    return fitting[-1] if fitting else None


def _names_the_label(row: Row, below: list[Row], label_names: set[str]) -> bool:
    for column, cell in enumerate(row.cells):
        if cell.casefold() in label_names and is_word(cell):
            # In a column of y and n, a y is a class and not the column's name.
            cells = (other.cells[column] for other in below if column < len(other.cells))
            words = set(filter(is_word, cells))
            if _is_text(row) or (cell not in words and len(words) != 1):
                return True
    return False


def _is_text(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell]
    mostly_words = 2 * sum(map(is_word, filled)) > len(filled)
    return mostly_words and not any(map(is_number, filled))


def _body(sample: list[Row], header: Row | None) -> list[Row]:
    """Return the rows of data. They begin below the header, or else below the titles."""
    rows = [row for row in sample if not row.is_comment and (not header or row.line > header.line)]
    if header:
        return rows
    titles = 0
    while titles < len(rows) and _is_text(rows[titles]):
        titles += 1
    return rows[titles:]


def _label_column(names: list[str], columns: range, label: str | int | None, name: str) -> int:
    wanted = _LABEL_NAMES if label is None else (str(label).strip().casefold(),)
    goes_by_name = names and not isinstance(label, int)
    named = [column for column in columns if goes_by_name and names[column].casefold() in wanted]
    named = [column for column in named if names[column] == label] or named  # Y or y
    if len(named) > 1:
        listed = " or ".join(f"{column + 1} ({quoted(names[column])})" for column in named[:4])
        raise InputError(f"{name}: the label could be column {listed}. Choose with --label.")
    if named or label is None:
        return (named or columns)[0]
    if wanted[0] in _counting(columns.start + 1, len(columns)):
        return int(label) - 1
    listed = ", ".join(map(quoted, names[columns.start : 8])) + ", …" * (len(names) > 8)
    raise InputError(
        f"{name}: has no column {quoted(str(label))}. Give --label a number from "
        f"{columns.start + 1} to {columns.stop}" + (f", or one of {listed}." if names else ".")
    )


def _counting(start: int, length: int) -> list[str]:
    return [str(number) for number in range(start, start + length)]
