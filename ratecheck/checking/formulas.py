"""Evaluating a statement's SymPy formulas on the measurements of a run."""

import operator
from collections.abc import Mapping
from functools import reduce

import numpy as np
import sympy

from ratecheck.checking.intervals import Interval
from ratecheck.recursions.enclosures import enclose, precision
from ratecheck.recursions.expressions import Expr, WindowMax, inert, j, k
from solvers.arithmetic import Arithmetic, Array

ENCLOSURE_BITS = 256
"""Enough for every arithmetic that a check runs in."""


class Formulas:
    """Encloses formulas at the steps k = 1..`steps`.

    `measured` maps expressions, such as V[k] or V[k+1] − V[k], to their enclosures.
    """

    def __init__(
        self, measured: Mapping[Expr, Interval], steps: int, arithmetic: Arithmetic
    ) -> None:
        self.measured = measured
        self.steps = steps
        self.arithmetic = arithmetic

    def enclose(self, node: Expr) -> Interval:
        """Enclose a formula whose parameters have been put in."""
        if node in self.measured:
            return self.measured[node]
        if not node.free_symbols:
            with precision(ENCLOSURE_BITS):
                return Interval.of_ball(enclose(inert(node)), self.arithmetic)
        if isinstance(node, sympy.Add | sympy.Mul):
            combine = operator.add if node.is_Add else operator.mul
            return reduce(combine, map(self.enclose, node.args))
        if isinstance(node, sympy.Pow):
            return self.enclose(node.base) ** self.enclose(node.exp)
        if isinstance(node, sympy.ceiling) or node == k:
            return self._ceiling(node.args[0] if node.args else k)
        if isinstance(node, WindowMax):
            return self._window_max(*node.args)
        raise NotImplementedError(f"no measurement gives {node}")

    def excess(self, side: Expr, anchor: Expr) -> Interval:
        """Enclose side − anchor, with the cancellation done before any rounding."""
        if side - anchor in self.measured:
            return self.measured[side - anchor]
        factor = side.coeff(anchor)
        if isinstance(factor, sympy.Pow):
            below_one = self.enclose(factor.base - 1)
            if (below_one.low > -1).all():
                logarithm = below_one.increasing(self.arithmetic.log1p) * self.enclose(factor.exp)
                change = logarithm.increasing(self.arithmetic.expm1) * self.enclose(anchor)
                return change + self.enclose(side - factor * anchor)
        return self.enclose(side - anchor)

    def _ceiling(self, argument: Expr) -> Interval:
        """Evaluate ⌈(ak + b)/c⌉ in integers, since it is a tie at every c-th step."""
        numerator, denominator = argument.as_numer_denom()
        slope, offset = map(int, sympy.Poly(numerator, k).all_coeffs())
        indices = np.arange(1, self.steps + 1, dtype=object)
        values = self.arithmetic.array(-(-(slope * indices + offset) // int(denominator)))
        return Interval(values, values, self.arithmetic)

    def _window_max(self, body: Expr, low: Expr, high: Expr) -> Interval:
        terms = self.enclose(body.xreplace({j: k}))
        oldest, newest = int(k - low), int(k - high)
        return Interval(
            _delayed_max(terms.low, oldest, newest),
            _delayed_max(terms.high, oldest, newest),
            self.arithmetic,
        )


def _delayed_max(values: Array, oldest: int, newest: int) -> Array:
    """Return the maximum of values[i − oldest..i − newest] for each i, by doubling the span.

    The values are non-negative, so padding with zeros clips the window.
    """
    span, width = 1, min(oldest - newest + 1, len(values))
    result = _delayed(values, newest if width > 0 else len(values))
    while span < width:
        lag = min(span, width - span)
        result = np.maximum(result, _delayed(result, lag))
        span += lag
    return result


def _delayed(values: Array, lag: int) -> Array:
    result = np.zeros_like(values)
    result[lag:] = values[: max(len(values) - lag, 0)]
    return result
