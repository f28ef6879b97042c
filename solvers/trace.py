"""What a run records."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from solvers.arithmetic import Array


@dataclass(frozen=True)
class Trace:
    """n consecutive steps. Entry k of each array belongs to the step from iterate k to k + 1."""

    iterates: Array
    """(n + 1, d): the iterate before the first step, and after each."""
    queries: Array
    """(n, d): where the gradient was estimated. With momentum, the extrapolated point."""
    estimates: Array
    """(n, d): the estimate of ∇F at the query, noise included."""
    step_sizes: Array
    """(n,): the step that was taken, after any decay or line search."""
    order: Array
    """(n,): the component visited. For a `DelayTable`, its rows, of shape (n, m)."""
    delays: Array
    """(n,): the age in steps of the oldest entry in the memory that the estimate drew on."""
    visits: Array
    """(n,): how many components were evaluated."""
    noise: Array
    """(n, d): the error that was added to the estimate. (0, d) if there is none."""
    snapshots: Array
    """(s, d): SVRG's ω from each epoch that ended in these steps."""

    def __len__(self) -> int:
        return len(self.order)

    @classmethod
    def at(cls, point: Array) -> Self:
        """Return the trace of no steps from `point`."""
        vectors, counts = np.empty((0, len(point)), point.dtype), np.empty(0, int)
        sizes = np.empty(0, point.dtype)
        start = np.array([point])
        return cls(start, vectors, vectors, sizes, counts, counts, counts, vectors, vectors)

    @classmethod
    def join(cls, blocks: Sequence[Self]) -> Self:
        """Join consecutive blocks."""
        parts = {f.name: [getattr(block, f.name) for block in blocks] for f in fields(cls)}
        parts["iterates"][1:] = [iterates[1:] for iterates in parts["iterates"][1:]]
        return cls(**{name: np.concatenate(arrays) for name, arrays in parts.items()})
