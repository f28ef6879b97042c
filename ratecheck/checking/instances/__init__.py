"""Small runs as plain data, and a generator of those on which the bounds are nearly tight."""

from ratecheck.checking.instances.choices import Choices, SeededChoices
from ratecheck.checking.instances.description import Instance, Objective, Order, Step
from ratecheck.checking.instances.generator import Variety, hard_instance

__all__ = [
    "Choices",
    "Instance",
    "Objective",
    "Order",
    "SeededChoices",
    "Step",
    "Variety",
    "hard_instance",
]
