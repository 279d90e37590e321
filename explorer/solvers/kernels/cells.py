"""Partitions: marking and splitting cells."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.fixed import NO_BOUND
from explorer.solvers.kernels.jit import step, word
from explorer.solvers.kernels.layout import MAPPED, Arcs, Cells, Guide, Keys, Labels, Network, Run, Sets, Tree
from explorer.solvers.kernels.maps import backward
from explorer.solvers.kernels.sets import cheapest_under
from explorer.solvers.kernels.tree import rebalance


@step
def demand(net: Network, into: Arcs, guide: Guide, node: int, corner: Fixed, a: int, g: Fixed) -> bool:
    """Fill g, the most that a label at the arc's tail may hold to fit the corner. False if none can."""
    tail = into.other[a]
    if len(g) == 1 and into.use[a, 0] < MAPPED and net.upper[node, 0] != NO_BOUND:
        # The loop below, for the commonest case.
        most = min(net.upper[tail, 0], min(corner[0], net.upper[node, 0]) - into.use[a, 0])
        g[0] = most
        return bool(most >= guide.earliest[tail, 0])
    for r in range(len(g)):
        g[r] = min(net.upper[tail, r], backward(net.maps, into.use[a, r], min(corner[r], net.upper[node, r])))
        if g[r] < guide.earliest[tail, r]:
            return False
    return True


@step
def set_mark(labels: Labels, sets: Sets, keys: Keys, cells: Cells, run: Run, cell: int) -> None:
    mark = cheapest_under(labels, sets, keys, run, cells.node[cell], cells.corner[cell])
    cells.mark[cell], cells.value[cell] = mark, labels.cost[mark] if mark >= 0 else np.inf


@step
def mark_cells(labels: Labels, sets: Sets, keys: Keys, cells: Cells, tree: Tree, run: Run, node: int) -> None:
    """Find the marks of the node's cells, unlinking those that were split."""
    before, cell = -1, tree.head[node]
    while cell >= 0:
        if cells.slot[cell] >= 0:
            set_mark(labels, sets, keys, cells, run, word(cell))
            before = cell
        elif before < 0:
            tree.head[node] = cells.next[cell]
        else:
            cells.next[before] = cells.next[cell]
        cell = cells.next[cell]
        run.work += 4


@step
def split(
    labels: Labels, sets: Sets, keys: Keys, cells: Cells, tree: Tree, run: Run, cell: int, g: Fixed
) -> int:
    """MAJ: cut the cell at g on each resource in which its mark exceeds g. Returns the box that holds g."""
    node, slot, mark = cells.node[cell], cells.slot[cell], labels.resources[cells.mark[cell]]
    first, after = run.cells, cells.next[cell]
    cells.slot[cell], cells.next[cell] = -1, first
    for axis in range(len(g) + 1):
        last = axis == len(g)
        if not last and mark[axis] <= g[axis]:
            continue
        box, leaf = run.cells, slot
        run.cells += 1
        for r in range(len(g)):
            cells.lower[box, r] = g[r] + 1 if r == axis else cells.lower[cell, r]
            cells.corner[box, r] = g[r] if r < axis and mark[r] > g[r] else cells.corner[cell, r]
        if not last:
            tree.axis[slot], tree.cut[slot], tree.child[slot] = axis, g[axis], run.slots
            slot, leaf = run.slots, run.slots + 1
            run.slots += 2
        tree.axis[leaf], tree.child[leaf] = -1, box
        cells.node[box], cells.slot[box], cells.next[box] = node, leaf, after if last else box + 1
        cells.parent[box], cells.entry[box], cells.bound[box] = cell, run.entries, cells.bound[cell]
        cells.via_arc[box] = cells.via_arc[cell]
        # The first box keeps the corner and the mark, and so whatever was still to be asked of them.
        cells.onward[box] = cells.onward[cell] if box == first else np.inf
        cells.due[box] = cells.due[cell] if box == first else not run.filtered
        cells.visits[box] = cells.visits[cell] if box == first else 0
        set_mark(labels, sets, keys, cells, run, box)
    sets.changed[node] = True
    rebalance(tree, cells, node, g)
    return int(run.cells - 1)
