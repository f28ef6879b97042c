"""The rows of a linear model, as compiled code reads them."""

import math
from typing import NamedTuple

import numpy as np

from solvers.arithmetic import Array
from solvers.kernels.compiling import inlined
from solvers.problems.linear import LinearModel

_LOSS_CODES = {"logistic": 0, "squared": 1, "squared-logistic": 2}
_LOGISTIC, _SQUARED = _LOSS_CODES["logistic"], _LOSS_CODES["squared"]


class Rows(NamedTuple):
    """Compressed sparse rows with sorted columns. Dense rows have no `columns`.

    Indices are unsigned, which spares every access the test for counting from the end.
    """

    starts: Array
    columns: Array
    values: Array
    targets: Array
    loss: int
    batch: int
    l2: float


def rows_of(problem: LinearModel) -> Rows:
    """View a problem's data. The values are not copied."""
    features = problem.data.features
    if isinstance(features, np.ndarray):
        starts = np.arange(problem.rows + 1) * problem.dimension
        columns, values = np.empty(0), features.ravel()
    else:
        starts, columns, values = features.indptr, features.indices, features.data
    return Rows(
        starts.astype(np.uint64),
        columns.astype(np.int32, copy=False).view(np.uint32),
        values,
        problem.targets,
        _LOSS_CODES[problem.loss.name],
        int(problem.batch),
        float(problem.l2),
    )


@inlined
def span(rows: Rows, index: int) -> tuple[int, int]:
    """Return the first row of a component, and the one after its last."""
    return index * rows.batch, min((index + 1) * rows.batch, len(rows.targets))


@inlined
def predict(rows: Rows, row: int, point: Array) -> float:
    """Return ⟨x, point⟩."""
    first, stop, z = rows.starts[row], rows.starts[row + 1], 0.0
    if len(rows.columns) == 0:
        for column in range(stop - first):
            z += rows.values[first + column] * point[column]
    else:
        for entry in range(first, stop):
            z += rows.values[entry] * point[rows.columns[entry]]
    return z


@inlined
def add_row(rows: Rows, row: int, weight: float, vector: Array) -> None:
    """Add weight·x to `vector`."""
    first, stop = rows.starts[row], rows.starts[row + 1]
    if len(rows.columns) == 0:
        for column in range(stop - first):
            vector[column] += weight * rows.values[first + column]
    else:
        for entry in range(first, stop):
            vector[rows.columns[entry]] += weight * rows.values[entry]


@inlined
def derivatives(rows: Rows, row: int, z: float) -> tuple[float, float]:
    """Return ℓ′ and ℓ″ at the prediction `z`."""
    y = rows.targets[row]
    if rows.loss == _SQUARED:
        return 2 * (z - y), 2.0
    decay = math.exp(-abs(z))
    larger = 1 / (1 + decay)
    miss = decay * larger if y * z > 0 else larger
    variance = decay * larger * larger
    if rows.loss == _LOGISTIC:
        return -y * miss, variance
    return -2 * y * miss * variance, 2 * miss * variance * (2 - 3 * miss)


@inlined
def relinearise(rows: Rows, row: int, z: float, table: Array) -> tuple[float, float]:
    """Store the line offset + curvature·z that touches ℓ′ at `z`. Return the change in both."""
    slope, curvature = derivatives(rows, row, z)
    offset = slope - curvature * z
    changes = offset - table[row, 0], curvature - table[row, 1]
    table[row, 0], table[row, 1] = offset, curvature
    return changes
