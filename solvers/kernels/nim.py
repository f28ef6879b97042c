"""NIM for linear models, with the inverse Hessian kept by the Sherman–Morrison formula."""

import numpy as np

from solvers.arithmetic import FLOAT64, Array
from solvers.kernels.compiling import compiled, inlined
from solvers.kernels.curvature import SecondOrderKernel
from solvers.kernels.kernel import write_log
from solvers.kernels.rows import Rows, add_row, predict, relinearise, span
from solvers.kernels.triangle import unpacked
from solvers.methods.nim import Nim

_MIN_REBUILD_STEPS = 256


class NimKernel(SecondOrderKernel):
    """The steps of `Nim`. Rows 3 and 4 of `vectors` are the model's minimiser and its gradient."""

    reads_before_refresh = True
    refreshes_ahead = 1

    def __init__(self, method: Nim) -> None:
        super().__init__(method)
        self.vectors = np.zeros((6, self.problem.dimension))
        self.vectors[0] = method.point
        # Updates of an inverse lose digits in proportion to its condition, so it is renewed often.
        self.period = max(self.problem.components, self.problem.dimension, _MIN_REBUILD_STEPS)

    def step_operations(self) -> int:
        return 2 * self.problem.batch * self.problem.dimension**2

    def renew(self) -> None:
        super().renew()
        d = self.problem.dimension
        hessian = unpacked(self.triangle, self.starts, d) + self.problem.ridge_hessian()
        gradient = self.b[:d] + hessian @ self.point
        solved = FLOAT64.solve(hessian, np.vstack([gradient, np.eye(d)]).T).T
        self.inverse = np.ascontiguousarray(solved[1:])
        self.vectors[3], self.vectors[4] = self.point - solved[0], gradient

    def run(self, order: Array, log: Array) -> None:
        _steps(self.rows, self.table, self.inverse, self.vectors, self.step, order, log)


@inlined
def _multiply(inverse: Array, rows: Rows, row: int, image: Array) -> None:
    """Set `image` to Bx, as a combination of the rows of the symmetric B."""
    first = rows.starts[row]
    image[:] = 0
    for entry in range(first, rows.starts[row + 1]):
        line = rows.columns[entry] if len(rows.columns) else entry - first
        value = rows.values[entry]
        for j in range(len(image)):
            image[j] += value * inverse[line, j]


@compiled
def _steps(
    rows: Rows, table: Array, inverse: Array, vectors: Array, step: float, order: Array, log: Array
) -> None:
    point, query, estimate = vectors[0], vectors[1], vectors[2]
    minimiser, gradient, image = vectors[3], vectors[4], vectors[5]
    for k in range(len(order)):
        for j in range(len(point)):
            query[j], estimate[j] = point[j], gradient[j]
            point[j] += step * (minimiser[j] - point[j])
            gradient[j] *= 1 - step
        first, stop = span(rows, order[k])
        for row in range(first, stop):
            z = predict(rows, row, point)
            offset, curvature = relinearise(rows, row, z, table)
            add_row(rows, row, offset + curvature * z, gradient)
            _multiply(inverse, rows, row, image)
            damping = 1 / (1 + curvature * predict(rows, row, image))
            shift = damping * (offset + curvature * predict(rows, row, minimiser))
            for i in range(len(point)):
                minimiser[i] -= shift * image[i]
                scaled = damping * curvature * image[i]
                for j in range(len(point)):
                    inverse[i, j] -= scaled * image[j]
        write_log(log, k, vectors)
