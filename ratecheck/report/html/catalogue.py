"""The catalogue and its audit as HTML."""

from collections.abc import Iterator
from itertools import groupby

from markupsafe import Markup

from ratecheck.report.catalogue import UNCONFIRMED
from ratecheck.report.html.elements import facts, figure, joined, paragraphs, table, tag, value
from ratecheck.results import AuditedStatement, AuditResult, CatalogueResult, Entry, Form


def catalogue(result: CatalogueResult) -> Iterator[Markup]:
    """Yield one statement in full, or a list of several."""
    if len(result.statements) > 1:
        rows = ((e.id, e.title, e.erratum, e.gap) for e in result.statements)
        yield table(("id", "statement", "erratum", "gap"), rows)
        return
    for entry in result.statements:
        yield tag("h3", f"{entry.id}: {entry.title}")
        yield tag("p", entry.citation)
        yield facts(_statement(entry))


def audit(result: AuditResult) -> Iterator[Markup]:
    """Yield the verdicts, and then each statement that the result has in full."""
    surprises = [s.id for s in result.statements if not s.as_catalogued]
    summary = f"Not as catalogued: {', '.join(surprises)}." if surprises else "All as catalogued."
    caveat = "A statement holds if no sample broke it, which is no proof of it."
    yield tag("p", value(result.verdict), summary)
    yield tag("p", caveat, UNCONFIRMED)
    yield table(
        ("id", "statement", "as printed", "corrected", "tried by"),
        ((_anchor(s, result), s.title, s.printed, s.corrected, s.basis) for s in result.statements),
    )
    if not result.entries:
        yield paragraphs(
            f"{s.id}: {s.counterexample}." for s in result.statements if s.counterexample
        )
        yield paragraphs(f"{s.id}, gap: {s.gap}" for s in result.statements if s.gap)
        return
    for citation, group in groupby(result.statements, lambda s: result.entries[s.id].citation):
        yield tag("h2", citation)
        yield joined(_audited(statement, result) for statement in group)


def _anchor(statement: AuditedStatement, result: AuditResult) -> str:
    return tag("a", statement.id, href=f"#{statement.id}") if result.entries else statement.id


def _audited(audited: AuditedStatement, result: AuditResult) -> Markup:
    verdicts = joined([value(audited.printed), "as printed"])
    if audited.erratum or audited.corrected is not audited.printed:
        verdicts = joined([verdicts + ",", value(audited.corrected), "as corrected"])
    rows = [
        ("verdict", verdicts),
        *_statement(result.entries[audited.id]),
        ("counterexample", audited.counterexample),
    ]
    picture = figure([result.charts[audited.id]] if audited.id in result.charts else [])
    heading = tag("h3", f"{audited.id}: {audited.title}")
    return tag("section", heading, facts(rows), picture, id=audited.id)


def _statement(entry: Entry) -> list[tuple[str, object]]:
    return [
        ("as printed" if entry.corrected else "statement", _form(entry.printed)),
        ("corrected", entry.corrected and _form(entry.corrected)),
        ("remark", entry.remark),
        ("erratum", entry.erratum),
        ("gap", entry.gap),
    ]


def _form(form: Form) -> Markup:
    premises = [f"If {'; '.join(form.premises)}:"] if form.premises else []
    return joined([*premises, value(form.definitions), value(form.conclusions)])
