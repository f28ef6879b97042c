"""Refusing work that cannot fit in memory, before any of it is allocated."""

from solvers.errors import InputError

MAX_HESSIAN_DIMENSION = 16_384
"""A float64 matrix of this order takes 2 GiB."""


def require_room_for_hessian(dimension: int) -> None:
    """Raise `InputError` if a d × d matrix is too large to hold."""
    if dimension > MAX_HESSIAN_DIMENSION:
        raise InputError(
            f"d={dimension} needs a d × d matrix of {8 * dimension**2 / 2**30:.3g} GiB, and the "
            f"limit is d={MAX_HESSIAN_DIMENSION}. Use fewer features."
        )
