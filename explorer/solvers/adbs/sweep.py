"""The sweep: going backward, derive B, and split for the entries that the selection rule takes."""

import numpy as np

from explorer.model.outcomes import COVERED, SPLIT
from explorer.solvers.adbs.cells import Cells, Tree, demand
from explorer.solvers.adbs.coupled import sweep_coupled
from explorer.solvers.adbs.entries import is_crowded, meet_entry, refusal_of, visit_later
from explorer.solvers.adbs.filtering import Filter, note_source, pass_back, refuses_arc
from explorer.solvers.adbs.offers import ask_which, begin_offers, read_answers
from explorer.solvers.adbs.selection import CHOSEN, UNRANKED, take_arcs
from explorer.solvers.adbs.sweep_arrays import Cursor, Entries, Sweep
from explorer.solvers.adbs.tree import locate
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.compiled.pausing import DONE, FULL, PAUSED, Meter
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.sets import fits
from explorer.solvers.network.agenda import Agenda, make_due, next_due
from explorer.solvers.resources.arrays import Arcs, Net
from explorer.solvers.resources.steps import is_coupled


@step
def _next_node(net: Net, agenda: Agenda, cursor: Cursor, meter: Meter) -> int:
    while True:
        node = next_due(agenda, agenda.heap)
        if node >= 0 or not cursor.again:
            cursor.again = not net.acyclic
            return node
        agenda.position.value, cursor.again = 0, False
        meter.work += len(net.order) >> 2


@step
def _shortlist(into: Arcs, cells: Cells, tree: Tree, bounds: Filter, own: Sweep, meter: Meter) -> None:
    """List the node's in-arcs that may matter to one of its due cells. Most matter to none."""
    cursor, sieve = own.cursor, bounds.sieve
    cell, value, onward, priced = tree.head[cursor.node], -np.inf, np.inf, np.inf
    while cell >= 0:
        if cells.due[cell] and cells.slot[cell] >= 0:
            value, onward = max(value, cells.value[cell]), min(onward, cells.onward[cell])
            priced = min(priced, cells.priced[cell])
        cell = cells.next[cell]
    count, first, end = 0, np.uint64(into.first[cursor.node]), np.uint64(into.first[cursor.node + 1])
    if not sieve.on:
        for a in range(first, end):
            own.shortlist[np.uint64(count)] = a
            count += own.cheapest[np.uint32(into.other[a])] + into.cost[a] < value
    elif len(bounds.top) and not sieve.to_list:
        for a in range(first, end):
            own.shortlist[np.uint64(count)] = a
            count += into.cost[a] + onward < bounds.top[np.uint32(into.other[a])]
    else:
        for a in range(first, end):
            own.shortlist[np.uint64(count)] = a
            count += sieve.to_list > 0 or not refuses_arc(into, bounds, widen(a), onward, priced)
    cursor.arcs, cursor.looped = count, False
    meter.work += 2 + (widen(end - first) >> 2)


@step
def _keep_taken_arcs(own: Sweep) -> None:
    count = 0
    for a in own.shortlist[: own.cursor.arcs]:
        own.shortlist[count] = a
        count += own.scores[a] == CHOSEN
    own.cursor.arcs = count


@step
def _sweep_cell(
    net: Net,
    into: Arcs,
    space: Workspace,
    cells: Cells,
    tree: Tree,
    bounds: Filter,
    entries: Entries,
    own: Sweep,
) -> bool:
    """Go back along each arc on the shortlist. False when room ran out."""
    cursor, used, sieve, meter, g = own.cursor, own.used, bounds.sieve, space.meter, space.values
    node, cell, filtered, covering = cursor.node, cursor.cell, sieve.on, len(bounds.top) > 0
    value, cell_onward, cell_priced = cells.value[cell], cells.onward[cell], cells.priced[cell]
    for place in range(cursor.place, cursor.arcs):
        a = widen(own.shortlist[np.uint64(place)])
        tail, cost = widen(into.other[np.uint64(a)]), into.cost[np.uint64(a)]
        if cursor.origin >= 0:
            pass  # Its tail's cells were begun before room ran out.
        elif not filtered:
            if own.cheapest[np.uint64(tail)] + cost >= value:
                continue
        elif not sieve.to_list and refuses_arc(into, bounds, a, cell_onward, cell_priced):
            continue
        coupled = is_coupled(net.rules, into, a)
        if is_crowded(cells, tree, entries, own) or not sweep_coupled(
            net, net.rules, into, space, cells, tree, bounds, entries, own, a
        ):
            cursor.place = place
            return False
        if coupled:
            continue
        meter.work += 4 + len(g)
        refusal, onward, priced = SPLIT, cost + cell_onward, 0.0
        if filtered and (sieve.to_list or not covering):
            reach = cells.corner[cell] if covering else cells.envelope[cell]
            if not demand(net, into, own.earliest, node, reach, a, bounds.demand):
                continue
            priced = bounds.priced[a] + cell_priced if len(bounds.priced) else 0.0
            refusal = refusal_of(net, bounds, tail, onward, priced)
            if refusal != SPLIT and not sieve.to_list:
                continue
        if not demand(net, into, own.earliest, node, cells.corner[cell], a, g):
            continue
        origin = locate(tree, meter, tail, g)
        if covering and refusal == SPLIT and min(bounds.top[tail], cells.onward[origin]) <= onward:
            refusal = COVERED
        if refusal != SPLIT:
            if not sieve.to_list:
                continue
            sieve.to_list -= not cursor.scoring
        before = used.cells
        # An entry of B: the mark at the tail would undercut V, but does not fit.
        while cells.value[origin] + cost < value and not fits(space.labels.resources[cells.mark[origin]], g):
            part = meet_entry(net, into, space, cells, tree, bounds, entries, own, a, cost, origin, refusal)
            origin = part if part >= 0 else origin
            if part < 0 or not (own.rule.heuristic or filtered):
                break
        cursor.looped |= tail == node
        passes = filtered and refusal == SPLIT and not cursor.scoring
        passes = passes and pass_back(net, cells, bounds, origin, onward, priced)
        cells.due[origin] |= passes
        if passes or used.cells > before:
            visit_later(own, tail, onward, filtered)
    meter.work += 1 + (cursor.arcs >> 1)
    return True


@kernel
def list_due(cells: Cells, count: int, filtered: bool, own: Sweep) -> None:
    """Before a sweep that goes best first."""
    for cell in range(count):
        if cells.due[cell]:
            node = widen(cells.node[cell])
            make_due(own.agenda, node, own.potential[node] + (cells.onward[cell] if filtered else 0.0))


@kernel
def sweep(
    net: Net,
    into: Arcs,
    space: Workspace,
    cells: Cells,
    tree: Tree,
    bounds: Filter,
    entries: Entries,
    own: Sweep,
) -> int:
    """A rule that ranks goes over a node's cells twice: to score its in-arcs, then to split for the best."""
    cursor, meter = own.cursor, space.meter
    while meter.work <= meter.until:
        fresh = False
        if cursor.cell < 0:
            if cursor.scoring:
                if not ask_which(own.offers, own.scores):
                    return PAUSED
                take_arcs(own.rule, into, own.scores, own.taken, cursor.node)
                cursor.scoring = False
                if own.hasty:
                    _keep_taken_arcs(own)
            else:
                cursor.node = _next_node(net, own.agenda, cursor, meter)
                if cursor.node < 0 or own.used.cells >= own.enough:
                    if bounds.sieve.on:
                        note_source(net, cells, tree, bounds)
                    return DONE
                cursor.scoring, fresh = own.rule.ranking != UNRANKED, True
                begin_offers(own.offers)
            cursor.cell, cursor.place = tree.head[cursor.node], -1
        if fresh or (cursor.looped and cursor.place < 0):
            _shortlist(into, cells, tree, bounds, own, meter)
        cell = cursor.cell
        if not cursor.scoring:
            read_answers(own.offers, cell)
        if cursor.place < 0 and cells.due[cell] and cells.slot[cell] >= 0:
            cursor.place = 0
            if not cursor.scoring:
                cells.due[cell] = False
                cells.visits[cell] += 1
        if cursor.place >= 0 and not _sweep_cell(net, into, space, cells, tree, bounds, entries, own):
            return FULL
        cursor.cell, cursor.place = cells.next[cell], -1
        meter.work += 1
    return PAUSED
