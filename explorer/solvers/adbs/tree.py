"""The k-d trees that find the cell around a point."""

import numpy as np

from explorer.model.arrays import Fixed, Ints
from explorer.solvers.adbs.cells import Cells, Tree
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.compiled.pausing import Meter


@step
def locate(tree: Tree, meter: Meter, node: int, point: Fixed) -> int:
    slot, depth = widen(node), 0
    if len(point) == 1:
        value = point[0]
        # Unsigned positions spare each step the test for a negative index.
        while tree.axis[np.uint64(slot)] >= 0:
            slot, depth = tree.child[np.uint64(slot)] + (value > tree.cut[np.uint64(slot)]), depth + 1
    else:
        while tree.axis[slot] >= 0:
            slot, depth = tree.child[slot] + (point[tree.axis[slot]] > tree.cut[slot]), depth + 1
    meter.work += depth
    return widen(tree.child[slot])


@kernel
def locate_labels(tree: Tree, meter: Meter, node: Ints, resources: Fixed, labels: Ints, found: Ints) -> None:
    for k in range(len(labels)):
        found[k] = locate(tree, meter, node[labels[k]], resources[labels[k]])


@step
def _priority(cut: int) -> int:
    """A hash, so that cuts made in order still give a balanced tree."""
    mixed = (cut ^ cut >> 29) * 0x2545F4914F6CDD1D
    return (mixed ^ mixed >> 32) * 0x2545F4914F6CDD1D


@step
def rebalance(tree: Tree, cells: Cells, node: int, point: Fixed) -> None:
    """Lift the newest cut above the point's leaf as in a treap, past cuts on the same resource."""
    slot = widen(node)
    while tree.axis[slot] >= 0:
        below = tree.child[slot] + (point[tree.axis[slot]] > tree.cut[slot])
        tree.up[below], slot = slot, below
    slot = tree.up[slot]
    while slot != node:
        top = tree.up[slot]
        axis, cut, pair, below = tree.axis[top], tree.cut[top], tree.child[top], tree.child[slot]
        if tree.axis[slot] != axis or _priority(tree.cut[slot]) <= _priority(cut):
            return
        inner = below + 1 - (slot - pair)
        tree.cut[top], tree.child[top] = tree.cut[slot], below
        tree.axis[slot], tree.cut[slot], tree.child[slot] = (
            tree.axis[inner],
            tree.cut[inner],
            tree.child[inner],
        )
        if tree.axis[slot] < 0:
            cells.slot[tree.child[slot]] = slot
        tree.axis[inner], tree.cut[inner], tree.child[inner] = axis, cut, pair
        slot = top
