"""What a theorem needs to know about a problem before any step is taken."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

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

    @classmethod
    def of(
        cls,
        problem: FiniteSum,
        *,
        start: Array | None = None,
        filled: bool = True,
        declared: Mapping[Expr, Expr] | None = None,
    ) -> Self:
        """Compute the constants for the cyclic order. `declared` values take their place."""
        constants = problem.constants()
        mu, L, L_H = exact(constants.mu), exact(constants.L), exact(constants.L_H)
        m = sympy.Integer(problem.components)
        values = {
            symbols.mu: mu,
            symbols.L: L,
            symbols.L_H: L_H,
            symbols.K: m - 1,
            symbols.certified_mu: mu,
            symbols.certified_L: L,
            symbols.certified_L_H: L_H,
            symbols.m: m,
            symbols.filled: m * int(filled),
            symbols.longest_delay: m - 1,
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
        )

    @property
    def formulas(self) -> Formulas:
        """Evaluates formulas in V1, the one constant that is known only to within rounding."""
        measured = {}
        if self.optimum is not None:
            measured[symbols.V1] = square(initial_distance(self.problem, self.start, self.optimum))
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
        return min(lower_end(limit, formulas) for limit in rule.finite_limits(self.values).values())
