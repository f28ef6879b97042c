"""Limits on a parameter, derived from a recursion: as a formula, and as a certified number."""

from ratecheck.recursions.derivation.supremum import Supremum, supremum

__all__ = ["Supremum", "supremum"]
