"""The chart of `run`: the residual against the passes."""

import math

import numpy as np

from ratecheck.checking.rounding import Allowance, Rounding
from ratecheck.commands.charts.curves import curve, logarithms
from ratecheck.results import Axis, Chart, Role
from solvers import Trace
from solvers.arithmetic import Array
from solvers.stopping import Stopping

# Each sample costs an exact gradient, which is a pass over the data.
_MOST_SAMPLES = 256


class Course:
    """Evenly spaced iterates of a run whose length is not known in advance."""

    def __init__(self, start: Array) -> None:
        self._samples = [(0, start)]
        self._last = self._samples[0]
        self._steps, self._spacing = 0, 1

    def observe(self, block: Trace) -> None:
        """Sample a block. When there are too many samples, drop every other one."""
        visits = self._last[0] + np.cumsum(block.visits)
        while (self._steps + len(block)) // self._spacing >= _MOST_SAMPLES:
            self._samples, self._spacing = self._samples[::2], 2 * self._spacing
        due = range(-(self._steps + 1) % self._spacing, len(block), self._spacing)
        self._samples += [(int(visits[step]), block.iterates[step + 1].copy()) for step in due]
        self._last, self._steps = (int(visits[-1]), block.iterates[-1]), self._steps + len(block)

    def chart(self, subject: str, stopping: Stopping) -> Chart:
        """Measure the samples as `stopping` does."""
        problem, samples = stopping.problem, dict([*self._samples, self._last])
        passes, points = np.array([*samples]) / problem.components, np.array([*samples.values()])
        with np.errstate(all="ignore"):  # A diverging run may overflow.
            residuals = np.array([stopping.residual(point) for point in points])
            rounding = Rounding(problem, stopping.penalty, None, Allowance())
            noise = rounding.gradient_noise(problem.arithmetic.norms(points)) / problem.samples
        observed = np.where(residuals == 0, -np.inf, logarithms(residuals))
        curves = [curve("observed", Role.OBSERVED, passes, observed)]
        if stopping.tol:
            level = [math.log10(stopping.tol)] * 2
            curves.append(curve("tolerance", Role.BOUND, passes[[0, -1]], level))
        curves.append(curve("noise floor", Role.FLOOR, passes, logarithms(noise)))
        return Chart(subject, Axis("passes"), "residual ‖∇F‖∞ per row", tuple(curves))
