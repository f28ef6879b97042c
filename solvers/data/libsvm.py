"""Reading LIBSVM files: one row a line, as `label index:value index:value ...`."""

import math
import os
from array import array
from pathlib import Path

import numpy as np
import scipy.sparse

from solvers.data.dataset import Dataset
from solvers.errors import InputError
from solvers.files.text import numbered_lines

_MAX_INDEX = 2**31 - 2


def read_libsvm(path: str | os.PathLike[str]) -> Dataset:
    """Read a LIBSVM file. Indices start at 1, unless the file uses the index 0."""
    labels, values, columns, row_starts = array("d"), array("d"), array("i"), array("q", [0])
    for number, line in numbered_lines(Path(path)):
        fields = line.partition("#")[0].split()
        if not fields:
            continue
        try:
            labels.append(_finite(fields[0], "label"))
            row = _row(fields[1:])
        except ValueError as error:
            raise InputError(f"{path}, line {number}: {error}") from None
        columns.extend(row)
        values.extend(row.values())
        row_starts.append(len(values))
    if not values:
        missing = "features" if labels else "rows"
        raise InputError(f"{path}: has no {missing}. Write lines like '+1 1:0.5 3:-2'.")
    indices = np.asarray(columns)
    indices -= min(indices.min(), 1)
    shape = (len(labels), int(indices.max()) + 1)
    # With wide row starts, SciPy would widen the indices too.
    starts = np.asarray(row_starts, np.int32 if len(values) <= _MAX_INDEX else np.int64)
    features = scipy.sparse.csr_array((np.asarray(values), indices, starts), shape)
    return Dataset(features, np.asarray(labels), name=str(path))


def _row(fields: list[str]) -> dict[int, float]:
    row: dict[int, float] = {}
    for field in fields:
        index_text, colon, value_text = field.partition(":")
        if index_text == "qid":
            continue
        if not (colon and index_text.isdecimal()):
            raise ValueError(f"{field[:40]!r} is not index:value. Write it like 3:0.5.")
        if len(index_text) > 20 or (index := int(index_text)) > _MAX_INDEX:
            raise ValueError(f"index {index_text[:40]} is above {_MAX_INDEX}. Renumber features.")
        if index in row:
            raise ValueError(f"index {index} appears twice. Keep one of them.")
        row[index] = _finite(value_text, "value")
    return row


def _finite(text: str, role: str) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(
            f"the {role} {text[:40]!r} is not a finite number. Write lines like '+1 1:0.5 3:-2'."
        )
    return number
