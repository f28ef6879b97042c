"""`ratecheck audit`"""

from collections.abc import Callable

from ratecheck.checking.audit import audit_statements
from ratecheck.results import AuditResult, Verdict
from ratecheck.theorems import PAPERS, paper_named


def audit(
    paper: str | None = None, *, progress: Callable[[int, int], None] | None = None
) -> AuditResult:
    """Recompute a verdict for each catalogued statement, as printed and as corrected.

    Args:
        paper: `"ciag"`, `"sucag"`, `"igm"`, `"piag"`, `"nim"` or `"ours"`. The default is all.
        progress: Called with the statements done and the statements in all.

    >>> {s.id: str(s.printed) for s in audit("nim").statements}["nim.lemma4"]
    'refuted'
    """
    papers = PAPERS.values() if paper is None else [paper_named(paper)]
    statements = [statement for each in papers for statement in each.statements]
    results = []
    for result in audit_statements(statements):
        results.append(result)
        if progress is not None:
            progress(len(results), len(statements))
    surprises = [result for result in results if not result.as_catalogued]
    is_refuted = any(
        result.corrected is Verdict.REFUTED
        or (result.printed is Verdict.REFUTED and not result.erratum)
        for result in surprises
    )
    verdict = Verdict.REFUTED if is_refuted else Verdict.UNDECIDED if surprises else Verdict.HOLDS
    return AuditResult(verdict, tuple(results))
