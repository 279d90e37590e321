"""The marking of section 5.7: going forward, extend the marks that have not been extended yet."""

import numpy as np

from explorer.model.arrays import Floats
from explorer.solvers.adbs.cells import Cells, Tree
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.compiled.pausing import DONE, PAUSED
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.by_node import Extension, choose, leave, must_choose, next_node, pull
from explorer.solvers.labels.extension import extend_chunk
from explorer.solvers.labels.sets import cheapest_under
from explorer.solvers.labels.staircase import merge
from explorer.solvers.resources.arrays import Arcs, Net

_PENDING = -2
"""In `extended`, for a moment: the label is in P."""


@step
def set_mark(space: Workspace, cells: Cells, cell: int) -> None:
    """A cell's mark is its node's cheapest label within its corner."""
    mark = cheapest_under(space, cells.node[cell], cells.corner[cell])
    cells.mark[cell], cells.value[cell] = mark, space.labels.cost[mark] if mark >= 0 else np.inf


@step
def _mark_cells(space: Workspace, cells: Cells, tree: Tree, node: int) -> None:
    """Find the marks of the node's cells, unlinking those that were split."""
    before, cell = -1, tree.head[node]
    while cell >= 0:
        if cells.slot[cell] >= 0:
            set_mark(space, cells, widen(cell))
            before = cell
        elif before < 0:
            tree.head[node] = cells.next[cell]
        else:
            cells.next[before] = cells.next[cell]
        cell = cells.next[cell]
        space.meter.work += 4


@step
def _choose_marks(space: Workspace, cells: Cells, tree: Tree, node: int) -> None:
    labels, sets, cell = space.labels, space.sets, tree.head[node]
    while cell >= 0:
        if cells.mark[cell] >= 0 and labels.extended[cells.mark[cell]] < 0:
            labels.extended[cells.mark[cell]] = _PENDING
        cell = cells.next[cell]
    for at in range(sets.first[node], sets.first[node] + sets.size[node]):
        if labels.extended[sets.label[at]] == _PENDING:
            choose(labels, space.tally, sets.label[at])
    space.meter.work += 8 + sets.size[node]


@step
def finish_node(net: Net, space: Workspace, cells: Cells, tree: Tree) -> None:
    node = space.visit.node
    if must_choose(space):
        _mark_cells(space, cells, tree, node)
        if node != net.sink:
            _choose_marks(space, cells, tree, node)
    leave(net, space)


@step
def _mark(
    extension: Extension,
    net: Net,
    into: Arcs,
    space: Workspace,
    cells: Cells,
    tree: Tree,
    ceilings: Floats,
) -> int:
    """An arc is passed over if all that it brings costs more than its head's ceiling."""
    while space.meter.work <= space.meter.until:
        if not next_node(net, into, space):
            return DONE
        code = pull(extension, net, into, space, ceilings[space.visit.node])
        if code != DONE:
            return code
        finish_node(net, space, cells, tree)
    return PAUSED


@kernel
def mark_sets(net: Net, into: Arcs, space: Workspace, cells: Cells, tree: Tree, ceilings: Floats) -> int:
    return _mark(extend_chunk, net, into, space, cells, tree, ceilings)


@kernel
def mark_staircases(
    net: Net, into: Arcs, space: Workspace, cells: Cells, tree: Tree, ceilings: Floats
) -> int:
    return _mark(merge, net, into, space, cells, tree, ceilings)


@kernel
def mark_without_extending(space: Workspace, cells: Cells, tree: Tree) -> None:
    for node in range(len(tree.head)):
        _mark_cells(space, cells, tree, node)
