"""The catalogue and its audit, as text and as the manual's page."""

from collections.abc import Iterator
from itertools import groupby

from ratecheck.report.layout import paragraph, table
from ratecheck.results import AuditResult, CatalogueResult, Entry, Form

UNCONFIRMED = (
    "These findings are model-derived from transcriptions of the papers. The authors have not "
    "confirmed them, and some may be slips of transcription."
)

_PREFACE = (
    "This page is generated from the [catalogue](catalogue.md). It gives each statement in the "
    "form that is checked. `ratecheck audit` recomputes the counterexamples, and `ratecheck steps` "
    "prints the step rules that the premises name.",
    UNCONFIRMED,
)


def audit_as_text(result: AuditResult) -> str:
    """Return the verdicts, then each counterexample and gap."""
    rows = [("id", "printed", "corrected", "tried by", "")]
    for s in result.statements:
        flags = ["gap"] * bool(s.gap) + ["NOT AS CATALOGUED"] * (not s.as_catalogued)
        rows.append((s.id, s.printed, s.corrected, s.basis, ", ".join(flags)))
    parts = [table(rows)]
    for s in result.statements:
        if s.counterexample:
            parts.append(paragraph(f"{s.id}: {s.counterexample}. {s.erratum or ''}"))
        if s.gap:
            parts.append(paragraph(f"{s.id}, gap: {s.gap}"))
    caveat = "`holds` means that no sample broke a statement, which is no proof of it."
    surprises = sum(not s.as_catalogued for s in result.statements)
    summary = (
        f"{surprises} verdicts differ from the catalogue" if surprises else "all as catalogued"
    )
    return "\n\n".join([*parts, paragraph(f"{caveat} {UNCONFIRMED}"), f"audit: {summary}"])


def catalogue_as_text(result: CatalogueResult) -> str:
    """Return one statement in full, or a list of several."""
    if len(result.statements) > 1:
        return table([(entry.id, entry.title, _status(entry)) for entry in result.statements])
    (entry,) = result.statements
    parts = [paragraph(f"{entry.id}: {entry.title}"), paragraph(f"{entry.citation}.")]
    for label, form in _forms(entry):
        lines = [f"{label}:", *(f"  if     {premise}" for premise in form.premises)]
        lines += [f"  where  {formula.text}" for formula in form.definitions]
        parts.append(
            "\n".join([*lines, *(f"  then   {formula.text}" for formula in form.conclusions)])
        )
    return "\n\n".join([*parts, *map(paragraph, _notes(entry))])


def catalogue_as_markdown(result: CatalogueResult) -> str:
    """Return the manual's page."""
    parts = ["# Statements and errata", *map(paragraph, _PREFACE)]
    flagged = [entry for entry in result.statements if _status(entry)]
    rows = (f"| `{entry.id}` | {entry.title} | {_status(entry)} |" for entry in flagged)
    parts.append("\n".join(["| Id | Statement | Finding |", "|---|---|---|", *rows]))
    for citation, group in groupby(result.statements, key=lambda entry: entry.citation):
        entries = list(group)
        parts += [f"## {entries[0].id.partition('.')[0]}", f"{citation}."]
        for entry in entries:
            parts.append(f"### `{entry.id}`: {entry.title}")
            for label, form in _forms(entry):
                premises = "; ".join(form.premises).replace("*", "·")
                parts.append(paragraph(f"{label}{', if ' + premises if premises else ''}:"))
                formulas = (formula.text for formula in (*form.definitions, *form.conclusions))
                parts.append("\n".join(["```text", *formulas, "```"]))
            parts += map(paragraph, _notes(entry))
    return "\n\n".join(parts) + "\n"


def _status(entry: Entry) -> str:
    return ", ".join(["false as printed"] * bool(entry.erratum) + ["gap"] * bool(entry.gap))


def _forms(entry: Entry) -> list[tuple[str, Form]]:
    if entry.corrected is None:
        return [("Statement", entry.printed)]
    return [("As printed", entry.printed), ("Corrected", entry.corrected)]


def _notes(entry: Entry) -> Iterator[str]:
    for label, note in [("", entry.remark), ("Erratum: ", entry.erratum), ("Gap: ", entry.gap)]:
        if note:
            yield label + note
