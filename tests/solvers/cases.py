"""Small problems that several test modules share."""

import numpy as np
import scipy.sparse
import sympy
from scipy.special import expit

from solvers import Component, CustomSum, Dataset, LinearModel, Quadratic, SymbolicSum, synthetic

CLASSES = synthetic.separable_with_bias(6, 3, seed=3)
LOW_RANK = synthetic.low_rank_regression(6, 3, rank=2)


def random_data(density, rows=70, dimension=30):
    generator = np.random.default_rng(1)
    features = generator.normal(size=(rows, dimension))
    features *= generator.random(features.shape) < density
    stored = features if density == 1 else scipy.sparse.csr_array(features)
    return Dataset(stored, generator.choice([-1, 1], rows))


def quadratic():
    generator = np.random.default_rng(0)
    factors = generator.normal(size=(4, 3, 5))
    return Quadratic(factors @ factors.swapaxes(1, 2), generator.normal(size=(4, 3)), l2=1)


def callables():
    def softplus(a):
        return Component(
            value=lambda x: np.logaddexp(0, a @ x),
            gradient=lambda x: expit(a @ x) * a,
            hessian=lambda x: expit(a @ x) * expit(-a @ x) * np.outer(a, a),
            L=a @ a / 4,
            L_H=(a @ a) ** 1.5 / 10,
        )

    return CustomSum([softplus(a) for a in CLASSES.features], 3, l2=1, convex=True)


def symbolic():
    x, y, z = variables = sympy.symbols("x lambda z")
    terms = [
        sympy.sqrt(1 + (x - y - 1) ** 2),
        sympy.log(1 + sympy.exp(y + z)),
        (x + z - 2) ** 2 / 4,
    ]
    return SymbolicSum(terms, variables, l2=1, convex=True, L=2, L_H=3)


PROBLEMS = {
    "logistic": LinearModel(CLASSES),
    "batched": LinearModel(CLASSES, batch=4),
    "least squares": LinearModel(LOW_RANK, loss="squared", l2=3),
    "rank-deficient": LinearModel(LOW_RANK, loss="squared", l2=0),
    "nonconvex": LinearModel(CLASSES, loss="squared-logistic", l2=0.4),
    "quadratic": quadratic(),
    "callables": callables(),
    "symbolic": symbolic(),
}
