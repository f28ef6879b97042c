"""The delays that an order of visits gives rise to.

A component's stamp is the step of its last visit, or 0 before the first.
"""

import numpy as np

from solvers.arithmetic import Array
from solvers.schedules import Draws, Schedule

_BLOCK_STEPS = 2**16


def oldest_stamps(stamps: Array, order: Array, k: int) -> Array:
    """Return the least of `stamps` now, and after each visit in `order` from step `k` on."""
    components = np.concatenate([np.arange(len(stamps)), order])
    made = np.concatenate([stamps, k + np.arange(len(order))])
    # A stamp lives until the next visit to its component.
    by_component = np.argsort(components, kind="stable")
    earlier, later = by_component[:-1], by_component[1:]
    replaced = np.full(len(made), len(order))
    is_same = components[earlier] == components[later]
    replaced[earlier[is_same]] = later[is_same] - len(stamps)
    by_age = np.argsort(made, kind="stable")
    first_alive = np.maximum.accumulate(replaced[by_age]).searchsorted(np.arange(len(order) + 1))
    oldest: Array = made[by_age][first_alive]
    return oldest


def restamp(stamps: Array, order: Array, k: int) -> None:
    """Update `stamps` for the visits in `order` from step `k` on."""
    stamps[order] = np.arange(k, k + len(order))  # Of repeated indices, the last is assigned.


def delay_bound(order: Schedule, components: int, seed: int, steps: int) -> int:
    """Return the schedule's own bound on its delays, or else the longest in its first `steps`."""
    if (bound := order.longest_delay(components)) is not None:
        return bound
    draws, stamps, longest = Draws(order, components, seed), np.zeros(components, int), 0
    for k in range(0, steps, _BLOCK_STEPS):
        visits = draws.take(min(_BLOCK_STEPS, steps - k))
        ages = k + np.arange(len(visits)) - oldest_stamps(stamps, visits, k)[1:]
        longest = max(longest, int(ages.max()))
        restamp(stamps, visits, k)
    return longest
