"""Numbers, vectors, paths and algorithms within sentences."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from explorer.model.options import ALGORITHMS, DEFAULT, first_of

Vector: TypeAlias = Sequence[Decimal | None]

_COSTS = "cost lower_bound upper_bound estimate target objective lp_objective reduced_cost dual".split()  # noqa: SIM905


def number(value: float | Decimal | None, missing: str = "none") -> str:
    if value is None:
        return missing
    if isinstance(value, Decimal):
        return f"{value.normalize() + 0:f}"
    return f"{value + 0.0:.0f}" if value.is_integer() and abs(value) < 1e16 else f"{value:.12g}"


def priced(cost: float, resources: Vector, names: Sequence[str]) -> str:
    """A label's values."""
    terms = [f"{name} {number(value, 'closed')}" for name, value in zip(names, resources, strict=False)]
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


def algorithms_of(run: Mapping[str, Any]) -> str:
    """The run's algorithm, after the one that handed over to it."""
    if run["handed_over"] is None or run["algorithm"] not in ALGORITHMS:
        return str(run["algorithm"])
    return f"{first_of(DEFAULT)}, then {run['algorithm']} from iteration {run['handed_over']}"


def extent_of(options: Mapping[str, Any], count: int, whole: bool) -> str | None:
    """What an exact list of paths holds."""
    if front := options.get("front"):
        points = f"{count:,} point" + "s" * (count > 1)
        return (
            f"the front of cost against {front} has {points}"
            if whole
            else f"the front is cut short at {points}"
        )
    if (below := options.get("below")) is not None and (count != options.get("k_best") or not whole):
        kind = (
            "set" + "s" * (count > 1) + " of nodes"
            if options.get("one_per_set")
            else "path" + "s" * (count > 1)
        )
        if not whole:
            return f"the list below {number(below)} is cut short at the {count:,} cheapest {kind}"
        return f"the list below {number(below)} is whole, with {count:,} {kind}"
    if not (wanted := options.get("k_best")):
        return None
    if not whole:
        return f"the list is cut short at {count:,} of {wanted:,} paths"
    if count < wanted:
        return f"only {count:,} paths are feasible" if count > 1 else "no other path is feasible"
    return f"these are the {count:,} cheapest paths" if count > 1 else None


def noise_among(typical_cost: float | None) -> float:
    """A cost nearer to 0 than this is what rounding left of arcs' costs that cancel."""
    return min(1e-11 * (typical_cost or 0.0), 1e-7)


def cost_without_noise(cost: float, noise: float) -> float:
    return 0.0 if abs(cost) < noise else cost + 0.0


def without_noise(row: Mapping[str, Any], noise: float) -> dict[str, Any]:
    costs = {name: cost_without_noise(row[name], noise) for name in _COSTS if row.get(name) is not None}
    return {**row, **costs}
