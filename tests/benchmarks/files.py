"""Time and memory of reading files, as rows grow tenfold: python -m tests.benchmarks.files"""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.datasets import dump_svmlight_file, load_svmlight_file

from solvers import read_data
from solvers.files.reading import read_iterates
from tests.benchmarks.timing import race

SIZES = (5_000, 50_000)
FEATURES = 10


def write_libsvm(path, table):
    dump_svmlight_file(table[:, 1:], table[:, 0], str(path), zero_based=False)


def write_csv(path, table):
    np.savetxt(path, table, "%.16g", ",")


def stream_trace(path):
    return sum(len(block.values) for block in read_iterates(path, FEATURES + 1))


load_csv = partial(np.loadtxt, delimiter=",")
KINDS = {
    "LIBSVM": (write_libsvm, read_data, load_svmlight_file),
    "CSV": (write_csv, read_data, load_csv),
    "trace": (write_csv, stream_trace, load_csv),
}


def peak_megabytes(action):
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    table = np.random.default_rng(0).normal(size=(max(SIZES), FEATURES + 1))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows"
        for kind, (write, ours, peer) in KINDS.items():
            figures = []
            for rows in SIZES:
                write(path, table[:rows])
                actions = {"ours": partial(ours, path), "peer": partial(peer, str(path))}
                seconds, megabytes = race(actions, rounds=5), peak_megabytes(actions["ours"])
                figures.append((seconds["ours"], megabytes))
                print(
                    f"{kind}, {rows} rows: {seconds['ours']:.3f} s, {megabytes:.2f} MB; "
                    f"peer {seconds['peer']:.3f} s"
                )
            time_ratio, memory_ratio = np.divide(figures[1], figures[0])
            print(f"{kind}: {time_ratio:.1f} times the time, {memory_ratio:.1f} times the memory")


if __name__ == "__main__":
    main()
