"""The command line: arguments in, report out."""

from ratecheck.cli.app import main

__all__ = ["main"]
