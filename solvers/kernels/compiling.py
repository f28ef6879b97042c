"""Compiling with Numba.

Numba's cache notices a change in a function's own file only. After editing a file that other
kernels call into, delete this folder's `__pycache__`.
"""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., object])

# Sums may be reordered and fused, but infinities and NaN keep their meaning: they show divergence.
# Kernels allocate nothing, so they do without reference counts, which took a tenth of a step.
_OPTIONS = {
    "fastmath": {"contract", "reassoc"},
    "error_model": "numpy",
    "nogil": True,
    "_nrt": False,
}


def compiled(function: Function) -> Function:
    """Compile `function` on first use, and cache it on disk if any folder is writable."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile `function` into each of its callers."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))
