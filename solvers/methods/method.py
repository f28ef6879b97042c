"""What all plain methods share."""

import copy
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from solvers.arithmetic import FLOAT64, Array, Scalar
from solvers.errors import InputError, require_count, require_positive
from solvers.limits import require_room_for_hessian, require_room_for_vectors
from solvers.problems.finite_sum import FiniteSum
from solvers.schedules import Cyclic, Schedule
from solvers.trace import Trace

Draw = Any
"""A schedule's entry for one step: a component's index, or a row of a `DelayTable`."""


@dataclass(frozen=True)
class Step:
    """One step. The fields are the entries of a `Trace`."""

    iterate: Array
    query: Array
    estimate: Array
    size: Scalar
    delay: int = 0
    noise: Array | None = None
    snapshot: Array | None = None


@dataclass(eq=False)
class Method(ABC):
    """A method in mid-run. Its fields are its options, and a subclass defines `update`.

    Every step is a step on the sum F, whether the paper has a sum or a mean. Construction only
    validates: memories are filled on first use, so that a kernel can take over at no cost.
    """

    problem: FiniteSum
    start: ArrayLike | None = None
    step: Scalar = None
    _: KW_ONLY
    seed: int = 0

    incremental: ClassVar[bool] = True
    """Whether a step visits the one component that the schedule names."""
    needs_hessian: ClassVar[bool] = False
    default_order: ClassVar[Schedule] = Cyclic()
    block_steps: ClassVar[int] = 64
    """The most steps that a driver takes without looking up."""

    def __post_init__(self) -> None:
        if self.needs_hessian:
            require_room_for_hessian(self.problem.dimension)
        require_room_for_vectors(self.problem.dimension)
        require_count("seed", self.seed, least=0)
        self.validate()
        if self.step is None:
            self.step = self.default_step()
        require_positive("step", self.step)
        self.step = self.problem.arithmetic.scalar(self.step)
        self.point = self.first_point()
        self.estimate: Array | None = None
        self.k = self.visits = 0

    def validate(self) -> None:  # noqa: B027
        """Raise `InputError` if an option is impossible."""

    def default_step(self) -> float:
        """Return the step to use if none is given."""
        return reciprocal(self.problem.smoothness())

    def first_point(self) -> Array:
        """Return the start, which is 0 by default."""
        if self.start is None:
            return self.problem.arithmetic.zeros(self.problem.dimension)
        return self.checked("start", self.start, self.problem.dimension)

    @abstractmethod
    def update(self, draw: Draw) -> Step:
        """Compute step `self.k` from `self.point`, and bring any memory up to date."""

    def take(self, draw: Draw = 0) -> Step:
        """Take one step."""
        step = self.update(draw)
        self.point, self.estimate = step.iterate, step.estimate
        self.k += 1
        return step

    def advance(self, order: Array) -> None:
        """Take a step for each draw."""
        for draw in order:
            self.take(draw)

    def record(self, order: Array) -> Trace:
        """Take a step for each draw, and return what happened."""
        first, visits, steps = self.point, [self.visits], []
        for draw in order:
            steps.append(self.take(draw))
            visits.append(self.visits)

        def vectors(name: str) -> Array:
            found = [vector for step in steps if (vector := getattr(step, name)) is not None]
            return np.array(found, first.dtype).reshape(-1, len(first))

        return Trace(
            iterates=np.vstack([first, vectors("iterate")]),
            queries=vectors("query"),
            estimates=vectors("estimate"),
            step_sizes=np.array([step.size for step in steps], first.dtype),
            order=np.array(order, int),
            delays=np.array([step.delay for step in steps], int),
            visits=np.diff(visits),
            noise=vectors("noise"),
            snapshots=vectors("snapshot"),
        )

    def copy(self) -> Self:
        """Return an independent method in the same state, to follow another branch of the draws."""
        return copy.deepcopy(self, self._cheap_copies())

    def _cheap_copies(self) -> dict[int, object]:
        """Map the ids of parts that need no deep copy to what replaces them."""
        return {id(self.problem): self.problem}

    def descend(self, query: Array, estimate: Array, delay: int = 0) -> Step:
        """Step from `query` against `estimate`."""
        return Step(query - estimate * self.step, query, estimate, self.step, delay)

    def full_gradient(self, point: Array) -> Array:
        """Return ∇F, at the cost of a pass."""
        self.visits += self.problem.components
        return self.problem.gradient(point)

    @cached_property
    def generator(self) -> np.random.Generator:
        """The method's own randomness, apart from the schedule's."""
        return np.random.default_rng(self.seed)

    def checked(self, name: str, values: ArrayLike, *shape: int) -> Array:
        """Convert an argument to the problem's arithmetic, if it is finite and has `shape`."""
        try:
            rounded = FLOAT64.array(values)
        except (TypeError, ValueError) as error:
            raise InputError(f"{name} must be an array of numbers.") from error
        if rounded.shape != shape:
            raise InputError(f"{name} has shape {rounded.shape}. It must be {shape}.")
        if not np.isfinite(rounded).all():
            raise InputError(f"{name} contains NaN or infinity. Replace them.")
        return self.problem.arithmetic.array(values)


def reciprocal(smoothness: float) -> float:
    """Return 1/L. Where L is 0 the gradient is constant, and no step is too long."""
    return 1 / smoothness if smoothness > 0 else 1.0


def sampled_smoothness(problem: FiniteSum) -> float:
    """Bound the smoothness of m·fᵢ + ridge, which a sampling method takes for F."""
    return problem.components * float(problem.component_smoothness().max()) + float(problem.l2)
