"""A proof or a refutation as HTML."""

from collections.abc import Iterator

from markupsafe import Markup, escape

from ratecheck.report.html.elements import display, figure, tag, value
from ratecheck.report.html.mathml import typeset
from ratecheck.report.proofs import LatexArgument
from ratecheck.results import ProofResult, Verdict


def proof(result: ProofResult) -> Iterator[Markup]:
    """Yield the argument, and any figure."""
    yield from map(escape, _HtmlArgument().argument(result))
    yield figure(result.charts)


class _HtmlArgument(LatexArgument):
    def prose(self, sentence: str) -> str:
        # A sentence is our own wording, around what `inline` and `escape` have returned.
        return tag("p", Markup(sentence))

    def display(self, mathematics: str) -> str:
        return display(mathematics)

    def inline(self, mathematics: str) -> str:
        return typeset(mathematics, inline=True)

    def escape(self, words: str) -> str:
        return escape(words)

    def conclusion(self, verdict: Verdict) -> str:
        return tag("p", "verdict:", value(verdict))
