"""Judging premises, and judging one link at every step."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ratecheck.checking.formulas import Formulas
from ratecheck.recursions.expressions import Expr
from ratecheck.results import PremiseResult
from ratecheck.theorems.statements import Link, Premise, finite
from solvers.arithmetic import Array

Values = Mapping[Expr, Expr]


@dataclass(frozen=True)
class Judgement:
    """A link at each step. A step that neither passed nor failed is lost in rounding."""

    passed: Array
    failed: Array
    left: Array
    right: Array
    slack: Array
    """right − left"""


def judge_link(link: Link, values: Values, formulas: Formulas) -> Judgement:
    """Compare the two sides of `link` at every step."""
    left, right = link.left.xreplace(values), link.right.xreplace(values)
    lower, upper = formulas.enclose(left), formulas.enclose(right)
    slack = upper - lower
    if link.anchor is not None:
        slack = slack.intersect(
            formulas.excess(right, link.anchor) - formulas.excess(left, link.anchor)
        )
    # An unbounded right side has no midpoint.
    bound = np.where(upper.high < np.inf, upper.middle, upper.low)
    gap = np.where(slack.high < np.inf, slack.middle, slack.low)
    return Judgement(*np.broadcast_arrays(slack.low >= 0, slack.high < 0, lower.middle, bound, gap))


def judge_premise(premise: Premise, values: Values, formulas: Formulas) -> PremiseResult:
    """Judge a premise: exactly where it is rational, and otherwise by its enclosure."""
    left = premise.left.xreplace(values)
    limits = premise.right if isinstance(premise.right, tuple) else (premise.right,)
    rights = [right for limit in limits if (right := finite(limit, values)) is not None]
    outcomes = [_compare(left, right, premise.strict, formulas) for right in rights]
    return PremiseResult(
        name=premise.name,
        satisfied=False if False in outcomes else None if None in outcomes else True,
        left=float(left),
        relation="<" if premise.strict else "<=",
        right=min(lower_end(right, formulas) for right in rights),
    )


def lower_end(limit: Expr, formulas: Formulas) -> float:
    """Return a limit as a float, taking the safe end if it depends on a measurement."""
    return float(formulas.enclose(limit).low[0] if limit.free_symbols else limit)


def _compare(left: Expr, right: Expr, strict: bool, formulas: Formulas) -> bool | None:
    if (right - left).is_Rational:
        return bool(left < right if strict else left <= right)
    gap = formulas.enclose(right) - formulas.enclose(left)
    return True if gap.low[0] > 0 else False if gap.high[0] < 0 else None
