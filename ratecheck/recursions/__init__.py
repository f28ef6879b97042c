"""Delayed nonlinear recursions. This package knows no optimisation."""
