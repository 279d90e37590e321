"""The entries of B on one arc: listing them, asking the rule, and splitting."""

import numpy as np

from explorer.solvers.adbs.cells import Cells, Tree
from explorer.solvers.adbs.filtering import FEW_VISITS, Filter, least_cost
from explorer.solvers.adbs.selection import CAPPED, CHOSEN, SPLIT, UNRANKED, judge, score
from explorer.solvers.adbs.split import split
from explorer.solvers.adbs.sweep_arrays import Entries, Sweep
from explorer.solvers.compiled.jit import step, widen
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.sets import fits
from explorer.solvers.resources.arrays import Arcs, Network


@step
def meet_entries(
    net: Network,
    into: Arcs,
    space: Workspace,
    cells: Cells,
    tree: Tree,
    bounds: Filter,
    entries: Entries,
    own: Sweep,
    a: int,
    origin: int,
    refusal: int,
) -> int:
    """`origin` is the tail's cell that contains g; returns the one that does after the splits.

    `refusal` is the filter's outcome for the arc, or SPLIT if it passed.
    """
    rule, cursor, sieve, g = own.rule, own.cursor, bounds.sieve, space.values
    cell, tail, cost = cursor.cell, widen(into.other[a]), into.cost[a]
    value = cells.value[cell]
    # An entry of B: the mark at the tail would undercut V, but does not fit.
    while cells.value[origin] + cost < value and not fits(space.labels.resources[cells.mark[origin]], g):
        outcome, dual, reduced = refusal, np.nan, np.nan
        if refusal == SPLIT:
            cursor.settled, gap = False, np.inf
            if sieve.cycles_pay:
                sieve.most_visits = FEW_VISITS
            if rule.node_gap:
                gap = value - least_cost(net, bounds.forward, cursor.node, cells.corner[cell])[0]
            outcome, dual, reduced = judge(rule, space, value, gap, tail, cost, g)
        if cursor.scoring:
            if outcome == SPLIT:
                own.scores[a] = min(own.scores[a], score(rule, cost, reduced))
            break
        if outcome == SPLIT and rule.ranking != UNRANKED and own.scores[a] != CHOSEN:
            outcome = CAPPED
        if outcome != SPLIT and cells.visits[cell] > 1:
            break  # Listed on the first visit.
        at = cursor.b_size
        if len(entries.cell):
            entries.cell[at], entries.arc[at], entries.tail_cell[at] = cell, into.arc[a], origin
            entries.parent[at], entries.outcome[at] = cells.mark[origin], outcome
            entries.dual[at], entries.reduced_cost[at] = dual, reduced
        cursor.b_size += 1
        if outcome != SPLIT:
            break
        covering = len(bounds.top) > 0
        origin = split(space, cells, tree, own.used, origin, g, own.first_entry + at, not sieve.on, covering)
        if not (rule.needs_label or sieve.on):
            break
    return origin
