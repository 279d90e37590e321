"""Resources that the solver adds, and those that only add: for minimums, nodes to visit and repeats."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.connectivity import paths_can_cycle
from explorer.model.errors import InputError
from explorer.model.fixed import NO_BOUND, SCALE
from explorer.model.instance import Instance, constraints_of
from explorer.model.limits import MAX_RESOURCE
from explorer.model.maps import Points
from explorer.model.records import Hidden
from explorer.solvers.resources.arrays import PLAIN

MOST = MAX_RESOURCE * SCALE


class HiddenColumn(NamedTuple):
    hidden: Hidden
    start: int
    lower: Fixed
    upper: Fixed
    use: Fixed
    kind: int = PLAIN
    maps: Mapping[int, Points] = {}
    """By arc."""


def minimums(instance: Instance) -> list[HiddenColumn]:
    """A total of at least m is a total of the opposite use of at most -m."""
    columns, constraints = [], constraints_of(instance)
    for r, least in constraints.at_least.items():
        use = constraints.use[:, r]
        lost = -sum(use[use < 0].tolist())
        if least + lost <= 0 and not lost:
            continue
        # Counting further is useless once no loss can bring the total back under the minimum.
        once = (
            not lost
            or instance.elementary
            or not paths_can_cycle(len(instance.nodes), instance.tail, instance.head, constraints.sink)
        )
        if not once and (constraints.upper[:, r] == NO_BOUND).any():
            raise InputError(
                f"at_least, {instance.resources[r]!r}: with cycles and negative uses, "
                "every node needs an upper bound on this resource"
            )
        floor = min(0, max(-least - lost if once else -MOST, -MOST))
        # From node i the total can still grow by at most b_sink - a_i.
        end = constraints.upper[constraints.sink, r]
        upper = np.clip(end - constraints.lower[:, r] - least, 0, NO_BOUND)
        if end == NO_BOUND:
            upper[:] = NO_BOUND
        upper[constraints.sink] = -least
        columns.append(HiddenColumn(Hidden("at_least", r), 0, np.full_like(upper, floor), upper, -use))
    return columns


def to_visit(instance: Instance, node: int) -> HiddenColumn:
    """A resource that is 1 until a path reaches the node, and must be 0 at the sink."""
    constraints, lower = constraints_of(instance), np.zeros(len(instance.nodes), np.int64)
    upper = lower + SCALE
    upper[constraints.sink] = 0
    start = SCALE * (node != constraints.source)
    return HiddenColumn(Hidden("via", node), start, lower, upper, np.where(instance.head == node, -SCALE, 0))


def visits(instance: Instance, node: int) -> HiddenColumn:
    """A count of visits that lets paths reach the critical node once. A node that forgets it takes 1 off."""
    constraints, zeros = constraints_of(instance), np.zeros(len(instance.nodes), np.int64)
    entering = zeros.copy()
    if neighbours := constraints.neighbours:
        entering[:] = -SCALE
        entering[neighbours.node[neighbours.other == node]] = 0
    entering[node] = SCALE
    start = SCALE * (node == constraints.source)
    return HiddenColumn(Hidden("visits", node), start, zeros, zeros + SCALE, entering[instance.head])
