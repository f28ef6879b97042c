"""Step sizes as text and as LaTeX."""

from ratecheck.report.layout import assignments, number, paragraph, table
from ratecheck.results import CertifiedStep, StepLimit, StepsResult

_RULES = ("printed", "corrected", "sharp", "improved")


def as_text(result: StepsResult) -> str:
    """Return the rule, and every number that its values allow."""
    parts = [
        f"By {result.source}, the step must be below each of:",
        table([*result.printed.terms.items()], indent="  "),
    ]
    limits = _limits(result)
    if result.printed.step is None:
        for name, limit in list(limits.items())[1:]:
            if limit.formula != result.printed.formula:
                parts += [f"The {name} rule:", table([*limit.terms.items()], indent="  ")]
    if result.parameters:
        parts.append(paragraph(f"with {assignments(result.parameters)}"))
    rows = [
        (name, f"step < {number(limit.step, 12)}", f"(binding: {limit.binding})")
        for name, limit in limits.items()
        if limit.step is not None
    ]
    parts += [table(rows)] if rows else []
    if result.floor is not None:
        parts.append(f"The step must also be above {number(result.floor, 12)}.")
    if result.unit_step_radius is not None:
        radius = number(result.unit_step_radius, 12)
        parts.append(f"Unit steps converge superlinearly from within {radius} of the optimum.")
    for label, certified in [("recommended", result.recommended), ("given", result.given)]:
        parts += [_certified(label, certified)] if certified else []
    if start := result.start:
        bounds = [(name, getattr(start, name)) for name in limits]
        parts.append(f"For the step {number(start.step)}, the start must have:")
        parts.append(
            table([(n, f"{start.name} < {number(b, 12)}") for n, b in bounds], indent="  ")
        )
    if result.restarts:
        stages = [(number(s.step), _count(s.iterations), number(s.bound)) for s in result.restarts]
        parts.append("Restart schedule. Refill the memory as each stage begins:")
        parts.append(table([("step", "iterations", "bound at its start"), *stages], indent="  "))
    return "\n\n".join(parts)


def as_latex(result: StepsResult) -> str:
    """Return the paper's rule, and in comments each other that differs."""
    lines: list[str] = []
    for name, limit in _limits(result).items():
        if not lines or limit.formula != result.printed.formula:
            is_relation = "\\gamma" in limit.latex
            lines += [f"% {name}", limit.latex if is_relation else rf"\gamma < {limit.latex}"]
    return "\n".join(lines)


def _limits(result: StepsResult) -> dict[str, StepLimit]:
    return {name: limit for name in _RULES if (limit := getattr(result, name))}


def _count(iterations: int | None) -> str:
    return (
        "none"
        if iterations is None
        else str(iterations)
        if iterations < 10**12
        else f"{iterations:.3e}"
    )


def _certified(label: str, certified: CertifiedStep) -> str:
    heading = (
        f"The {label} step {number(certified.step)} takes {certified.quantity} to "
        f"{certified.epsilon:g} within:"
    )
    rows = [
        (f"{_count(count)} iterations", f"by {bound}", f"(rate 1 - {number(decay, 4)})")
        for bound, count, decay in [
            ("the paper's bound", certified.paper_iterations, certified.paper_decay),
            ("the best geometric bound", certified.best_iterations, certified.best_decay),
        ]
    ]
    return f"{paragraph(heading)}\n{table(rows, indent='  ')}"
