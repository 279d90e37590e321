"""Chapter 4's marking, in which every arrival pays u·(T - b)."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Floats
from explorer.solvers.compiled.jit import kernel, step
from explorer.solvers.compiled.pausing import DONE, PAUSED
from explorer.solvers.labels.arrays import Labels, Workspace
from explorer.solvers.labels.by_node import NO_CEILING, claim, leave, next_chunk, next_node
from explorer.solvers.labels.every_label import choose_every_label
from explorer.solvers.labels.extension import arrive, offer
from explorer.solvers.resources.arrays import Arcs, Net

_MOST_PASSES = 20
"""Over the nodes of a cyclic network."""


class Penalties(NamedTuple):
    """The multipliers u, per node or per arc, and the upper bounds b."""

    multipliers: Floats
    upper: Fixed
    excess: Fixed
    """The largest T - b met on each arc."""
    per_arc: bool


@step
def _penalty(penalties: Penalties, arc: int, head: int, values: Fixed) -> float:
    total = 0.0
    for r in range(len(values)):
        excess = values[r] - penalties.upper[head, r]
        penalties.excess[arc, r] = max(penalties.excess[arc, r], excess)
        total += penalties.multipliers[arc if penalties.per_arc else head, r] * excess
    return total


@step
def _passes_through(labels: Labels, label: int, node: int) -> bool:
    while label >= 0 and labels.node[label] != node:
        label = labels.parent[label]
    return label >= 0


@step
def _extend(net: Net, into: Arcs, space: Workspace, penalties: Penalties) -> None:
    labels, values, visit = space.labels, space.values, space.visit
    head, a = visit.node, visit.arc
    for b in range(visit.first, visit.end):
        label = labels.chosen[b]
        cost = labels.cost[label] + into.cost[a]
        if cost == np.inf:
            break
        space.meter.work += 4 + len(values)
        moving = arrive(net, into, space.tally, a, head, labels.resources[label], values)
        # Penalties can make any cycle pay, and relaxed windows would never end it.
        if moving < 0 or (not net.acyclic and _passes_through(labels, label, head)):
            continue
        offer(space, head, cost + _penalty(penalties, into.arc[a], head, values), label, into.arc[a])
        if not moving:
            break


@kernel
def mark(net: Net, into: Arcs, space: Workspace, penalties: Penalties) -> int:
    visit = space.visit
    while space.meter.work <= space.meter.until:
        if not next_node(net, into, space) or visit.passes == _MOST_PASSES:
            return DONE
        # A penalty may be negative, so no cost is too high to try.
        while next_chunk(into, space.choices, visit, NO_CEILING):
            code = claim(space, visit.end - visit.first)
            if code != DONE:
                return code
            _extend(net, into, space, penalties)
        choose_every_label(net, space)
        leave(net, space)
    return PAUSED
