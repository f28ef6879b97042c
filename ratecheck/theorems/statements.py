"""The parts that a theorem is made of."""

from collections.abc import Mapping
from dataclasses import dataclass

import sympy

from ratecheck.recursions.expressions import Expr


@dataclass(frozen=True)
class Premise:
    """`left <= right`, or `left < right` if `strict`. If `right` is a tuple, its minimum."""

    name: str
    left: Expr
    right: Expr | tuple[Expr, ...]
    strict: bool = False


@dataclass(frozen=True)
class Link:
    """One inequality of a proof: `left <= right` at every step k, given the premises.

    With a tiny step both sides agree to more digits than a float holds. Then they are compared
    after subtracting `anchor`, a quantity close to both.
    """

    id: str
    title: str
    premises: tuple[Premise, ...]
    left: Expr
    right: Expr
    anchor: Expr | None = None


@dataclass(frozen=True)
class StepRule:
    """The step must lie below `unit` times each of `terms`."""

    source: str
    unit: Expr
    terms: Mapping[str, Expr]

    @property
    def limits(self) -> dict[str, Expr]:
        """Each term as a limit on the step itself."""
        return {name: sympy.Mul(self.unit, t, evaluate=False) for name, t in self.terms.items()}

    def finite_limits(self, values: Mapping[Expr, Expr]) -> dict[str, Expr]:
        """The limits with `values` put in, less those that are then infinite."""
        known = {name: finite(limit, values) for name, limit in self.limits.items()}
        return {name: limit for name, limit in known.items() if limit is not None}


@dataclass(frozen=True)
class Theorem:
    """A convergence theorem for one method, as the chain of inequalities that proves it."""

    method: str
    parameters: tuple[Expr, ...]
    """The symbols that the step rule depends on."""
    step_rule: StepRule
    chain: tuple[Link, ...]
    recursion: Link
    """The link whose envelope the chain refers to."""


def finite(limit: Expr, values: Mapping[Expr, Expr]) -> Expr | None:
    """Put values into a limit. Return None if a zero in a denominator sends it to infinity."""
    known = limit.xreplace(values)
    return None if known.has(sympy.zoo, sympy.nan) else known
