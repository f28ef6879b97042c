"""Wai, Shi, Uribe, Nedić and Scaglione, "Accelerating Incremental Gradient Optimization with
Curvature Information".

Indices start at 1. Theorem 1 is printed for Algorithm 1, whose memory starts empty, but its proof
needs the memory filled at θ¹. That premise is added here.
"""

from sympy import Mul, Pow, Rational, S, ceiling, sqrt

from ratecheck.recursions.expressions import Expr, WindowMax, j, k
from ratecheck.theorems.statements import Link, Premise, StepRule, Theorem
from ratecheck.theorems.symbols import (
    L_H,
    V1,
    K,
    L,
    V,
    certified_L,
    certified_L_H,
    certified_mu,
    e,
    envelope,
    filled,
    gamma,
    longest_delay,
    m,
    mu,
)

_CROSS = mu * L * (mu + L) / (2 * L_H * (L**2 * sqrt(V1) + 4 * L_H**2 * V1 ** Rational(3, 2)))
_SQUARED = mu * L * (mu + L) ** 4 / (2 * K**4 * L_H**2 * (L**4 * V1 + 16 * L_H**4 * V1**3))

# Left unevaluated so that it prints as in the paper.
STEP_RULE = StepRule(
    source="(28) of Wai, Shi, Uribe, Nedić and Scaglione",
    unit=1 / (mu + L),
    terms={
        "gradient descent": S(2),
        "cross term": Mul(1 / K, sqrt(_CROSS, evaluate=False), evaluate=False),
        "squared error": Pow(_SQUARED, Rational(1, 5), evaluate=False),
    },
)

_CURVATURE = (
    Premise("F is strongly convex", S.Zero, mu, strict=True),
    Premise("mu is at most the problem's strong convexity", mu, certified_mu),
    Premise("L is at least the problem's smoothness", certified_L, L),
)
_TRACKING = (
    Premise("L_H is at least the problem's Hessian constant", certified_L_H, L_H),
    Premise("the delays are at most K", longest_delay, K),
    Premise("all m components start in the memory", m, filled),
)
_DESCENT = Premise("the step is at most 2/(mu + L)", gamma, 2 / (mu + L))
_ADMISSIBLE = Premise("the step is inside (28)", gamma, (*STEP_RULE.limits.values(),), strict=True)

_CONTRACTION = 1 - 2 * gamma * mu * L / (mu + L)

# The higher-order terms of (63), as (coefficient, exponent, window start, window end).
_HIGHER_ORDER = (
    (2 * gamma**3 * K**2 * L_H * L**2, Rational(3, 2), k - K, k),
    (8 * gamma**3 * K**2 * L_H**3, Rational(5, 2), k - 2 * K, k),
    (2 * gamma**6 * K**4 * L_H**2 * L**4, S(2), k - K, k - 1),
    (32 * gamma**6 * K**4 * L_H**6, S(4), k - 2 * K, k - 1),
)

# Theorem 1 says that some δ exists. This is the one that its proof supplies, through (49).
DELTA = _CONTRACTION + sum(q * V1 ** (eta - 1) for q, eta, _, _ in _HIGHER_ORDER)


def _largest(low: Expr, high: Expr) -> Expr:
    return WindowMax(V[j], low, high)


PROPOSITION_1 = Link(
    id="ciag.prop1",
    title="Proposition 1",
    premises=(*_CURVATURE, _DESCENT),
    left=V[k + 1],
    right=_CONTRACTION * V[k] + gamma**2 * e[k] ** 2 + 2 * gamma * sqrt(V[k]) * e[k],
    anchor=V[k],
)

PROPOSITION_3 = Link(
    id="ciag.prop3",
    title="Proposition 3",
    premises=(*_CURVATURE, *_TRACKING),
    left=e[k],
    right=(gamma**2 * K**2 * L_H)
    * (L**2 * _largest(k - K, k - 1) + 4 * L_H**2 * _largest(k - 2 * K, k - 1) ** 2),
)

RECURSION = Link(
    id="ciag.eq63",
    title="recursion (63)",
    premises=(*_CURVATURE, *_TRACKING, _DESCENT),
    left=V[k + 1],
    right=_CONTRACTION * V[k]
    + sum(q * _largest(low, high) ** eta for q, eta, low, high in _HIGHER_ORDER),
    anchor=V[k],
)

ENVELOPE = Link(
    id="ciag.envelope",
    title="envelope of (63)",
    premises=RECURSION.premises,
    left=V[k + 1],
    right=envelope[k + 1],
    anchor=V1,
)

BOUND = Link(
    id="ciag.thm1",
    title="bound (29)",
    premises=(*_CURVATURE, *_TRACKING, _ADMISSIBLE),
    left=V[k + 1],
    right=DELTA ** ceiling(k / (2 * K + 1)) * V1,
    anchor=V1,
)

THEOREM_1 = Theorem(
    method="ciag",
    parameters=(mu, L, L_H, K, V1),
    step_rule=STEP_RULE,
    chain=(PROPOSITION_1, PROPOSITION_3, RECURSION, ENVELOPE, BOUND),
    recursion=RECURSION,
)
