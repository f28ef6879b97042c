"""Writes docs/statements.md from the catalogue: `python -m tests.statements_page`."""

from pathlib import Path

import ratecheck
from ratecheck.report.catalogue import catalogue_as_markdown

PAGE = Path(__file__).parents[1] / "docs" / "statements.md"

if __name__ == "__main__":
    PAGE.write_text(catalogue_as_markdown(ratecheck.show()), "utf-8")
