"""Holding a run against every link of a theorem's proof."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ratecheck.checking.envelopes import envelope_enclosures, exact
from ratecheck.checking.formulas import Formulas
from ratecheck.checking.judge import Judgement, judge_link, judge_premise
from ratecheck.checking.measure import Measurements
from ratecheck.checking.setting import Setting
from ratecheck.checking.sources import Source
from ratecheck.results import PremiseResult, StatementResult, Verdict, Violation
from ratecheck.theorems import symbols
from ratecheck.theorems.statements import Link, Premise, Theorem
from solvers.arithmetic import Array, Multiprecision
from solvers.optimum import reference_optimum

Progress = Callable[[int, int], None]

CONFIRMATION_DIGITS = 50
CONFIRMATION_BUDGET = 2 * 10**7
"""The most multiplications to spend on a confirmation, which is about a minute of mpmath."""


@dataclass(frozen=True)
class ChainReport:
    """The verdicts on one run."""

    premises: tuple[PremiseResult, ...]
    statements: tuple[StatementResult, ...]
    measurements: Measurements | None

    @property
    def verdict(self) -> Verdict:
        """The gravest verdict of any link."""
        gravity = [Verdict.REFUTED, Verdict.INAPPLICABLE, Verdict.UNDECIDED, Verdict.HOLDS]
        return min((statement.verdict for statement in self.statements), key=gravity.index)


def check_chain(
    theorem: Theorem,
    setting: Setting,
    step: float,
    source: Source,
    steps: int,
    progress: Progress | None = None,
) -> ChainReport:
    """Judge each link of `theorem` whose premises hold, on up to `steps` steps of `source`."""
    setting = replace(setting, values={**setting.values, symbols.gamma: exact(step)})
    with np.errstate(all="ignore"):  # An overflow only widens an interval.
        premises = _judge_premises(theorem, setting)
        results = {link: _blocked(link, premises) for link in theorem.chain}
        open_links = [link for link, result in results.items() if result is None]
        measurements = None
        if open_links:
            run = _Run(theorem, setting, source, steps, progress)
            measurements = run.measurements
            results |= dict(zip(open_links, run.results(open_links), strict=True))
    return ChainReport((*premises.values(),), (*filter(None, results.values()),), measurements)


def _judge_premises(theorem: Theorem, setting: Setting) -> dict[Premise, PremiseResult]:
    premises = list(dict.fromkeys(premise for link in theorem.chain for premise in link.premises))
    if setting.optimum is None:
        # There may be no minimiser, so the premises on the step have no meaning.
        premises = [premise for premise in premises if not premise.left.has(symbols.gamma)]
    formulas = setting.formulas
    return {premise: judge_premise(premise, setting.values, formulas) for premise in premises}


def _blocked(link: Link, premises: dict[Premise, PremiseResult]) -> StatementResult | None:
    """Return the link's result if one of its premises fails or is left open."""
    own = [premises[premise] for premise in link.premises if premise in premises]
    for outcome, verdict, wording in [
        (False, Verdict.INAPPLICABLE, "a premise fails"),
        (None, Verdict.UNDECIDED, "a premise is within rounding of failing"),
    ]:
        if found := next((premise for premise in own if premise.satisfied is outcome), None):
            sides = f"{found.left:.10g} {found.relation} {found.right:.10g}"
            reason = f"{wording}: {found.name}, which needs {sides}"
            return StatementResult(link.id, link.title, verdict, reason=reason)
    return None


class _Run:
    """One run of the solver, measured."""

    def __init__(
        self,
        theorem: Theorem,
        setting: Setting,
        source: Source,
        steps: int,
        progress: Progress | None = None,
    ) -> None:
        assert setting.optimum is not None
        self.theorem, self.setting, self.source = theorem, setting, source
        self.optimum = setting.optimum
        self.step = float(setting.values[symbols.gamma])
        self.mu = float(setting.values[symbols.certified_mu])
        self.L = float(setting.values[symbols.certified_L])
        blocks = source.iterates(setting.problem, steps)
        if progress is not None:
            blocks = _counted(blocks, steps, progress)
        self.measurements = Measurements.of(
            blocks, setting.problem, setting.start, self.optimum.point, self.step
        )

    def judge(self, links: Sequence[Link], *, cautious: bool = False) -> dict[Link, Judgement]:
        problem, values = self.setting.problem, self.setting.values
        steps = len(self.measurements.size)
        allowance = self.source.allowance(cautious=cautious)
        measured = self.measurements.enclosures(
            problem,
            self.setting.start,
            self.optimum,
            step=self.step,
            mu=self.mu,
            L=self.L,
            allowance=allowance,
        )
        if any(link.right.has(symbols.envelope) for link in links):
            rule = self.theorem.recursion.right.xreplace(values)
            measured |= envelope_enclosures(rule, measured[symbols.V1], steps)
        formulas = Formulas(measured, steps, problem.arithmetic)
        return {link: judge_link(link, values, formulas) for link in links}

    def results(self, links: Sequence[Link]) -> list[StatementResult]:
        judgements = self.judge(links)
        broken = [link for link in links if judgements[link].failed.any()]
        violations = {
            link: _first_violation(judgement, self.source.digits)
            for link, judgement in self.judge(broken, cautious=True).items()
        }
        suspects = {link: judgements[link].failed for link in broken if violations[link] is None}
        for link, precise in self._repeat_precisely(suspects).items():
            violations[link] = _first_violation(precise, CONFIRMATION_DIGITS)
            if violations[link] is None:
                failed = judgements[link].failed.copy()
                failed[: len(precise.passed)] &= ~precise.passed
                judgements[link] = replace(judgements[link], failed=failed)
        return [
            _summary(link, judgements[link], violations.get(link), self.source) for link in links
        ]

    def _repeat_precisely(self, suspects: dict[Link, Array]) -> dict[Link, Judgement]:
        """Repeat the run at high precision, over as many of the steps in doubt as is affordable."""
        if not self.source.is_repeatable:
            return {}
        problem = self.setting.problem
        cost = 4 * problem.dimension * (problem.rounding_depth + problem.components)
        affordable = CONFIRMATION_BUDGET // (cost + 4 * problem.dimension**2)
        affordable -= 4 * problem.dimension  # for filling the memory and refining the optimum
        doubtful = [step + 1 for failed in suspects.values() for step in np.flatnonzero(failed)]
        if not (steps := max((int(step) for step in doubtful if step <= affordable), default=0)):
            return {}
        precise = problem.using(Multiprecision(CONFIRMATION_DIGITS))
        setting = replace(
            self.setting,
            problem=precise,
            start=precise.arithmetic.array(self.setting.start),
            optimum=reference_optimum(precise, self.mu),
        )
        again = _Run(self.theorem, setting, self.source, steps)
        return again.judge(list(suspects), cautious=True)


def _counted(blocks: Iterable[Array], steps: int, progress: Progress) -> Iterator[Array]:
    done = 0
    for block in blocks:
        yield block
        done += len(block)
        progress(done, steps)


def _first_violation(judgement: Judgement, digits: int) -> Violation | None:
    if not judgement.failed.any():
        return None
    at = int(judgement.failed.argmax())
    return Violation(at + 1, float(judgement.left[at]), float(judgement.right[at]), digits)


def _summary(
    link: Link, judgement: Judgement, violation: Violation | None, source: Source
) -> StatementResult:
    judged = judgement.passed | (judgement.failed & (violation is not None))
    verdict, reason = Verdict.HOLDS, None
    if violation is not None:
        verdict = Verdict.REFUTED
    elif judgement.failed.any():
        verdict = Verdict.UNDECIDED
        reason = (
            f"step {judgement.failed.argmax() + 1} seems to break it, but by so little that "
            f"rounding may be the cause, and {source.why_unconfirmed}"
        )
    elif not judged.any():
        verdict, reason = Verdict.UNDECIDED, "every step is lost in rounding error"
    ratio = slack = None
    if judged.any():
        right = np.maximum(judgement.right[judged], 0)
        right[right < 1e-300] = 0  # the outward rounding of an exact 0
        slacks = judgement.slack[judged] / right
        ratios = judgement.left[judged] / right
        slack = min(float(slacks.min()), 1.0)
        ratio = 1 - slack if abs(slack) < 0.5 else float(ratios.max())
    return StatementResult(
        link.id, link.title, verdict, int(judged.sum()), ratio, slack, violation, reason
    )
