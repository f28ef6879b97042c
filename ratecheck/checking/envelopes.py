"""The envelope of a theorem's recursion, started where a run starts."""

import numpy as np
import sympy
from flint import arb

from ratecheck.checking.formulas import ENCLOSURE_BITS
from ratecheck.checking.intervals import Interval, midpoints
from ratecheck.recursions.enclosures import precision
from ratecheck.recursions.envelope import Side, Walk
from ratecheck.recursions.expressions import Expr, inert, k
from ratecheck.recursions.system import Given, System
from ratecheck.theorems.symbols import V1, V, envelope
from solvers.arithmetic import Arithmetic, Array, Scalar

_CHUNK = 128
# The walk stops after growing by this factor: a superlinear envelope's exponent alone would soon
# fill the memory. The steps that remain are not judged.
_OUT_OF_SIGHT = arb((1, 4000))


def envelope_enclosures(rule: Expr, start: Interval, steps: int) -> dict[Expr, Interval]:
    """Enclose the envelope of V[k+1] <= `rule` from V[1] = `start`, and its change since then.

    Every term of the rule has degree 1 or more, so the envelope over its start grows with the
    start. The two ends of `start` therefore bound that ratio, and the uncertainty of the start
    does not enter its distance from 1.
    """
    arithmetic = start.arithmetic
    low = _ratios(rule, start.low[0], steps, Side.LOWER, arithmetic)
    high = _ratios(rule, start.high[0], steps, Side.UPPER, arithmetic)
    ratio, change = (
        Interval(*ends, arithmetic).increasing(np.positive) for ends in zip(low, high, strict=True)
    )
    return {envelope[k + 1]: start * ratio, envelope[k + 1] - V1: start * change}


def _ratios(
    rule: Expr, start: Scalar, steps: int, side: Side, arithmetic: Arithmetic
) -> tuple[Array, Array]:
    """Bound V̄[k+1]/V̄[1] from one side, and the same less 1."""
    ratios = arithmetic.array(np.full(steps, np.inf if side is Side.UPPER else 0))
    changes = ratios - 1
    if not 0 < start < np.inf:
        return ratios, changes
    system = System({V.name: inert(rule)}, {V.name: (Given(1, 1, exact(start)),)})
    walk = Walk(system, side, bits=ENCLOSURE_BITS, forget=True)
    with precision(ENCLOSURE_BITS):
        first = walk.value(V.name, 1)
        for done in range(0, steps, _CHUNK):
            chunk = slice(done, min(done + _CHUNK, steps))
            balls = [value / first for value in walk.values(V.name, done + 2, chunk.stop + 1)]
            ratios[chunk] = midpoints(balls, arithmetic)
            changes[chunk] = midpoints((ball - 1 for ball in balls), arithmetic)
            if balls[-1] > _OUT_OF_SIGHT:
                break
    return ratios, changes


def exact(number: Scalar) -> Expr:
    """Return the binary value of a float or an mpmath number as a rational."""
    if isinstance(number, float | int):
        return sympy.Rational(*number.as_integer_ratio())
    return sympy.Rational(sympy.Float(number, precision=ENCLOSURE_BITS))
