"""Incremental methods for finite sums. This package knows no theorem."""

from solvers.data.dataset import Dataset
from solvers.data.libsvm import read_libsvm
from solvers.errors import InputError

__all__ = ["Dataset", "InputError", "read_libsvm"]
