"""Running a method, a block of steps at a time."""

from collections.abc import Iterator

import numpy as np

from solvers.arithmetic import FLOAT64, Array
from solvers.methods.ciag import Ciag
from solvers.methods.method import Method
from solvers.problems.finite_sum import FiniteSum
from solvers.problems.linear import LinearModel

_BLOCK_STEPS = 256


def start_ciag(problem: FiniteSum, step: float, *, filled: bool) -> Method:
    """Set up CIAG at θ = 0: the kernel where one fits, and otherwise the plain version."""
    start = np.zeros(problem.dimension)
    if isinstance(problem, LinearModel) and problem.arithmetic is FLOAT64:
        from solvers.kernels.ciag import CiagKernel  # Numba is slow to import.

        return CiagKernel(problem, start, step, filled=filled)
    return Ciag(problem, start, step, filled=filled)


def cyclic_iterates(method: Method, components: int, steps: int) -> Iterator[Array]:
    """Take `steps` steps in cyclic order, and yield the iterates in blocks of shape (n, d)."""
    for done in range(0, steps, _BLOCK_STEPS):
        yield method.advance(np.arange(done, min(done + _BLOCK_STEPS, steps)) % components)
