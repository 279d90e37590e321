"""The forward pass of every algorithm.

Each node pulls its tails' batches along its in-arcs, then chooses a batch of its own. Pulling keeps one
label set in the cache, and lets the labels already in it rule out whole arcs.
"""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.kernels.beam import threshold, weigh
from explorer.solvers.kernels.cells import mark_cells
from explorer.solvers.kernels.extension import extend
from explorer.solvers.kernels.jit import kernel, step
from explorer.solvers.kernels.layout import (
    BEAM,
    CHUNK,
    DONE,
    FULL,
    MARKS,
    MARKS_ONLY,
    PAUSED,
    SALVAGE,
    Arcs,
    Batches,
    Cells,
    Completions,
    Keys,
    Labels,
    Network,
    Penalties,
    Run,
    Sets,
    Tree,
)
from explorer.solvers.kernels.sets import has_room
from explorer.solvers.kernels.staircase import merge

_WANTED = -2
_MOST_PENALISED_PASSES = 20


@step
def _ceiling(net: Network, sets: Sets, keys: Keys, completions: Completions, run: Run, node: int) -> float:
    """A cost above which no arrival at the node matters, whatever its resources."""
    ceiling = run.cutoff if run.selection == SALVAGE else np.inf
    if len(completions.multipliers):
        ceiling = run.cutoff - completions.floor[node] if completions.floor[node] < np.inf else -np.inf
    dearest = sets.first[node] + sets.size[node] - 1
    if sets.size[node] and (
        sets.key[dearest] == net.lower[node, 0] - keys.base[0] if keys.exact else not keys.guard
    ):
        ceiling = min(ceiling, sets.cost[dearest])
    # Finite, so that an empty batch or a closed arc is above it.
    return min(ceiling, 1e308)


@step
def _pull(
    net: Network,
    into: Arcs,
    labels: Labels,
    sets: Sets,
    batches: Batches,
    keys: Keys,
    completions: Completions,
    penalties: Penalties,
    run: Run,
    values: Fixed,
) -> int:
    node, a, stride, chunk = run.node, run.cursor, run.stride, run.chunk
    stop = into.first[node + 1] if stride > 0 else into.first[node] - 1
    penalised = len(penalties.multipliers) > 0
    plain = keys.exact and not penalised and run.selection < BEAM and len(net.maps.first) == 1
    ceiling = 1e308 if penalised else _ceiling(net, sets, keys, completions, run, node)
    while a != stop:
        tail = into.other[a]
        if batches.cost[tail] + into.cost[a] > ceiling:
            chunk, a = 0, a + stride
            continue
        first = batches.first[tail] + chunk
        end = min(first + CHUNK, batches.end[tail])
        run.wanted = 1 if run.selection == SALVAGE else end - first
        if run.work > run.until or not has_room(labels, sets, run, node, run.wanted):
            run.cursor, run.chunk = a, chunk
            return PAUSED if run.work > run.until else FULL
        born = run.labels
        if plain:
            merge(net, into, labels, sets, keys, run, values, a, first, end)
        else:
            extend(net, into, labels, sets, keys, completions, penalties, run, values, a, first, end)
        if run.labels > born and not penalised:
            ceiling = _ceiling(net, sets, keys, completions, run, node)
        chunk, a = (chunk + CHUNK, a) if end < batches.end[tail] else (0, a + stride)
    return DONE


@step
def _choose(
    net: Network,
    labels: Labels,
    sets: Sets,
    keys: Keys,
    cells: Cells,
    tree: Tree,
    completions: Completions,
    run: Run,
    node: int,
) -> None:
    """Move the node's chosen labels from P to M, and list them."""
    if run.selection in (MARKS, MARKS_ONLY):
        mark_cells(labels, sets, keys, cells, tree, run, node)
    if node == net.sink or run.selection == MARKS_ONLY:
        return
    most, places = 0.0, run.width
    if run.selection == MARKS:
        cell = tree.head[node]
        while cell >= 0:
            if cells.mark[cell] >= 0 and labels.extended[cells.mark[cell]] < 0:
                labels.extended[cells.mark[cell]] = _WANTED
            cell = cells.next[cell]
    elif run.selection == BEAM:
        weigh(net, labels, sets, completions, run, node)
        most = threshold(sets, node, run.width)
    for at in range(sets.first[node], sets.first[node] + sets.size[node]):
        label = sets.label[at]
        if run.selection == BEAM:
            if sets.promise[at] > most or not places:
                continue
            places -= 1
        if labels.extended[label] < 0 and (run.selection != MARKS or labels.extended[label] == _WANTED):
            labels.extended[label], labels.chosen[run.chosen] = run.iteration, label
            run.chosen += 1
    run.work += 8 + sets.size[node]


@step
def _enter(into: Arcs, batches: Batches, run: Run, node: int) -> None:
    """Take the in-arcs from their cheaper end: then fewer labels are made only to be dominated."""
    low, high = into.first[node], into.first[node + 1] - 1
    run.node, run.cursor, run.stride, run.chunk = node, low, 1, 0
    if run.selection == MARKS_ONLY:
        run.cursor = high + 1
    elif low + 2 < high:
        early, late = low + (high - low) // 4, high - (high - low) // 4
        if (
            batches.cost[into.other[late]] + into.cost[late]
            < batches.cost[into.other[early]] + into.cost[early]
        ):
            run.cursor, run.stride = high, -1
    run.work += 2 + (high - low >> 2)


@kernel
def mark(
    net: Network,
    into: Arcs,
    labels: Labels,
    sets: Sets,
    batches: Batches,
    keys: Keys,
    cells: Cells,
    tree: Tree,
    completions: Completions,
    penalties: Penalties,
    run: Run,
    values: Fixed,
) -> int:
    """On a cyclic network it goes round until a whole pass has chosen nothing."""
    while run.work <= run.until:
        if run.node < 0:
            if run.position == len(net.order):
                run.passes += 1
                if not run.again or (len(penalties.multipliers) and run.passes == _MOST_PENALISED_PASSES):
                    return DONE
                run.position = run.again = 0
            _enter(into, batches, run, net.order[run.position])
            run.position += 1
        code = _pull(net, into, labels, sets, batches, keys, completions, penalties, run, values)
        if code != DONE:
            return code
        node, first = run.node, run.chosen
        if sets.changed[node]:
            sets.changed[node] = False
            _choose(net, labels, sets, keys, cells, tree, completions, run, node)
        batches.first[node], batches.end[node], batches.cost[node] = first, run.chosen, np.inf
        if run.chosen > first:
            batches.cost[node], run.again = labels.cost[labels.chosen[first]], not net.acyclic
        run.node = -1
    return PAUSED
