"""Losses ℓ(z, y) of a prediction z = ⟨x, θ⟩ and a target y."""

import math
from abc import ABC, abstractmethod

from numpy.polynomial import Polynomial

from solvers.arithmetic import Arithmetic, Array
from solvers.data.dataset import Dataset


class Loss(ABC):
    """A loss with its derivatives in z, all elementwise, and global bounds on them."""

    name: str
    min_curvature: float
    """inf ℓ″"""
    max_curvature: float
    """sup |ℓ″|"""
    max_third_derivative: float
    """sup |ℓ‴|"""

    @abstractmethod
    def targets(self, data: Dataset) -> Array:
        """Return the labels in the form that this loss takes."""

    @abstractmethod
    def value(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        """Return ℓ."""

    @abstractmethod
    def slope(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        """Return ℓ′."""

    @abstractmethod
    def curvature(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        """Return ℓ″."""


class Logistic(Loss):
    """ℓ(z, y) = log(1 + exp(−yz)), for y = ±1."""

    name = "logistic"
    min_curvature = 0.0
    max_curvature = 1 / 4
    max_third_derivative = 1 / (6 * math.sqrt(3))

    def targets(self, data: Dataset) -> Array:
        return data.signs()

    def value(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        return arithmetic.softplus(-y * z)

    def slope(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        slope: Array = -y * arithmetic.sigmoid(-y * z)
        return slope

    def curvature(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        curvature: Array = arithmetic.sigmoid(z) * arithmetic.sigmoid(-z)
        return curvature


class Squared(Loss):
    """ℓ(z, y) = (z − y)², with no factor ½, as in So and Zhou."""

    name = "squared"
    min_curvature = max_curvature = 2.0
    max_third_derivative = 0.0

    def targets(self, data: Dataset) -> Array:
        return data.labels

    def value(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        value: Array = (z - y) ** 2
        return value

    def slope(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        slope: Array = 2 * (z - y)
        return slope

    def curvature(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        return arithmetic.zeros(*z.shape) + 2


def _squared_sigmoid_range(order: int) -> tuple[float, float]:
    """Bound a derivative of σ². It is a polynomial in σ ∈ (0, 1), because σ′ = σ(1 − σ)."""
    derivative = Polynomial([0, 0, 1])
    for _ in range(order):
        derivative = derivative.deriv() * Polynomial([0, 1, -1])
    extremes = derivative(derivative.deriv().roots().real.clip(0, 1)) * (1 + 1e-12)
    return float(extremes.min()), float(extremes.max())


class SquaredLogistic(Loss):
    """ℓ(z, y) = 1/(1 + exp(yz))², for y = ±1. It is bounded, and so not convex."""

    name = "squared-logistic"
    min_curvature, max_curvature = _squared_sigmoid_range(2)
    max_third_derivative = max(map(abs, _squared_sigmoid_range(3)))

    def targets(self, data: Dataset) -> Array:
        return data.signs()

    def value(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        return arithmetic.sigmoid(-y * z) ** 2

    def slope(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        slope: Array = -2 * y * arithmetic.sigmoid(-y * z) ** 2 * arithmetic.sigmoid(y * z)
        return slope

    def curvature(self, z: Array, y: Array, arithmetic: Arithmetic) -> Array:
        miss = arithmetic.sigmoid(-y * z)
        curvature: Array = 2 * miss**2 * arithmetic.sigmoid(y * z) * (2 - 3 * miss)
        return curvature


LOSSES: dict[str, Loss] = {loss.name: loss for loss in [Logistic(), Squared(), SquaredLogistic()]}
