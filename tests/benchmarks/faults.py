"""Mistakes that an implementer might make, each planted in one of our plain methods."""

from dataclasses import dataclass

import numpy as np

from solvers.methods import METHODS
from solvers.methods.memory import Model


@dataclass(frozen=True)
class Fault:
    """`mistake` overrides some hooks of `method`. Its docstring says what is wrong."""

    method: str
    mistake: type
    needs_solver: bool = False
    """Whether it shows only in an expectation or a line search, which a `Case` does not have."""

    @property
    def name(self):
        return self.mistake.__doc__

    def planted(self, problem, **options):
        return type("Planted", (self.mistake, METHODS[self.method]), {})(problem, **options)


# In any method.


class LongStep:
    """step 5% long"""

    def __post_init__(self):
        super().__post_init__()
        self.step = self.step * 1.05


class MeanForSum:
    """mean taken for the sum"""

    def aggregate(self, point):
        return super().aggregate(point) / self.problem.components


class SumForMean:
    """sum taken for the mean"""

    def aggregate(self, point):
        return super().aggregate(point) * self.problem.components


# In the memory.


class EmptyMemory:
    """memory starts empty"""

    def __post_init__(self):
        self.memory = "empty"
        super().__post_init__()


class NeverRefreshed:
    """second component never refreshed"""

    def refresh(self, index, centre, stamp):
        return super().refresh(index, self.first_centres[1] if index == 1 else centre, stamp)


class Late:
    """delay off by one"""

    def take(self, draw=0):
        self.two_points = [*getattr(self, "two_points", [self.point])[-1:], self.point]
        return super().take(draw)

    def refresh(self, index, centre, stamp):
        # NIM refreshes at the new iterate, and the others at the current one.
        return super().refresh(index, self.two_points[stamp - self.k], stamp)


class NeverSubtracted:
    """old gradient not subtracted"""

    def refresh(self, index, centre, stamp):
        old = self.stored(index)
        change = super().refresh(index, centre, stamp)
        self.total += old
        return change


class NoRidge:
    """ridge left out of the gradient"""

    def aggregate(self, point):
        return self.total(point)


class NoHessian:
    """Hessian dropped"""

    def model(self, index, centre):
        return Model(self.problem.component_gradient(index, centre))


class FrozenHessian:
    """Hessians frozen at the start"""

    def model(self, index, centre):
        hessian = self.problem.component_hessian(index, self.first_centres[index])
        return Model(self.problem.component_gradient(index, centre) - hessian @ centre, hessian)


class DiagonalHessian:
    """only the Hessian's diagonal"""

    def model(self, index, centre):
        hessian = self.problem.component_hessian(index, centre) * np.eye(len(centre))
        return Model(self.problem.component_gradient(index, centre) - hessian @ centre, hessian)


# In A-CIAG.


class NoMomentum:
    """no momentum"""

    def extrapolated(self):
        return self.point


class RootlessMomentum:
    """momentum without its square root"""

    def __post_init__(self):
        product = self.step * self.problem.strong_convexity()
        self.momentum = max((1 - product) / (1 + product), 0)
        super().__post_init__()


class HeavyBall:
    """gradient at θ, not the extrapolated point"""

    def aggregate(self, point):
        return super().aggregate(self.point)


# In SUCAG.


class UnscaledCorrection:
    """correction not multiplied by m"""

    def corrected(self, index):
        self.refresh(index, self.point, self.k)
        return self.aggregate(self.point)


class CorrectedTwice:
    """memory read after its refresh"""

    def corrected(self, index):
        error = self.refresh(index, self.point, self.k)(self.point)
        return self.aggregate(self.point) + error * self.problem.components


# In So and Zhou's methods.


class UnscaledSample:
    """sample's sum not scaled up"""

    def update(self, draw):
        self.share = self.sample_size / self.problem.components
        return super().update(draw)

    def descend(self, query, estimate, delay=0):
        ridge = query * self.problem.l2
        return super().descend(query, (estimate - ridge) * self.share + ridge, delay)


class StaleFullGradient:
    """full gradient from the first epoch"""

    def full_gradient(self, point):
        return super().full_gradient(self.first_point())


class NoControlVariate:
    """snapshot's terms left out"""

    def update(self, draw):
        self.drawn = draw
        return super().update(draw)

    def descend(self, query, estimate, delay=0):
        sampled = self.problem.component_gradient(self.drawn, query) * self.problem.components
        return super().descend(query, sampled + query * self.problem.l2, delay)


class FirstIterateKept:
    """snapshot never moves"""

    def draw_pick(self):
        return 0


# In PIAG.


class NoProx:
    """proximal step missing"""

    def moved(self, query, estimate, size):
        return query - estimate * size


class UnitProx:
    """threshold not scaled by the step"""

    def moved(self, query, estimate, size):
        forward = query - estimate * size
        return forward if self.penalty is None else self.penalty.prox(forward, 1)


class ProxFirst:
    """proximal step before the gradient's"""

    def moved(self, query, estimate, size):
        return super().moved(query, 0 * estimate, size) - estimate * size


class CredulousSearch:
    """line search accepts its first trial"""

    def step_size(self, query, estimate):
        return self.step if self.line_search is None else self.line_search.first


class SilentWorkers:
    """workers never report"""

    def refresh(self, index, centre, stamp):
        return Model(0 * centre)


# In NIM.


class Undamped:
    """damping ignored"""

    def direction(self, gradient):
        return super().direction(gradient) / self.step


class DoubleRidge:
    """ridge added twice to the Hessian"""

    def hessian(self):
        return super().hessian() + self.problem.ridge_hessian()


class WrongSign:
    """sign in Sherman–Morrison"""

    def add_rank_one(self, row, delta):
        image = self.inverse @ row
        self.inverse = self.inverse + np.outer(image, image) * (delta / (1 + delta * (row @ image)))


class NoDenominator:
    """Sherman–Morrison without its denominator"""

    def add_rank_one(self, row, delta):
        image = self.inverse @ row
        self.inverse = self.inverse - np.outer(image, image) * delta


def _in(method, *mistakes, needs_solver=False):
    return [Fault(method, mistake, needs_solver) for mistake in mistakes]


FAULTS = [
    *_in("ciag", NoHessian, FrozenHessian, DiagonalHessian, LongStep, MeanForSum, NoRidge),
    *_in("ciag", EmptyMemory, NeverRefreshed, Late),
    *_in("a-ciag", NoMomentum, RootlessMomentum, HeavyBall),
    *_in("sucag", NoHessian, FrozenHessian, LongStep, NeverRefreshed),
    *_in("sucag", UnscaledCorrection, CorrectedTwice, needs_solver=True),
    *_in("gd", LongStep),
    *_in("iag", NeverSubtracted, NeverRefreshed, Late, SumForMean),
    *_in("increasing-sample", UnscaledSample, needs_solver=True),
    *_in("svrg", StaleFullGradient, NoControlVariate, FirstIterateKept, needs_solver=True),
    *_in("piag", NoProx, UnitProx, ProxFirst, LongStep, Late, NeverRefreshed),
    *_in("piag", CredulousSearch, needs_solver=True),
    *_in("lag", SilentWorkers),
    *_in("nim", FrozenHessian, LongStep, Late, NeverRefreshed, Undamped, DoubleRidge),
    *_in("nim-sm", WrongSign, NoDenominator),
]
