"""The one loop over all methods."""

import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.arithmetic import Array
from solvers.methods.method import Method
from solvers.methods.momentum import Accelerated
from solvers.run import Run
from solvers.schedules import Schedule
from solvers.solution import Solution, Stop
from solvers.stopping import Limits, Stopping
from solvers.trace import Trace


class _Reached(NamedTuple):
    """The end of the last sound block. It is replaced whole, so Ctrl-C cannot tear it."""

    point: Array
    steps: int = 0
    visits: int = 0
    messages: int | None = None
    blocks: int = 0


def solve(
    method: Method,
    order: Schedule | None,
    limits: Limits,
    *,
    trace: bool = False,
    observe: Callable[[Trace], None] | None = None,
    progress: Callable[[int, int], None] | None = None,
    compiled: bool = True,
) -> Solution:
    """Drive a method that has taken no step yet. The arguments are those of `minimize`."""
    stopping, start = Stopping(method, limits), method.point
    is_recorded = trace or observe is not None
    reached, run, stop, observing = _Reached(start), None, None, 0.0
    blocks: list[Trace] = []
    with np.errstate(all="ignore"):  # An overflow is reported as a divergence.
        try:
            run = Run(method, order, compiled=compiled)
            state, longest = run.state, run.block_steps(recorded=is_recorded)
            while stop is None:
                count, block = min(stopping.steps_to_look(state.k, state.visits), longest), None
                if is_recorded:
                    block = run.record(count)
                else:
                    run.advance(count)
                if stopping.has_diverged(point := state.point):
                    stop = Stop.DIVERGED
                    break
                if block and trace:
                    blocks.append(block)
                reached = _Reached(point, state.k, state.visits, run.messages, len(blocks))
                if block and observe is not None:
                    paused = time.perf_counter()
                    observe(block)
                    observing += time.perf_counter() - paused
                stop = stopping.look(point, state.estimate, state.k, state.visits)
                if progress is not None:
                    progress(*stopping.work(state.k, state.visits))
        except KeyboardInterrupt:
            stop = Stop.INTERRUPTED
        except OverflowError:  # from a user's function
            stop = Stop.DIVERGED
        except np.linalg.LinAlgError:
            stop = Stop.BREAKDOWN
        objective, residual = stopping.objective(reached.point), stopping.residual(reached.point)
    return Solution(
        point=reached.point,
        objective=objective,
        residual=residual,
        stop=stop,
        steps=reached.steps,
        passes=reached.visits / method.problem.components,
        seconds=time.perf_counter() - run.began - observing if run else 0.0,
        step=method.step,
        momentum=method.momentum if isinstance(method, Accelerated) else None,
        messages=reached.messages,
        compiled=run is not None and run.state is not method,
        trace=Trace.join(blocks[: reached.blocks] or [Trace.at(start)]) if trace else None,
    )
