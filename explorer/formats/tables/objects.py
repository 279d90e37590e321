"""Python's values as a table's cells."""

import datetime
import math
import reprlib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

import numpy as np

from explorer.formats.clock import time_text
from explorer.formats.tables.table import Cell
from explorer.model import limits


class Opaque:
    """A cell for a map, or for something that cannot be hashed."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __repr__(self) -> str:
        return reprlib.repr(self.value)


def cells_of(values: Sequence[Any]) -> Sequence[Cell]:
    kinds = set(map(type, values))
    if kinds <= {str, float} or (kinds <= {int, float} and max(map(abs, values)) < limits.HUGE):
        return values
    return [value if type(value) in (str, float) else cell_of(value) for value in values]


def cell_of(value: Any, depth: int = 0) -> Cell:
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return ""
    if isinstance(value, bool | str | datetime.date):
        return str(value)
    if isinstance(value, int | Fraction):
        return value if abs(value) < limits.HUGE else math.inf if value > 0 else -math.inf
    if isinstance(value, Decimal):
        return value if value.is_finite() else math.nan if value.is_nan() else float(value)
    if isinstance(value, Real):
        return float(value)
    if type(value).__name__ == "MonthDayNano":  # Arrow's interval; DuckDB counts 30 days to its month
        return time_text((30 * value.months + value.days) * 86400 * 10**9 + value.nanoseconds, 10**9)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value, None) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return time_text(round(value.total_seconds() * 10**6), 10**6)
    if isinstance(value, list | tuple) and depth < limits.MAX_NESTING:
        # A tuple may be an id, and must then stay as it is.
        return (
            value
            if isinstance(value, tuple) and _is_hashable(value)
            else tuple(cell_of(each, depth + 1) for each in value)
        )
    return (
        Opaque(value) if callable(value) or isinstance(value, Mapping) or not _is_hashable(value) else value
    )


def _is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
