"""`ratecheck steps`"""

from collections.abc import Mapping

import sympy

from ratecheck.checking.setting import Setting
from ratecheck.commands.arguments import (
    Data,
    Value,
    load_problem,
    parameter_values,
    require_ordered,
    solver_errors,
)
from ratecheck.errors import InputError
from ratecheck.recursions.enclosures import BITS, enclose, precision
from ratecheck.recursions.expressions import Expr, inert
from ratecheck.recursions.reals import to_real
from ratecheck.results import StepLimit, StepsResult
from ratecheck.theorems import theorem_for
from ratecheck.theorems.statements import StepRule


def steps(
    method: str,
    *,
    data: Data | None = None,
    loss: str = "logistic",
    l2: float = 1.0,
    batch: int = 1,
    **parameters: Value,
) -> StepsResult:
    """Give a method's admissible step sizes: as a formula, or as a number if all values are known.

    Args:
        method: `"ciag"`.
        data: A LIBSVM file or a `solvers.Dataset` to take the constants from.
        loss: With `data`, the loss of each row.
        l2: With `data`, the weight of the term (l2/2)‖θ‖².
        batch: With `data`, consecutive rows in one component.
        **parameters: Any of `mu`, `L`, `L_H`, `K` and `V1`. They override those of `data`.

    >>> round(steps("ciag", mu=1, L=10, L_H=2, K=5, V1=0.25).printed.step, 6)
    0.013222
    """
    theorem = theorem_for(method)
    values = parameter_values(parameters, theorem.parameters)
    if data is not None:
        with solver_errors():
            setting = Setting.of(load_problem(data, loss=loss, l2=l2, batch=batch))
        if setting.optimum is None:
            raise InputError(f"l2={l2:g} leaves F not strongly convex. Use a positive l2.")
        values = {symbol: inert(value) for symbol, value in setting.constants.items()} | values
        require_ordered(values)
    limit = _limit(theorem.step_rule, values)
    return StepsResult(
        method=method,
        source=theorem.step_rule.source,
        parameters={s.name: int(v) if s.is_integer else float(v) for s, v in values.items()},
        printed=limit,
        corrected=limit,
    )


def _limit(rule: StepRule, values: Mapping[Expr, Expr]) -> StepLimit:
    finite = list(rule.finite_limits({s: v for s, v in values.items() if v == 0}))
    step = binding = None
    if all(rule.limits[name].free_symbols <= values.keys() for name in finite):
        # The inert form keeps SymPy from factorising the numbers under the roots.
        plain = {inert(symbol): value for symbol, value in values.items()}
        with precision(BITS):
            balls = {name: enclose(inert(rule.limits[name]).xreplace(plain)) for name in finite}
        binding = min(balls, key=lambda name: balls[name].mid())
        step, values = to_real(balls[binding]), {}
    shown = {symbol: _readable(value) for symbol, value in values.items()}
    terms = {name: rule.limits[name].xreplace(shown) for name in finite}
    smallest = sympy.Min(*(rule.terms[name].xreplace(shown) for name in finite), evaluate=False)
    expression = rule.unit.xreplace(shown) * smallest
    return StepLimit(
        formula=str(expression),
        latex=sympy.latex(expression),
        step=step,
        binding=binding,
        terms={name: str(term) for name, term in terms.items()},
        expression=expression,
    )


def _readable(value: Expr) -> Expr:
    return value if max(value.p, value.q) < 10**6 else sympy.Float(value, 17)
