"""Race Table 2's methods against scikit-learn: python -m tests.benchmarks.table2 FOLDER"""

import sys
import warnings
from bisect import bisect_left
from functools import partial
from pathlib import Path

import numpy as np
from sklearn.datasets import load_svmlight_file
from sklearn.linear_model import LogisticRegression
from threadpoolctl import threadpool_limits

from solvers import Dataset, LinearModel
from tests import table2
from tests.benchmarks.timing import race

PEERS = ["liblinear", "newton-cholesky", "newton-cg", "lbfgs", "sag", "saga"]
MAX_ITERATIONS = 150


def fit(solver, tol, features, labels):
    peer = LogisticRegression(
        solver=solver, tol=tol, fit_intercept=False, max_iter=MAX_ITERATIONS, random_state=0
    )
    return peer.fit(features, labels).coef_[0]


def loosest_fit(solver, features, labels):
    """Return the peer at the loosest of its own tolerances that reaches ours, if any does."""
    problem = LinearModel(Dataset(features, labels))

    def reaches(tol):
        gradient = problem.gradient(fit(solver, tol, features, labels))
        return np.abs(gradient).max() / len(labels) < table2.TOLERANCE

    tolerances = 10.0 ** -np.arange(6, 14.5, 0.5)
    if not reaches(tolerances[-1]):
        return None
    tol = tolerances[bisect_left(tolerances, True, key=reaches)]
    return partial(fit, solver, tol, features, labels)


def main(folder):
    warnings.simplefilter("ignore")  # from the peers that do not converge
    for name, published in table2.PUBLISHED_PASSES.items():
        features, labels = load_svmlight_file(str(Path(folder) / name))
        features = type(features)(features.toarray())  # liblinear needs 32-bit indices
        peers = {solver: loosest_fit(solver, features, labels) for solver in PEERS}
        peers["newton-cholesky, dense"] = loosest_fit("newton-cholesky", features.toarray(), labels)
        data = Dataset(features, labels)
        methods = {method: partial(table2.solve, data, name, method) for method in published}
        reaching = {solver: peer for solver, peer in peers.items() if peer}
        seconds = race(methods | reaching, rounds=7)
        fastest = min(seconds[solver] for solver in reaching)
        print(name)
        for method, solve in methods.items():
            print(
                f"  {method:24}{seconds[method]:.4f} s, {fastest / seconds[method]:.2f} times as "
                f"fast as the best peer, {solve().passes:.2f} passes ({published[method]})"
            )
        for solver, peer in peers.items():
            print(f"  {solver:24}" + (f"{seconds[solver]:.4f} s" if peer else "does not reach it"))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(*sys.argv[1:])
