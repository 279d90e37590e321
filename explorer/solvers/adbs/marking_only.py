"""The marking of a search that never sweeps, and so has no use for the labels that are not marks."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.adbs.cells import Cells, Tree
from explorer.solvers.adbs.marking import finish_node
from explorer.solvers.adbs.tree import locate
from explorer.solvers.compiled.jit import kernel, step
from explorer.solvers.compiled.pausing import DONE, PAUSED
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.by_node import ceiling_of, claim, next_chunk, next_node
from explorer.solvers.labels.extension import arrive, cost_after, offer
from explorer.solvers.labels.sets import fits
from explorer.solvers.resources.arrays import Arcs, Net


@step
def _lower_values(cells: Cells, tree: Tree, node: int, cost: float, values: Fixed) -> None:
    cell = tree.head[node]
    while cell >= 0:
        if cost < cells.value[cell] and fits(values, cells.corner[cell]):
            cells.value[cell] = cost
        cell = cells.next[cell]


@step
def _extend_to_marks(net: Net, into: Arcs, space: Workspace, cells: Cells, tree: Tree) -> None:
    """Extend the visit's chunk, but make a label only of an arrival that lowers the V of its cell."""
    labels, values, visit = space.labels, space.values, space.visit
    head, a, ceiling = visit.node, visit.arc, np.inf
    # With one resource the last label is the earliest, so no arrival meets a higher V than its own does.
    for b in range(visit.end - 1, visit.first - 1, -1):
        label = labels.chosen[b]
        cost = labels.cost[label] + into.cost[a]
        if cost >= ceiling:
            continue
        space.meter.work += 4 + len(values)
        if arrive(net, into, space.tally, a, head, labels.resources[label], values) < 0:
            if len(values) == 1:
                return
            continue
        cost = cost_after(net, into, a, head, labels, label, values)
        value = cells.value[locate(tree, space.meter, head, values)]
        if cost < value:
            _lower_values(cells, tree, head, cost, values)
            offer(space, head, cost, label, into.arc[a])
        if len(values) == 1:
            ceiling = min(value, cost)
            if labels.cost[labels.chosen[visit.first]] + into.cost[a] >= ceiling:
                return


@kernel
def mark_only(net: Net, into: Arcs, space: Workspace, cells: Cells, tree: Tree) -> int:
    visit = space.visit
    while space.meter.work <= space.meter.until:
        if not next_node(net, into, space):
            return DONE
        while next_chunk(into, space.choices, visit, ceiling_of(net, space.sets, space.keys, visit.node)):
            code = claim(space, visit.end - visit.first)
            if code != DONE:
                return code
            _extend_to_marks(net, into, space, cells, tree)
        finish_node(net, space, cells, tree)
    return PAUSED
