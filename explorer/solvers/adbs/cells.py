"""The partitions as kernels see them, and what an arc demands of the cells at its tail."""

from typing import NamedTuple

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import step
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.resources.arrays import MAPPED, Arcs, Net
from explorer.solvers.resources.steps import retract


class Cells(NamedTuple):
    node: Ints
    lower: Fixed
    corner: Fixed
    mark: Ints
    value: Floats
    """V"""
    onward: Floats
    """W"""
    priced: Floats
    """W^u"""
    envelope: Fixed
    """The most, in each resource, that the demands which reached the cell allow."""
    parent: Ints
    entry: Ints
    slot: Ints
    """Its leaf in the tree; -1 once split."""
    next: Ints
    due: Flags
    visits: Ints


class Tree(NamedTuple):
    """The k-d trees: node i's root is slot i. A leaf has axis -1 and its cell as `child`."""

    head: Ints
    """The first of each node's linked cells."""
    axis: Ints
    cut: Fixed
    child: Ints
    """The lower side; the upper is the next slot."""
    up: Ints
    """Room for the way back from a leaf."""


class Used(Scalars):
    """How much of Cells and of Tree."""

    cells: int
    slots: int


@step
def demand(net: Net, into: Arcs, earliest: Fixed, node: int, corner: Fixed, a: int, g: Fixed) -> bool:
    """Fill g, the most that a label at the arc's tail may hold to fit the corner. False if none can."""
    tail = into.other[a]
    if len(g) == 1 and into.use[a, 0] < MAPPED and net.upper[node, 0] != NO_BOUND:
        # The loop below, for the commonest case.
        most = min(net.upper[tail, 0], min(corner[0], net.upper[node, 0]) - into.use[a, 0])
        g[0] = most
        return bool(most >= earliest[tail, 0])
    for r in range(len(g)):
        g[r] = min(corner[r], net.upper[node, r])
    retract(net, into.use[a], node, g)
    for r in range(len(g)):
        g[r] = min(net.upper[tail, r], g[r])
        if g[r] < earliest[tail, r]:
            return False
    return True
