"""An envelope and its rates as text."""

from ratecheck.report.layout import number, paragraph, table
from ratecheck.results import SimulationResult, UnrolledResult


def envelope_as_text(result: SimulationResult) -> str:
    """Return the last value, and every rate that was found."""
    return table(envelope_facts(result)) + (f"\n\n{paragraph(result.note)}" if result.note else "")


def envelope_facts(result: SimulationResult) -> list[tuple[str, str]]:
    """List the last value and the rates."""
    rows = [(f"{result.sequence}[{result.last_index}]", result.last_digits)]
    rows.append(
        ("asymptotic rate", "not found" if result.rate is None else number(result.rate, 15))
    )
    if result.order is not None:
        rows.append(("order, a step", number(result.order, 12)))
    if result.power is not None:
        rows.append(("falls like", f"k^{number(result.power)}"))
    if result.best_rate is not None:
        status = "proved" if result.best_rate_proved else "not proved"
        rows.append(("best rate for all k", f"{result.best_rate!r} ({status})"))
    if result.largest_start is not None:
        rows.append(("largest start", number(result.largest_start, 10)))
    if result.steps_to_epsilon is not None:
        how = " (extrapolated)" * result.steps_extrapolated
        rows.append(("steps to epsilon", f"{result.steps_to_epsilon}{how}"))
    return rows


def terms_as_text(result: UnrolledResult) -> str:
    """Return one term a line."""
    return "\n".join(f"{term.text} = {value.text}" for term, value in result.terms)
