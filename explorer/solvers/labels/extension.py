"""Extending labels along one arc."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import step
from explorer.solvers.labels.arrays import Labels, Tally, Workspace
from explorer.solvers.labels.keys import label_key
from explorer.solvers.labels.sets import insert, is_dominated, new_label
from explorer.solvers.resources.arrays import CLOSED, Arcs, Net
from explorer.solvers.resources.steps import arc_cost, extend, is_coupled


@step
def arrive(net: Net, arcs: Arcs, tally: Tally, a: int, head: int, before: Fixed, after: Fixed) -> int:
    """Fill `after`. Returns how many resources did not wait, or -1 if a window is broken.

    An arrival that waited in every resource dominates the extensions of all dearer labels along the arc.
    A coupled arc counts as a resource that did not, since it may charge those labels less.
    """
    moving = int(is_coupled(net.rules, arcs, a))
    for r in range(len(after)):
        value = extend(net, arcs.use[a], head, before, r)
        if value > net.upper[head, r]:
            if net.upper[head, r] == NO_BOUND and value != CLOSED:
                tally.overflow = arcs.arc[a] * len(after) + r
            return -1
        moving += value > net.lower[head, r]
        after[r] = value
    return moving


@step
def cost_after(net: Net, arcs: Arcs, a: int, head: int, labels: Labels, label: int, after: Fixed) -> float:
    """Of the label's arrival with these values. `arcs.cost` is only the least that the arc can add."""
    return float(labels.cost[label] + arc_cost(net.rules, arcs, a, head, labels.resources[label], after))


@step
def offer(space: Workspace, node: int, cost: float, parent: int, arc: int) -> bool:
    """Make a label of the arrival in `space.values`, unless it is dominated."""
    key = label_key(space.keys, cost, space.values)
    if is_dominated(space, node, cost, key):
        return False
    insert(space, node, new_label(space.labels, space.tally, node, cost, space.values, parent, arc), key)
    return True


@step
def extend_chunk(net: Net, into: Arcs, space: Workspace) -> None:
    """Extend the visit's chunk, label by label."""
    labels, values, visit = space.labels, space.values, space.visit
    head, a = visit.node, visit.arc
    for b in range(visit.first, visit.end):
        label = labels.chosen[b]
        if labels.cost[label] + into.cost[a] == np.inf:
            break
        space.meter.work += 4 + len(values)
        moving = arrive(net, into, space.tally, a, head, labels.resources[label], values)
        if moving >= 0:
            offer(space, head, cost_after(net, into, a, head, labels, label, values), label, into.arc[a])
        if not moving:
            break
