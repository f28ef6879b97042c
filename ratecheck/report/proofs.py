"""A proof or a refutation as a short argument, in text or LaTeX."""

import re
from collections.abc import Iterator

from ratecheck.report.layout import paragraph
from ratecheck.results import Barrier, Enclosure, Formula, Inequality, ProofResult, Verdict, Witness

_LONGEST_INTEGER = 40
_LATEX_ESCAPES = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "_%&#${}"},
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_ROLES = {
    "sign": "The barrier is not negative",
    "monotone": "The barrier is monotone, so its ends bound it on any window",
    "window": "The window is not empty",
    "induction": "The recursion cannot cross the barrier",
    "claim": "The barrier lies under the claimed bound",
}


def as_text(result: ProofResult) -> str:
    """Return the argument for a terminal."""
    return "\n".join(TextArgument().argument(result))


def as_latex(result: ProofResult) -> str:
    """Return the argument as LaTeX."""
    return "\n".join(LatexArgument().argument(result))


class TextArgument:
    """The wording. A subclass changes only how its pieces are set."""

    def argument(self, result: ProofResult) -> Iterator[str]:
        yield self.prose("Recursion:")
        yield from (self.display(self.formula(f)) for f in (*result.recursion, *result.initial))
        yield self.prose(f"Claim, {self.span(result.start, None)}:")
        yield self.display(self.formula(result.claim))
        yield ""
        if result.certificate:
            yield self.prose(
                "The right side is non-decreasing, so every sequence that obeys the recursion lies "
                "under its envelope, which meets it with equality."
            )
            yield from self.barrier(result.certificate, is_proof=True)
        elif result.witness:
            yield from self.refutation(result.witness, result.holds_through)
        else:
            yield self.prose(f"No verdict: {self.escape(str(result.reason))}.")
            yield from self.partial(result.holds_through)
        yield ""
        yield self.conclusion(result.verdict)

    def refutation(self, witness: Witness, holds_through: int | None) -> Iterator[str]:
        how = "first fails" if witness.first else "fails"
        yield self.prose(
            "The envelope meets the recursion with equality, so it is one of the sequences "
            f"claimed about. The claim {how} at {self.inline(f'k = {self.integer(witness.k)}')}:"
        )
        yield self.display(self.enclosure(self.words("envelope"), witness.left))
        yield self.display(self.enclosure(self.words("bound   "), witness.right))
        if not witness.first:
            yield from self.partial(holds_through)
        for barrier in witness.barriers[:1]:
            yield from self.barrier(barrier, is_proof=False)

    def partial(self, holds_through: int | None) -> Iterator[str]:
        if holds_through is not None:
            last = self.inline(f"k = {self.integer(holds_through)}")
            yield self.prose(f"The claim is proved up to {last}.")

    def barrier(self, barrier: Barrier, *, is_proof: bool) -> Iterator[str]:
        where = "above" if barrier.side == "upper" else "below"
        yield ""
        yield self.prose(f"Barrier, {where} the envelope {self.span(barrier.base, barrier.until)}:")
        for name, form in barrier.forms.items():
            sides = (self.term(name, "k"), self.formula(form))
            yield self.display(self.at_most(*(sides if barrier.side == "upper" else sides[::-1])))
        end = barrier.prefix_end
        checked = "The barrier and the claim are" if is_proof else "It is"
        yield self.prose(f"{checked} checked term by term up to {self.inline(f'k = {end}')}, where")
        for name, values in barrier.prefix.items():
            yield self.display(self.enclosure(self.term(name, str(end)), values[end]))
        for inequality in barrier.inequalities:
            if is_proof or inequality.role == "induction":
                yield from self.inequality(inequality)

    def inequality(self, inequality: Inequality) -> Iterator[str]:
        if inequality.left == inequality.right and inequality.role == "claim":
            yield self.prose("The barrier is the claimed bound.")
            return
        span = self.span(inequality.first, inequality.last)
        yield self.prose(f"{_ROLES[inequality.role]}, {span}:")
        yield self.display(self.at_most(*map(self.formula, (inequality.left, inequality.right))))

    def span(self, first: int, last: int | None) -> str:
        if first == last:
            return f"at {self.inline(f'k = {first}')}"
        if last is None:
            return f"for all {self.inline(f'k {self.at_least} {self.integer(first)}')}"
        between = self.at_most(self.at_most(self.integer(first), "k"), self.integer(last))
        return f"for {self.inline(between)}"

    def integer(self, value: int) -> str:
        written = str(value)
        if len(written) <= _LONGEST_INTEGER:
            return written
        return self.decimal(f"{written[0]}.{written[1:6]}...e{len(written) - 1}")

    def enclosure(self, name: str, enclosure: Enclosure) -> str:
        low, high = self.decimal(enclosure.low), self.decimal(enclosure.high)
        return f"{name} = {low}" if low == high else f"{name} {self.member} [{low}, {high}]"

    member, at_least = "in", ">="

    def at_most(self, left: str, right: str) -> str:
        return f"{left} <= {right}"

    def prose(self, sentence: str) -> str:
        return paragraph(sentence)

    def display(self, mathematics: str) -> str:
        return f"    {mathematics}"

    def inline(self, mathematics: str) -> str:
        return mathematics

    def formula(self, formula: Formula) -> str:
        return formula.text

    def term(self, name: str, index: str) -> str:
        return f"{name}[{index}]"

    def decimal(self, written: str) -> str:
        return written

    def words(self, words: str) -> str:
        return words

    def escape(self, words: str) -> str:
        return words

    def conclusion(self, verdict: Verdict) -> str:
        return f"verdict: {verdict}"


class LatexArgument(TextArgument):
    """The wording, with its mathematics in LaTeX."""

    member, at_least = r"\in", r"\ge"

    def at_most(self, left: str, right: str) -> str:
        return rf"{left} \le {right}"

    def display(self, mathematics: str) -> str:
        return rf"\[ {mathematics} \]"

    def inline(self, mathematics: str) -> str:
        return f"${mathematics}$"

    def formula(self, formula: Formula) -> str:
        return formula.latex

    def term(self, name: str, index: str) -> str:
        return rf"\mathit{{{name.translate(_LATEX_ESCAPES)}}}_{{{index}}}"

    def decimal(self, written: str) -> str:
        return re.sub(r"e(-?\d+)", r" \\cdot 10^{\1}", written).replace("inf", r"\infty")

    def words(self, words: str) -> str:
        return rf"\text{{{words.strip()}}}"

    def escape(self, words: str) -> str:
        return words.translate(_LATEX_ESCAPES)
