"""What all kernels share: cutting a run into pieces, and recording it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from solvers.arithmetic import Array
from solvers.delays import oldest_stamps, restamp
from solvers.kernels.compiling import inlined
from solvers.kernels.rows import Rows, rows_of
from solvers.methods.memory import REBUILD_PASSES, Aggregated
from solvers.methods.method import Method
from solvers.problems.linear import LinearModel
from solvers.trace import Trace

CALL_OPERATIONS = 5 * 10**7
"""The arithmetic in one compiled call. Python sees Ctrl-C only between calls."""
MIN_REBUILD_STEPS = 4096
"""On a tiny problem, more frequent rebuilding would cost more than the steps."""

_NO_LOG = np.empty((0, 3, 0))


class Kernel(ABC):
    """Takes the steps of a plain method that has taken none yet, with O(m) numbers for its memory.

    `step` may be changed between calls, as it may in the plain method.
    """

    reads_before_refresh = False
    """Whether the estimate draws on the visited component's old entry."""
    refreshes_ahead = 0
    """1 if step k refreshes its component at the iterate k + 1."""

    vectors: Array
    """The iterate, the last query and the last estimate, as the first rows. They may be padded."""

    def __init__(self, method: Method) -> None:
        assert isinstance(method.problem, LinearModel)
        self.problem: LinearModel = method.problem
        self.rows: Rows = rows_of(self.problem)
        self.step = float(method.step)
        self.k = self.visits = 0
        self.estimate: Array | None = None
        self.stamps = np.zeros(self.problem.components, int)
        self.period = max(REBUILD_PASSES * self.problem.components, MIN_REBUILD_STEPS)
        self.row_entries = int(np.diff(self.rows.starts).max())
        self.block_steps = max(CALL_OPERATIONS // (self.step_operations() + 100), 1)

    @abstractmethod
    def step_operations(self) -> int:
        """Return a rough bound on the arithmetic in one step."""

    @abstractmethod
    def run(self, order: Array, log: Array) -> None:
        """Take steps in compiled code. Unless `log` is empty, copy `vectors` to it after each."""

    @abstractmethod
    def renew(self) -> None:
        """Do what is due before step `k`, which is a multiple of `period`."""

    @property
    def point(self) -> Array:
        """The current iterate."""
        point: Array = self.vectors[0, : self.problem.dimension].copy()
        return point

    def advance(self, order: Array) -> None:
        """Take a step for each index."""
        for piece in self._pieces(order):
            self._take(piece, _NO_LOG)

    def record(self, order: Array) -> Trace:
        """Take a step for each index, and return what happened."""
        return Trace.join([self._recorded(piece) for piece in self._pieces(order)])

    def steps_to_pause(self) -> int:
        """Return how many steps can be taken before Python has something to do."""
        return self.period - self.k % self.period

    def delays(self, order: Array) -> Array:
        """Return the age of the oldest entry that each of the coming steps will read."""
        oldest = oldest_stamps(self.stamps, order, self.k + self.refreshes_ahead)
        read = oldest[:-1] if self.reads_before_refresh else oldest[1:]
        return self.k + np.arange(len(order)) - read

    def snapshots(self) -> Array:
        """Return what the piece just taken adds to `Trace.snapshots`."""
        return np.empty((0, self.problem.dimension))

    def first_predictions(self, method: Aggregated) -> Array | None:
        """Return ⟨x, centre⟩ for each row, or None if the memory starts empty."""
        if method.first_centres is None:
            return None
        features = self.problem.data.features
        if method.centres is None:
            return np.asarray(features @ method.point)
        centres = method.first_centres[np.arange(self.problem.rows) // self.problem.batch]
        return np.asarray((features * centres).sum(axis=1))

    def _pieces(self, order: Array) -> Iterator[Array]:
        order = np.ascontiguousarray(order, np.int64)
        # Compiled code never checks an index. Read as unsigned, a negative one is huge.
        if order.view(np.uint64).max(initial=0) >= self.problem.components:
            raise IndexError("a component's index is out of range")
        while len(order):
            length = min(self.steps_to_pause(), self.block_steps)
            yield order[:length]
            order = order[length:]

    def _take(self, order: Array, log: Array) -> None:
        if self.k % self.period == 0:
            self.renew()
        self.run(order, log)
        restamp(self.stamps, order, self.k + self.refreshes_ahead)
        self.k += len(order)
        self.visits += len(order)
        self.estimate = self.vectors[2, : self.problem.dimension].copy()

    def _recorded(self, order: Array) -> Trace:
        first, delays, visited = self.point, self.delays(order), self.visits
        log = np.empty((len(order), 3, len(first)))
        self._take(order, log)
        visits = np.ones(len(order), int)
        visits[0] += self.visits - visited - len(order)
        return Trace(
            iterates=np.vstack([first, log[:, 0]]),
            queries=log[:, 1],
            estimates=log[:, 2],
            step_sizes=np.full(len(order), self.step),
            order=order,
            delays=delays,
            visits=visits,
            noise=np.empty((0, len(first))),
            snapshots=self.snapshots(),
        )


@inlined
def write_log(log: Array, k: int, vectors: Array) -> None:
    """Copy the iterate, query and estimate into entry `k`, unless the log is empty."""
    if len(log):
        for kind in range(3):
            for column in range(log.shape[2]):
                log[k, kind, column] = vectors[kind, column]
