"""Sun, Sun, Li and Liao, "General Proximal Incremental Aggregated Gradient Algorithms: Better and
Novel Results under General Scheme".

Indices start at 0, and L = ΣLᵢ. The paper's inequalities in expectation hold along every path, with
σₖ the length of the noise that was drawn, and are checked so.
"""

from sympy import IndexedBase, Max, Min, Rational, S, ceiling, sqrt, symbols

from ratecheck.recursions.expressions import Expr, inert, j, k
from ratecheck.theorems import samples
from ratecheck.theorems.ciag import FILLED
from ratecheck.theorems.entries import OnNumbers, Paper, Statement, Trial, on_runs
from ratecheck.theorems.rules import StepRule, StepTheory
from ratecheck.theorems.statements import Embedded, Link, Premise, Theorem, fact, largest, summed
from ratecheck.theorems.symbols import (
    D,
    G,
    L,
    V,
    certified_mu,
    convex_f,
    convex_g,
    cyclic,
    decrease,
    dh,
    e,
    gamma,
    h,
    h1,
    has_minimiser,
    last,
    longest_delay,
    noisy,
    ridge,
    searching,
    sigma,
    summed_L,
)
from ratecheck.theorems.values import plain
from solvers import LinearModel, LineSearch
from solvers.penalties import L1, MCP
from solvers.schedules import DelayTable

tau = symbols("tau", integer=True, nonnegative=True)
nu = symbols("nu", positive=True)
"""F(x) − F* >= nu·dist(x, X)², which is (4.5)."""
phi0 = symbols("phi0", nonnegative=True)
"""φₖ² has a further term phi0/2ᵏ, for a strictly positive sequence as Lemma 2 asks."""
F, phi2, tail, bracket = map(IndexedBase, ("F", "phi2", "lambda", "bracket"))
xi_drop, F_drop = IndexedBase("xi_drop"), IndexedBase("F_drop")
"""How far the Lyapunov functions ξ and F fall in step k."""

_LIMIT = (1 + convex_g) / ((2 * tau + 1) * L)
_C = gamma / _LIMIT
_A, _WEIGHT, _DELTA, _KAPPA, _PROGRESS, _BETA, _TAIL_RATIO, _ALPHA, _H, _OMEGA = symbols(
    "A w delta kappa c_F beta c_phi alpha H omega"
)
_SHORTHAND = {
    _A: (1 + convex_g) / (2 * gamma) - (2 * tau + 1) * L / 2,
    # L/(2ε) for the larger root ε of (7.29), written so that it is 0 at τ = 0.
    _WEIGHT: tau * L**2 / (2 * tau * L + _A + sqrt(_A**2 + 4 * _A * tau * L)),
    _DELTA: _A / (4 * tau),
    _KAPPA: _WEIGHT + _DELTA,
    _PROGRESS: Min(_A / (8 * tau), 1),
    _BETA: (tau + 1) * (1 / gamma + L) + 1,
    # φ never rises, so its tail is at most this many times its current term.
    _TAIL_RATIO: Max(noisy * (last + 1), 2 * ceiling(phi0)),
    _ALPHA: Max(1 / gamma + L + _KAPPA * tau, 2 * (_TAIL_RATIO + noisy * _DELTA)) / _PROGRESS,
    _H: _ALPHA * (tau + 1 + _BETA / nu),
    _OMEGA: 2 * _H / (sqrt(_H**2 + 4 * _H) + _H),
}


def _noiseless_rate() -> Expr:
    """Write ω out in full. The inert forms spare SymPy's slow attempts to order a maximum."""
    rate = plain(_OMEGA)
    for symbol, value in [*reversed(_SHORTHAND.items()), (noisy, 0), (phi0, 0)]:
        rate = rate.xreplace({plain(symbol): plain(value)})
    return rate


_PRINTED_PROGRESS = Min(L / (8 * tau) * (1 / gamma - S.Half - tau), 1)
_STAIRS = summed((j - k + tau + 1) * D[j], k - tau, k - 1)
_STAIRS_DROP = summed(D, k - tau, k - 1) - tau * D[k]
_DROP = -dh[k]
_F_DROP = F_drop[k]
_DERIVED = {
    xi_drop[k]: _DROP + _WEIGHT * _STAIRS_DROP + sigma[k] ** 2 / _A,
    phi2[k]: largest(sigma[j] ** 2, k, last) / (2 * _DELTA) + phi0 / 2**k,
    tail[k]: summed(sigma[j] ** 2 / (2 * _DELTA) + phi2[j], k, last) + phi0 / 2**last,
    F[k]: h[k] + _KAPPA * _STAIRS + tail[k],
    _F_DROP: _DROP + _KAPPA * _STAIRS_DROP + sigma[k] ** 2 / (2 * _DELTA) + phi2[k],
    bracket[k]: _KAPPA * tau * summed(D, k - tau + 1, k) + _BETA * V[k + 1] + tail[k],
}

_METHOD = (
    Premise("L is at least the sum of the components' constants", summed_L + ridge, L),
    Premise("the delays are at most tau", longest_delay, tau),
    FILLED,
)
_INSIDE = Premise("the step is inside its limit", gamma, _LIMIT, strict=True)
_SEARCH = Premise("c2 is at least (2*tau + 1)*L/c", searching * (2 * tau + 1) * L / _C, decrease)
_PRINTED_SEARCH = Premise("c2 is at least (2*tau + 1)*L/(2c)", _SEARCH.left / 2, decrease)
_QUIET = fact("a line search has no noise", 1 - searching * noisy)
_STEP = (*_METHOD, _INSIDE, _SEARCH, _QUIET)
_BOTH_CONVEX = fact("f and g are convex", convex_f * convex_g)
_CONVEX = (*_STEP, Premise("tau is at least 1", S.One, tau), _BOTH_CONVEX)
_GROWTH = Premise("nu is at most half the strong convexity", nu, certified_mu / 2)
_FIXED = 1 - searching
# The rates need the distance to the minimisers.
_HAS_RATES = (convex_f, convex_g, has_minimiser, tau)


def _descent(id: str, title: str, share: Expr, *scope: Expr) -> Link:
    return Link(id, title, _STEP, share * _A * D[k], xi_drop[k], scope=scope)


def _with_printed_search(link: Link, **changes: Expr) -> Link:
    premises = [_PRINTED_SEARCH if p == _SEARCH else p for p in link.premises]
    return link.but_printed(premises=(*dict.fromkeys([*premises, _BOTH_CONVEX]),), **changes)


EQUATION_7_9 = Link(
    id="piag.eq7.9",
    title="update (7.9), with (7.6)",
    premises=_METHOD,
    left=e[k],
    right=L * summed(sqrt(D[j]), k - tau, k - 1) + sigma[k],
    scope=(_FIXED, tau),
)
EQUATION_7_11 = Link(
    id="piag.eq7.11",
    title="inequality (7.11)",
    premises=_METHOD,
    left=G[k + 1],
    right=sqrt(D[k]) / gamma + L * summed(sqrt(D[j]), k - tau, k) + sigma[k],
)
LEMMA_1 = _descent("piag.lemma1", "Lemma 1", Rational(1, 4), convex_g, _FIXED)
EQUATION_7_19 = _descent("piag.eq7.19", "inequality (7.19)", Rational(1, 4), 1 - convex_g, _FIXED)
LEMMA_3 = _descent("piag.lemma3", "descent behind Lemma 3", S.Half, 1 - convex_g, searching)
LEMMA_4 = _with_printed_search(
    _descent("piag.lemma4", "descent behind Lemma 4", S.Half, convex_g, searching), left=S.Zero
)
EQUATION_7_27 = Link(
    id="piag.eq7.27",
    title="inequality (7.27)",
    premises=_CONVEX,
    left=_PROGRESS * (summed(D, k - tau, k) + phi2[k]),
    right=_F_DROP,
    scope=_HAS_RATES,
).but_printed(left=_PRINTED_PROGRESS * (summed(D, k - tau, k) + phi2[k]))
_PRINTED_BRACKET = _KAPPA * tau * summed(D, k - tau, k - 1) + _BETA * V[k + 1] + tail[k]
LEMMA_2 = Link(
    id="piag.lemma2",
    title="Lemma 2",
    premises=_CONVEX,
    left=F[k + 1] ** 2,
    right=_ALPHA * _F_DROP * bracket[k],
    scope=(*_HAS_RATES, _FIXED),
).but_printed(right=_ALPHA * _F_DROP * _PRINTED_BRACKET)
_SEARCH_ALPHA = (1 / gamma + L + _KAPPA * tau) / Min(_DELTA, 1)
THEOREM_6 = _with_printed_search(
    Link(
        id="piag.thm6",
        title="Theorem 6",
        premises=_CONVEX,
        left=F[k + 1] ** 2,
        right=_SEARCH_ALPHA * _F_DROP * bracket[k],
        scope=(*_HAS_RATES, searching),
    ),
    right=_SEARCH_ALPHA * _F_DROP * _PRINTED_BRACKET,
)

_UNDISTURBED = fact("there is no noise or line search", (1 - noisy) * _FIXED)
REMARK_1 = Link(
    id="piag.remark1",
    title="Remark 1",
    premises=(*_METHOD, _UNDISTURBED, _INSIDE),
    left=h[k + 1],
    right=h1,
    anchor=h1,
    scope=(convex_g,),
).but_printed(
    premises=(
        *_METHOD,
        _UNDISTURBED,
        fact("the order is cyclic", cyclic),
        Premise("the step is below 1/L", gamma, 1 / L, strict=True),
    )
)

_B = _ALPHA * largest(bracket, 0, k)
THEOREM_4 = Link(
    id="piag.thm4",
    title="Theorem 4",
    premises=_CONVEX,
    left=F[k + 1],
    right=F[0] * (_B + F[0]) / (_B + (k + 2) * F[0]),
    margin=summed(_F_DROP.xreplace({k: j}), 0, k) - (k + 1) * F[0] ** 2 / (_B + (k + 2) * F[0]),
    scope=_HAS_RATES,
)
THEOREM_5 = Link(
    id="piag.thm5",
    title="Theorem 5",
    premises=(*_CONVEX, _GROWTH),
    left=F[k + 1],
    right=_OMEGA * F[k],
    margin=_F_DROP - (1 - _OMEGA) * F[k],
    scope=(*_HAS_RATES, certified_mu),
)

_RULE = StepRule({"delay": _LIMIT})
PIAG = Theorem(
    first=0,
    constants={L: summed_L + ridge, tau: longest_delay, nu: certified_mu / 2, phi0: S.Zero},
    chain=(
        EQUATION_7_9,
        LEMMA_1,
        EQUATION_7_19,
        LEMMA_3,
        LEMMA_4,
        EQUATION_7_11,
        EQUATION_7_27,
        LEMMA_2,
        THEOREM_6,
        THEOREM_4,
        THEOREM_5,
    ),
    steps=StepTheory(
        source="Lemma 1 and Proposition 1 of Sun, Sun, Li and Liao",
        parameters=(L, tau, convex_g, nu, h1),
        printed=_RULE,
        corrected=_RULE,
        sharp=StepRule({}, margins={"A > 0": _SHORTHAND[_A]}),
        defaults={convex_g: S.One},
        restrictions=((convex_g * (1 - convex_g) >= 0, "convex_g must be 1 or 0"),),
        quantity="the gap F - F*, without noise,",
        initial_bound=h1,
        rate=_noiseless_rate() / convex_g,
    ),
    declarable=(L, tau, nu),
    shorthand=_SHORTHAND,
    derived=_DERIVED,
    default_step=Rational(9, 10) * _LIMIT,
)

_EMBEDDED = Embedded(lambda: samples.separable(6, 3), passes=100, options={"penalty": L1(0.3)})
BY_METHOD = dict.fromkeys(("piag", "piag-ii", "lag"), (PIAG, _EMBEDDED))

# The catalogue.


def _at_step(L_: float, tau_: int, c: float) -> dict[Expr, Expr]:
    values = {L: inert(L_), tau: S(tau_), convex_g: S.One}
    return {**values, gamma: inert(c) * _LIMIT.xreplace(values)}


def _positive(progress: Expr, printed: OnNumbers | None = None) -> OnNumbers:
    cases = ({"L_": 10, "tau_": 1, "c": 0.5}, {"L_": 0.1, "tau_": 3, "c": 0.9})
    return OnNumbers(S.Zero, progress, _at_step, cases, printed=printed, strict=True)


def _nonconvex() -> LinearModel:
    return LinearModel(samples.separable(4, 2, scale=2), loss="squared-logistic", l2=0)


_LOGISTIC, _SEARCHING = samples.logistic(3, 2), LineSearch(1, 60)
_RUNS = (
    Trial("piag", _LOGISTIC, 100, {"penalty": L1(0.2), "noise": 0.3}),
    Trial("piag-ii", _LOGISTIC, 100, {"penalty": L1(0.1, -0.2, 0.4)}),
)
_SEARCHED = Trial("piag", _LOGISTIC, 60, {"penalty": L1(0.2), "line_search": _SEARCHING})
_ONE_LATE = DelayTable([[1]])
_OVERSHOOTING = Trial(
    "piag",
    samples.parabolas(0),
    200,
    {"start": [1.0], "step": 0.6, "line_search": LineSearch(1.1, 1.67)},
    _ONE_LATE,
)
_LANDING = Trial(
    "piag",
    samples.parabolas(0),
    1,
    {"start": [1.0], "step": 0.5, "penalty": L1(1)},
    _ONE_LATE,
    {phi0: Rational(1, 10**6)},
)
_SEARCHED_LANDING = Trial(
    "piag",
    samples.parabolas(0),
    1,
    {**_LANDING.options, "line_search": LineSearch(0.6, 4.0)},
    _ONE_LATE,
)
_STEEP = Trial(
    "piag", samples.parabolas(0, curvature=2), 10, {"start": [1.0], "step": 0.25}, _ONE_LATE
)
_HALF_THE_CONSTANT = (
    "With c₂ ≥ (2τ+1)L/(2c) the method can diverge. It needs c₂ ≥ (2τ+1)L/c, as in Lemma 3."
)

PAPER = Paper(
    "piag",
    "Sun, Sun, Li and Liao, General Proximal Incremental Aggregated Gradient Algorithms: Better "
    "and Novel Results under General Scheme",
    (
        on_runs(PIAG, _RUNS, LEMMA_1),
        on_runs(
            PIAG,
            _RUNS,
            EQUATION_7_9,
            remark="e is the least error of an estimate that (7.9) allows for the step. Its bound "
            "is steps a) to c) of (7.6).",
        ),
        on_runs(
            PIAG,
            _RUNS,
            EQUATION_7_11,
            remark="This is the finite inequality behind Theorems 1 and 2.",
        ),
        on_runs(
            PIAG,
            (Trial("piag", _nonconvex, 100, {"penalty": MCP(0.05), "noise": 0.1}),),
            EQUATION_7_19,
        ),
        on_runs(
            PIAG,
            (
                *_RUNS,
                Trial("piag", samples.parabolas(*[0] * 6), 300, {"start": [1.0], "step": 0.99 / 6}),
            ),
            REMARK_1,
            title="Remark 1, and item IV of Section 1.4",
            erratum="Half of gradient descent's step can diverge. The ratio is 1/(2τ + 1).",
            remark="The checkable form is that the objective never passes its first value. "
            "Gradient descent's limit is taken as 2/L. The remark writes 2c/(ML), where we read ML "
            "as ΣLᵢ.",
        ),
        Statement(
            "piag.eq7.12",
            "constants (7.12)",
            _positive(
                _SHORTHAND[_PROGRESS].xreplace(_SHORTHAND), printed=_positive(_PRINTED_PROGRESS)
            ),
            erratum="L is misplaced in (7.12), (7.27) and α, which can then be negative. (7.29) is "
            "right.",
            remark="The step is inside its limit. This is the constant of (7.27) and α, which has "
            "the sign of δ in (7.12).",
        ),
        on_runs(
            PIAG,
            (*_RUNS, _STEEP),
            EQUATION_7_27,
            erratum="L is misplaced in the constant, which can then be too large. (7.30) is right.",
        ),
        on_runs(
            PIAG,
            (*_RUNS, _LANDING),
            LEMMA_2,
            erratum="The last sum of (4.2) runs over k−τ+1..k, as do those of (5.3) and (5.4).",
            remark="Both forms have the repaired α, and need f convex.",
        ),
        on_runs(
            PIAG,
            (*_RUNS, Trial("piag", samples.least_squares(4), 100)),
            THEOREM_4,
            remark="The paper gives the order. The constants are ours.",
        ),
        on_runs(PIAG, _RUNS, THEOREM_5),
        on_runs(
            PIAG,
            (Trial("piag", _nonconvex, 60, {"penalty": MCP(0.05), "line_search": _SEARCHING}),),
            LEMMA_3,
            title="Lemma 3",
            remark="The checkable form is the descent of the Lyapunov function (5.1).",
        ),
        on_runs(
            PIAG,
            (_SEARCHED, _OVERSHOOTING),
            LEMMA_4,
            title="Lemma 4",
            erratum=_HALF_THE_CONSTANT,
            remark="The checkable form is the descent of the Lyapunov function (5.1). A run that "
            "breaks it refutes the proof. One that also diverges, as the audit's does, refutes the "
            "lemma.",
        ),
        on_runs(
            PIAG,
            (_SEARCHED, _OVERSHOOTING, _SEARCHED_LANDING),
            THEOREM_6,
            erratum=f"{_HALF_THE_CONSTANT} The sum of (5.4) runs over k−τ+1..k.",
        ),
    ),
)
