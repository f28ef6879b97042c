"""A search for a counterexample, as text."""

import json
from collections.abc import Mapping
from typing import Any

from ratecheck.report.layout import number, paragraph, table
from ratecheck.results import Verdict
from ratecheck.results.search import Counterexample, NearMiss, SearchResult


def as_text(result: SearchResult) -> str:
    """Return what was tried, and then the counterexample or the nearest miss."""
    facts = [("statement", f"{result.id}, as {'printed' if result.printed else 'corrected'}")]
    if result.seed is None:
        facts.append(("examples", "the saved case"))
    else:
        counts = f"{result.examples} of {result.planned} tried, {result.judged} judged"
        facts.append(("examples", f"{counts}, seed {result.seed}"))
    parts = [table(facts)]
    if result.witness is not None:
        parts += [_broken(result.witness), _case(result.witness.case)]
    elif result.nearest is not None:
        parts += [_nearest(result.nearest), _case(result.nearest.case)]
    if result.reason is not None:
        is_unfinished = result.seed is not None and not result.is_finished
        lead = "The search is unfinished" if is_unfinished else "There is no verdict on it"
        parts.append(paragraph(f"{lead}: {result.reason}."))
    if result.verdict is Verdict.HOLDS:
        parts.append("No case broke the statement, which is no proof of it.")
    return "\n\n".join([*parts, f"verdict: {result.verdict}"])


def _broken(witness: Counterexample) -> str:
    place = "" if witness.k is None else f" at k = {witness.k}"
    basis = "rigorous arithmetic" if witness.digits is None else f"a run at {witness.digits} digits"
    left, right = number(witness.left), number(witness.right)
    if left == right:
        left, right = number(witness.left, 17), number(witness.right, 17)
    rows = [("breaks", witness.inequality + place), ("left", left), ("right", right)]
    return table([*rows, ("shown by", basis)])


def _nearest(miss: NearMiss) -> str:
    ratio = f"1 - {miss.slack:.2e}" if 0 < miss.slack < 1e-3 else number(miss.ratio, 4)
    return f"The nearest case had left/right = {ratio}:"


def _case(case: Mapping[str, Any]) -> str:
    return (
        table([(name, _value(value)) for name, value in case.items()], indent="  ") if case else ""
    )


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(f"{name} = {_value(entry)}" for name, entry in value.items())
    return value if isinstance(value, str) else json.dumps(value)
