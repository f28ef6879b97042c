"""How much of a number was lost when it was printed."""

import re
from decimal import Decimal

import numpy as np

from solvers.arithmetic import Array

NUMBER = re.compile(r"[+-]?(?=\.?\d)\d*(?:\.(\d*))?(?:e([+-]?\d{1,4}))?", re.ASCII)
"""A decimal, in lower case. The groups are its fraction and its exponent."""

_SHORT_DIGITS = 14
_SAMPLE = 64


def last_place(number: re.Match[str]) -> int:
    """Return the power of ten of a number's last printed digit."""
    fraction, exponent = number.groups()
    return int(exponent or 0) - len(fraction or "")


def places_if_rounded(values: Array) -> Array | None:
    """Return the last places of a block that was rounded to decimals before it was saved in full.

    The sign of that is that most of its values equal short decimals, as few would by chance.
    """
    nonzero = values[values != 0]
    sample = nonzero[:: len(nonzero) // _SAMPLE + 1].tolist()
    if 2 * sum(float(f"{value:.{_SHORT_DIGITS}g}") == value for value in sample) < len(sample):
        return None
    shortest = (Decimal(repr(value)).as_tuple().exponent for value in values.ravel().tolist())
    return np.fromiter(shortest, int).reshape(values.shape)


def printing_errors(values: Array, places: Array) -> tuple[Array, Array]:
    """Bound the error of each printed value in a block of rows, twice: likely and worst.

    The worst is a whole unit in the value's own last place, which covers truncation as well as
    rounding. But `0.5` among ten-digit numbers has likely had its trailing zeros dropped. So the
    likely error is that of the format, fixed or floating, which explains the value's column.

    A bare zero has no digits to go by. At worst it is as coarse as the finest other value in its
    row or in its column, and a first row of zeros goes by the second.
    """
    is_zero = values == 0
    shown = np.where(is_zero, np.inf, places)
    leading = np.floor(np.log10(np.where(is_zero, 1, abs(values))))
    by_column, by_row = shown.min(axis=0), shown.min(axis=1, keepdims=True)
    digits = np.where(is_zero, 0, leading - places).max(axis=0)
    likely = np.minimum(places, np.maximum(by_column, leading - digits))

    if is_zero[0].all():
        by_row[0] = by_row[:2].min()
    worst = np.where(is_zero, np.minimum(places, np.maximum(by_column, by_row)), places)
    # A column of zeros has no format of its own, and likely shares its row's.
    zero = np.minimum(worst, np.where(by_column < np.inf, np.inf, by_row))
    with np.errstate(over="ignore", under="ignore"):
        return 10.0 ** np.where(is_zero, zero, likely), 10.0**worst
