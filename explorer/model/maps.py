"""Non-linear extension: maps from the values at an arc's tail to a resource's value at the head."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from explorer.model.errors import InputError, unknown
from explorer.model.fixed import NO_BOUND, Converter, to_exact, to_number
from explorer.model.formula_text import Parser
from explorer.model.formulas import Formula, as_value, evaluate
from explorer.model.limits import MAX_RESOURCE
from explorer.model.numeric import amounts

Function: TypeAlias = Callable[[float], float]
MapSpec: TypeAlias = Mapping[str, Any] | Function
"""As users give it: `{"reset": 0}`, `{"points": [[0, 10], ...]}`, `{"formula": "a + b"}` or a callable."""


@dataclass(frozen=True, slots=True)
class Points:
    """A piecewise-linear map in millionths: flat before the first point, closed after the last.

    At a jump the lower value holds. A reset is a single point at NO_BOUND.
    """

    x: tuple[int, ...]
    y: tuple[int, ...]

    def spec(self) -> dict[str, Any]:
        """The map as it is written in JSON."""
        if is_reset(self):
            return {"reset": to_exact(self.y[0])}
        return {"points": [[to_exact(x), to_exact(y)] for x, y in zip(self.x, self.y, strict=True)]}


Map: TypeAlias = Points | Formula | Function


def is_reset(extension: Map) -> bool:
    return isinstance(extension, Points) and extension.x == (NO_BOUND,)


def parse_map(spec: MapSpec, place: str, convert: Converter, parse: Parser) -> Map:
    """Check a user's map. `place` names its arc and resource."""
    if callable(spec):
        return spec
    if not isinstance(spec, Mapping) or len(spec) != 1:
        kinds = '{"reset": value}, {"points": [[x, y], ...]} or {"formula": text}'
        raise InputError(f"{place}: a map is {kinds}")
    ((kind, content),) = spec.items()
    if kind == "formula":
        formula = parse(content, place)
        if formula.reads() or abs(formula.charge(())) > MAX_RESOURCE:
            return formula
        return Points((NO_BOUND,), (as_value(evaluate(formula.code, 0, ())),))
    if kind not in ("reset", "points"):
        raise InputError(f"{place}: {unknown('key', kind, ['reset', 'points', 'formula'])}")
    pairs = [[0, content]] if kind == "reset" else content
    if not _are_pairs(pairs):
        wanted = "a number" if kind == "reset" else "a list of one or more [x, y] pairs of numbers"
        raise InputError(f"{place}: {kind} must be {wanted}")
    fixed = convert(amounts(pairs, place), lambda *_: place, up=np.array([True, False])).tolist()
    for before, after in pairwise(fixed):
        if after[0] < before[0] or after[1] < before[1]:
            raise InputError(
                f"{place}: the map decreases from {list(map(to_number, before))} to "
                f"{list(map(to_number, after))}; both coordinates must be non-decreasing"
            )
    x, y = zip(*fixed, strict=True)
    return Points((NO_BOUND,) if kind == "reset" else x, y)


def _are_pairs(pairs: object) -> bool:
    sequence = (list, tuple, np.ndarray)
    return (
        isinstance(pairs, sequence)
        and len(pairs) > 0
        and all(isinstance(pair, sequence) and len(pair) == 2 for pair in pairs)
        and all(
            isinstance(value, int | float | Decimal | np.number) and not isinstance(value, bool)
            for pair in pairs
            for value in pair
        )
    )
