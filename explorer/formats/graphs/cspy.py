"""cspy's convention: `res_cost` on edges, and limits on the running sums."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from explorer.formats import totals
from explorer.formats.draft import Draft
from explorer.model import limits, numeric
from explorer.model.errors import InputError, notice
from explorer.model.questions import Question


def res_cost(values: Any, count: int | None, place: str) -> list[Any]:
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(values, list | tuple):
        raise InputError(f"{place}: res_cost must be a list with a number per resource, not {values!r}")
    if count not in (None, len(values)):
        raise InputError(f"{place}: res_cost has {len(values)} entries, for {count} resources")
    return list(values)


def apply(
    found: Draft, count: int, settings: Mapping[str, Any], windowed: Collection[str], question: Question
) -> dict[str, float]:
    """Turn `min_res` into minimums on the totals, and return `max_res` as limits.

    The first `count` resources are those of `res_cost`.
    """
    names, bounded = found.resources[:count], (found.lower != 0) | (found.upper < np.inf)
    windowed = [*windowed, *(name for r, name in enumerate(names) if bounded[:, r].any())]
    if "max_res" not in settings and "limit" not in settings and not windowed:
        raise InputError("a graph with 'res_cost' needs its limits: pass max_res=[...], as to cspy")
    most, least = (_per_resource(settings, key, len(names)) for key in ("max_res", "min_res"))
    ends = question.first_ends
    found.move_visits_to_arcs(question.sources)
    at_least = {}
    for r, name in enumerate(names):
        if least and most and least[r] > most[r]:
            raise InputError(
                f"min_res[{r}] is {float(least[r]):.12g}, above max_res[{r}], {float(most[r]):.12g}"
            )
        use = found.use[:, r]
        falls = name not in windowed and (use < 0).any() and (np.abs(use) <= limits.MAX_RESOURCE).all()
        if falls:
            found.lower[:, r], found.fixed_ends = totals.floors(found, r, *ends), True
        if least and least[r] > (found.lower[ends[1], r] if falls else 0):
            at_least[name] = least[r]
        if least and falls and found.lower[:, r].min() < least[r] <= 0:
            notice(f"min_res[{r}] binds the path's total only; cspy may also drop paths that dip below it")
    found.at_least = at_least
    return dict(zip(names, most, strict=False))


def _per_resource(settings: Mapping[str, Any], key: str, count: int) -> list[float]:
    if key not in settings:
        return []
    values = numeric.amounts(settings[key], key)
    if values.shape != (count,) or np.isnan(values.astype(np.float64)).any():
        raise InputError(f"{key}: expected {count} numbers, one per entry of res_cost")
    return list(values.tolist())
