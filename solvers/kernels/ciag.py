"""CIAG for logistic regression, by (26) and (27), with O(m + d²) state."""

import math

import numpy as np
import scipy.sparse

from solvers.arithmetic import FLOAT64, Array
from solvers.kernels.compiling import compiled
from solvers.problems.linear import LinearModel


class CiagKernel:
    """The iterates of `Ciag`, from two numbers a row in place of a stored centre.

    Row r adds `offsets[r]`·x to b and `curvatures[r]`·xxᵀ to H.
    """

    def __init__(self, problem: LinearModel, start: Array, step: float, *, filled: bool) -> None:
        rows = scipy.sparse.csr_array(problem.data.features)
        self.rows = (rows.indptr.astype(np.int64), rows.indices.astype(np.int64), rows.data)
        self.problem = problem
        self.step = float(step)
        self.point = FLOAT64.array(start)
        offsets, curvatures = np.zeros((2, problem.rows))
        self.memory = (offsets, curvatures, np.zeros(problem.dimension), problem.ridge_hessian())
        if filled:
            _refresh(self.rows, problem.targets, self.memory, self.point, 0, problem.rows)

    def advance(self, order: Array) -> Array:
        problem = self.problem
        iterates = _advance(
            self.rows, problem.targets, self.memory, self.point, self.step, problem.batch, order
        )
        self.point = iterates[-1].copy()
        return iterates


Rows = tuple[Array, Array, Array]
Memory = tuple[Array, Array, Array, Array]


@compiled
def _refresh(rows: Rows, y: Array, memory: Memory, point: Array, first: int, stop: int) -> None:
    starts, columns, values = rows
    offsets, curvatures, b, H = memory
    for row in range(first, stop):
        entries = range(starts[row], starts[row + 1])
        z = 0.0
        for entry in entries:
            z += values[entry] * point[columns[entry]]
        decay = math.exp(-abs(z))
        slope = -y[row] * (decay if y[row] * z > 0 else 1.0) / (1 + decay)
        curvature = decay / (1 + decay) ** 2
        offset = slope - curvature * z
        for entry in entries:
            b[columns[entry]] += (offset - offsets[row]) * values[entry]
            weight = (curvature - curvatures[row]) * values[entry]
            for other in entries:
                H[columns[entry], columns[other]] += weight * values[other]
        offsets[row], curvatures[row] = offset, curvature


@compiled
def _advance(
    rows: Rows, y: Array, memory: Memory, point: Array, step: float, batch: int, order: Array
) -> Array:
    _, _, b, H = memory
    iterates = np.empty((len(order), len(point)))
    for k, index in enumerate(order):
        _refresh(rows, y, memory, point, index * batch, min((index + 1) * batch, len(y)))
        point = point - step * (b + H @ point)
        iterates[k] = point
    return iterates
