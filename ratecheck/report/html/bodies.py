"""What each kind of result shows in HTML."""

from collections.abc import Iterator, Mapping
from functools import singledispatch

from markupsafe import Markup

from ratecheck.report import runs, simulations
from ratecheck.report.html import catalogue, proofs
from ratecheck.report.html.elements import display, facts, figure, paragraphs, table, tag, value
from ratecheck.report.layout import assignments, number
from ratecheck.results import (
    AuditResult,
    CatalogueResult,
    CheckResult,
    DerivationResult,
    NumericLimit,
    ProofResult,
    Result,
    RunResult,
    SimulationResult,
    StepLimit,
    StepsResult,
    UnrolledResult,
)

_SATISFIED = {True: "met", False: "fails", None: "within rounding of failing"}


@singledispatch
def body(result: Result) -> Iterator[Markup]:
    """Yield the parts of a report. A result with no layout of its own is a table of its fields."""
    yield value(result)


body.register(AuditResult, catalogue.audit)
body.register(CatalogueResult, catalogue.catalogue)
body.register(ProofResult, proofs.proof)


@body.register
def _check(result: CheckResult) -> Iterator[Markup]:
    yield facts([("verdict", result.verdict), *runs.check_facts(result)])
    yield table(runs.LINK_HEADINGS, map(runs.link_row, result.statements))
    yield paragraphs(runs.check_remarks(result))
    yield figure(result.charts)
    if chain := result.chain:
        titles = (statement.title for statement in result.statements)
        yield tag("h2", "The links")
        yield facts([*zip(titles, chain.conclusions, strict=True), ("where", chain.definitions)])
    if result.premises:
        yield tag("h2", "Their premises")
        yield table(
            ("premise", "needs", "outcome"),
            (
                (
                    p.name,
                    f"{number(p.left, 10)} {p.relation} {number(p.right, 10)}",
                    _SATISFIED[p.satisfied],
                )
                for p in result.premises
            ),
        )


@body.register
def _run(result: RunResult) -> Iterator[Markup]:
    yield facts([("stop", result.stop), *runs.run_facts(result)])
    yield paragraphs(result.notes)
    yield figure(result.charts)


@body.register
def _steps(result: StepsResult) -> Iterator[Markup]:
    rules = {
        "printed": result.printed,
        "corrected": result.corrected,
        "sharp": result.sharp,
        "improved": result.improved,
    }
    limits = {name: limit for name, limit in rules.items() if limit}
    yield tag("p", f"The step sizes that {result.source} admits:")
    yield facts(
        (name, display(limit.latex if r"\gamma" in limit.latex else rf"\gamma < {limit.latex}"))
        for name, limit in limits.items()
        if name == "printed" or limit.formula != result.printed.formula
    )
    yield paragraphs([f"with {assignments(result.parameters)}"] * bool(result.parameters))
    yield _suprema(limits)
    yield facts(
        [
            ("the step must be above", result.floor),
            ("radius for unit steps", result.unit_step_radius),
            ("recommended", result.recommended),
            ("given", result.given),
            ("suprema of the start", result.start),
            ("restart schedule", result.restarts),
        ]
    )
    yield paragraphs(result.notes)
    yield figure(result.charts)


@body.register
def _derivation(result: DerivationResult) -> Iterator[Markup]:
    yield tag("p", f"By {result.source}, the sequence tends to 0 if:")
    yield value(result.conditions)
    yield tag("p", f"It is enough that {result.name} is positive and below:")
    yield display(result.latex)
    yield facts([("assuming", result.assumptions), ("with", assignments(result.parameters))])
    yield _suprema({"formula": result.sufficient, "sharp": result.sharp})
    yield figure(result.charts)


@body.register
def _simulation(result: SimulationResult) -> Iterator[Markup]:
    yield facts([*simulations.envelope_facts(result), ("note", result.note)])
    yield figure(result.charts)


@body.register
def _unrolled(result: UnrolledResult) -> Iterator[Markup]:
    for term, formula in result.terms:
        yield display(f"{term.latex} = {formula.latex}")


def _suprema(limits: Mapping[str, StepLimit | NumericLimit]) -> Markup:
    rows = [(n, number(x.step, 12), x.binding) for n, x in limits.items() if x.step is not None]
    return table(("rule", "supremum", "binding"), rows) if rows else Markup()
