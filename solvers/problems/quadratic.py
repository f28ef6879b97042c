"""Sums of quadratics."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from solvers.arithmetic import FLOAT64, Arithmetic, Array, Scalar
from solvers.errors import InputError, require_nonnegative
from solvers.problems.finite_sum import FiniteSum, eigenvalue_range


class Quadratic(FiniteSum):
    """fᵢ(θ) = ½⟨θ, Aᵢθ⟩ − ⟨bᵢ, θ⟩, for `hessians` of shape (m, d, d) and `linear` of (m, d).

    Each Aᵢ is replaced by its symmetric part. `linear` is 0 by default.
    """

    def __init__(
        self,
        hessians: ArrayLike,
        linear: ArrayLike | None = None,
        *,
        l2: float = 0.0,
        arithmetic: Arithmetic = FLOAT64,
    ) -> None:
        require_nonnegative("l2", l2)
        try:
            A = FLOAT64.array(hessians)
            b = np.zeros(A.shape[:2]) if linear is None else FLOAT64.array(linear)
        except (TypeError, ValueError) as error:
            raise InputError("hessians and linear must be arrays of numbers.") from error
        if A.ndim != 3 or A.size == 0 or A.shape[1] != A.shape[2] or b.shape != A.shape[:2]:
            raise InputError(
                f"hessians have shape {A.shape} and linear {b.shape}. "
                "They must be (m, d, d) and (m, d)."
            )
        if not (np.isfinite(A).all() and np.isfinite(b).all()):
            raise InputError("hessians or linear contain NaN or infinity. Replace them.")
        A = (A + A.swapaxes(1, 2)) / 2
        self.hessians, self.linear = arithmetic.array(A), arithmetic.array(b)
        self.components, self.dimension = b.shape
        self.l2, self.arithmetic = arithmetic.scalar(l2), arithmetic

        smallest, largest = eigenvalue_range(A)
        self.convex = bool((smallest >= 0).all())
        self._component_smoothness: Array = np.maximum(-smallest, largest)
        terms = np.concatenate([A, [l2 * np.eye(self.dimension)]])
        additions = max(np.count_nonzero(terms.any(axis=(1, 2))) - 1, 0)
        rounding = additions * FLOAT64.epsilon * abs(terms).sum(axis=(0, 1)).max()
        self._smallest, self._largest = map(float, eigenvalue_range(terms.sum(axis=0), rounding))

    def using(self, arithmetic: Arithmetic) -> Self:
        return type(self)(self.hessians, self.linear, l2=float(self.l2), arithmetic=arithmetic)

    def strong_convexity(self) -> float:
        return max(self._smallest, 0.0)

    def smoothness(self) -> float:
        return max(-self._smallest, self._largest)

    def component_smoothness(self) -> Array:
        return self._component_smoothness.copy()

    def component_hessian_smoothness(self) -> Array:
        return np.zeros(self.components)

    def component_value(self, index: int, point: Array) -> Scalar:
        return (self.hessians[index] @ point / 2 - self.linear[index]) @ point

    def component_gradient(self, index: int, point: Array) -> Array:
        gradient: Array = self.hessians[index] @ point - self.linear[index]
        return gradient

    def component_hessian(self, index: int, point: Array) -> Array:
        hessian: Array = self.hessians[index].copy()
        return hessian
