"""Results as text for a terminal."""

from functools import singledispatch

from ratecheck.report import catalogue, derivations, proofs, simulations, steps
from ratecheck.report.layout import assignments, number, paragraph, table
from ratecheck.results import (
    AuditResult,
    CatalogueResult,
    CheckResult,
    DerivationResult,
    ProofResult,
    RunResult,
    SimulationResult,
    StatementResult,
    StepsResult,
    UnrolledResult,
    Verdict,
)


@singledispatch
def render(result: object) -> str:
    """Return the report on a result."""
    return repr(result)


render.register(DerivationResult, derivations.as_text)
render.register(StepsResult, steps.as_text)
render.register(AuditResult, catalogue.audit_as_text)
render.register(CatalogueResult, catalogue.catalogue_as_text)
render.register(ProofResult, proofs.as_text)
render.register(SimulationResult, simulations.envelope_as_text)
render.register(UnrolledResult, simulations.terms_as_text)


@render.register
def _check(result: CheckResult) -> str:
    facts = [("problem", result.problem), ("constants", assignments(result.constants))]
    if result.optimum is not None:
        accuracy = f"minimiser known to {result.optimum_error:.0e}"
        facts.append(("optimum", f"F* = {number(result.optimum, 12)} ({accuracy})"))
    if result.step is not None:
        limit = "" if result.step_limit is None else f" (limit {number(result.step_limit)})"
        facts.append(("step", f"{number(result.step)}{limit}, {result.iterations} iterations"))
    links = [("id", "link", "verdict", "judged", "worst left/right")]
    links += [(s.id, s.title, s.verdict, str(s.judged), _ratio(s)) for s in result.statements]
    remarks = [*_findings(result.statements), *result.notes]
    return "\n\n".join(
        [table(facts), table(links), *map(paragraph, remarks), f"verdict: {result.verdict}"]
    )


def _ratio(statement: StatementResult) -> str:
    if statement.worst_ratio is None or statement.slack is None:
        return "-"
    if abs(statement.slack) < 1e-3:
        return f"1 {'-' if statement.slack >= 0 else '+'} {abs(statement.slack):.2e}"
    return number(statement.worst_ratio, 4)


def _findings(statements: tuple[StatementResult, ...]) -> list[str]:
    findings: list[str] = []
    for statement in statements:
        if violation := statement.violation:
            which = "It also breaks" if findings else "The first link that breaks is"
            findings.append(
                f"{which} {statement.title}, at k = {violation.k}: {number(violation.left)} > "
                f"{number(violation.right)}, in a run at {violation.digits} digits."
            )
    by_reason: dict[tuple[Verdict, str], list[str]] = {}
    for statement in statements:
        if statement.reason:
            by_reason.setdefault((statement.verdict, statement.reason), []).append(statement.id)
    return findings + [f"{', '.join(ids)}: {reason}." for (_, reason), ids in by_reason.items()]


@render.register
def _run(result: RunResult) -> str:
    settings = [result.method, f"step {number(result.step)}"]
    settings += [f"momentum {number(result.momentum)}"] if result.momentum is not None else []
    settings += [f"order {result.order}"] if result.order else []
    work = [f"{number(result.passes, 4)} passes", f"{result.iterations} iterations"]
    work += [f"{result.messages} messages"] if result.messages is not None else []
    facts = [
        ("problem", result.problem),
        ("method", ", ".join(settings)),
        ("objective", number(result.objective, 12)),
        ("residual", number(result.residual, 2)),
        ("work", ", ".join([*work, f"{number(result.seconds, 3)} s"])),
    ]
    return "\n\n".join([table(facts), *map(paragraph, result.notes), f"stop: {result.stop}"])
