"""The one exception that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file or an argument cannot be used. The message gives the place, cause and remedy."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Build the error for a name that is not among `known`, with the nearest match."""
    choices = sorted(known)
    if nearest := get_close_matches(name, choices, n=1):
        remedy = f"Did you mean {nearest[0]!r}?"
    else:
        remedy = f"Choose from {', '.join(choices)}." if choices else "None is defined."
    return InputError(f"unknown {kind} {name!r}. {remedy}")
