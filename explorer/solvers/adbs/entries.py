"""What the sweep does for a demand on a cell: asking the filter and the rule, listing, and splitting."""

import numpy as np

from explorer.model.outcomes import BOUND, CAPPED, SPLIT, TARGET, UNSELECTED
from explorer.solvers.adbs.cells import Cells, Tree
from explorer.solvers.adbs.filtering import FEW_VISITS, Filter, least_cost, promise_of, refuses
from explorer.solvers.adbs.offers import is_full, is_unselected, offer
from explorer.solvers.adbs.selection import CHOSEN, UNRANKED, judge, score
from explorer.solvers.adbs.split import split
from explorer.solvers.adbs.sweep_arrays import Entries, Sweep
from explorer.solvers.compiled.jit import step, widen
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.network.agenda import make_due
from explorer.solvers.resources.arrays import Arcs, Net
from explorer.solvers.resources.steps import is_coupled


@step
def meet_entry(
    net: Net,
    into: Arcs,
    space: Workspace,
    cells: Cells,
    tree: Tree,
    bounds: Filter,
    entries: Entries,
    own: Sweep,
    a: int,
    cost: float,
    origin: int,
    refusal: int,
) -> int:
    """List an entry of B, and split its tail's cell `origin` at g, in `space.values`, if the rule takes it.

    `refusal` is the filter's outcome, or SPLIT if it passed. Returns the part that holds g, or -1.
    """
    rule, cursor, sieve, g = own.rule, own.cursor, bounds.sieve, space.values
    cell, tail, outcome, dual, reduced = cursor.cell, widen(into.other[a]), refusal, np.nan, np.nan
    if refusal == SPLIT:
        cursor.settled, gap = False, np.inf
        if sieve.cycles_pay:
            sieve.most_visits = FEW_VISITS
        if rule.node_gap:
            gap = cells.value[cell] - least_cost(net, bounds.forward, cursor.node, cells.corner[cell])[0]
        outcome, dual, reduced = judge(rule, space, cells.value[cell], gap, tail, cost, g)
    if cursor.scoring:
        if outcome == SPLIT:
            own.scores[a] = min(own.scores[a], score(rule, cost, reduced))
        offer(own.offers, cells, space.tally.iteration, cell, a, into.arc[a], origin, cost, reduced)
        return -1
    if is_unselected(own.offers, cell, a):
        outcome = UNSELECTED
    if outcome == SPLIT and rule.ranking != UNRANKED and own.scores[a] != CHOSEN:
        outcome = CAPPED
    if outcome != SPLIT and cells.visits[cell] > 1:
        return -1  # Listed on the first visit.
    at = cursor.b_size
    if len(entries.cell):
        entries.cell[at], entries.arc[at], entries.tail_cell[at] = cell, into.arc[a], origin
        entries.parent[at], entries.outcome[at] = cells.mark[origin], outcome
        if is_coupled(net.rules, into, a):
            dual = reduced = np.nan  # They depend on a g that the trace does not hold.
        entries.dual[at], entries.reduced_cost[at] = dual, reduced
    cursor.b_size += 1
    if outcome != SPLIT:
        return -1
    covering = len(bounds.top) > 0
    return split(space, cells, tree, own.used, origin, g, own.first_entry + at, not sieve.on, covering)


@step
def is_crowded(cells: Cells, tree: Tree, entries: Entries, own: Sweep) -> bool:
    """An arc's splits of one cell cut each resource at most once."""
    used, width = own.used, cells.corner.shape[1]
    crowded = used.cells + 2 * width > len(cells.node) or used.slots + 2 * width > len(tree.axis)
    crowded = crowded or is_full(own.offers)
    return bool(crowded or 0 < len(entries.cell) <= own.cursor.b_size + width)


@step
def refusal_of(net: Net, bounds: Filter, tail: int, onward: float, priced: float) -> int:
    """The filter's outcome for `bounds.demand`, or SPLIT if it passes."""
    promise = promise_of(net, bounds, tail, onward, priced)
    if not refuses(bounds.sieve, promise):
        return SPLIT
    return BOUND if promise >= bounds.sieve.cutoff else TARGET


@step
def visit_later(own: Sweep, tail: int, onward: float, filtered: bool) -> None:
    key = own.potential[tail] if len(own.potential) else 0.0
    make_due(own.agenda, tail, key + onward if filtered else key)
