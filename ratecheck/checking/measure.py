"""Turning iterates into enclosures of the quantities that the statements speak of.

Only the iterates are used: the gradient estimate is recovered as gᵏ = (θᵏ − θᵏ⁺¹)/γ, so a check
judges what a solver did and not what it reports. Blocks of iterates are reduced to a few numbers
a step as they arrive. The allowances for rounding are derived in docs/check.md.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from ratecheck.checking.intervals import Interval
from ratecheck.recursions.expressions import Expr, k
from ratecheck.theorems.symbols import V1, V, e
from solvers.arithmetic import Array
from solvers.optimum import Optimum
from solvers.problems.finite_sum import FiniteSum

# Beyond this the squares of distances overflow, so a diverging run is cut off.
_DIVERGED = 1e140


@dataclass(frozen=True)
class Allowance:
    """How far the iterates may be from those of exact arithmetic."""

    caution: float = 1
    """The multiple of the model of rounding to allow."""
    solver_epsilon: float = 0
    """The solver's machine epsilon, if it is coarser than the check's."""
    printing: Array | float = 0.0
    """How far printing moved each iterate, the start included."""
    sweep: int | None = None
    """The steps in which the solver refreshes its whole memory, if fewer than the components."""


@dataclass(frozen=True)
class Measurements:
    """One number for each step k, from θᵏ to θᵏ⁺¹."""

    size: Array
    """‖θᵏ⁺¹‖"""
    distance: Array
    """‖θᵏ⁺¹ − θ*‖"""
    stride: Array
    """‖θᵏ⁺¹ − θᵏ‖"""
    travel: Array
    """‖θᵏ⁺¹ − θ¹‖"""
    change: Array
    """V[k+1] − V[k], as ⟨θᵏ⁺¹ − θᵏ, θᵏ⁺¹ + θᵏ − 2θ*⟩, in which the error of θ* nearly cancels"""
    drift: Array
    """V[k+1] − V[1], likewise"""
    error: Array
    """‖gᵏ − ∇F(θᵏ)‖"""

    @classmethod
    def of(
        cls, blocks: Iterable[Array], problem: FiniteSum, start: Array, optimum: Array, step: float
    ) -> Self:
        """Measure the iterates that follow `start`, up to the first that has diverged."""
        norms = problem.arithmetic.norms
        columns = [problem.arithmetic.zeros(7, 0)]
        newest = start[np.newaxis]
        for block in blocks:
            usable = np.logical_and.accumulate((abs(block) < _DIVERGED).all(axis=1))
            after = block[usable]
            before = np.concatenate([newest, after])[:-1]
            newest, stride, offset = after[-1:], after - before, after - optimum
            columns.append(
                np.array(
                    [
                        norms(after),
                        norms(offset),
                        norms(stride),
                        norms(after - start),
                        (stride * (offset + (before - optimum))).sum(axis=1),
                        ((after - start) * (offset + (start - optimum))).sum(axis=1),
                        norms(stride / step + problem.gradients(before)),
                    ]
                )
            )
            if not usable.all():
                break
        return cls(*np.concatenate(columns, axis=1))

    def enclosures(
        self,
        problem: FiniteSum,
        start: Array,
        optimum: Optimum,
        *,
        step: float,
        mu: float,
        L: float,
        allowance: Allowance,
    ) -> dict[Expr, Interval]:
        """Enclose each quantity."""
        arithmetic = problem.arithmetic
        k_values = np.arange(1, len(self.size) + 1)
        caution = allowance.caution
        unit = max(arithmetic.epsilon * caution, allowance.solver_epsilon)
        blur = np.broadcast_to(allowance.printing, len(k_values) + 1)
        summation = unit * (problem.dimension + 4)
        underflow = arithmetic.sqrt(arithmetic.array([arithmetic.tiny * problem.dimension]))

        radius = np.maximum.accumulate(np.maximum(self.size, arithmetic.norms(start)))
        # The solver's running sums gather up to two more roundings with every row they take in.
        depth = problem.rounding_depth * (
            2 + 2 * k_values / (allowance.sweep or problem.components)
        )
        gradient_noise = problem.gradient_scale(radius) * depth * unit
        step_noise = gradient_noise * step + radius * unit + self.stride * summation
        step_noise += arithmetic.tiny * problem.dimension * caution
        # Earlier noise fades at the rate 1 − γμ of gradient descent.
        total_noise = np.maximum.accumulate(step_noise) * np.minimum(k_values, 1 / step / mu)
        misplaced = optimum.error * caution
        # Printing blurs each iterate on its own: the solver went on from the true one.
        step_noise = step_noise + blur[:-1] + blur[1:]
        total_noise = total_noise + blur[1:]

        initial = initial_distance(problem, start, optimum, caution, blur[0])
        after = Interval.around(
            self.distance,
            total_noise + self.distance * summation + underflow + misplaced,
            arithmetic,
        ).nonnegative()
        before = Interval(
            np.concatenate([initial.low, after.low])[:-1],
            np.concatenate([initial.high, after.high])[:-1],
            arithmetic,
        )

        def difference(centre: Array, chord: Array, noise: Array, other: Interval) -> Interval:
            reach = after.high + other.high
            measuring = (chord + underflow) * (reach * summation + 2 * misplaced)
            return Interval.around(centre, measuring + 2 * noise * reach, arithmetic)

        error_noise = step_noise / step + blur[:-1] * L + self.error * summation + underflow
        return {
            V1: square(initial),
            V[k]: square(before),
            V[k + 1]: square(after),
            V[k + 1] - V[k]: difference(self.change, self.stride, step_noise, before),
            V[k + 1] - V1: difference(self.drift, self.travel, total_noise + blur[0], initial),
            e[k]: Interval.around(self.error, error_noise, arithmetic).nonnegative(),
        }


def initial_distance(
    problem: FiniteSum, start: Array, optimum: Optimum, caution: float = 1, blur: float = 0
) -> Interval:
    """Enclose ‖θ¹ − θ*‖, for a start that is within `blur` of `start`."""
    arithmetic = problem.arithmetic
    distance = arithmetic.norms((start - optimum.point)[np.newaxis])
    noise = distance * (arithmetic.epsilon * (problem.dimension + 4)) + optimum.error
    return Interval.around(distance, noise * caution + blur, arithmetic).nonnegative()


def square(distance: Interval) -> Interval:
    """Square a non-negative quantity."""
    return (distance * distance).nonnegative()
