import mpmath
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import ratecheck
from ratecheck.theorems import ciag
from ratecheck.theorems.symbols import L_H, V1, K, L, gamma, mu

REFERENCE = {"mu": 1, "L": 10, "L_H": 2, "K": 5, "V1": 0.25}


@pytest.mark.parametrize(
    ("change", "step", "binding"),
    [
        ({}, 0.0132221471337, "cross term"),
        ({"V1": 1e-12}, 2 / 11, "gradient descent"),
        ({"V1": 0}, 2 / 11, "gradient descent"),
        ({"L_H": 0}, 2 / 11, "gradient descent"),
        ({"K": 0}, 2 / 11, "gradient descent"),
    ],
)
def test_step_limits(change, step, binding):
    limit = ratecheck.steps("ciag", **REFERENCE | change).printed
    assert limit.step == pytest.approx(step, rel=1e-10)
    assert limit.binding == binding


def test_a_partial_formula_keeps_the_other_symbols():
    limit = ratecheck.steps("ciag", mu=1, L=10, L_H=2, V1="1/4").printed
    assert limit.step is None
    assert float(limit.expression.subs(K, 5)) == pytest.approx(0.0132221471337, rel=1e-10)


def test_a_limit_below_float_range_is_a_string():
    step = ratecheck.steps("ciag", **REFERENCE | {"L_H": 1e250, "V1": 1e100}).printed.step
    # Here (28) is about sqrt(mu*L / (8*(mu + L)*L_H^3*V1^(3/2))) / K.
    assert mpmath.mpf(step) * 10**450 == pytest.approx((10 / 88) ** 0.5 / 5)


scales = st.integers(-4, 4).map(lambda power: sympy.Integer(4) ** power)


@given(scales, scales, scales, scales, st.integers(1, 1000))
def test_rule_28_makes_delta_a_contraction(low, gap, hessian, start, delay):
    values = {mu: low, L: low + gap, L_H: hessian, V1: start, K: delay}
    limit = ratecheck.steps("ciag", **{s.name: str(v) for s, v in values.items()}).printed.step
    values[gamma] = sympy.Rational(limit) * sympy.Rational(999_999, 1_000_000)
    assert 0 <= ciag.DELTA.subs(values) < 1
