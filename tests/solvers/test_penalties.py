import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import InputError
from solvers.penalties import L1, MCP, Box

GRID = np.linspace(-6, 6, 12001)


def within(low, high):
    return np.where((low - 1e-12 <= GRID) & (high + 1e-12 >= GRID), 0, np.inf)


ON_GRID = {
    L1(0.7): 0.7 * abs(GRID),
    Box(-1, 2): within(-1, 2),
    L1(0.7, 0.5, 2): 0.7 * abs(GRID) + within(0.5, 2),
    MCP(0.7, 2): np.where(abs(GRID) < 1.4, 0.7 * abs(GRID) - GRID**2 / 4, 0.49),
}


@pytest.mark.parametrize("penalty", ON_GRID, ids=str)
@given(at=st.floats(-5, 5), step=st.sampled_from([0.1, 1, 2, 5]))
def test_the_proximal_point_is_a_stationary_global_minimum(penalty, at, step):
    found = penalty.prox(np.array([at]), step)
    least = (ON_GRID[penalty] + (GRID - at) ** 2 / (2 * step)).min()
    assert least - 1e-5 < penalty.value(found) + (found[0] - at) ** 2 / (2 * step) < least + 1e-12
    assert penalty.residual(found, (found - at) / step) == pytest.approx([0], abs=1e-12)


def test_residuals_away_from_stationarity():
    points, gradients = np.array([0.0, 0, 1, 2, 2]), np.array([0.5, -3, 1, -5, 1])
    assert L1(1, high=2).residual(points, gradients).tolist() == [0, -2, 2, 0, 2]


@pytest.mark.parametrize("build", [lambda: L1(-1), lambda: Box(2, 1), lambda: MCP(1, 0)])
def test_impossible_penalties(build):
    with pytest.raises(InputError):
        build()
