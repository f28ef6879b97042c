"""Where the iterates of a check come from: a solver that can be run again, or a file."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ratecheck.checking.measure import Allowance
from ratecheck.errors import InputError
from solvers.arithmetic import Array
from solvers.files.reading import Iterates, read_iterates
from solvers.problems.finite_sum import FiniteSum
from solvers.problems.linear import LinearModel

NEAR_THE_FLOOR = 1000
"""A violation that this many times the rounding allowance would explain has to be confirmed."""

FLOAT64_DIGITS = 16
_CONVERSION = 1e-13
_FLOAT32_EPSILON = float(np.finfo(np.float32).eps)


class Source(ABC):
    """The iterates of one run."""

    is_repeatable: bool
    """Whether `iterates` takes the problem in any arithmetic."""
    why_unconfirmed: str
    """Why a violation near the rounding floor was left open."""
    digits: int = FLOAT64_DIGITS

    @abstractmethod
    def iterates(self, problem: FiniteSum, steps: int) -> Iterable[Array]:
        """Yield up to `steps` iterates after the start, in blocks."""

    def allowance(self, *, cautious: bool) -> Allowance:
        """Return the allowance for a step to pass, or if `cautious`, for it to refute."""
        return Allowance(NEAR_THE_FLOOR if cautious else 1)


@dataclass
class Solver(Source):
    """A function that runs the solver, given a problem and a number of steps."""

    run: Callable[[FiniteSum, int], Iterable[Array]]

    is_repeatable = True
    why_unconfirmed = "no run at high precision confirmed it"

    def iterates(self, problem: FiniteSum, steps: int) -> Iterable[Array]:
        return self.run(problem, steps)


class TraceFile(Source):
    """Iterates from any program, known only to the digits that it printed.

    The file is read once here, to validate it and learn its precision, and again to be judged.
    `sweep` is the number of steps in which the program is declared to refresh its whole memory.
    """

    is_repeatable = False
    why_unconfirmed = "a trace cannot be run again at high precision"

    def __init__(self, path: Path, problem: LinearModel, *, max_steps: int, sweep: int) -> None:
        self.path, self.dimension, self.sweep = path, problem.dimension, sweep
        # A feature that no row has stays at exactly 0 if it starts there, however it is printed.
        is_idle = abs(problem.data.features).sum(axis=0) == 0
        likely, worst, sizes = [np.empty(0)], [np.empty(0)], [np.empty(0)]
        self._may_be_single = self._is_single = True
        for block in self._blocks(max_steps):
            if is_first := len(sizes) == 1:
                self.start: Array = block.values[0]
            is_idle &= ~block.values.any(axis=0)
            likely.append(_lengths(np.where(is_idle, 0, block.likely_error)))
            worst.append(_lengths(np.where(is_idle, 0, block.worst_error)))
            sizes.append(_lengths(block.values))
            # The start may have been printed before the solver converted it.
            gap = _distance_to_float32(block.values[is_first:])
            self._may_be_single &= bool((gap <= block.worst_error[is_first:]).all())
            self._is_single &= bool((gap <= 0).all())
        self._likely, self._worst, size = map(np.concatenate, (likely, worst, sizes))
        self.steps = len(size) - 1
        if self.steps < 1:
            raise InputError(
                f"{path}: has {len(size)} rows of numbers, so no step. Write the start first, and "
                "then one iterate a row."
            )
        self.start_error = float(self._likely[0])
        shown = np.median(size / np.maximum(self._likely, np.finfo(float).smallest_normal))
        self.digits = min(int(np.log10(max(shown, 0.1)) + 1), FLOAT64_DIGITS)

    def iterates(self, problem: FiniteSum, steps: int) -> Iterator[Array]:
        for number, block in enumerate(self._blocks(self.steps)):
            if len(after_start := block.values[number == 0 :]):
                yield after_start

    def allowance(self, *, cautious: bool) -> Allowance:
        # Digits that float32 could have printed do not show that the solver had more.
        is_single = self._may_be_single if cautious else self._is_single
        return replace(
            super().allowance(cautious=cautious),
            solver_epsilon=_FLOAT32_EPSILON if is_single else 0,
            printing=self._worst if cautious else self._likely,
            sweep=self.sweep,
        )

    def _blocks(self, steps: int) -> Iterator[Iterates]:
        rows = steps + 1
        for block in read_iterates(self.path, self.dimension):
            yield Iterates(block.values[:rows], block.likely_error[:rows], block.worst_error[:rows])
            if (rows := rows - len(block.values)) <= 0:
                return


def _lengths(vectors: Array) -> Array:
    """Return Euclidean norms without squaring, which could underflow."""
    lengths: Array = np.hypot.reduce(abs(vectors), axis=1)
    return lengths


def _distance_to_float32(values: Array) -> Array:
    """Return how far each value is from a float32, less what conversions to decimal may add."""
    with np.errstate(over="ignore"):
        distance: Array = abs(values - values.astype(np.float32)) - _CONVERSION * abs(values).max(
            initial=0
        )
    return distance
