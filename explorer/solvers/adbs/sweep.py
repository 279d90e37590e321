"""The sweep: going backward, derive B, and split for the entries that the selection rule takes."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Flags, Floats, Ints
from explorer.solvers.adbs.cells import Cells, NodeBounds, Tree, Used, demand
from explorer.solvers.adbs.selection import (
    BOUND,
    CAPPED,
    CHOSEN,
    SPLIT,
    UNRANKED,
    Rule,
    excludes,
    judge,
    score,
    take_arcs,
)
from explorer.solvers.adbs.split import split
from explorer.solvers.adbs.tree import locate
from explorer.solvers.bounds.lagrangian import lagrangian_bound
from explorer.solvers.compiled.jit import kernel, step
from explorer.solvers.compiled.pausing import DONE, FULL, PAUSED, Meter
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.sets import fits
from explorer.solvers.network.arrays import Arcs, Network

_MOST_VISITS = 4
"""Of one cell in one sweep. Splits can close a negative cycle, around which W would fall for ever."""


class Entries(NamedTuple):
    """B, as in records.Entries. It has room only for a full trace."""

    cell: Ints
    arc: Ints
    parent: Ints
    tail_cell: Ints
    outcome: Ints
    dual: Floats
    reduced_cost: Floats


class Cursor(Scalars):
    position: int = 0
    again: bool = False
    node: int = -1
    scoring: bool = False
    cell: int = -1
    arc: int = -1
    b_size: int = 0


class Sweep(NamedTuple):
    rule: Rule
    filtered: bool
    cutoff: float
    """What a path must cost less than to pass the bound filter."""
    enough: int
    """The count of cells at which to end early."""
    first_entry: int
    due: Flags
    """The nodes with a cell that is due."""
    scores: Floats
    """Per in-arc."""
    taken: Ints
    """Per node, of its quota."""
    used: Used
    cursor: Cursor


@step
def _next_node(net: Network, due: Flags, cursor: Cursor, meter: Meter) -> int:
    while True:
        while cursor.position < len(net.order):
            cursor.position += 1
            node = net.order[len(net.order) - cursor.position]
            if due[node]:
                due[node], cursor.again = False, not net.acyclic
                return int(node)
        if not cursor.again:
            return -1
        cursor.position, cursor.again = 0, False
        meter.work += len(net.order) >> 2


@step
def _pass_back(cells: Cells, due: Flags, cell: int, onward: float) -> None:
    if onward < cells.onward[cell]:
        cells.onward[cell] = onward
        if cells.visits[cell] < _MOST_VISITS:
            cells.due[cell] = due[cells.node[cell]] = True


@step
def _sweep_cell(
    net: Network,
    into: Arcs,
    space: Workspace,
    cells: Cells,
    tree: Tree,
    nodes: NodeBounds,
    entries: Entries,
    own: Sweep,
) -> bool:
    """Find the entries of B on each arc into the cell. False when room ran out."""
    rule, cursor, used, meter, g = own.rule, own.cursor, own.used, space.meter, space.values
    node, cell, scoring, tracing = cursor.node, cursor.cell, cursor.scoring, len(entries.cell) > 0
    value, onward = cells.value[cell], cells.onward[cell]
    worthwhile = min(value, own.cutoff - onward) if own.filtered and not scoring else -np.inf
    for a in range(cursor.arc, into.first[node + 1]):
        tail, cost = into.other[a], into.cost[a]
        # Most arcs neither hold an entry of B nor pass the filter.
        if nodes.cheapest[tail] + cost >= value and nodes.floor[tail] + cost >= worthwhile:
            continue
        meter.work += 4 + len(g)
        if not demand(net, into, nodes.earliest, node, cells.corner[cell], a, g):
            continue
        origin, excluded = locate(tree, meter, tail, g), False
        if own.filtered:
            least = max(cells.bound[origin], lagrangian_bound(net, nodes.potentials, tail, g)) + cost
            excluded = excludes(cells, cell, least, own.cutoff)
        # An entry of B: the mark at the tail would undercut V, but does not fit.
        while cells.value[origin] + cost < value and not fits(space.labels.resources[cells.mark[origin]], g):
            outcome, dual, reduced = BOUND, np.nan, np.nan
            if not excluded:
                outcome, dual, reduced = judge(rule, space, cells, cell, own.filtered, tail, cost, g)
            if scoring:
                if outcome == SPLIT:
                    own.scores[a] = min(own.scores[a], score(rule, cost, reduced))
                break
            if outcome == SPLIT and rule.ranking != UNRANKED and own.scores[a] != CHOSEN:
                outcome = CAPPED
            if outcome != SPLIT and cells.visits[cell] > 1:
                break  # Listed on the first visit.
            at = cursor.b_size
            crowded = used.cells + len(g) >= len(cells.node) or used.slots + 2 * len(g) > len(tree.axis)
            if crowded or (tracing and at == len(entries.cell)):
                cursor.arc = a
                return False
            if tracing:
                entries.cell[at], entries.arc[at], entries.tail_cell[at] = cell, into.arc[a], origin
                entries.parent[at], entries.outcome[at] = cells.mark[origin], outcome
                entries.dual[at], entries.reduced_cost[at] = dual, reduced
            cursor.b_size += 1
            if outcome == SPLIT:
                origin = split(space, cells, tree, used, origin, g, own.first_entry + at, not own.filtered)
                own.due[tail] = True
            if outcome != SPLIT or not rule.needs_label:
                break
        if own.filtered and not excluded and not scoring:
            _pass_back(cells, own.due, origin, cost + onward)
    meter.work += 1 + (into.first[node + 1] - into.first[node] >> 1)
    return True


@kernel
def sweep(
    net: Network,
    into: Arcs,
    space: Workspace,
    cells: Cells,
    tree: Tree,
    nodes: NodeBounds,
    entries: Entries,
    own: Sweep,
) -> int:
    """A rule that ranks goes over a node's cells twice: to score its in-arcs, then to split for the best."""
    cursor, meter = own.cursor, space.meter
    while meter.work <= meter.until:
        if cursor.cell < 0:
            if cursor.scoring:
                take_arcs(own.rule, into, own.scores, own.taken, cursor.node)
                cursor.scoring = False
            else:
                cursor.node = _next_node(net, own.due, cursor, meter)
                if cursor.node < 0 or own.used.cells >= own.enough:
                    return DONE
                cursor.scoring = own.rule.ranking != UNRANKED
            cursor.cell, cursor.arc = tree.head[cursor.node], -1
        cell = cursor.cell
        if cursor.arc < 0 and cells.due[cell] and cells.slot[cell] >= 0:
            cursor.arc = into.first[cursor.node]
            if not cursor.scoring:
                cells.due[cell] = False
                cells.visits[cell] += 1
        if cursor.arc >= 0 and not _sweep_cell(net, into, space, cells, tree, nodes, entries, own):
            return FULL
        cursor.cell, cursor.arc = cells.next[cell], -1
        meter.work += 1
    return PAUSED
