import mpmath
import numpy as np
import pytest
import scipy.sparse
from sklearn.linear_model import LogisticRegression

from solvers import Dataset, InputError, read_libsvm
from solvers.arithmetic import Multiprecision
from solvers.optimum import reference_optimum
from solvers.problems.finite_sum import FiniteSum
from solvers.problems.linear import LinearModel
from tests.solvers.cases import random_data


@pytest.mark.parametrize("density", [0.03, 1])
def test_components_add_up_to_the_whole(density):
    problem = LinearModel(random_data(density), l2=0.7, batch=4)
    points = np.random.default_rng(0).normal(size=(3, 30))
    assert problem.components == 18
    assert problem.value(points[0]) == pytest.approx(FiniteSum.value(problem, points[0]), rel=1e-13)
    for name, argument in [("gradients", points), ("hessian", points[0])]:
        summed = getattr(FiniteSum, name)(problem, argument)
        np.testing.assert_allclose(getattr(problem, name)(argument), summed, atol=1e-12)


def test_hessian_constant_is_valid_and_attained():
    problem = LinearModel(Dataset([[4.0]], [1]))
    points = np.linspace(-1, 1, 4001)
    slopes = np.diff([problem.hessian(np.array([t]))[0, 0] for t in points]) / np.diff(points)
    assert 0.9999 < abs(slopes).max() / problem.constants().L_H <= 1


def test_optimum_matches_scikit_learn():
    data = random_data(1)
    peer = LogisticRegression(C=2, fit_intercept=False, solver="newton-cholesky", tol=1e-13)
    expected = peer.fit(data.features, data.labels).coef_[0]
    optimum = reference_optimum(LinearModel(data, l2=0.5), 0.5)
    np.testing.assert_allclose(optimum.point, expected, atol=1e-9)


def test_optimum_lies_within_its_own_error_bound():
    problem = LinearModel(Dataset([[2.0], [0.5]], [1, -1]))
    with mpmath.workdps(80):
        root = mpmath.findroot(
            lambda t: t - 2 / (1 + mpmath.exp(2 * t)) + 0.5 / (1 + mpmath.exp(-t / 2)), 0
        )
        for version, bound in [(problem, 1e-13), (problem.using(Multiprecision(50)), 1e-47)]:
            optimum = reference_optimum(version, 1)
            assert abs(root - mpmath.mpf(optimum.point[0])) <= optimum.error < bound


@pytest.mark.parametrize(
    ("name", "value", "V1", "L", "L_H"),
    [
        ("heart_scale", 98.2267995081, 5.51468017245, 188.275964148, 606.632214313),
        ("mushrooms", 117.683176427, 152.141647815, 21011.4044362, 75229.2927788),
        ("a9a", 10529.5625846, 38.7160918863, 51184.2773264, 161903.927150),
        ("diabetes", 467.383801815, 0.109463687425, 6610117.51003, 968971607.120),
    ],
)
def test_reference_values(real_data, name, value, V1, L, L_H):
    problem = LinearModel(read_libsvm(real_data(name)))
    constants, optimum = problem.constants(), reference_optimum(problem, 1)
    found = (optimum.value, optimum.point @ optimum.point, constants.L, constants.L_H)
    assert found == pytest.approx((value, V1, L, L_H), rel=1e-9)


def test_a_huge_dimension_is_refused():
    features = scipy.sparse.csr_array(([1.0], [10**9], [0, 1]), shape=(1, 10**9 + 1))
    with pytest.raises(InputError, match="d × d"):
        LinearModel(Dataset(features, [1])).constants()
