import numpy as np
import pytest
import scipy.sparse

from solvers import Dataset
from solvers.arithmetic import Multiprecision
from solvers.data.synthetic import separable_with_bias
from solvers.kernels.ciag import CiagKernel
from solvers.methods.ciag import Ciag
from solvers.problems.linear import LinearModel

DATA = separable_with_bias(11, 4, seed=3)
START = np.array([0.3, -1, 2, 0.1])


def test_plain_version_follows_formula_19():
    problem = LinearModel(DATA, l2=0.5)
    point, centres, expected = START, [START] * 11, []
    for k in range(30):
        centres[k % 11] = point
        estimate = 0.5 * point + sum(
            problem.component_gradient(i, c) + problem.component_hessian(i, c) @ (point - c)
            for i, c in enumerate(centres)
        )
        expected.append(point := point - 0.1 * estimate)
    found = Ciag(problem, START, 0.1, filled=True).advance(np.arange(30) % 11)
    np.testing.assert_allclose(found, expected, atol=1e-13)


@pytest.mark.parametrize("filled", [True, False])
@pytest.mark.parametrize("batch", [1, 3])
@pytest.mark.parametrize("sparse", [True, False])
def test_kernel_equals_plain_version(filled, batch, sparse):
    features = DATA.features * (DATA.features > 0)
    data = Dataset(scipy.sparse.csr_array(features), DATA.labels) if sparse else DATA
    problem = LinearModel(data, batch=batch)
    order = np.random.default_rng(0).integers(problem.components, size=200)
    kernel = CiagKernel(problem, START, 0.1, filled=filled)
    found = np.concatenate([kernel.advance(order[:70]), kernel.advance(order[70:])])
    expected = Ciag(problem, START, 0.1, filled=filled).advance(order)
    np.testing.assert_allclose(found, expected, atol=1e-13)


def test_mpmath_run_converges_beyond_float64():
    problem = LinearModel(DATA, arithmetic=Multiprecision(40))
    last = Ciag(problem, START, 0.3, filled=True).advance(np.arange(200) % 11)[-1]
    assert problem.arithmetic.norms(problem.gradient(last)) < 1e-30
