"""CIAG: Algorithm 1 of Wai, Shi, Uribe, Nedić and Scaglione."""

import numpy as np

from solvers.arithmetic import Array
from solvers.problems.finite_sum import FiniteSum


class Ciag:
    """Gradient descent on the sum of the components' second-order models.

    Component i is expanded about `centres[i]`, where it was last visited. The gradient of the
    summed models is b + Hθ. With `filled`, all components start out expanded about `start`;
    otherwise each joins at its first visit.
    """

    def __init__(self, problem: FiniteSum, start: Array, step: float, *, filled: bool) -> None:
        self.problem = problem
        self.step = problem.arithmetic.scalar(step)
        self.point = problem.arithmetic.array(start)
        self.centres: dict[int, Array] = {}
        self.b = problem.arithmetic.zeros(problem.dimension)
        self.H = problem.ridge_hessian()
        if filled:
            for index in range(problem.components):
                self.refresh(index)

    def advance(self, order: Array) -> Array:
        iterates = []
        for index in order:
            self.refresh(int(index))
            self.point = self.point - (self.b + self.H @ self.point) * self.step  # (17)
            iterates.append(self.point)
        return np.array(iterates)

    def refresh(self, index: int) -> None:
        """Move one component's model to the current iterate: (14) to (16)."""
        b, H = self.model(index, self.point)
        if index in self.centres:
            old_b, old_H = self.model(index, self.centres[index])
            b, H = b - old_b, H - old_H
        self.b, self.H = self.b + b, self.H + H
        self.centres[index] = self.point

    def model(self, index: int, centre: Array) -> tuple[Array, Array]:
        """Return one component's share of b and H."""
        hessian = self.problem.component_hessian(index, centre)
        return self.problem.component_gradient(index, centre) - hessian @ centre, hessian
