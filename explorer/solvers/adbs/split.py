"""The split, which section 5.6 calls MAJ."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.adbs.cells import Cells, Tree, Used
from explorer.solvers.adbs.marking import set_mark
from explorer.solvers.adbs.tree import rebalance
from explorer.solvers.compiled.jit import step
from explorer.solvers.labels.arrays import Workspace


@step
def split(
    space: Workspace,
    cells: Cells,
    tree: Tree,
    used: Used,
    cell: int,
    g: Fixed,
    entry: int,
    due: bool,
    covering: bool,
) -> int:
    """Cut the cell at g on each resource in which its mark exceeds g. Returns the box that holds g.

    `entry` is the entry of B that asks for it, and `due` whether the sweep must visit the new corners. In a
    `covering` sweep they keep the cell's W.
    """
    node, slot, mark = cells.node[cell], cells.slot[cell], space.labels.resources[cells.mark[cell]]
    first, after = used.cells, cells.next[cell]
    cells.slot[cell], cells.next[cell] = -1, first
    for axis in range(len(g) + 1):
        last = axis == len(g)
        if not last and mark[axis] <= g[axis]:
            continue
        box, leaf = used.cells, slot
        used.cells += 1
        for r in range(len(g)):
            cells.lower[box, r] = g[r] + 1 if r == axis else cells.lower[cell, r]
            cells.corner[box, r] = g[r] if r < axis and mark[r] > g[r] else cells.corner[cell, r]
            cells.envelope[box, r] = cells.envelope[cell, r]
        if not last:
            tree.axis[slot], tree.cut[slot], tree.child[slot] = axis, g[axis], used.slots
            slot, leaf = used.slots, used.slots + 1
            used.slots += 2
        tree.axis[leaf], tree.child[leaf] = -1, box
        cells.node[box], cells.slot[box], cells.next[box] = node, leaf, after if last else box + 1
        cells.parent[box], cells.entry[box] = cell, entry
        # The first box keeps the corner and the mark, and so whatever was still to be asked of them.
        cells.onward[box] = cells.onward[cell] if box == first or covering else np.inf
        cells.priced[box] = cells.priced[cell]
        cells.due[box] = cells.due[cell] if box == first else due
        cells.visits[box] = cells.visits[cell] if box == first else 0
        set_mark(space, cells, box)
    space.sets.changed[node] = True
    rebalance(tree, cells, node, g)
    return used.cells - 1
