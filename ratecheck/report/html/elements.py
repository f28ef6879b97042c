"""HTML building blocks. Each escapes any argument that is not already `Markup`."""

import dataclasses
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence

from markupsafe import Markup, escape

from ratecheck.report.data import public_fields
from ratecheck.report.html.mathml import typeset
from ratecheck.results import Chart, Formula, Verdict


def joined(parts: Iterable[object]) -> Markup:
    """Put parts one after the other."""
    return Markup("\n").join(map(escape, parts))


def tag(name: str, *contents: object, **attributes: str) -> Markup:
    """Return an element. A trailing underscore in an attribute's name is dropped."""
    pairs = (Markup(' {}="{}"').format(n.rstrip("_"), value) for n, value in attributes.items())
    return Markup("<{0}{1}>{2}</{0}>").format(name, Markup().join(pairs), joined(contents))


def paragraphs(texts: Iterable[object]) -> Markup:
    """Return a paragraph for each text."""
    return joined(tag("p", text) for text in texts)


def display(latex: str) -> Markup:
    """Typeset a formula on lines of its own."""
    return tag("div", typeset(latex), class_="formula")


def table(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> Markup:
    """Return a table with a heading over each column."""
    head = tag("thead", tag("tr", *(tag("th", heading) for heading in headings)))
    body = tag("tbody", *(tag("tr", *(tag("td", value(cell)) for cell in row)) for row in rows))
    return tag("div", tag("table", head, body), class_="scrolling")


def facts(pairs: Iterable[tuple[object, object]]) -> Markup:
    """Return a table with a heading before each row. An empty value has no row."""
    rows = (
        tag("tr", tag("th", name), tag("td", shown))
        for name, fact in pairs
        if (shown := value(fact))
    )
    return tag("table", tag("tbody", *rows), class_="facts")


def figure(charts: Sequence[Chart]) -> Markup:
    """Embed charts as an image, so that the ids inside two figures cannot clash."""
    if not charts:
        return Markup()
    from ratecheck.report.figures import encode  # Matplotlib is slow to import.

    source = b64encode(encode(charts, "svg")).decode()
    described = "; ".join(f"{c.title}: {c.y_label} against {c.x_axis.label}" for c in charts)
    return Markup('<img alt="{}" src="data:image/svg+xml;base64,{}">').format(described, source)


def value(shown: object) -> Markup:
    """Show any field of a result: a record as a table, a formula as mathematics."""
    if isinstance(shown, Verdict):
        return tag("span", shown.value, class_=f"verdict {shown.value}")
    if isinstance(shown, Formula):
        return display(shown.latex)
    if dataclasses.is_dataclass(shown):
        return facts((n.replace("_", " "), field) for n, field in public_fields(shown).items())
    if isinstance(shown, Mapping):
        return facts(shown.items()) if shown else Markup()
    if isinstance(shown, tuple | list):
        return _sequence(shown)
    return escape("" if shown is None else shown)  # In full: rounding could hide a violation.


def _sequence(entries: Sequence[object]) -> Markup:
    kinds = {type(entry) for entry in entries}
    if kinds == {Formula}:
        return joined(map(value, entries))
    if len(kinds) == 1 and dataclasses.is_dataclass(entries[0]):
        rows = [public_fields(entry) for entry in entries]
        return table([name.replace("_", " ") for name in rows[0]], (row.values() for row in rows))
    return Markup(", ").join(map(value, entries))
