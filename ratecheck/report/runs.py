"""The wording of a check and of a run, which the terminal and the page share."""

from ratecheck.report.layout import assignments, number, paragraph, table
from ratecheck.results import CheckResult, RunResult, StatementResult, Verdict

LINK_HEADINGS = ("id", "link", "verdict", "judged", "worst left/right")


def check_as_text(result: CheckResult) -> str:
    """Return the setting, a row for each link, and what was found."""
    links = table([LINK_HEADINGS, *map(link_row, result.statements)])
    remarks = map(paragraph, check_remarks(result))
    return "\n\n".join([table(check_facts(result)), links, *remarks, f"verdict: {result.verdict}"])


def run_as_text(result: RunResult) -> str:
    """Return where a run ended, and why."""
    notes = map(paragraph, result.notes)
    return "\n\n".join([table(run_facts(result)), *notes, f"stop: {result.stop}"])


def check_facts(result: CheckResult) -> list[tuple[str, str]]:
    """List the problem, its constants and the step."""
    facts = [("problem", result.problem), ("constants", assignments(result.constants))]
    if result.optimum is not None:
        accuracy = f"minimiser known to {result.optimum_error:.0e}"
        facts.append(("optimum", f"F* = {number(result.optimum, 12)} ({accuracy})"))
    if result.step is not None:
        limit = "" if result.step_limit is None else f" (limit {number(result.step_limit)})"
        facts.append(("step", f"{number(result.step)}{limit}, {result.iterations} iterations"))
    return facts


def link_row(link: StatementResult) -> tuple[str, ...]:
    """Return the cells under `LINK_HEADINGS`."""
    return link.id, link.title, link.verdict, str(link.judged), _ratio(link)


def check_remarks(result: CheckResult) -> list[str]:
    """List the violations, the reasons why links were not judged, and the notes."""
    return [*_findings(result.statements), *result.notes]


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


def run_facts(result: RunResult) -> list[tuple[str, str]]:
    """List the problem, the method, the result and the work."""
    settings = [result.method, f"step {number(result.step)}"]
    settings += [f"momentum {number(result.momentum)}"] if result.momentum is not None else []
    settings += [f"order {result.order}"] if result.order else []
    work = [f"{number(result.passes, 4)} passes", f"{result.iterations} iterations"]
    work += [f"{result.messages} messages"] if result.messages is not None else []
    return [
        ("problem", result.problem),
        ("method", ", ".join(settings)),
        ("objective", number(result.objective, 12)),
        ("residual", number(result.residual, 2)),
        ("work", ", ".join([*work, f"{number(result.seconds, 3)} s"])),
    ]
