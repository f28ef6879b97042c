"""Writing balls as the plain numbers that results hold."""

import sys

from flint import arb

from ratecheck.results import Real


def to_real(ball: arb) -> Real:
    """Return the midpoint as a float, or as a decimal string if floats cannot hold it."""
    middle = ball.mid()
    if middle == 0 or sys.float_info.min <= abs(middle) <= sys.float_info.max:
        return float(middle)
    return middle.str(17, radius=False)
