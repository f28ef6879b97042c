"""Incremental methods for finite sums. This package knows no theorem.

The names below are public, with those that the four modules among them list in `__all__`.
"""

from solvers import graphs, penalties, schedules
from solvers.arithmetic import Multiprecision
from solvers.data import synthetic
from solvers.data.dataset import Dataset
from solvers.data.libsvm import read_libsvm
from solvers.data.reading import read_data
from solvers.errors import InputError
from solvers.interface import minimize
from solvers.methods.proximal import LineSearch
from solvers.problems.custom import Component, CustomSum
from solvers.problems.linear import LinearModel
from solvers.problems.quadratic import Quadratic
from solvers.problems.symbolic import SymbolicSum
from solvers.solution import Solution, Stop
from solvers.trace import Trace

__all__ = [
    "Component",
    "CustomSum",
    "Dataset",
    "InputError",
    "LineSearch",
    "LinearModel",
    "Multiprecision",
    "Quadratic",
    "Solution",
    "Stop",
    "SymbolicSum",
    "Trace",
    "graphs",
    "minimize",
    "penalties",
    "read_data",
    "read_libsvm",
    "schedules",
    "synthetic",
]
