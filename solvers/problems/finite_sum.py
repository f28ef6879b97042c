"""What a method, or a check of one, may ask of a problem."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Self

import numpy as np

from solvers.arithmetic import Arithmetic, Array, Scalar


@dataclass(frozen=True)
class Constants:
    """Bounds that are valid at every θ, rounding included."""

    mu: float
    """F is `mu`-strongly convex."""
    L: float
    """∇F is `L`-Lipschitz."""
    L_H: float
    """The sum over i of the Lipschitz constants of ∇²fᵢ."""


class FiniteSum(ABC):
    """F(θ) = Σᵢ fᵢ(θ) + (l2/2)‖θ‖², for θ of shape (d,).

    The ridge term belongs to no component, so incremental methods always have it exactly.
    """

    components: int
    dimension: int
    l2: Scalar
    arithmetic: Arithmetic

    @property
    def rounding_depth(self) -> int:
        """The most roundings that one term of ∇F passes through."""
        return self.components + self.dimension + 16

    @abstractmethod
    def using(self, arithmetic: Arithmetic) -> Self:
        """Return the same problem, evaluated in another arithmetic."""

    @abstractmethod
    def constants(self) -> Constants:
        """Return valid constants."""

    @abstractmethod
    def gradient_scale(self, radius: Array) -> Array:
        """Bound the sizes of all terms summed in ∇F(θ), for ‖θ‖ ≤ `radius`.

        Rounding errors in gradients are proportional to this, however small ∇F itself is.
        """

    @abstractmethod
    def component_value(self, index: int, point: Array) -> Scalar:
        """Return fᵢ(θ)."""

    @abstractmethod
    def component_gradient(self, index: int, point: Array) -> Array:
        """Return ∇fᵢ(θ), of shape (d,)."""

    @abstractmethod
    def component_hessian(self, index: int, point: Array) -> Array:
        """Return ∇²fᵢ(θ), of shape (d, d)."""

    def value(self, point: Array) -> Scalar:
        """Return F(θ)."""
        terms = (self.component_value(index, point) for index in range(self.components))
        return sum(terms, (point @ point) * self.l2 / 2)

    def gradient(self, point: Array) -> Array:
        """Return ∇F(θ)."""
        gradient: Array = self.gradients(point[np.newaxis])[0]
        return gradient

    def gradients(self, points: Array) -> Array:
        """Return ∇F at each row of `points`, of shape (n, d)."""
        total: Array = points * self.l2
        for row, point in enumerate(points):
            for index in range(self.components):
                total[row] += self.component_gradient(index, point)
        return total

    def hessian(self, point: Array) -> Array:
        """Return ∇²F(θ)."""
        terms = (self.component_hessian(index, point) for index in range(self.components))
        return sum(terms, self.ridge_hessian())

    def ridge_hessian(self) -> Array:
        """Return l2·I."""
        hessian = self.arithmetic.zeros(self.dimension, self.dimension)
        np.fill_diagonal(hessian, self.l2)
        return hessian
