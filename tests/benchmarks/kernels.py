"""Time each kernel against its plain version, and against m: python -m tests.benchmarks.kernels"""

from functools import partial

import numpy as np
import scipy.sparse
from threadpoolctl import threadpool_limits

from solvers import Dataset, LinearModel, minimize, synthetic
from solvers.methods import METHODS
from solvers.penalties import L1
from solvers.run import Run
from tests.benchmarks.timing import race

KERNELS = {
    **{name: {} for name in ["ciag", "a-ciag", "sucag", "nim", "iag", "saga", "piag-ii", "svrg"]},
    "piag": {"penalty": L1(1)},
}


def sparse_rows(rows, dimension=100, entries=10):
    generator = np.random.default_rng(0)
    width = dimension // entries
    columns = generator.integers(width, size=(rows, entries)) + width * np.arange(entries)
    values, starts = generator.normal(size=rows * entries), entries * np.arange(rows + 1)
    features = scipy.sparse.csr_array((values, columns.ravel(), starts), (rows, dimension))
    return Dataset(features, generator.choice([-1, 1], rows))


def speed_up(problem, name):
    steps = {True: 5 * problem.components, False: problem.components // 2}
    actions = {
        compiled: partial(
            Run(METHODS[name](problem, **KERNELS[name]), compiled=compiled).advance, n
        )
        for compiled, n in steps.items()
    }
    seconds = race(actions, rounds=3)
    return seconds[False] / steps[False] / (seconds[True] / steps[True])


def main():
    print("a kernel's steps per second over its plain version's, 2000 × 100")
    dense = synthetic.separable(2000, 100)
    for storage, problem in [
        ("sparse", LinearModel(sparse_rows(2000))),
        ("dense", LinearModel(dense)),
        ("dense, batch 5", LinearModel(dense, batch=5)),
        ("dense, batch 100", LinearModel(dense, batch=100)),
    ]:
        ratios = (f"{name} {speed_up(problem, name):.3g}" for name in KERNELS)
        print(f"  {storage}: {', '.join(ratios)}")
    print("microseconds per row of a whole run of 3 passes, at 10⁴, 10⁵ and 10⁶ sparse rows")
    problems = {rows: LinearModel(sparse_rows(rows)) for rows in (10**4, 10**5, 10**6)}
    for name in "a-ciag", "sucag", "nim", "iag", "saga", "svrg":
        runs = {m: partial(minimize, p, name, tol=None, passes=3) for m, p in problems.items()}
        times = [1e6 * seconds / (3 * m) for m, seconds in race(runs, rounds=2).items()]
        print(f"  {name:8}" + "".join(f"{time:7.2f}" for time in times))


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
