import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import InputError, graphs, minimize, schedules
from solvers.delays import delay_bound
from solvers.schedules import Draws
from tests.solvers.cases import PROBLEMS

RANDOM = [
    schedules.Reshuffled(),
    schedules.Uniform(),
    schedules.RandomDelays(9),
    schedules.RandomWalk(graphs.ring(6)),
]
FIXED = [
    schedules.Cyclic(),
    schedules.WorstDelays(9),
    schedules.GrowingDelays(),
    schedules.Explicit([0, 5, 1, 4, 2, 3, 3]),
]


def delays_of(order, components):
    last, delays = [0] * components, []
    for k, index in enumerate(order):
        last[index] = k
        delays.append(k - min(last))
    return np.array(delays)


@pytest.mark.parametrize("schedule", RANDOM + FIXED, ids=lambda s: type(s).__name__)
def test_draws_depend_on_the_seed_and_not_on_the_blocks(schedule):
    whole, pieces = Draws(schedule, 6, seed=1).take(3000), Draws(schedule, 6, seed=1)
    assert np.array_equal(whole, np.concatenate([pieces.take(n) for n in (1, 1500, 0, 1499)]))
    assert set(whole) == set(range(6))
    assert np.array_equal(whole, Draws(schedule, 6, seed=2).take(3000)) == (schedule in FIXED)
    assert delay_bound(schedule, 6, 1, 3000) == delays_of(whole, 6).max()


@given(st.integers(1, 8), st.integers(0, 10), st.integers(0, 99))
def test_bounded_delays_keep_their_bound(m, slack, seed):
    bound = m - 1 + slack
    assert delays_of(Draws(schedules.RandomDelays(bound), m, seed).take(1100), m).max() <= bound
    worst = delays_of(Draws(schedules.WorstDelays(bound), m).take(100), m)
    assert worst.max() == (bound if m > 1 else 0)


def test_growing_delays_follow_their_power():
    delays = delays_of(Draws(schedules.GrowingDelays(0.5, scale=2), 4).take(10_000), 4)
    assert delays.max() == pytest.approx(3 + 2 * 10_000**0.5, rel=0.03)


def test_a_walk_has_the_transitions_of_its_matrix():
    weights = np.array([[0, 1, 3], [1, 0, 1], [2, 0, 0]])
    order = Draws(schedules.RandomWalk(weights), 3).take(30_000)
    counts = np.zeros((3, 3))
    np.add.at(counts, (order[:-1], order[1:]), 1)
    expected = weights / weights.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(counts / counts.sum(axis=1, keepdims=True), expected, rtol=0.05)


def test_graphs_have_their_degrees():
    assert graphs.ring(5).sum(axis=1).tolist() == [2] * 5
    assert graphs.star(4).sum(axis=1).tolist() == [3, 1, 1, 1]
    assert np.array_equal(graphs.erdos_renyi(5, 1).toarray(), 1 - np.eye(5))
    graph = graphs.erdos_renyi(250).toarray()
    assert graph.sum(axis=1).mean() == pytest.approx(2 * np.log(250), rel=0.1)
    assert np.linalg.eigvalsh(np.diag(graph.sum(axis=1)) - graph)[1] > 1e-6


@pytest.mark.parametrize(
    ("order", "messages"),
    [(schedules.StarProtocol(), 100), (schedules.RandomWalk(graphs.star(6)), 50), (None, None)],
)
def test_messages_are_counted(order, messages):
    solution = minimize(PROBLEMS["logistic"], "sucag", order=order, steps=50, tol=None)
    assert solution.messages == messages


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: schedules.RandomDelays(4), "at least 5"),
        (lambda: schedules.GrowingDelays(1), "power=1"),
        (lambda: schedules.Explicit([6]), "numbered 0 to 5"),
        (lambda: schedules.Explicit([-1]), "whole numbers"),
        (lambda: schedules.Explicit([0.5]), "whole numbers"),
        (lambda: schedules.DelayTable([[1, 2]]), "2 columns"),
        (lambda: schedules.RandomWalk(graphs.ring(5)), "5 agents for 6"),
        (lambda: schedules.RandomWalk([[0, 1], [0, 0]]), "not connected"),
        (lambda: schedules.RandomWalk(np.ones((2, 3))), "square"),
        (lambda: schedules.RandomWalk(graphs.erdos_renyi(6, 1e-9)), "no connected graph"),
    ],
)
def test_impossible_schedules(build, message):
    with pytest.raises(InputError, match=message):
        Draws(build(), 6)
