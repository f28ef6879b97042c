"""How much of a number was lost when it was printed."""

import re

import numpy as np

from solvers.arithmetic import Array

NUMBER = re.compile(r"[+-]?(?=\.?\d)\d*(?:\.(\d*))?(?:e([+-]?\d{1,4}))?", re.ASCII)
"""A decimal, in lower case. The groups are its fraction and its exponent."""


def last_place(number: re.Match[str]) -> int:
    """Return the power of ten of a number's last printed digit."""
    fraction, exponent = number.groups()
    return int(exponent or 0) - len(fraction or "")


def printing_errors(values: Array, places: Array) -> tuple[Array, Array]:
    """Bound the error of each printed value in a block of rows, twice: likely and worst.

    The worst is a whole unit in the value's own last place, which covers truncation as well as
    rounding. But `0.5` among ten-digit numbers has likely had its trailing zeros dropped. So the
    likely error is that of the format, fixed or floating, which explains the value's column.

    A bare zero has no digits to go by, so it is taken to be as fine as the other values in both its
    row and its column. In a column of zeros, only the likely error goes by the row alone.
    """
    is_zero = values == 0
    shown = np.where(is_zero, np.inf, places)
    leading = np.floor(np.log10(np.where(is_zero, 1, abs(values))))
    by_column, by_row = shown.min(axis=0), shown.min(axis=1, keepdims=True)
    digits = np.where(is_zero, 0, leading - places).max(axis=0)
    likely = np.minimum(places, np.maximum(by_column, leading - digits))

    finest = shown.min() if not is_zero.all() else np.inf
    around = np.maximum(*(np.where(by < np.inf, by, finest) for by in (by_column, by_row)))
    zero = np.minimum(places, around)
    worst = np.where(is_zero & (by_column < np.inf), zero, places)
    with np.errstate(over="ignore", under="ignore"):
        return 10.0 ** np.where(is_zero, zero, likely), 10.0**worst
