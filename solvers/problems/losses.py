"""Losses ℓ(z, y) of a prediction z = ⟨x, θ⟩ and a target y."""

import math
from abc import ABC, abstractmethod

from solvers.arithmetic import Arithmetic, Array
from solvers.data.dataset import Dataset


class Loss(ABC):
    """A loss with its derivatives in z, all elementwise, and global bounds on them."""

    name: str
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


LOSSES: dict[str, Loss] = {loss.name: loss for loss in [Logistic()]}
