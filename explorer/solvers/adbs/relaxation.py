"""L: shortest distances in the relaxed network of cells, which bound each cell's cost from below."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.adbs.cells import Cells, NodeBounds, Tree, demand
from explorer.solvers.adbs.partition import Partition
from explorer.solvers.adbs.tree import locate
from explorer.solvers.bounds.lagrangian import lagrangian_bound
from explorer.solvers.compiled.jit import kernel, step
from explorer.solvers.compiled.pausing import DONE, PAUSED, Meter
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.network.arrays import Arcs, Network
from explorer.solvers.network.cycles import loops


class _Cursor(Scalars):
    position: int = 0
    again: bool = False
    node: int = -1
    cell: int = -1
    visits: int = 0
    negative_cycle: bool = False


class _Relaxation(NamedTuple):
    changed: Fixed
    """The visit at which the node's L last fell."""
    seen: Fixed
    """The node's last visit."""
    g: Fixed
    cells: int
    noise: float
    watch: bool
    """Whether there may be a negative cycle."""
    cursor: _Cursor
    meter: Meter


def relax(state: Labelling, partition: Partition, nodes: NodeBounds, refined: bool) -> bool:
    """Compute L; False if a negative cycle leaves none. `refined`: the cells hold the last iteration's L."""
    network, cells, count = state.network, partition.cells, partition.count
    # With one resource, refining a partition never lowers L.
    cells.least[:count] = cells.bound[:count] if refined and network.width == 1 else -np.inf
    cells.bound[:count], cells.via[:count], nodes.floor[:] = cells.value[:count], -1, nodes.cheapest
    (changed, seen), g = np.zeros((2, len(nodes.floor)), np.int64), np.empty(network.width, np.int64)
    own = _Relaxation(changed, seen, g, count, network.noise, network.negative_cycle, _Cursor(), state.meter)
    state.drive(lambda: _lower_bounds(network.net, network.into, cells, partition.tree, nodes, own))
    return not own.cursor.negative_cycle


@step
def _relax_cell(
    net: Network, into: Arcs, cells: Cells, tree: Tree, nodes: NodeBounds, own: _Relaxation
) -> None:
    node, cell, g = own.cursor.node, own.cursor.cell, own.g
    best, least, seen = cells.bound[cell], cells.least[cell], own.seen[node]
    first, end = into.first[node], into.first[node + 1]
    # The arc that gave L last time often settles it at once.
    last = cells.via_arc[cell]
    for at in range(first - (last >= 0), end if best > least else -1):
        a = at if at >= first else last
        tail, cost = into.other[a], into.cost[a]
        if nodes.floor[tail] + cost >= best or own.changed[tail] < seen:
            continue
        own.meter.work += 4 + len(g)
        if not demand(net, into, nodes.earliest, node, cells.corner[cell], a, g):
            continue
        known = lagrangian_bound(net, nodes.potentials, tail, g)
        if known + cost < best:
            origin = locate(tree, own.meter, tail, g)
            through = max(known, cells.bound[origin]) + cost
            if through + own.noise * abs(through) < best:
                best, cells.via[cell], cells.via_arc[cell] = through, origin, a
                if best <= least:
                    break
    own.meter.work += 1 + (end - first >> 1)
    if best < cells.bound[cell]:
        cells.bound[cell], nodes.floor[node] = best, min(nodes.floor[node], best)
        own.changed[node], own.cursor.again = own.cursor.visits, not net.acyclic


@step
def _is_stale(into: Arcs, own: _Relaxation, node: int) -> bool:
    for a in range(into.first[node], into.first[node + 1]):
        if own.changed[into.other[a]] >= own.seen[node]:
            return True
    return False


@kernel
def _lower_bounds(
    net: Network, into: Arcs, cells: Cells, tree: Tree, nodes: NodeBounds, own: _Relaxation
) -> int:
    """Lower L from V, which it never exceeds: most arcs then fail the first, cheapest test."""
    cursor = own.cursor
    while True:
        while cursor.cell >= 0:
            if own.meter.work > own.meter.until:
                return PAUSED
            _relax_cell(net, into, cells, tree, nodes, own)
            cursor.cell = cells.next[cursor.cell]
            if cursor.cell < 0:
                own.seen[cursor.node] = cursor.visits
        if cursor.position == len(net.order):
            if not cursor.again:
                return DONE
            if own.watch and loops(cells.via, own.cells, cells.visits):
                cursor.negative_cycle = True
                return DONE
            cursor.position, cursor.again = 0, False
            own.meter.work += own.cells + len(into.other)
        cursor.node = net.order[cursor.position]
        cursor.position += 1
        cursor.visits += 1
        if _is_stale(into, own, cursor.node):
            cursor.cell = tree.head[cursor.node]
