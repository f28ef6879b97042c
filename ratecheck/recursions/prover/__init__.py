"""Deciding a claim for every k.

`shapes` and `fitting` guess barriers from samples, and nothing relies on them being right. A
verdict rests on `prefix`, `induction` and `barrier` alone.
"""
