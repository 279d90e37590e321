"""The backward sweep: derive B, and split for the entries that the selection rule takes."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.kernels.bounds import lagrangian_bound
from explorer.solvers.kernels.cells import demand, split
from explorer.solvers.kernels.jit import kernel, step
from explorer.solvers.kernels.layout import (
    ARC_COST,
    BOUND,
    CAPPED,
    DELTA,
    DONE,
    FULL,
    NO_LABEL,
    NODE_GAP,
    PAUSED,
    REDUCED_COST,
    SPLIT,
    UNCAPPED,
    Arcs,
    Cells,
    Entries,
    Guide,
    Keys,
    Labels,
    Network,
    Run,
    Sets,
    Tree,
)
from explorer.solvers.kernels.sets import cheapest_under, fits
from explorer.solvers.kernels.tree import locate

_MOST_VISITS = 4
"""Of one cell in one sweep. Splits can close a negative cycle, around which W would fall for ever."""
_CHOSEN = -np.inf
_LEAST_SCORE = -1e308


@step
def _next_node(net: Network, guide: Guide, run: Run) -> int:
    while True:
        while run.position < len(net.order):
            run.position += 1
            node = net.order[len(net.order) - run.position]
            if guide.due[node]:
                guide.due[node], run.again = False, not net.acyclic
                return int(node)
        if not run.again:
            return -1
        run.position = run.again = 0
        run.work += len(net.order) >> 2


@step
def _choose_arcs(into: Arcs, guide: Guide, run: Run, node: int) -> None:
    """Take the best-scored arcs into the node, up to its quota for this sweep."""
    while guide.taken[node] < run.quota:
        best, least = -1, np.inf
        for a in range(into.first[node], into.first[node + 1]):
            if _CHOSEN < guide.score[a] < least:
                best, least = a, guide.score[a]
        if best < 0:
            return
        guide.score[best] = _CHOSEN
        guide.taken[node] += 1


@step
def _judge(
    labels: Labels, sets: Sets, keys: Keys, cells: Cells, run: Run, tail: int, cost: float, g: Fixed
) -> tuple[int, float, float]:
    """What the rule makes of an entry of B, with its F_i(g) and reduced cost."""
    value = cells.value[run.cell]
    if run.filtered and value - cells.bound[run.cell] <= run.node_gap:
        return NODE_GAP, np.nan, np.nan
    if run.rule < ARC_COST:
        return SPLIT, np.nan, np.nan
    fitting = cheapest_under(labels, sets, keys, run, tail, g)
    if fitting < 0:
        return NO_LABEL, np.inf, np.inf
    dual = labels.cost[fitting]
    reduced = cost + dual - value
    return DELTA if run.rule == REDUCED_COST and reduced >= run.delta else SPLIT, dual, reduced


@step
def _pass_back(cells: Cells, guide: Guide, cell: int, onward: float) -> None:
    if onward < cells.onward[cell]:
        cells.onward[cell] = onward
        if cells.visits[cell] < _MOST_VISITS:
            cells.due[cell] = guide.due[cells.node[cell]] = True


@step
def _is_full(cells: Cells, tree: Tree, entries: Entries, run: Run, resources: int) -> bool:
    return bool(
        run.cells + resources >= len(cells.node)
        or run.slots + 2 * resources > len(tree.axis)
        or (run.tracing and run.b_size == len(entries.cell))
    )


@step
def _sweep_cell(
    net: Network,
    into: Arcs,
    labels: Labels,
    sets: Sets,
    keys: Keys,
    cells: Cells,
    tree: Tree,
    entries: Entries,
    guide: Guide,
    run: Run,
    g: Fixed,
) -> bool:
    """Steps 1 to 4 on each arc into the cell. False when room ran out."""
    node, cell = run.node, run.cell
    value, onward = cells.value[cell], cells.onward[cell]
    worthwhile = min(value, run.cutoff - onward) if run.filtered and not run.scoring else -np.inf
    for a in range(run.cursor, into.first[node + 1]):
        tail, cost = into.other[a], into.cost[a]
        # Most arcs neither hold an entry of B nor pass the filter.
        if guide.cheapest[tail] + cost >= value and guide.floor[tail] + cost >= worthwhile:
            continue
        run.work += 4 + len(g)
        if not demand(net, into, guide, node, cells.corner[cell], a, g):
            continue
        origin, excluded = locate(tree, run, tail, g), False
        if run.filtered:
            least = max(cells.bound[origin], lagrangian_bound(net, guide, tail, g)) + cost
            excluded = least >= value or least + onward >= run.cutoff
        while cells.value[origin] + cost < value and not fits(labels.resources[cells.mark[origin]], g):
            outcome, dual, reduced = BOUND, np.nan, np.nan
            if not excluded:
                outcome, dual, reduced = _judge(labels, sets, keys, cells, run, tail, cost, g)
            if run.scoring:
                score = reduced if run.rule == REDUCED_COST else cost if run.rule == ARC_COST else 0.0
                if outcome == SPLIT:
                    guide.score[a] = min(guide.score[a], max(score, _LEAST_SCORE))
                break
            if outcome == SPLIT and run.rule != UNCAPPED and guide.score[a] != _CHOSEN:
                outcome = CAPPED
            if outcome != SPLIT and cells.visits[cell] > 1:
                break  # Listed on the first visit.
            if _is_full(cells, tree, entries, run, len(g)):
                run.cursor = a
                return False
            if run.tracing:
                at = run.b_size
                entries.cell[at], entries.arc[at], entries.tail_cell[at] = cell, into.arc[a], origin
                entries.parent[at], entries.outcome[at] = cells.mark[origin], outcome
                entries.dual[at], entries.reduced_cost[at] = dual, reduced
            if outcome == SPLIT:
                origin = split(labels, sets, keys, cells, tree, run, origin, g)
                guide.due[tail] = True
            run.b_size += 1
            run.entries += 1
            if outcome != SPLIT or run.rule < ARC_COST:
                break
        if run.filtered and not excluded and not run.scoring:
            _pass_back(cells, guide, origin, cost + onward)
    run.work += 1 + (into.first[node + 1] - into.first[node] >> 1)
    return True


@kernel
def sweep(
    net: Network,
    into: Arcs,
    labels: Labels,
    sets: Sets,
    keys: Keys,
    cells: Cells,
    tree: Tree,
    entries: Entries,
    guide: Guide,
    run: Run,
    g: Fixed,
) -> int:
    """A capped rule goes over a node's cells twice: to score its in-arcs, then to split for the best."""
    while run.work <= run.until:
        if run.cell < 0:
            if run.scoring:
                _choose_arcs(into, guide, run, run.node)
                run.scoring = False
            else:
                run.node = _next_node(net, guide, run)
                if run.node < 0 or run.cells >= run.enough:
                    return DONE
                run.scoring = run.rule != UNCAPPED
            run.cell, run.cursor = tree.head[run.node], -1
        cell = run.cell
        if run.cursor < 0 and cells.due[cell] and cells.slot[cell] >= 0:
            run.cursor = into.first[run.node]
            if not run.scoring:
                cells.due[cell] = False
                cells.visits[cell] += 1
        if run.cursor >= 0 and not _sweep_cell(
            net, into, labels, sets, keys, cells, tree, entries, guide, run, g
        ):
            return FULL
        run.cell, run.cursor = cells.next[cell], -1
        run.work += 1
    return PAUSED
