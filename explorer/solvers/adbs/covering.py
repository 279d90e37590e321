"""The filtered sweep with one resource and no multipliers, where no forward bound says much.

W is then a staircase over each node's cells, and a completion bound for good. So a sweep need only raise it
where the marks show that it is too low, and a marking need not extend what it rules out.
"""

import numpy as np

from explorer.model.arrays import Floats
from explorer.solvers.adbs.cells import Cells, Tree
from explorer.solvers.compiled.jit import kernel, step
from explorer.solvers.resources.arrays import Net


@step
def cover(net: Net, cells: Cells, top: Floats, cell: int, onward: float) -> None:
    """A way on from a cell serves the node's earlier cells too. They follow it in the list."""
    if cells.corner[cell, 0] >= net.upper[cells.node[cell], 0]:
        top[cells.node[cell]] = onward
    while cell >= 0 and (cells.slot[cell] < 0 or onward < cells.onward[cell]):
        cells.onward[cell], cells.due[cell] = onward, False
        cell = cells.next[cell]


@kernel
def reopen(cells: Cells, tree: Tree, top: Floats, goal: float) -> None:
    """Raise each node's W until V + W reaches the goal, for the sweep to lower again where it must.

    A node where it does already keeps its W, and the sweep leaves the arcs out of it alone.
    """
    for node in range(len(top)):
        cell, least = tree.head[node], np.inf
        while cell >= 0:
            least = min(least, cells.value[cell] + cells.onward[cell])
            cell = cells.next[cell]
        cell, later, top[node] = tree.head[node], np.inf, -np.inf
        while cell >= 0:
            if least < goal:
                cells.onward[cell] += goal - least
                top[node] = max(top[node], cells.onward[cell])
            cells.due[cell], later = cells.onward[cell] < later, cells.onward[cell]
            cell = cells.next[cell]


@kernel
def find_ceilings(cells: Cells, count: int, cutoff: float, ceilings: Floats) -> None:
    """Raise each node's ceiling to the cost above which no arrival can go on to beat the cutoff."""
    for cell in range(count):
        if cells.slot[cell] >= 0:
            ceilings[cells.node[cell]] = max(ceilings[cells.node[cell]], cutoff - cells.onward[cell])
