"""The sweep along a coupled arc, which has no inverse: it is tried at the lower corner of each tail cell."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.fixed import NO_BOUND
from explorer.model.outcomes import COVERED, SPLIT
from explorer.solvers.adbs.cells import Cells, Tree, demand
from explorer.solvers.adbs.entries import is_crowded, meet_entry, refusal_of, visit_later
from explorer.solvers.adbs.filtering import Filter, pass_back
from explorer.solvers.adbs.sweep_arrays import Entries, Sweep
from explorer.solvers.compiled.jit import optional_step, step, widen
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.sets import fits
from explorer.solvers.resources.arrays import Arcs, Net, RuleTables
from explorer.solvers.resources.steps import arc_cost, arrives, is_coupled

_LOW, _POINT, _AFTER, _CORNER = range(4)
"""The rows of `Sweep.room`."""


@step
def _cost_from(net: Net, into: Arcs, own: Sweep, a: int, values: Fixed) -> float:
    """+inf unless they arrive under the corner in the room."""
    head, after = own.cursor.node, own.room[_AFTER]
    if not arrives(net, into.use[a], head, values, own.room[_CORNER], after):
        return np.inf
    return arc_cost(net.rules, into, a, head, values, after)


@step
def _find_cut(net: Net, into: Arcs, own: Sweep, a: int, mark: Fixed, before: float, most: float) -> int:
    """A resource on which to cut, just under the point, which is the least that no longer undercuts `most`.

    From a cost of `before`, the lower corner undercuts it and the mark does not.
    """
    low, point, axis = own.room[_LOW], own.room[_POINT], -1
    for r in range(len(low)):
        point[r] = max(mark[r], low[r])
    for r in range(len(low) - 1, -1, -1):
        held, point[r] = point[r], low[r]
        if held > low[r] and before + _cost_from(net, into, own, a, point) < most:
            point[r], axis = held, r
    under, over = low[axis], point[axis]
    while over - under > 1:
        point[axis] = (under + over) // 2
        if before + _cost_from(net, into, own, a, point) < most:
            under = point[axis]
        else:
            over = point[axis]
    point[axis] = over
    return axis


@step
def _sweep_pair(
    net: Net,
    into: Arcs,
    space: Workspace,
    cells: Cells,
    tree: Tree,
    bounds: Filter,
    entries: Entries,
    own: Sweep,
    a: int,
    origin: int,
) -> None:
    """A path that takes the arc from the cell `origin` holds at least its lower corner."""
    cursor, sieve, low, g = own.cursor, bounds.sieve, own.room[_LOW], space.values
    node, cell, tail, covering = cursor.node, cursor.cell, widen(into.other[a]), len(bounds.top) > 0
    for r in range(len(low)):
        low[r] = max(cells.lower[origin, r], own.earliest[tail, r])
        own.room[_CORNER, r] = min(cells.corner[cell, r], net.upper[node, r])
        g[r] = min(cells.corner[origin, r], net.upper[tail, r])
    cost = _cost_from(net, into, own, a, low) if fits(low, g) else np.inf
    if cost == np.inf:
        return
    refusal, onward, priced = SPLIT, cost + cells.onward[cell], 0.0
    if sieve.on:
        reach = cells.corner[cell] if covering else cells.envelope[cell]
        for r in range(len(low)):
            if min(own.room[_AFTER, r], NO_BOUND) > reach[r]:
                return
        if not demand(net, into, own.earliest, node, reach, a, bounds.demand):
            return
        for r in range(len(low)):
            bounds.demand[r] = min(bounds.demand[r], g[r])
        if len(bounds.priced):
            priced = bounds.priced[a] + (cost - into.cost[a]) + cells.priced[cell]
        if sieve.to_list or not covering:
            refusal = refusal_of(net, bounds, tail, onward, priced)
        if covering and refusal == SPLIT and min(bounds.top[tail], cells.onward[origin]) <= onward:
            refusal = COVERED
        if refusal != SPLIT:
            if not sieve.to_list:
                return
            sieve.to_list -= not cursor.scoring
    part, before, value = -1, cells.value[origin], cells.value[cell]
    if before + cost < value:
        space.meter.work += 40 * len(low)
        mark = space.labels.resources[cells.mark[origin]]
        offered = before + _cost_from(net, into, own, a, mark)
        # A new mark that undercuts V will lower it. An old one was dropped, as on a cycle for rounding.
        if value <= offered or (before + cost < offered and space.labels.extended[cells.mark[origin]] >= 0):
            axis = _find_cut(net, into, own, a, mark, before, min(value, offered))
            for r in range(len(low)):
                g[r] = own.room[_POINT, r] - 1 if r == axis else cells.corner[origin, r]
            part = meet_entry(net, into, space, cells, tree, bounds, entries, own, a, cost, origin, refusal)
    passes = part < 0 and sieve.on and refusal == SPLIT and not cursor.scoring
    passes = passes and pass_back(net, cells, bounds, origin, onward, priced)
    cells.due[origin] |= passes
    if passes or part >= 0:
        visit_later(own, tail, onward, sieve.on)


@optional_step
def sweep_coupled(
    net: Net,
    rules: RuleTables | None,
    into: Arcs,
    space: Workspace,
    cells: Cells,
    tree: Tree,
    bounds: Filter,
    entries: Entries,
    own: Sweep,
    a: int,
) -> bool:
    """If the arc is coupled. The parts of a split cell follow it in the list. False when room ran out."""
    if rules is None:
        return True
    cursor = own.cursor
    if is_coupled(rules, into, a) and cursor.origin < 0:
        cursor.origin = tree.head[into.other[a]]
        cursor.looped |= into.other[a] == cursor.node
    while cursor.origin >= 0:
        if is_crowded(cells, tree, entries, own):
            return False
        matters = bounds.sieve.on or cells.value[cursor.origin] + into.cost[a] < cells.value[cursor.cell]
        space.meter.work += 1
        if cells.slot[cursor.origin] >= 0 and matters:
            space.meter.work += 4 + 2 * len(space.values)
            _sweep_pair(net, into, space, cells, tree, bounds, entries, own, a, cursor.origin)
        cursor.origin = cells.next[cursor.origin]
    return True
