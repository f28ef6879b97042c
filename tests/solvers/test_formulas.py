"""Each plain method against its paper's formula, written out with no running sums."""

import numpy as np
import pytest

from solvers import (
    Component,
    CustomSum,
    LinearModel,
    LineSearch,
    Multiprecision,
    Quadratic,
    minimize,
    synthetic,
)
from solvers.methods import METHODS
from solvers.penalties import L1
from solvers.schedules import DelayTable, Explicit
from tests.solvers.cases import CLASSES

PROBLEM = LinearModel(CLASSES, l2=0.5)
M, START, STEP = 6, np.array([0.3, -1, 2]), 0.05
ORDER = np.random.default_rng(0).integers(M, size=40)
gradient, hessian = PROBLEM.component_gradient, PROBLEM.component_hessian


def traced(method, problem=PROBLEM, **options):
    options = {"start": START, "step": STEP, "steps": len(ORDER)} | options
    if METHODS[method].incremental:
        options.setdefault("order", Explicit(ORDER))
    return minimize(problem, method, tol=None, trace=True, compiled=False, **options).trace


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-12)


def first_order(i, centre, x):
    return gradient(i, centre) + hessian(i, centre) @ (x - centre)


def zeroth_order(i, centre, x):
    return gradient(i, centre)


@pytest.mark.parametrize("memory", ["full", "empty"])
@pytest.mark.parametrize(
    ("method", "model", "momentum", "is_unbiased"),
    [
        ("ciag", first_order, 0, False),
        ("a-ciag", first_order, 0.8, False),
        ("sucag", first_order, 0, True),
        ("iag", zeroth_order, 0, False),
        ("saga", zeroth_order, 0, True),
    ],
)
def test_aggregated_methods(method, model, momentum, is_unbiased, memory):
    trace = traced(method, memory=memory, **({"momentum": momentum} if momentum else {}))
    centres = dict.fromkeys(range(M), START) if memory == "full" else {}
    x, previous, stamps = START, START, [0] * M
    for k, i in enumerate(ORDER):
        query = x + momentum * (x - previous)
        estimate = 0.5 * query
        if is_unbiased:
            estimate += M * (gradient(i, x) - (model(i, centres[i], x) if i in centres else 0))
        else:
            centres[i], stamps[i] = query, k
        estimate += sum(model(j, centre, query) for j, centre in centres.items())
        assert trace.delays[k] == k - min(stamps)
        centres[i], stamps[i] = query, k
        x, previous = query - STEP * estimate, x
        assert_close(
            [trace.queries[k], trace.estimates[k], trace.iterates[k + 1]], [query, estimate, x]
        )


@pytest.mark.parametrize(("method", "model"), [("ciag", first_order), ("iag", zeroth_order)])
def test_a_table_of_delays(method, model):
    delays = np.random.default_rng(0).integers(4, size=(40, M))
    trace, points = traced(method, order=DelayTable(delays)), [START]
    for k, row in enumerate(delays):
        terms = [model(i, points[max(k - delay, 0)], points[k]) for i, delay in enumerate(row)]
        points.append(points[k] - STEP * (sum(terms) + 0.5 * points[k]))
        assert trace.delays[k] == min(row.max(), k)
    assert_close(trace.iterates, points)


@pytest.mark.parametrize(
    ("method", "options"), [("nim", {}), ("nim-sm", {}), ("nim-cg", {"forcing": 0})]
)
def test_nim_from_any_centres(method, options):
    centres = np.random.default_rng(0).normal(size=(M, 3))
    trace, x = traced(method, step=0.7, centres=centres, **options), START
    for k, i in enumerate(ORDER):
        H = sum(hessian(j, v) for j, v in enumerate(centres)) + 0.5 * np.eye(3)
        u_less_g = sum(hessian(j, v) @ v - gradient(j, v) for j, v in enumerate(centres))
        x = centres[i] = 0.7 * np.linalg.solve(H, u_less_g) + 0.3 * x
        assert_close(trace.iterates[k + 1], x)


def test_nim_refreshes_the_first_centre_first():
    """In exact arithmetic x₂ = −1/20, for f″(t) = 2(1 − |t|)₊, with n = 2 and μ = 1."""
    hat = Component(
        lambda t: t**2 - abs(t) ** 3 / 3, lambda t: 2 * t - t * abs(t), lambda t: 2 - 2 * abs(t)
    )
    options = {"start": [0], "step": 1, "steps": 2, "order": None, "centres": [[-0.5], [0.5]]}
    trace = traced("nim", CustomSum([hat, hat], 1, l2=2), **options)
    assert_close(trace.iterates.ravel(), [0, 0, -1 / 20])


def test_scheme_II():
    trace = traced("piag-ii", order=None, penalty=L1(0.3))
    x, w = START, [gradient(i, START) for i in range(M)]
    for k in range(40):
        if (j := k % M) == 0:
            frozen = list(w)
        w[j] = gradient(j, x)
        forward = x - STEP * (w[j] - frozen[j] + sum(frozen) + 0.5 * x)
        x = np.sign(forward) * np.maximum(abs(forward) - STEP * 0.3, 0)
        assert_close(trace.iterates[k + 1], x)
    assert trace.delays.max() == 2 * M - 1


def test_svrg_restarts_from_a_uniform_one_of_the_epoch_s_iterates():
    trace, omega, picks = traced("svrg", epoch=4, steps=200, step=0.003), START, []
    for s, next_omega in enumerate(trace.snapshots):
        points = [omega]
        for i in trace.order[4 * s : 4 * s + 4]:
            x = points[-1]
            change = M * (gradient(i, x) - gradient(i, omega)) + 0.5 * (x - omega)
            points.append(x - 0.003 * (change + PROBLEM.gradient(omega)))
        assert_close(trace.iterates[4 * s + 1 : 4 * s + 5], points[1:])
        picks += [j for j, x in enumerate(points) if np.allclose(x, next_omega, 0, 1e-12)]
        omega = next_omega
    assert (len(picks), set(picks)) == (50, {0, 1, 2, 3})


def test_sample_sizes_follow_40():
    sizes = traced("increasing-sample", LinearModel(synthetic.separable(30, 3)), steps=60).visits
    expected = [1]
    for _ in range(59):
        size = expected[-1]
        expected.append(-(-300 * size // (10 * size + 9 * (30 - size))))
    assert sizes.tolist() == expected
    assert sizes[-1] == 30


def test_the_methods_without_a_memory():
    errors, x, previous = np.random.default_rng(0).normal(size=(20, 3)), START, START
    sgd, inexact = traced("sgd", decay=2), traced("inexact-gd", noise=errors)
    nesterov, newton = traced("nesterov"), traced("newton", step=0.5)
    momentum = (1 - (0.5 * STEP) ** 0.5) / (1 + (0.5 * STEP) ** 0.5)
    for k, i in enumerate(ORDER):
        x = sgd.iterates[k]
        assert_close(sgd.iterates[k + 1], x - STEP / (1 + k / 3) * (M * gradient(i, x) + 0.5 * x))
        x, error = inexact.iterates[k], errors[k] if k < 20 else np.zeros(3)
        assert_close(inexact.iterates[k + 1], x - STEP * (PROBLEM.gradient(x) + error))
        assert_close(inexact.noise[k], error)
        x = newton.iterates[k]
        assert_close(PROBLEM.hessian(x) @ (x - newton.iterates[k + 1]), PROBLEM.gradient(x) / 2)
        x, previous = nesterov.iterates[k], nesterov.iterates[max(k - 1, 0)]
        y = x + momentum * (x - previous)
        assert_close(nesterov.iterates[k + 1], y - STEP * PROBLEM.gradient(y))


def test_random_noise_has_the_stated_length():
    assert_close(np.linalg.norm(traced("piag", noise=2.0).noise, axis=1), 2 / np.arange(1, 41))


def test_lazy_aggregation_saves_messages_within_its_delay():
    lazy = minimize(PROBLEM, "lag", step=0.15, max_delay=4, trace=True)
    assert lazy.stop == "converged"
    assert 0 < lazy.trace.delays.max() <= 4
    assert M * (lazy.steps // 5 - 1) <= lazy.messages < M * lazy.steps / 2
    assert_close(traced("lag", laziness=0).iterates, traced("gd").iterates)


@pytest.mark.parametrize(("first", "accepted"), [(8, 0.5), (0.3, 0.3), (0.01, STEP)])
def test_line_search_accepts_steps_up_to_two_over_c2(first, accepted):
    trace = traced("piag", line_search=LineSearch(first, decrease=3))
    assert (trace.step_sizes == accepted).all()


def test_line_search_with_a_weak_test_diverges():
    """With c₂ = (2τ + 1)L/(2c) it takes the step 1.1 on x ← x − γ·x_previous, which is unstable."""
    search = LineSearch(first=1.1, decrease=5 / 3)
    options = {"start": [1], "step": 0.6, "steps": 200, "order": DelayTable(1)}
    trace = traced("piag", Quadratic([[[1]]]), line_search=search, **options)
    assert round(trace.iterates[200, 0]) == -2467


@pytest.mark.parametrize("method", ["sgd", "saga", "sucag", "svrg"])
@pytest.mark.parametrize("problem", [PROBLEM, PROBLEM.using(Multiprecision(30))])
def test_copies_enumerate_an_unbiased_estimate(method, problem):
    state = METHODS[method](problem, START, STEP)
    state.advance(ORDER[:9])
    mean = sum(state.copy().take(i).estimate for i in range(M)) / M
    assert state.k == 9
    assert abs(mean - problem.gradient(state.point)).max() < 100 * problem.arithmetic.epsilon
