"""Results as plain data, ready for JSON."""

import dataclasses
import math
import sys
from collections.abc import Mapping
from enum import Enum
from typing import Any

_PYTHON_ONLY = {"expression"}


def to_data(value: Any) -> Any:
    """Convert a result to dictionaries, lists, strings and finite numbers."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
        return {name: to_data(getattr(value, name)) for name in names if name not in _PYTHON_ONLY}
    if isinstance(value, Mapping):
        return {str(key): to_data(entry) for key, entry in value.items()}
    if isinstance(value, tuple | list):
        return [to_data(entry) for entry in value]
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        return str(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # JSON has no infinity.
    return value
