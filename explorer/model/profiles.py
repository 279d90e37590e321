"""A path against its windows and limits, resource by resource."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.fixed import SCALE
from explorer.model.instance import Instance, constraints_of
from explorer.model.limits import MAX_RESOURCE


class Profile(NamedTuple):
    """One resource. Its lists have an item for each node of the path, which is a step."""

    resource: str
    values: list[float]
    arrivals: list[float]
    """Before any wait. After a map the wait is not known, and this is the value."""
    lower: list[float]
    upper: list[float]
    slack: list[float]
    """Under the upper bound; infinite at the source, whose value no path chooses."""
    total: float
    """Of the uses, which is what a minimum bounds."""
    minimum: float | None
    state: Literal["binding", "nearly binding", "has slack"]
    """Nearly binding if some slack is less than any arc of the path uses."""


def with_open_ends(lower: Floats) -> Floats:
    """Lower bounds, with -inf for no bound."""
    return np.where(lower <= -MAX_RESOURCE, -math.inf, lower)


def nodes_on(instance: Instance, arcs: Sequence[int]) -> list[int]:
    """A path's nodes, as positions."""
    return [int(constraints_of(instance).source), *instance.head[list(arcs)].tolist()]


def profiles(instance: Instance, arcs: Sequence[int], values: Sequence[Sequence[float]]) -> list[Profile]:
    """`values` has the resources at each node. They are given since a stored network lacks its callables."""
    nodes, found = nodes_on(instance, arcs), []
    lower = with_open_ends(instance.lower[nodes])
    for r, name in enumerate(instance.resources):
        value = np.array([each[r] for each in values], dtype=np.float64)
        use, upper = instance.use[list(arcs), r], instance.upper[nodes, r]
        arrivals = np.fmin(value, np.append(math.nan, value[:-1] + use).round(6))
        slack = np.append(math.inf, (upper - value)[1:].round(6))
        total, least = round(math.fsum(use[~np.isnan(use)]), 6), constraints_of(instance).at_least.get(r)
        minimum = None if least is None else least / SCALE
        room = min(slack.min(), math.inf if minimum is None else total - minimum)
        nearly = room < min(use[use > 0], default=0)
        found.append(
            Profile(
                name,
                value.tolist(),
                arrivals.tolist(),
                lower[:, r].tolist(),
                upper.tolist(),
                slack.tolist(),
                total,
                minimum,
                "binding" if room <= 0 else "nearly binding" if nearly else "has slack",
            )
        )
    return found
