"""A reference minimiser with a bound on its own error, independent of the methods under test."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg

from solvers.arithmetic import EXTENDED, FLOAT64, Array, Scalar
from solvers.problems.finite_sum import FiniteSum

_MAX_NEWTON_STEPS = 500
_MAX_HALVINGS = 40


@dataclass(frozen=True)
class Optimum:
    """`point` is within `error` of the true minimiser, and F is `value` there."""

    point: Array
    value: Scalar
    error: Scalar


def reference_optimum(problem: FiniteSum, mu: float) -> Optimum:
    """Minimise a `mu`-strongly convex problem by damped Newton steps.

    Corrections are solved in float64 from residuals in a wider arithmetic, as in iterative
    refinement. The error bound is ‖θ − θ*‖ ≤ ‖∇F(θ)‖/μ with the residual's rounding added, so
    it is valid however far the iteration got.
    """
    coarse = problem.using(FLOAT64)
    fine = problem.using(EXTENDED) if problem.arithmetic is FLOAT64 else problem
    point = fine.arithmetic.zeros(problem.dimension)
    for _ in range(_MAX_NEWTON_STEPS):
        better = _newton_step(fine, coarse, point)
        if better is None:
            break
        point = better

    norms = fine.arithmetic.norms
    rounding = fine.arithmetic.epsilon * fine.rounding_depth * fine.gradient_scale(norms(point))
    rounded = problem.arithmetic.array(point)
    error = (norms(fine.gradient(point)) + rounding) / mu + norms(point - rounded)
    convert = problem.arithmetic.scalar
    return Optimum(rounded, convert(fine.value(point)), convert(error))


def _newton_step(fine: FiniteSum, coarse: FiniteSum, point: Array) -> Array | None:
    """Return a point with a smaller gradient, or None if rounding leaves none to find."""
    norms = fine.arithmetic.norms
    gradient = fine.gradient(point)
    hessian = coarse.hessian(FLOAT64.array(point))
    # A shift at rounding level keeps a numerically singular Hessian positive definite.
    hessian[np.diag_indices_from(hessian)] *= 1 + coarse.rounding_depth * FLOAT64.epsilon
    factor = scipy.linalg.cho_factor(hessian, overwrite_a=True)
    direction = fine.arithmetic.array(scipy.linalg.cho_solve(factor, FLOAT64.array(gradient)))
    for halvings in range(_MAX_HALVINGS):
        length = 0.5**halvings
        trial: Array = point - length * direction
        if norms(fine.gradient(trial)) < (1 - length / 4) * norms(gradient):
            return trial
    return None
