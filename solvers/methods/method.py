"""What the driver asks of a method."""

from typing import Protocol

from solvers.arithmetic import Array


class Method(Protocol):
    """A method in mid-run."""

    point: Array
    """The current iterate, of shape (d,)."""

    def advance(self, order: Array) -> Array:
        """Take one step for each component index in `order`. Return the iterates, one a row."""
