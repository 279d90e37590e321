"""Numbers, vectors and paths within sentences."""

from collections.abc import Sequence
from decimal import Decimal
from typing import TypeAlias

Vector: TypeAlias = Sequence[Decimal | None]


def number(value: float | Decimal | None, missing: str = "none") -> str:
    if value is None:
        return missing
    if isinstance(value, Decimal):
        return f"{value.normalize() + 0:f}"
    return f"{value + 0.0:.0f}" if value.is_integer() and abs(value) < 1e16 else f"{value:.12g}"


def priced(cost: float, resources: Vector, names: Sequence[str]) -> str:
    """A label's values. Resources are named if they are few."""
    if len(resources) <= 3:
        terms = [f"{name} {number(value, 'closed')}" for name, value in zip(names, resources, strict=False)]
    else:
        terms = [f"resources [{', '.join(number(value, 'closed') for value in resources)}]"]
    return f"({', '.join([f'cost {number(cost)}', *terms])})"


def box(lower: Vector, upper: Vector) -> str:
    """A cell. One that was cut just above 9 is (9, ...], not [9.000001, ...]."""
    return " × ".join(map(_interval, lower, upper)) or "[]"


def _interval(low: Decimal | None, high: Decimal | None) -> str:
    end = "inf)" if high is None else f"{number(high)}]"
    if low is not None and abs(cut := low - Decimal("0.000001")) % Decimal("0.00001") == 0:
        return f"({number(cut)}, {end}"
    return f"[{number(low, '-inf')}, {end}"


def route(nodes: Sequence[str]) -> str:
    return " > ".join(nodes)
