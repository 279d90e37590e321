"""Cutting the windows into the cells that a search starts from."""

from explorer.model.arrays import Fixed, Ints
from explorer.solvers.adbs.cells import Cells, Tree, Used
from explorer.solvers.adbs.tree import locate, rebalance
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.compiled.pausing import Meter


@step
def _cut_off(cells: Cells, tree: Tree, used: Used, cell: int, axis: int, at: int) -> int:
    """The cell keeps what lies above the cut. Returns the new cell below it."""
    below, slot = used.cells, cells.slot[cell]
    for r in range(cells.lower.shape[1]):
        cells.lower[below, r], cells.corner[below, r] = cells.lower[cell, r], cells.corner[cell, r]
    cells.corner[below, axis], cells.lower[cell, axis] = at, at + 1
    cells.node[below], cells.next[below], cells.next[cell] = cells.node[cell], cells.next[cell], below
    tree.axis[slot], tree.cut[slot], tree.child[slot] = axis, at, used.slots
    for part in (below, cell):
        tree.axis[used.slots], tree.child[used.slots], cells.slot[part] = -1, part, used.slots
        used.slots += 1
    used.cells += 1
    return below


@kernel
def cut_at_corners(cells: Cells, tree: Tree, used: Used, meter: Meter, nodes: Ints, corners: Fixed) -> None:
    """Make each corner that of a cell. The corners lie within their windows."""
    for k in range(len(nodes)):
        node, corner = widen(nodes[k]), corners[k]
        cell = locate(tree, meter, node, corner)
        for axis in range(len(corner)):
            if corner[axis] < cells.corner[cell, axis]:
                cell = _cut_off(cells, tree, used, cell, axis, corner[axis])
                rebalance(tree, cells, node, corner)
