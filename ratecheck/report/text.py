"""Results as text for a terminal."""

from collections.abc import Iterator
from functools import singledispatch

from ratecheck.report import catalogue, derivations, proofs, runs, simulations, steps
from ratecheck.report.data import to_data
from ratecheck.report.layout import paragraph, table
from ratecheck.results import (
    AuditResult,
    CatalogueResult,
    CheckResult,
    DerivationResult,
    ProofResult,
    RunResult,
    SimulationResult,
    StepsResult,
    UnrolledResult,
)


@singledispatch
def render(result: object) -> str:
    """Return the report on a result. One with no wording of its own lists its fields."""
    return table([*_leaves("", to_data(result))])


def _leaves(path: str, data: object) -> Iterator[tuple[str, str]]:
    if isinstance(data, dict):
        for name, entry in data.items():
            yield from _leaves(f"{path}.{name}" if path else name, entry)
    elif isinstance(data, list):
        for index, entry in enumerate(data):
            yield from _leaves(f"{path}[{index}]", entry)
    elif data is not None:
        yield path, str(data)


@render.register
def _steps(result: StepsResult) -> str:
    return "\n\n".join([steps.as_text(result), *map(paragraph, result.notes)])


render.register(DerivationResult, derivations.as_text)
render.register(CheckResult, runs.check_as_text)
render.register(RunResult, runs.run_as_text)
render.register(AuditResult, catalogue.audit_as_text)
render.register(CatalogueResult, catalogue.catalogue_as_text)
render.register(ProofResult, proofs.as_text)
render.register(SimulationResult, simulations.envelope_as_text)
render.register(UnrolledResult, simulations.terms_as_text)
