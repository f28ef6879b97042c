"""Timing helpers for the benchmarks."""

import os
import subprocess
import sys
import time


def best_seconds(action, repeats=3):
    """Return the shortest of several timings."""
    timings = []
    for _ in range(repeats):
        began = time.perf_counter()
        action()
        timings.append(time.perf_counter() - began)
    return min(timings)


def run_python(*arguments):
    """Run a fresh interpreter. Return its seconds, its peak memory in MB and its exit code."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    return time.perf_counter() - began, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status)


def race(actions, rounds):
    """Return the least CPU time of each action. They take turns, so that all meet the same load."""
    best = dict.fromkeys(actions, float("inf"))
    for _ in range(rounds):
        for name, action in actions.items():
            began = time.process_time()
            action()
            best[name] = min(best[name], time.process_time() - began)
    return best
