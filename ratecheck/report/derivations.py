"""A derived limit on a parameter as text."""

from ratecheck.report.layout import assignments, number, paragraph, table
from ratecheck.results import DerivationResult


def as_text(result: DerivationResult) -> str:
    """Return the conditions, the formula, and both numbers if there are values."""
    parts = [
        f"By {result.source}, the sequence tends to 0 if:",
        table([(name, each.text) for name, each in result.conditions.items()], indent="  "),
    ]
    if result.terms:
        parts.append(f"It is enough that {result.name} is positive and below each of:")
        parts.append(table([(name, term.text) for name, term in result.terms.items()], "  "))
    else:
        parts.append(f"That holds for every positive {result.name}.")
    if result.assumptions:
        parts.append(paragraph(f"assuming {', '.join(result.assumptions)}"))
    if result.parameters:
        parts.append(f"with {assignments(result.parameters)}")
    numbers = [
        (
            label,
            f"{result.name} < {number(limit.step, 12)}",
            f"(binding: {limit.binding or 'none'})",
        )
        for label, limit in [("formula", result.sufficient), ("sharp", result.sharp)]
        if limit.step is not None
    ]
    parts.append(table(numbers) or "Give the other parameters values, as name=value, for numbers.")
    return "\n\n".join(parts)
