"""Time `ratecheck check ciag` on a data set: python -m tests.benchmarks.check FILE"""

import sys

import numpy as np
from scipy.special import expit

from solvers import read_libsvm
from tests.benchmarks.timing import best_seconds, run_python

SAMPLE = 500


def one_gradient_at_a_time(path):
    """The peer: the full gradients that a check needs, and nothing else, in a SciPy loop."""
    data = read_libsvm(path)
    X, y, point = data.features, data.signs(), np.full(data.features.shape[1], 1e-6)
    seconds = best_seconds(lambda: [X.T @ (-y * expit(-y * (X @ point))) for _ in range(SAMPLE)])
    return seconds / SAMPLE * 3 * len(y)


def main(path):
    run_python("-m", "ratecheck", "check", "ciag")  # fills Numba's cache
    seconds, megabytes, code = run_python("-m", "ratecheck", "check", "ciag", "--data", path)
    peer = one_gradient_at_a_time(path)
    print(f"check, 3 passes: {seconds:.1f} s, {megabytes:.0f} MB, exit {code}")
    print(f"its gradients alone, one at a time: {peer:.1f} s; ratio {seconds / peer:.2f}")
    helping = best_seconds(lambda: run_python("-m", "ratecheck", "--help"))
    importing = best_seconds(lambda: run_python("-c", "import typer"))
    print(f"--help: {helping:.2f} s; importing Typer: {importing:.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
