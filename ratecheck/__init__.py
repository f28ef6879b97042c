"""Verify convergence theory for delayed nonlinear recursions."""

from importlib import import_module
from typing import TYPE_CHECKING

from ratecheck.errors import InputError
from ratecheck.results import (
    AuditResult,
    CatalogueResult,
    CheckResult,
    DerivationResult,
    ProofResult,
    RunResult,
    SimulationResult,
    StepsResult,
    Verdict,
)
from ratecheck.results.search import SearchResult

if TYPE_CHECKING:
    from ratecheck.commands.audit import audit
    from ratecheck.commands.check import check
    from ratecheck.commands.falsify import falsify
    from ratecheck.commands.prove import prove
    from ratecheck.commands.run import run
    from ratecheck.commands.show import show
    from ratecheck.commands.simulate import simulate
    from ratecheck.commands.steps import steps

__all__ = [
    "AuditResult",
    "CatalogueResult",
    "CheckResult",
    "DerivationResult",
    "InputError",
    "ProofResult",
    "RunResult",
    "SearchResult",
    "SimulationResult",
    "StepsResult",
    "Verdict",
    "audit",
    "check",
    "falsify",
    "prove",
    "run",
    "show",
    "simulate",
    "steps",
]


def __getattr__(name: str) -> object:
    """Import a command on first use, so that `ratecheck --help` need not wait for SymPy."""
    if name in __all__:
        return getattr(import_module(f"ratecheck.commands.{name}"), name)
    raise AttributeError(f"module 'ratecheck' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
