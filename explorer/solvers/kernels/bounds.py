"""L: shortest distances in the relaxed network of cells."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.kernels.cells import demand
from explorer.solvers.kernels.graph import loops
from explorer.solvers.kernels.jit import kernel, step
from explorer.solvers.kernels.layout import (
    DONE,
    NEGATIVE_CYCLE,
    PAUSED,
    Arcs,
    Cells,
    Guide,
    Network,
    Run,
    Tree,
)
from explorer.solvers.kernels.tree import locate


@step
def lagrangian_bound(net: Network, guide: Guide, node: int, g: Fixed) -> float:
    """π - u·(g - start), of section 6.3."""
    if not len(guide.distance):
        return -np.inf
    bound = guide.distance[node]
    for r in range(len(g)):
        bound -= guide.multipliers[r] * (g[r] - net.start[r])
    return float(bound)


@step
def _relax(net: Network, into: Arcs, cells: Cells, tree: Tree, guide: Guide, run: Run, g: Fixed) -> None:
    node, cell = run.node, run.cell
    best, least, seen = cells.bound[cell], cells.least[cell], guide.seen[node]
    first, end = into.first[node], into.first[node + 1]
    # The arc that gave L last time often settles it at once.
    last = cells.via_arc[cell]
    for at in range(first - (last >= 0), end if best > least else -1):
        a = at if at >= first else last
        tail, cost = into.other[a], into.cost[a]
        if guide.floor[tail] + cost >= best or guide.changed[tail] < seen:
            continue
        run.work += 4 + len(g)
        if not demand(net, into, guide, node, cells.corner[cell], a, g):
            continue
        known = lagrangian_bound(net, guide, tail, g)
        if known + cost < best:
            origin = locate(tree, run, tail, g)
            through = max(known, cells.bound[origin]) + cost
            if through + run.noise * abs(through) < best:
                best, cells.via[cell], cells.via_arc[cell] = through, origin, a
                if best <= least:
                    break
    run.work += 1 + (end - first >> 1)
    if best < cells.bound[cell]:
        cells.bound[cell], guide.floor[node] = best, min(guide.floor[node], best)
        guide.changed[node], run.again = run.ticks, not net.acyclic


@step
def _is_stale(into: Arcs, guide: Guide, node: int) -> bool:
    for a in range(into.first[node], into.first[node + 1]):
        if guide.changed[into.other[a]] >= guide.seen[node]:
            return True
    return False


@kernel
def bound(net: Network, into: Arcs, cells: Cells, tree: Tree, guide: Guide, run: Run, g: Fixed) -> int:
    """Lower L from V, which it never exceeds: most arcs then fail the first, cheapest test."""
    while True:
        while run.cell >= 0:
            if run.work > run.until:
                return PAUSED
            _relax(net, into, cells, tree, guide, run, g)
            run.cell = cells.next[run.cell]
            if run.cell < 0:
                guide.seen[run.node] = run.ticks
        if run.position == len(net.order):
            if not run.again:
                return DONE
            if run.watch and loops(cells.via, run.cells, cells.visits):
                return NEGATIVE_CYCLE
            run.position = run.again = 0
            run.work += run.cells + len(into.other)
        run.node = net.order[run.position]
        run.position += 1
        run.ticks += 1
        if _is_stale(into, guide, run.node):
            run.cell = tree.head[run.node]
