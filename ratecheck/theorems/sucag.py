"""Wai, Freris, Nedić and Scaglione, "SUCAG: Stochastic Unbiased Curvature-aided Gradient Method for
Distributed Optimization".

Indices start at 0. L_H is the paper's largest constant of a component, which is m·fᵢ here.
"""

import numpy as np
from flint import fmpq, fmpq_mat
from sympy import E, Min, Rational, S, exp, log, sqrt, symbols

from ratecheck.recursions import named
from ratecheck.recursions.expressions import Expr, inert, k
from ratecheck.theorems import samples
from ratecheck.theorems.ciag import CONTRACTION, CURVATURE, DESCENT, FILLED
from ratecheck.theorems.entries import OnClaims, OnNumbers, Paper, Statement, Trial, on_runs
from ratecheck.theorems.rules import StepRule, StepTheory
from ratecheck.theorems.statements import Embedded, Known, Link, Premise, Theorem, fact, largest
from ratecheck.theorems.symbols import (
    L_H,
    V1,
    G,
    L,
    V,
    bias,
    certified_L,
    certified_mu,
    delay,
    e,
    gamma,
    largest_L_H,
    m,
    mu,
    uniform,
)
from solvers import Component, CustomSum, graphs
from solvers.arithmetic import Array
from solvers.problems.finite_sum import FiniteSum
from solvers.schedules import Cyclic, GrowingDelays

R0, c0 = symbols("R0 c0", nonnegative=True)
m0, beta, Delta = symbols("m0 beta Delta", positive=True)
fitted_c0, fitted_m0 = symbols("c0_run m0_run", nonnegative=True)

_EXPONENTS = (Rational(3, 2), Rational(5, 2), S(2), S(4))
_SLOPE = Rational(1, 3) - beta
# Fitted constants are moved this far past the tie at which a run's delays touch them.
_ROOM = 1 + 1e-9


def _coefficients(cross: int, L: Expr, L_H: Expr) -> tuple[Expr, ...]:
    """Return q̃₁ to q̃₄, where (25) has the cross term `cross`·γ."""
    return 2 * cross * L_H * L**2, 32 * cross * L_H**3, 8 * L_H**2 * L**4, 2048 * L_H**6


def _rule(cross: int, delay_weight: Expr) -> StepRule:
    # The paper assumes μ ≥ 1. Otherwise the rule is applied to F/μ, and the step is scaled back.
    scale = Min(mu, 1)
    harmonic = mu * L / (mu + L) / scale
    numerator = exp(1 - c0) * beta * Delta * (1 - Delta) * harmonic**2
    pairs = zip(_coefficients(cross, L / scale, L_H / scale), _EXPONENTS, strict=True)
    terms = {
        f"C{number}": 1
        / (scale * (delay_weight * m0 * harmonic * Delta + q * R0 ** (eta - 1) / numerator))
        for number, (q, eta) in enumerate(pairs, start=1)
    }
    return StepRule({"gradient descent": 2 / (mu + L), **terms})


PRINTED_RULE, CORRECTED_RULE = _rule(1, Rational(3, 2)), _rule(2, S(3))
DELTA = 1 - Delta * (1 - CONTRACTION)

STEPS = StepTheory(
    source="(14) of Wai, Freris, Nedić and Scaglione",
    parameters=(mu, L, L_H, R0, c0, m0, beta, Delta),
    printed=PRINTED_RULE,
    corrected=CORRECTED_RULE,
    restrictions=(
        (beta < Rational(1, 3), "beta must lie in (0, 1/3)"),
        (Delta < 1, "Delta must lie in (0, 1)"),
        (m0 + _SLOPE >= 2, "m0 must be at least 5/3 + beta, or no delays satisfy (13)"),
    ),
    start=R0,
    quantity="the squared distance to the optimum",
    initial_bound=R0,
    rate=DELTA,
)


def _fit_c0(known: Known) -> Expr:
    """Return the least c₀ ≥ 1 with 4·log mₖ ≤ c₀ + log k."""
    delays = known.delays()[1:]
    needed = 4 * np.log(delays) - np.log(np.arange(1, len(delays) + 1))
    return inert(float(needed.max(initial=1)) * _ROOM)


def _fit_m0(known: Known) -> Expr:
    """Return the least m₀ with 2mₖ ≤ m₀ + (1/3 − β)k."""
    delays = known.delays()
    return inert(float((2 * delays - known.number(_SLOPE) * np.arange(len(delays))).max()) * _ROOM)


_HESSIANS = Premise("L_H is at least that of every component", m * largest_L_H, L_H)
_TRACKING = (*CURVATURE, _HESSIANS, FILLED)
_A4 = (
    Premise("c0 covers the run's delays", fitted_c0, c0),
    Premise("m0 covers the run's delays", fitted_m0, m0),
)
_RECENT = largest(V, k - 2 * delay[k], k)


def _recursion(cross: int) -> Expr:
    terms = zip(_coefficients(cross, L, L_H), _EXPONENTS, (1, 1, 2, 2), strict=True)
    return CONTRACTION * V[k] + sum(
        (gamma**3 * delay[k] ** 2) ** order * q * _RECENT**eta for q, eta, order in terms
    )


def _inside(rule: StepRule) -> Premise:
    return Premise("the step is inside (14)", gamma, (*rule.limits.values(),))


UNBIASED = Link(
    id="sucag.eq6",
    title="unbiasedness (6)",
    premises=(fact("the draws are uniform", uniform),),
    left=bias[k],
    right=G[k] / 10**6,
    scope=(uniform,),
)
EQUATION_25 = Link(
    id="sucag.eq25",
    title="inequality (25)",
    premises=(*CURVATURE, DESCENT),
    left=V[k + 1],
    right=CONTRACTION * V[k] + 2 * gamma * sqrt(V[k]) * e[k] + gamma**2 * e[k] ** 2,
    anchor=V[k],
).but_printed(right=CONTRACTION * V[k] + gamma * sqrt(V[k]) * e[k] + gamma**2 * e[k] ** 2)
CRUDE_ERROR = Link(
    id="sucag.appendix-b",
    title="error bound of Appendix B",
    premises=_TRACKING,
    left=e[k],
    right=4 * L_H * largest(V, k - delay[k], k),
).but_printed(right=L_H * largest(V, k - delay[k], k))
FINE_ERROR = Link(
    id="sucag.error",
    title="error bound behind Lemma 2",
    premises=_TRACKING,
    left=e[k],
    right=(gamma * delay[k]) ** 2 * (2 * L_H * L**2 * _RECENT + 32 * L_H**3 * _RECENT**2),
).but_printed(without=(FILLED,))
LEMMA_2 = Link(
    id="sucag.lemma2",
    title="Lemma 2",
    premises=(*_TRACKING, DESCENT),
    left=V[k + 1],
    right=_recursion(2),
    anchor=V[k],
).but_printed(without=(FILLED,), right=_recursion(1))
BOUND = Link(
    id="sucag.thm1",
    title="Theorem 1",
    premises=(*_TRACKING, *_A4, _inside(CORRECTED_RULE)),
    left=V[k + 1],
    right=DELTA ** (k + 1) * V1,
    anchor=V1,
).but_printed(premises=(*CURVATURE, _HESSIANS, *_A4, _inside(PRINTED_RULE)))

THEOREM_1 = Theorem(
    first=0,
    constants={
        mu: certified_mu,
        L: certified_L,
        L_H: m * largest_L_H,
        R0: V1,
        c0: fitted_c0,
        m0: fitted_m0,
        beta: Rational(1, 6),
        Delta: S.Half,
        fitted_c0: _fit_c0,
        fitted_m0: _fit_m0,
    },
    chain=(UNBIASED, EQUATION_25, CRUDE_ERROR, FINE_ERROR, LEMMA_2, BOUND),
    steps=STEPS,
    declarable=(mu, L, L_H, c0, m0, beta, Delta),
)

BY_METHOD = {
    "sucag": (
        THEOREM_1,
        Embedded(lambda: samples.separable(4, 3, scale=0.05, bias=False), passes=300),
    )
}

# The catalogue.

_tail, _x, _hitting, _agents = symbols("P x tau_bar N_agents", positive=True)


def _delay_tail(agents: int, x: int) -> dict[Expr, Expr]:
    """Compute P(delay > x) and the largest hitting time exactly, for the walk on a ring."""
    adjacency = np.asarray(graphs.ring(agents).todense(), int)
    degrees, others = adjacency.sum(axis=1), range(1, agents)
    avoiding = fmpq_mat(
        [[fmpq(int(adjacency[a, b]), int(degrees[a])) for b in others] for a in others]
    )
    stationary = fmpq_mat([[fmpq(int(degrees[a]), int(degrees.sum())) for a in others]])
    ones = fmpq_mat([[1] for _ in others])
    tail = (stationary * avoiding ** (x - 1) * ones)[0, 0]
    hitting = max((avoiding**0 - avoiding).solve(ones).entries())
    exactly = [Rational(int(value.p), int(value.q)) for value in (tail, hitting)]
    return {_tail: exactly[0], _hitting: exactly[1], _x: S(x), _agents: S(agents)}


def _lemma1(time: Expr, printed: OnNumbers | None = None) -> OnNumbers:
    cases = ({"agents": 31, "x": 184}, {"agents": 5, "x": 40}, {"agents": 15, "x": 600})
    return OnNumbers(_tail, exp(1 - _x / (1 + E * time)), _delay_tail, cases, printed=printed)


def _rippled() -> FiniteSum:
    """The mean of two functions with the derivatives 10θ ± (1 − cos θ)."""

    def component(sign: int) -> Component:
        def gradient(x: Array) -> Array:
            gradient: Array = (10 * x + sign * (1 - np.cos(x))) / 2
            return gradient

        return Component(
            value=lambda x: (5 * x**2 + sign * (x - np.sin(x))) / 2,
            gradient=gradient,
            hessian=lambda x: (10 + sign * np.sin(x)) / 2,
            L=5.5,
            L_H=0.5,
        )

    return CustomSum([component(1), component(-1)], dimension=1, mu=10, convex=True)


_RUNS = (
    Trial("sucag", samples.logistic(3, 2, scale=0.3), 60),
    Trial("sucag", samples.logistic(3, 1), 80, {"start": [1.0]}, GrowingDelays()),
)
_EMPTY = Trial(
    "sucag", samples.parabolas(1, -1), 5, {"start": [0.001], "memory": "empty", "step": 0.02}
)
_RIPPLED = Trial("sucag", _rippled, 4, {"start": [0.1], "step": 2 / 11}, Cyclic())
_EMPTY_MEMORY = (
    "Algorithm 1 starts with an empty memory, which breaks it at k = 0. It needs the memory filled "
    "at the start."
)
_SLOW = "2 + 2*log(k+1)"
_LEMMA_3 = {"p": 0.9, "delta": 0.95, "start": 1, "c0": 3, "c1": 1, "m0": 8, "beta": 0.1}

PAPER = Paper(
    "sucag",
    "Wai, Freris, Nedić and Scaglione, SUCAG: Stochastic Unbiased Curvature-aided Gradient Method "
    "for Distributed Optimization",
    (
        on_runs(THEOREM_1, _RUNS, UNBIASED, remark="Equality is checked to six digits."),
        on_runs(
            THEOREM_1,
            _RUNS,
            Link("sucag.a4", "assumption A4", _A4, 4 * log(delay[k]), c0 + log(k), start=S.One),
            Link("sucag.eq13", "inequality (13)", _A4, 2 * delay[k], m0 + _SLOPE * k),
            remark="c0 and m0 are fitted to the delays of the run.",
        ),
        Statement(
            "sucag.lemma1",
            "Lemma 1, with the remark after it",
            _lemma1(_hitting, printed=_lemma1(_agents)),
            erratum="The remark that the expected first visit takes N steps on any connected graph "
            "is false: on a ring it takes (N² − 1)/6 from a uniform start. The lemma holds with "
            "the largest expected hitting time.",
            remark="P is the exact chance that an agent's delay exceeds x, for the walk on a ring "
            "of odd length.",
        ),
        on_runs(
            THEOREM_1,
            (*_RUNS, _EMPTY),
            EQUATION_25,
            erratum="The cross term needs the factor 2γ, so q̃₁ and q̃₂ double.",
        ),
        on_runs(
            THEOREM_1,
            (*_RUNS, _RIPPLED),
            CRUDE_ERROR,
            erratum="The constant is 4·L_H, which q̃₂ already assumes.",
        ),
        on_runs(THEOREM_1, (*_RUNS, _EMPTY), FINE_ERROR, erratum=_EMPTY_MEMORY),
        on_runs(
            THEOREM_1,
            (*_RUNS, _EMPTY),
            LEMMA_2,
            erratum=_EMPTY_MEMORY,
            gap="Its proof rests on (25), whose repair doubles q̃₁ and q̃₂.",
        ),
        Statement(
            "sucag.lemma3",
            "Lemma 3",
            OnClaims(
                lambda printed, **case: named.lemma3(**case),
                {
                    **{name: name for name in _LEMMA_3},
                    "start": "R0",
                    "terms": [("q", "eta", "m1", "m2")],
                },
                ({**_LEMMA_3, "terms": [(1e-4, 1.5, _SLOW, _SLOW), (1e-4, 2, 1, "k/5")]},),
            ),
            gap="Step (33) of the proof of the asymptotic rate does not follow. The limit p "
            "stands.",
            remark="m1 and m2 are functions of k, and (21) is a further premise.",
        ),
        on_runs(
            THEOREM_1,
            (*_RUNS, _EMPTY),
            BOUND,
            erratum="With Algorithm 1's empty memory, the first step leaves a start near the "
            "optimum. It needs the memory filled at the start.",
            gap="(14) has 3m₀/2 where (40) gives 3m₀. The corrected rule has 3m₀, and the doubled "
            "q̃₁ and q̃₂.",
            remark="This is part 1. Part 2, the asymptotic rate (16), is the limit in Lemma 3.",
        ),
    ),
)
