"""Turning an error of `solvers` into one of ours."""

from collections.abc import Iterator
from contextlib import contextmanager

import solvers
from ratecheck.errors import InputError


@contextmanager
def solver_errors() -> Iterator[None]:
    """Report bad input to `solvers` under this package's own exception."""
    try:
        yield
    except solvers.InputError as error:
        raise InputError(str(error)) from error
