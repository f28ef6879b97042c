"""The results of `steps`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ratecheck.results.base import PYTHON_ONLY, Enclosure, Formula, Real
from ratecheck.results.charts import Charted


@dataclass(frozen=True)
class StepLimit:
    """The supremum of the steps that a rule admits. It has a value once every symbol has one."""

    formula: str
    latex: str
    step: Real | None
    binding: str | None
    """The name of the smallest term."""
    terms: Mapping[str, str]
    """The formulas of which the limit is the minimum, by name."""
    expression: Any = field(metadata=PYTHON_ONLY)
    """The formula in SymPy."""


@dataclass(frozen=True)
class CertifiedStep:
    """A step, and what it is certified to do. A decay is 1 less the rate for one iteration."""

    step: float
    quantity: str
    epsilon: float
    paper_decay: float
    best_decay: float
    paper_iterations: int | None
    best_iterations: int | None


@dataclass(frozen=True)
class StartLimits:
    """The suprema of the start's measure `name` for which each rule admits `step`."""

    step: float
    name: str
    printed: Real
    corrected: Real
    sharp: Real | None
    improved: Real | None


@dataclass(frozen=True)
class Stage:
    """One stage of a restart schedule. It starts within `bound`, and falls by `decay` a step."""

    step: float
    iterations: int
    bound: float
    decay: float


@dataclass(frozen=True)
class StepsResult(Charted):
    """The admissible step sizes of a method."""

    method: str
    source: str
    parameters: Mapping[str, Real]
    printed: StepLimit
    corrected: StepLimit
    sharp: StepLimit | None = None
    improved: StepLimit | None = None
    floor: Real | None = None
    """A limit that the step must lie above."""
    unit_step_radius: Real | None = None
    recommended: CertifiedStep | None = None
    given: CertifiedStep | None = None
    """The same for the step that was asked about, if it is admissible."""
    start: StartLimits | None = None
    restarts: tuple[Stage, ...] = ()
    notes: tuple[str, ...] = ()
    """How the data file was read."""


@dataclass(frozen=True)
class NumericLimit:
    """A supremum. `step` is None while a parameter has no value, and infinite if nothing binds."""

    step: Real | None = None
    binding: str | None = None
    """The name of the term or the condition that sets it."""
    enclosure: Enclosure | None = None


@dataclass(frozen=True)
class DerivationResult(Charted):
    """How small the parameter `name` must be for a recursion to converge."""

    name: str
    source: str
    """The statement by which `conditions` give convergence."""
    conditions: Mapping[str, Formula]
    formula: str
    """Each positive value below this meets the conditions. It is in the syntax of claim files."""
    latex: str
    terms: Mapping[str, Formula]
    """The formulas of which `formula` is the minimum, by name."""
    assumptions: tuple[str, ...]
    """What `formula` needs of its symbols, beyond being positive."""
    parameters: Mapping[str, Real]
    sufficient: NumericLimit
    """The value of `formula`."""
    sharp: NumericLimit
    """The end of the interval from 0 on which the conditions hold."""
    expression: Any = field(metadata=PYTHON_ONLY)
    """The formula in SymPy."""
