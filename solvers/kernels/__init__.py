"""Compiled implementations for linear models in float64."""
