"""The largest start from which the envelope still tends to 0."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import sympy
from flint import arb

from ratecheck.recursions.enclosures import BITS, enclose, evaluator, precision
from ratecheck.recursions.envelope import Side, Walk
from ratecheck.recursions.exact import Inconclusive
from ratecheck.recursions.expressions import Expr, Maximum, WindowSum, ends, j, k
from ratecheck.recursions.monotone import at_zero, is_linear
from ratecheck.recursions.prover.comparison import certain_sign
from ratecheck.recursions.reals import decimal_number
from ratecheck.recursions.system import System

_DECISIVE = 2**40
_MAX_STEPS, _CHUNK = 20_000, 16
_EXPLOSION = 2**12
_LOG_RANGE, _SIMULATED_LOG_RANGE = 1500, 100


def largest_start(system: System, name: str, rate: float | None) -> arb | None:
    """Return the supremum of the largest initial value, when all of them are scaled together.

    It is infinite if every start converges, and None if it could not be found.
    """
    if all(map(is_linear, system.rules.values())):
        return None if rate is None or rate == 1 else arb.pos_inf() if rate < 1 else arb(0)
    values = [run.value for runs in system.initial.values() for run in runs]
    with suppress(Inconclusive), precision(BITS):
        level = _repelling_level(system)
        if level is not None and (not level.is_finite() or _starts_level(system, values)):
            return level
        largest = Maximum(*values)
        if enclose(largest) > 0:

            def diverges(start: arb) -> bool:
                mantissa, exponent = start.man_exp()
                factor = int(mantissa) * sympy.Integer(2) ** int(exponent) / largest
                return _diverges(_scaled(system, factor), name, start, level)

            low, high = arb((1, -_SIMULATED_LOG_RANGE)), arb((3, _SIMULATED_LOG_RANGE))
            if not diverges(low):
                return _threshold(diverges, low, high, 10) if diverges(high) else arb.pos_inf()
    return None


def _threshold(is_beyond: Callable[[arb], bool], low: arb, high: arb, digits: int) -> arb:
    """Bisect for the least x that `is_beyond`, and keep the digits that are settled."""
    try:
        while high > low * (1 + arb(10) ** -(digits + 1)):
            middle = (low * high).sqrt().mid()
            # A large value may be a passing hump, but a doubly exponential rise leaves no doubt.
    low, high = start.min(1) / _DECISIVE, start.max(2) ** _EXPLOSION
    if level is not None:
        low = high = level
    walk, span = Walk(system, Side.UPPER, bits=96), system.delay or 0
    first = max(system.last_given, system.first_of(name) + span)
    for last in range(first + 2, system.last_given + _MAX_STEPS, max(_CHUNK, span)):
        window = walk.values(name, last - span - 1, last)
        if max(window) < low and window[-1] <= window[0]:
            return False
        if min(window) > high and window[-1] >= window[0]:
            return True
    raise Inconclusive("the envelope neither fell nor rose decisively")
