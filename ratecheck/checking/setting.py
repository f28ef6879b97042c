"""What a theorem needs to know about a problem before any step is taken."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import sympy

from ratecheck.checking.envelopes import exact
from ratecheck.checking.formulas import Formulas
from ratecheck.checking.judge import lower_end
from ratecheck.checking.measure import initial_distance, square
from ratecheck.recursions.expressions import Expr
from ratecheck.theorems import symbols
from ratecheck.theorems.statements import StepRule
from solvers.arithmetic import Array
from solvers.optimum import Optimum, reference_optimum
from solvers.problems.finite_sum import FiniteSum


@dataclass(frozen=True)
class Setting:
    """A problem and a start, with exact values for the symbols of the theorems."""

    problem: FiniteSum
    start: Array
    values: Mapping[Expr, Expr]
    optimum: Optimum | None
    """None unless the problem is strongly convex."""
    start_error: float = 0
    """How far printing moved the start."""

    @classmethod
    def of(
        cls,
        problem: FiniteSum,
        *,
        start: Array | None = None,
        filled: bool = True,
        declared: Mapping[Expr, Expr] | None = None,
        longest_delay: int | None = None,
        start_error: float = 0,
    ) -> Self:
        """Compute the constants, by default for the cyclic order. `declared` ones override them."""
        constants = problem.constants()
        mu, L, L_H = exact(constants.mu), exact(constants.L), exact(constants.L_H)
        m = sympy.Integer(problem.components)
        delay = m - 1 if longest_delay is None else sympy.Integer(longest_delay)
        values = {
            symbols.mu: mu,
            symbols.L: L,
            symbols.L_H: L_H,
            symbols.K: delay,
            symbols.certified_mu: mu,
            symbols.certified_L: L,
            symbols.certified_L_H: L_H,
            symbols.m: m,
            symbols.filled: m * int(filled),
            symbols.longest_delay: delay,
        }
        for symbol, value in (declared or {}).items():
            # `mu=0.1` beside `--l2 0.1` means the same number, although the float is not 1/10.
            if symbol not in values or float(value) != float(values[symbol]):
                values[symbol] = value
        return cls(
            problem,
            problem.arithmetic.zeros(problem.dimension) if start is None else start,
            values,
            reference_optimum(problem, constants.mu) if constants.mu > 0 else None,
            start_error,
        )

    @property
    def formulas(self) -> Formulas:
        """Evaluates formulas in V1, the one constant that is known only to within rounding."""
        measured = {}
        if self.optimum is not None:
            distance = initial_distance(self.problem, self.start, self.optimum, 1, self.start_error)
            measured[symbols.V1] = square(distance)
        return Formulas(measured, 0, self.problem.arithmetic)

    @property
    def constants(self) -> dict[Expr, float]:
        """The constants as plain numbers."""
        named = [symbols.mu, symbols.L, symbols.L_H]
        constants = {symbol: float(self.values[symbol]) for symbol in named}
        constants[symbols.K] = int(self.values[symbols.K])
        if self.optimum is not None:
            offset = self.start - self.optimum.point
            constants[symbols.V1] = float(offset @ offset)
        return constants

    def step_limit(self, rule: StepRule) -> float:
        """Return a step that is at most the limit of `rule`, and as near it as V1 is known."""
        formulas = self.formulas
        with np.errstate(all="ignore"):  # An overflow only widens an interval.
            ends = [
                lower_end(limit, formulas) for limit in rule.finite_limits(self.values).values()
            ]
        return float(np.nan_to_num(ends).clip(min=0).min())
