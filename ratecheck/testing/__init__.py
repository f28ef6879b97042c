"""Property-test a solver against its convergence theorem. docs/testing.md is the manual."""

from ratecheck.testing.assertion import assert_obeys
from ratecheck.testing.case import Case
from ratecheck.testing.strategies import (
    admissible_steps,
    cases,
    graphs,
    problems,
    recursions,
    schedules,
    starts,
)

__all__ = [
    "Case",
    "admissible_steps",
    "assert_obeys",
    "cases",
    "graphs",
    "problems",
    "recursions",
    "schedules",
    "starts",
]
