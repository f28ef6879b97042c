"""NIM for linear models, with the inverse Hessian kept by the Sherman–Morrison formula.

The inverse is B + Σ wₚ·uₚuₚᵀ, with up to four rank-one terms pending. Applying four at once reads
and writes B a quarter as often.
"""

import numpy as np

from solvers.arithmetic import FLOAT64, Array
from solvers.kernels.compiling import compiled, inlined
from solvers.kernels.curvature import SecondOrderKernel
from solvers.kernels.kernel import write_log
from solvers.kernels.lanes import WIDTH, broadcast, load, multiply_add, store
from solvers.kernels.rows import Rows, add_row, predict, relinearise, span
from solvers.kernels.triangle import aligned_zeros, unpacked
from solvers.methods.nim import Nim

_MIN_REBUILD_STEPS = 256
_PENDING = 4


class NimKernel(SecondOrderKernel):
    """The steps of `Nim`. Rows 3 and 4 of `vectors` are the model's minimiser and its gradient."""

    reads_before_refresh = True
    refreshes_ahead = 1

    def __init__(self, method: Nim) -> None:
        super().__init__(method)
        d, padded = self.problem.dimension, len(self.b)
        self.vectors, self.inverse, self.terms = (
            aligned_zeros(count * padded).reshape(count, padded) for count in (5, padded, _PENDING)
        )
        self.vectors[0, :d] = method.point
        self.weights, self.pending = np.zeros(_PENDING), 0
        # Updates of an inverse lose digits in proportion to its condition, so it is renewed often.
        self.period = max(self.problem.components, d, _MIN_REBUILD_STEPS)

    def step_operations(self) -> int:
        return 2 * self.problem.batch * self.problem.dimension**2

    def renew(self) -> None:
        super().renew()
        d = self.problem.dimension
        hessian = unpacked(self.triangle, self.starts, d) + self.problem.ridge_hessian()
        gradient = self.b[:d] + hessian @ self.point
        solved = FLOAT64.solve(hessian, np.vstack([gradient, np.eye(d)]).T).T
        self.inverse[:d, :d], self.pending = solved[1:], 0
        self.vectors[3:, :d] = self.point - solved[0], gradient

    def run(self, order: Array, log: Array) -> None:
        memory = (self.table, self.inverse, self.terms, self.weights)
        self.pending = _steps(self.rows, memory, self.pending, self.vectors, self.step, order, log)


@inlined
def _add_multiple(weight: float, matrix: Array, line: int, vector: Array) -> None:
    """Add `weight` times a row of `matrix` to `vector`."""
    factor, first = broadcast(weight), line * len(vector)
    for j in range(0, len(vector), WIDTH):
        store(vector, j, multiply_add(factor, load(matrix, first + j), load(vector, j)))


@inlined
def _apply_terms(inverse: Array, terms: Array, weights: Array) -> None:
    """Add the four pending terms to B."""
    n = len(inverse)
    for i in range(n):
        w0, w1 = broadcast(weights[0] * terms[0, i]), broadcast(weights[1] * terms[1, i])
        w2, w3 = broadcast(weights[2] * terms[2, i]), broadcast(weights[3] * terms[3, i])
        for j in range(0, n, WIDTH):
            entries = multiply_add(w0, load(terms, j), load(inverse, i * n + j))
            entries = multiply_add(w1, load(terms, n + j), entries)
            entries = multiply_add(w2, load(terms, 2 * n + j), entries)
            store(inverse, i * n + j, multiply_add(w3, load(terms, 3 * n + j), entries))


@compiled
def _steps(
    rows: Rows,
    memory: tuple[Array, Array, Array, Array],
    pending: int,
    vectors: Array,
    step: float,
    order: Array,
    log: Array,
) -> int:
    """Return how many terms are left pending."""
    table, inverse, terms, weights = memory
    point, query, estimate = vectors[0], vectors[1], vectors[2]
    minimiser, gradient = vectors[3], vectors[4]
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

            image = terms[pending]  # the inverse times x
            image[:] = 0
            for entry in range(rows.starts[row], rows.starts[row + 1]):
                line = rows.columns[entry] if len(rows.columns) else entry - rows.starts[row]
                _add_multiple(rows.values[entry], inverse, int(line), image)
            for p in range(pending):
                _add_multiple(weights[p] * predict(rows, row, terms[p]), terms, p, image)

            damping = 1 / (1 + curvature * predict(rows, row, image))
            shift = damping * (offset + curvature * predict(rows, row, minimiser))
            _add_multiple(-shift, terms, pending, minimiser)
            weights[pending] = -damping * curvature
            pending = (pending + 1) % _PENDING
            if pending == 0:
                _apply_terms(inverse, terms, weights)
        write_log(log, k, vectors)
    return pending
