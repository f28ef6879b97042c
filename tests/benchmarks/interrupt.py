"""Time how long Ctrl-C takes to stop a kernel: python -m tests.benchmarks.interrupt"""

import os
import signal
import threading
import time

from threadpoolctl import threadpool_limits

from solvers import LinearModel, minimize, synthetic
from tests.benchmarks.kernels import sparse_rows


def latency(problem, method, after):
    def interrupt():
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    sent = []
    threading.Timer(after, interrupt).start()
    solution = minimize(problem, method, step=1e-9, tol=None, passes=1e9)
    assert solution.stop == "interrupted"
    return time.perf_counter() - sent[0]


def main():
    for name, data in [
        ("10⁶ × 100, sparse", sparse_rows(10**6)),
        ("5000 × 2000, dense", synthetic.separable(5000, 2000)),
    ]:
        problem = LinearModel(data)
        for method in "ciag", "nim", "saga", "svrg":
            minimize(LinearModel(synthetic.separable(2, 2)), method, steps=1)  # compiles
            slowest = max(latency(problem, method, after) for after in (0.1, 1, 4))
            print(f"{name}, {method}: {slowest:.2f} s")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
