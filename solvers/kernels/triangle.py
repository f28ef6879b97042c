"""A symmetric matrix H = T + Tᵀ, stored as the lower triangle T.

T holds half of H's diagonal, so that products need no case for it. Its rows are packed into one
vector, in panels of four rows of equal length. Vectors are padded with zeros to whole panels.
"""

import numpy as np

from solvers.arithmetic import Array
from solvers.kernels.compiling import compiled, inlined
from solvers.kernels.lanes import WIDTH, broadcast, load, multiply_add, store, total
from solvers.kernels.rows import Rows

_CACHE_LINE = 64
_ONE, _TWO = np.uint64(1), np.uint64(2)


def aligned_zeros(length: int) -> Array:
    """Return at least `length` zeros in whole panels, of which none straddles a cache line."""
    length = -(-length // WIDTH) * WIDTH
    spare = np.zeros(length + _CACHE_LINE // 8)
    skip = -spare.ctypes.data % _CACHE_LINE // 8
    return spare[skip : skip + length]


def zero_triangle(dimension: int) -> tuple[Array, Array]:
    """Return T = 0, and where each of its rows starts."""
    lengths = np.repeat(np.arange(WIDTH, dimension + WIDTH, WIDTH), WIDTH)
    return aligned_zeros(int(lengths.sum())), (np.cumsum(lengths) - lengths).astype(np.uint64)


def unpacked(triangle: Array, starts: Array, dimension: int) -> Array:
    """Return H."""
    lower = np.zeros((dimension, dimension))
    for row, start in enumerate(starts[:dimension].tolist()):
        lower[row, : row + 1] = triangle[start : start + row + 1]
    return lower + lower.T


@inlined
def add_product(triangle: Array, x: Array, y: Array) -> None:
    """Add Hx to y. Each entry of T is read once, and serves both T and Tᵀ."""
    first = 0
    for top in range(0, len(x), WIDTH):
        length = top + WIDTH
        x0, x1 = broadcast(x[top]), broadcast(x[top + 1])
        x2, x3 = broadcast(x[top + 2]), broadcast(x[top + 3])
        y0 = y1 = y2 = y3 = broadcast(0.0)
        for column in range(0, length, WIDTH):
            at, across = first + column, load(x, column)
            t0, t1 = load(triangle, at), load(triangle, at + length)
            t2, t3 = load(triangle, at + 2 * length), load(triangle, at + 3 * length)
            y0, y1 = multiply_add(t0, across, y0), multiply_add(t1, across, y1)
            y2, y3 = multiply_add(t2, across, y2), multiply_add(t3, across, y3)
            down = multiply_add(t1, x1, multiply_add(t0, x0, load(y, column)))
            store(y, column, multiply_add(t3, x3, multiply_add(t2, x2, down)))
        y[top] += total(y0)
        y[top + 1] += total(y1)
        y[top + 2] += total(y2)
        y[top + 3] += total(y3)
        first += WIDTH * length


@inlined
def add_outer(rows: Rows, row: int, weight: float, triangle: Array, starts: Array) -> None:
    """Add weight·xxᵀ to H."""
    first, stop = rows.starts[row], rows.starts[row + 1]
    columns, values = rows.columns, rows.values
    if len(columns) == 0:
        for i in range(stop - first):
            line, scaled = starts[i], weight * values[first + i]
            for j in range(i):
                triangle[line + j] += scaled * values[first + j]
            triangle[line + i] += scaled * values[first + i] / 2
        return
    # Two lines of T at a time share the loads of the columns and values.
    if (stop - first) % _TWO:
        triangle[starts[columns[first]] + columns[first]] += weight * values[first] ** 2 / 2
    for a in range(first + (stop - first) % _TWO, stop, _TWO):
        b = a + _ONE
        line_a, scaled_a = starts[columns[a]], weight * values[a]
        line_b, scaled_b = starts[columns[b]], weight * values[b]
        for entry in range(first, a):
            column, value = columns[entry], values[entry]
            triangle[line_a + column] += scaled_a * value
            triangle[line_b + column] += scaled_b * value
        triangle[line_a + columns[a]] += scaled_a * values[a] / 2
        triangle[line_b + columns[a]] += scaled_b * values[a]
        triangle[line_b + columns[b]] += scaled_b * values[b] / 2


@compiled
def add_outers(
    rows: Rows, table: Array, triangle: Array, starts: Array, first: int, stop: int
) -> None:
    """Add the stored curvature·xxᵀ of each of these rows to H."""
    for row in range(first, min(stop, len(table))):
        add_outer(rows, row, table[row, 1], triangle, starts)
