"""The forward pass of every algorithm: choose labels at each node, and extend them."""

from explorer.model.arrays import Fixed
from explorer.solvers.kernels.beam import threshold, weigh
from explorer.solvers.kernels.cells import mark_cells
from explorer.solvers.kernels.extension import extend, extend_one_resource
from explorer.solvers.kernels.jit import kernel, step
from explorer.solvers.kernels.layout import (
    BEAM,
    CHUNK,
    DONE,
    FULL,
    MARKS,
    PAUSED,
    Arcs,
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

_WANTED = -2
_MOST_PENALISED_PASSES = 20


@step
def _next_node(net: Network, sets: Sets, run: Run, penalised: bool) -> int:
    """The next node whose labels or cells changed, going round again on a cyclic network; or -1."""
    while True:
        while run.position < len(net.order):
            node = net.order[run.position]
            run.position += 1
            if sets.changed[node]:
                sets.changed[node], run.again = False, not net.acyclic
                return int(node)
        run.passes += 1
        run.work += len(net.order) >> 2
        if not run.again or (penalised and run.passes == _MOST_PENALISED_PASSES):
            return -1
        run.position = run.again = 0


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
) -> int:
    """Move the node's chosen labels from P to M, and list them as the batch."""
    if run.selection == MARKS:
        mark_cells(labels, sets, keys, cells, tree, run, node)
    if node == net.sink:
        return 0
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
    count = 0
    for at in range(sets.first[node], sets.first[node] + sets.size[node]):
        label = sets.label[at]
        if run.selection == BEAM:
            if sets.promise[at] > most or not places:
                continue
            places -= 1
        if labels.extended[label] < 0 and (run.selection != MARKS or labels.extended[label] == _WANTED):
            labels.extended[label], labels.batch[count] = run.iteration, label
            count += 1
    run.work += 8 + sets.size[node]
    return count


@kernel
def mark(
    net: Network,
    out: Arcs,
    labels: Labels,
    sets: Sets,
    keys: Keys,
    cells: Cells,
    tree: Tree,
    completions: Completions,
    penalties: Penalties,
    run: Run,
    values: Fixed,
) -> int:
    penalised = len(penalties.multipliers) > 0
    plain = keys.exact and not penalised and run.selection != BEAM and len(net.maps.first) == 1
    while True:
        if run.chunk >= run.batch:
            run.node = _next_node(net, sets, run, penalised)
            if run.node < 0:
                return DONE
            run.batch = _choose(net, labels, sets, keys, cells, tree, completions, run, run.node)
            run.chunk, run.cursor = 0, out.first[run.node]
        first, end = run.chunk, min(run.chunk + CHUNK, run.batch)
        for a in range(run.cursor, out.first[run.node + 1] if end > first else 0):
            if run.work > run.until or not has_room(labels, sets, run, out.other[a], end - first):
                run.cursor = a
                return PAUSED if run.work > run.until else FULL
            if plain:
                extend_one_resource(net, out, labels, sets, keys, run, values, a, first, end)
            else:
                extend(net, out, labels, sets, keys, completions, penalties, run, values, a, first, end)
            run.work += end - first
        run.extensions += (end - first) * (out.first[run.node + 1] - out.first[run.node])
        run.chunk, run.cursor = end, out.first[run.node]
        if run.work > run.until:
            return PAUSED
