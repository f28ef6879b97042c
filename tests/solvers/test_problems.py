import mpmath
import numpy as np
import pytest
import scipy.sparse
import sympy

from solvers import (
    Component,
    CustomSum,
    Dataset,
    InputError,
    LinearModel,
    Multiprecision,
    Quadratic,
    SymbolicSum,
    minimize,
    synthetic,
)
from solvers.problems import linear
from tests.solvers.cases import LOW_RANK, PROBLEMS, random_data

ALL = PROBLEMS | {"sparse": LinearModel(random_data(0.03), l2=0.7)}
x, y = sympy.symbols("x y")


@pytest.mark.parametrize("name", ALL)
def test_derivatives_match_differences(name):
    problem, h = ALL[name], 1e-5
    point, shifts = np.linspace(-1, 0.7, problem.dimension), h * np.eye(problem.dimension)
    for function, derivative in [
        (problem.value, problem.gradient),
        (problem.gradient, problem.hessian),
        (lambda t: problem.component_value(1, t), lambda t: problem.component_gradient(1, t)),
        (lambda t: problem.component_gradient(1, t), lambda t: problem.component_hessian(1, t)),
    ]:
        differences = [(function(point + e) - function(point - e)) / (2 * h) for e in shifts]
        np.testing.assert_allclose(derivative(point), differences, atol=1e-7)


@pytest.mark.parametrize("name", PROBLEMS)
def test_constants_are_valid_at_sampled_points(name):
    problem, generator = PROBLEMS[name], np.random.default_rng(0)
    constants, rounding = problem.constants(), 1e-14
    L, L_H = problem.component_smoothness(), problem.component_hessian_smoothness()
    assert sum(L_H) <= constants.L_H * (1 + rounding)
    for point, shift in generator.normal(size=(30, 2, 3)) * [[1], [0.1]]:
        spectrum = np.linalg.eigvalsh(problem.hessian(point))
        assert abs(spectrum).max() <= constants.L
        assert constants.mu == 0 or constants.mu - rounding <= spectrum[0]
        for i in range(problem.components):
            here, there = (problem.component_hessian(i, t) for t in (point, point + shift))
            assert np.linalg.norm(here, 2) <= L[i]
            assert np.linalg.norm(here - there, 2) <= L_H[i] * np.linalg.norm(shift)
            assert not problem.convex or np.linalg.eigvalsh(here)[0] > -rounding


def test_the_nonconvex_loss_attains_its_constants():
    problem = LinearModel(Dataset([[2.0]], [1]), loss="squared-logistic", l2=1)
    points = np.linspace(-3, 3, 3001)
    curvatures = np.array([problem.hessian(np.array([t]))[0, 0] for t in points])
    found = curvatures.min(), curvatures.max(), abs(np.diff(curvatures) / np.diff(points)).max()
    constants = problem.constants()
    assert found == pytest.approx((constants.mu, constants.L, constants.L_H), rel=1e-4)
    assert not problem.convex


def test_least_squares_is_strongly_convex_only_at_full_rank():
    full = synthetic.low_rank_regression(9, 3)
    smallest = 2 * np.linalg.svd(full.features, compute_uv=False)[-1] ** 2
    assert LinearModel(full, loss="squared", l2=0).constants().mu == pytest.approx(smallest)
    assert np.linalg.matrix_rank(LOW_RANK.features) == 2
    assert PROBLEMS["rank-deficient"].constants().mu == 0


@pytest.mark.parametrize("shape", [(70, 30), (30, 70)])
def test_smoothness_without_eigenvalues_is_still_valid(monkeypatch, shape):
    data = random_data(0.1, *shape)
    exact = 1 + np.linalg.norm(data.features.toarray(), 2) ** 2 / 4
    assert LinearModel(data).smoothness() == pytest.approx(exact)
    monkeypatch.setattr(linear, "_MAX_GRAM_ORDER", 10)
    assert exact < LinearModel(data).smoothness() < 5 * exact


def test_a_diagonal_quadratic_has_exact_constants():
    constants = Quadratic([[[2.0]]]).constants()
    assert (constants.mu, constants.L, constants.L_H) == (2, 2, 0)


def test_symbolic_quadratics_find_their_constants():
    problem = SymbolicSum([(x - y) ** 2, x**2 + y**2 / 2 + x], [x, y])
    constants = problem.constants()
    assert (constants.mu, constants.L_H) == pytest.approx(((7 - 17**0.5) / 2, 0))
    assert problem.component_smoothness() == pytest.approx([4, 2])


def test_symbolic_sums_run_beyond_float64():
    problem = SymbolicSum([sympy.exp(x), -x / 3], [x], arithmetic=Multiprecision(60))
    found = minimize(problem, "nim", tol=1e-55).point[0]
    assert mpmath.mp.dps == 15
    with mpmath.workdps(60):
        assert abs(found + mpmath.log(3)) < 1e-54


def test_a_symbol_s_name_is_never_run(tmp_path):
    name = sympy.Symbol(f"_=open({str(tmp_path / 'ran')!r}, 'w')")
    assert minimize(SymbolicSum([(name - 1) ** 2], [name]), "gd").point == pytest.approx([1])
    assert not list(tmp_path.iterdir())


BARE = CustomSum([Component(lambda t: t @ t, lambda t: 2 * t)], 2)


def test_constants_are_not_asked_for_until_needed():
    assert minimize(BARE, "saga", step=0.1, start=[1, 2]).stop == "converged"


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: minimize(BARE, "gd"), "L of component 0 is needed"),
        (lambda: minimize(BARE, "ciag", step=0.1), "hessian of component 0 is needed"),
        (lambda: minimize(BARE, "nesterov", step=0.1), "mu is needed"),
        (lambda: SymbolicSum([sympy.cos(x)], [x], L=1).constants(), "L_H of component 0"),
        (lambda: CustomSum([Component(sum, sum)], 2).gradient(np.ones(2)), r"must be \(2,\)"),
        (lambda: CustomSum([], 2), "one Component or more"),
        (lambda: SymbolicSum(["x**2"], [x]), "not a SymPy expression"),
        (lambda: SymbolicSum([x * y], [x]), "unknown y"),
        (lambda: SymbolicSum([x, x], [x], L=[1, 2, 3]), "3 values for 2 terms"),
        (lambda: Quadratic(np.eye(2)), r"\(m, d, d\)"),
        (lambda: Quadratic([[[np.nan]]]), "NaN"),
        (lambda: LinearModel(LOW_RANK, loss="square"), "Did you mean 'squared'"),
    ],
)
def test_what_is_missing_is_named(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()


def test_synthetic_labels_are_separable():
    for data in synthetic.separable(40, 3), synthetic.separable_with_bias(40, 3):
        point = minimize(LinearModel(data, l2=1e-6), "newton").point
        assert (np.sign(data.features @ point) == data.labels).all()


def test_fingerprints_depend_on_the_numbers_alone():
    dense, labels = np.array([[1.0, 0], [0, 2]]), [1, -1]
    prints = [
        Dataset(X, labels).fingerprint() for X in (dense, scipy.sparse.csr_array(dense), -dense)
    ]
    assert prints[0] == prints[1] != prints[2]
