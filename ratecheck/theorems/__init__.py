"""The catalogue of statements, one module a paper."""

from ratecheck.errors import unknown
from ratecheck.theorems import ciag
from ratecheck.theorems.statements import Theorem

_BY_METHOD = {theorem.method: theorem for theorem in [ciag.THEOREM_1]}


def theorem_for(method: str) -> Theorem:
    """Return the theorem about a method."""
    if method not in _BY_METHOD:
        raise unknown("method", method, _BY_METHOD)
    return _BY_METHOD[method]
