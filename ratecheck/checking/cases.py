"""Testing a statement on one case: by a real run, by the prover, or by exact arithmetic."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import sympy
from flint import arb

from ratecheck.checking.chain import ChainReport, check_chain
from ratecheck.checking.facts import Declaration
from ratecheck.checking.setting import Setting
from ratecheck.recursions.enclosures import BITS, precision
from ratecheck.recursions.exact import Inconclusive, accurate, sign
from ratecheck.recursions.expressions import Expr
from ratecheck.recursions.prover.outcome import decide
from ratecheck.results import StatementResult, Verdict
from ratecheck.theorems.entries import Case, OnClaims, OnNumbers, Trial
from ratecheck.theorems.statements import Link, Theorem
from ratecheck.theorems.values import plain, put

_SECONDS_A_CLAIM = 20


@dataclass(frozen=True)
class Finding:
    """What one case showed. A case whose premises fail is `inapplicable`, and shows nothing."""

    verdict: Verdict
    violation: str | None = None
    ratio: float | None = None
    """The largest left side over right side, where that is known."""


def run_trial(theorem: Theorem, trial: Trial, links: Sequence[Link]) -> ChainReport:
    """Hold a run of our own solver against some links."""
    declared = Declaration(
        trial.method, trial.steps, trial.options, trial.order, trial.seed, trial.declared
    )
    return check_chain(Setting(theorem, trial.problem(), declared), links=links)


def finding_of(result: StatementResult) -> Finding:
    """Sum up one link on one run."""
    found = result.violation
    violation = found and f"{result.title}, at k = {found.k}: {found.left:.6g} > {found.right:.6g}"
    return Finding(result.verdict, violation, result.worst_ratio)


def try_claim(test: OnClaims, case: Case, *, printed: bool) -> Finding:
    """Put one instance of a claim to the prover."""
    claim = test.build(printed, **case)
    if not all(condition.holds() for condition in claim.conditions):
        return Finding(Verdict.INAPPLICABLE)
    result = decide(claim, _SECONDS_A_CLAIM)
    if found := result.witness:
        violation = (
            f"{found.term.text} is at least {found.left.low}, and its bound {found.right.high}"
        )
        return Finding(Verdict.REFUTED, violation)
    return Finding(Verdict.HOLDS if result.verdict is Verdict.PROVED else Verdict.UNDECIDED)


def try_numbers(test: OnNumbers, case: Case, *, printed: bool) -> Finding:
    """Decide one instance of an inequality between exact numbers."""
    test = (printed and test.printed) or test
    values = {plain(symbol): value for symbol, value in test.compute(**case).items()}

    def holds(left: Expr, right: Expr, strict: bool) -> bool:
        return sign(put(right - left, values.get)) >= int(strict)

    with suppress(Inconclusive), precision(BITS):
        if not all(holds(p.lts, p.gts, isinstance(p, sympy.Lt | sympy.Gt)) for p in test.premises):
            return Finding(Verdict.INAPPLICABLE)
        left, right = (
            float(arb(accurate(put(side, values.get)))) for side in (test.left, test.right)
        )
        ratio = left / right if right > 0 else None
        if holds(test.left, test.right, test.strict):
            return Finding(Verdict.HOLDS, None, ratio)
        inputs = ", ".join(f"{name} = {value}" for name, value in case.items())
        return Finding(
            Verdict.REFUTED,
            f"at {inputs}: {left:.6g} {'>=' if test.strict else '>'} {right:.6g}",
            ratio,
        )
    return Finding(Verdict.UNDECIDED)
