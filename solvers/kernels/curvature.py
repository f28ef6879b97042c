"""CIAG, A-CIAG and SUCAG for linear models, by (26) and (27) of the CIAG paper."""

import numpy as np

from solvers.arithmetic import FLOAT64, Array
from solvers.kernels.compiling import compiled
from solvers.kernels.kernel import CALL_OPERATIONS, Kernel, write_log
from solvers.kernels.rows import Rows, add_row, predict, relinearise, span
from solvers.kernels.triangle import (
    add_outer,
    add_outers,
    add_product,
    aligned_zeros,
    zero_triangle,
)
from solvers.methods.memory import Aggregated, Unbiased
from solvers.methods.momentum import Accelerated


class SecondOrderKernel(Kernel):
    """Keeps two numbers a row in `table`: the row adds offset·x to b and curvature·xxᵀ to H."""

    def __init__(self, method: Aggregated) -> None:
        super().__init__(method)
        problem = self.problem
        self.table = np.zeros((problem.rows, 2))
        if (z := self.first_predictions(method)) is not None:
            self.table[:, 1] = problem.loss.curvature(z, problem.targets, FLOAT64)
            self.table[:, 0] = (
                problem.loss.slope(z, problem.targets, FLOAT64) - self.table[:, 1] * z
            )
        self.triangle, self.starts = zero_triangle(problem.dimension)
        self.b = aligned_zeros(problem.dimension)

    def renew(self) -> None:
        """Add up b and H afresh from the table."""
        problem = self.problem
        self.b[:], self.triangle[:] = 0, 0
        if not self.table.any():
            return
        self.b[: problem.dimension] = problem.data.features.T @ self.table[:, 0]
        chunk = max(CALL_OPERATIONS // (self.row_entries**2 + 100), 1)
        for first in range(0, problem.rows, chunk):
            add_outers(self.rows, self.table, self.triangle, self.starts, first, first + chunk)


class CurvatureKernel(SecondOrderKernel):
    """The steps of `Ciag`, `AcceleratedCiag` or `Sucag`."""

    def __init__(self, method: Aggregated) -> None:
        super().__init__(method)
        self.momentum = float(method.momentum) if isinstance(method, Accelerated) else 0.0
        self.reads_before_refresh = isinstance(method, Unbiased)
        self.changes = np.zeros((self.problem.batch, 2))
        self.vectors = aligned_zeros(4 * len(self.b)).reshape(4, -1)
        self.vectors[[0, 3], : self.problem.dimension] = method.point

    def step_operations(self) -> int:
        return self.problem.dimension**2 + self.problem.batch * self.row_entries**2

    def run(self, order: Array, log: Array) -> None:
        # The refreshed sum holds the drawn component's correction once, and SUCAG wants it m times.
        boost = float(self.problem.components - 1) if self.reads_before_refresh else 0.0
        memory = (self.table, self.changes, self.b, self.triangle, self.starts)
        _steps(self.rows, memory, self.vectors, (self.step, self.momentum, boost), order, log)


@compiled
def _steps(
    rows: Rows,
    memory: tuple[Array, Array, Array, Array, Array],
    vectors: Array,
    weights: tuple[float, float, float],
    order: Array,
    log: Array,
) -> None:
    table, changes, b, triangle, starts = memory
    step, momentum, boost = weights
    point, query, estimate, previous = vectors[0], vectors[1], vectors[2], vectors[3]
    for k in range(len(order)):
        for j in range(len(point)):
            query[j] = point[j] + momentum * (point[j] - previous[j])
            estimate[j] = rows.l2 * query[j]
        first, stop = span(rows, order[k])
        # In a loop of their own, the rows' exponentials overlap in the processor.
        for row in range(first, stop):
            change = relinearise(rows, row, predict(rows, row, query), table)
            changes[row - first, 0], changes[row - first, 1] = change
        for row in range(first, stop):
            offset, curvature = changes[row - first, 0], changes[row - first, 1]
            add_row(rows, row, offset, b)
            if curvature != 0:
                add_outer(rows, row, curvature, triangle, starts)
            if boost != 0:
                add_row(
                    rows, row, boost * (offset + curvature * predict(rows, row, query)), estimate
                )
        add_product(triangle, query, estimate)
        for j in range(len(point)):
            estimate[j] += b[j]
            previous[j] = point[j]
            point[j] = query[j] - step * estimate[j]
        write_log(log, k, vectors)
