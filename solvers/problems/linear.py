"""Linear models: a loss of ⟨xᵢ, θ⟩ for each row of a data set."""

import math
from functools import cached_property
from numbers import Integral
from typing import Self

import numpy as np
import scipy.linalg

from solvers.arithmetic import FLOAT64, Arithmetic, Array, Hardware, Scalar
from solvers.data.dataset import Dataset, Matrix
from solvers.errors import InputError
from solvers.limits import require_room_for_hessian
from solvers.problems.finite_sum import Constants, FiniteSum
from solvers.problems.losses import LOSSES, Loss

# Above this density, BLAS on a dense copy beats sparse products.
_DENSE_ABOVE = 0.08
# Predictions are made this many at a time, so that they stay in cache.
_TILE_ENTRIES = 2**16
# Beyond this, the cubes of the row norms leave the range of float64.
_MAX_FEATURE = 1e90


class LinearModel(FiniteSum):
    """F(θ) = Σ loss(⟨xᵢ, θ⟩, yᵢ) + (l2/2)‖θ‖². A component is `batch` consecutive rows."""

    data: Dataset
    loss: Loss
    rows: int
    batch: int
    targets: Array

    def __init__(
        self,
        data: Dataset,
        *,
        loss: str = "logistic",
        l2: float = 1.0,
        batch: int = 1,
        arithmetic: Arithmetic = FLOAT64,
    ) -> None:
        if loss not in LOSSES:
            raise InputError(f"loss={loss!r} is unknown. Choose from {', '.join(LOSSES)}.")
        if not 0 <= l2 < math.inf:
            raise InputError(f"l2={l2} is impossible. It must be finite and not negative.")
        if not isinstance(batch, Integral) or batch < 1:
            raise InputError(f"batch={batch} is impossible. It must be a whole number from 1.")
        if (largest := abs(data.features).max()) > _MAX_FEATURE:
            raise InputError(f"{data.name}: a feature of size {largest:g} overflows. Rescale it.")
        self.data = data
        self.loss = LOSSES[loss]
        self.arithmetic = arithmetic
        self.l2 = arithmetic.scalar(l2)
        self.rows, self.dimension = data.features.shape
        self.batch = min(batch, self.rows)
        self.components = -(-self.rows // self.batch)
        self.targets = arithmetic.array(self.loss.targets(data))

    @property
    def rounding_depth(self) -> int:
        return self.rows + self.dimension + 16

    def using(self, arithmetic: Arithmetic) -> Self:
        return type(self)(
            self.data,
            loss=self.loss.name,
            l2=float(self.l2),
            batch=self.batch,
            arithmetic=arithmetic,
        )

    @cached_property
    def features(self) -> Matrix:
        """The rows in this problem's arithmetic, stored in whichever way multiplies faster."""
        features = self.data.features
        if not isinstance(features, np.ndarray) and isinstance(self.arithmetic, Hardware):
            density = features.nnz / (self.rows * self.dimension)
            if density < _DENSE_ABOVE or self.arithmetic is not FLOAT64:
                return features.astype(self.arithmetic.dtype)
        return self.arithmetic.array(_dense(features))

    @cached_property
    def row_norms(self) -> Array:
        """‖xᵢ‖ for each row, in float64."""
        features = self.data.features
        return np.asarray(np.sqrt((features * features).sum(axis=1)))

    def constants(self) -> Constants:
        require_room_for_hessian(self.dimension)
        features, last = self.data.features, self.dimension - 1
        gram = _dense(features.T @ features)
        largest = scipy.linalg.eigvalsh(gram, subset_by_index=(last, last))[0]
        rounding = self.rounding_depth * FLOAT64.epsilon
        curvature = self.loss.max_curvature * (largest + rounding * np.trace(gram))
        cubes = (self.row_norms**3).sum()
        return Constants(
            mu=float(self.l2),
            L=float((float(self.l2) + curvature) * (1 + 2 * FLOAT64.epsilon)),
            L_H=float(self.loss.max_third_derivative * cubes * (1 + 2 * rounding)),
        )

    def gradient_scale(self, radius: Array) -> Array:
        targets = self.loss.targets(self.data)
        slopes_at_zero = self.loss.slope(np.zeros(self.rows), targets, FLOAT64)
        growth = self.loss.max_curvature * (self.row_norms @ self.row_norms) + float(self.l2)
        scale: Array = radius * float(growth) + float(np.abs(slopes_at_zero) @ self.row_norms)
        return scale

    def component_value(self, index: int, point: Array) -> Scalar:
        rows, targets = self._component(index)
        return self.loss.value(rows @ point, targets, self.arithmetic).sum()

    def component_gradient(self, index: int, point: Array) -> Array:
        rows, targets = self._component(index)
        gradient: Array = self.loss.slope(rows @ point, targets, self.arithmetic) @ rows
        return gradient

    def component_hessian(self, index: int, point: Array) -> Array:
        return self._loss_hessian(*self._component(index), point)

    def value(self, point: Array) -> Scalar:
        losses = self.loss.value(self.features @ point, self.targets, self.arithmetic)
        return losses.sum() + (point @ point) * self.l2 / 2

    def gradients(self, points: Array) -> Array:
        columns = np.ascontiguousarray(points.T)
        total: Array = columns * self.l2
        height = max(_TILE_ENTRIES // max(len(points), 1), 64)
        for top in range(0, self.rows, height):
            rows, targets = self.features[top : top + height], self.targets[top : top + height]
            slopes = self.loss.slope(rows @ columns, targets[:, np.newaxis], self.arithmetic)
            total += rows.T @ slopes
        return total.T

    def hessian(self, point: Array) -> Array:
        require_room_for_hessian(self.dimension)
        hessian: Array = self._loss_hessian(self.features, self.targets, point)
        hessian += self.ridge_hessian()
        return hessian

    def _loss_hessian(self, rows: Matrix, targets: Array, point: Array) -> Array:
        weights = self.loss.curvature(rows @ point, targets, self.arithmetic)
        return _dense((rows.T * weights) @ rows)

    def _component(self, index: int) -> tuple[Array, Array]:
        chosen = slice(index * self.batch, (index + 1) * self.batch)
        return _dense(self.features[chosen]), self.targets[chosen]


def _dense(matrix: Matrix) -> Array:
    return matrix if isinstance(matrix, np.ndarray) else np.asarray(matrix.toarray())
