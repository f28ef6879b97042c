"""The results of `show` and `audit`."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ratecheck.results.base import PYTHON_ONLY, Form, Result, Verdict
from ratecheck.results.charts import Chart


@dataclass(frozen=True)
class Entry:
    """A catalogued statement. `corrected` is None if it stands as printed."""

    id: str
    title: str
    citation: str
    printed: Form
    corrected: Form | None
    erratum: str | None
    gap: str | None
    remark: str | None


@dataclass(frozen=True)
class CatalogueResult(Result):
    """Some statements of the catalogue."""

    statements: tuple[Entry, ...]


@dataclass(frozen=True)
class AuditedStatement:
    """The verdicts that were just computed for one statement."""

    id: str
    title: str
    printed: Verdict
    corrected: Verdict
    as_catalogued: bool
    basis: str
    """How it was tried."""
    counterexample: str | None
    erratum: str | None
    gap: str | None


@dataclass(frozen=True)
class AuditResult(Result):
    """An audit. Its verdict is `holds` if every statement came out as the catalogue says."""

    verdict: Verdict
    statements: tuple[AuditedStatement, ...]
    entries: Mapping[str, Entry] = field(default_factory=dict, repr=False, metadata=PYTHON_ONLY)
    """With a report: the statements in full, by id."""
    charts: Mapping[str, Chart] = field(default_factory=dict, repr=False, metadata=PYTHON_ONLY)
    """With a report: the counterexamples that are sequences, by id."""
