"""Reading a search's labels: paths to the sink, repeatable cycles, and the size of G^k."""

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.model.fixed import NO_BOUND
from explorer.solvers.kernels.extension import arrive
from explorer.solvers.kernels.jit import kernel, step
from explorer.solvers.kernels.layout import MAPPED, Arcs, Labels, Network, Run, Tree
from explorer.solvers.kernels.tree import locate

_LAPS = 16
"""How many other visits to its node a label is compared with."""
_GAIN = 1e-12
"""A smaller relative gain may be rounding."""


@step
def _repeats(labels: Labels, label: int, stamp: Ints) -> bool:
    token = label
    while label >= 0 and stamp[labels.node[label]] != token:
        stamp[labels.node[label]] = token
        label = labels.parent[label]
    return label >= 0


@kernel
def arrivals(
    net: Network,
    last: Arcs,
    labels: Labels,
    run: Run,
    extended: Ints,
    cutoff: float,
    stamp: Ints,
    found: Ints,
    costs: Floats,
    values: Fixed,
) -> int:
    """List the feasible extensions below `cutoff` along the `last` arcs, as (label, arc).

    With room in `stamp`, paths that repeat a node are left out.
    """
    count = 0
    for label in extended:
        node, first = labels.node[label], count
        for a in range(last.first[node], last.first[node + 1]):
            cost = labels.cost[label] + last.cost[a]
            if (
                cost < cutoff
                and arrive(net, last, run, a, net.sink, labels.resources[label], values[count]) >= 0
            ):
                found[count, 0], found[count, 1], costs[count] = label, last.arc[a], cost
                count += 1
        if count > first and len(stamp) and _repeats(labels, label, stamp):
            count = first
    return count


@kernel
def find_pump(
    net: Network, labels: Labels, use: Fixed, label: int, path: Ints, earlier: Ints, last: Ints, limits: Ints
) -> tuple[int, int]:
    """A stretch of the label's path that lowers the cost and can be driven again for ever, or (0, 0).

    `path` gets the labels, last first. limits[k, r] counts the bounds on r among the first k of them.
    """
    length, scale = 0, 0.0
    while label >= 0:
        node, arc = labels.node[label], labels.arc[label]
        path[length], earlier[length], last[node] = label, last[node], length
        for r in range(use.shape[1]):
            bounded = net.upper[node, r] != NO_BOUND or (arc >= 0 and use[arc, r] >= MAPPED)
            limits[length + 1, r] = limits[length, r] + bounded
        other, laps, scale = earlier[length], 0, max(scale, abs(labels.cost[label]))
        # Only a few labels look all the way back, or a long path would take quadratic time.
        while other >= 0 and (laps < _LAPS or length & (length - 1) == 0):
            after = path[other]
            pays = labels.cost[after] + _GAIN * scale < labels.cost[label]
            for r in range(use.shape[1]):
                free = limits[length, r] == limits[other, r]
                pays &= free or labels.resources[after, r] <= labels.resources[label, r]
            if pays:
                return other, length
            other, laps = earlier[other], laps + 1
        label, length = labels.parent[label], length + 1
    return 0, 0


@kernel
def measure(labels: Labels, tree: Tree, run: Run, needed: Flags, occupied: Flags) -> tuple[int, int, int]:
    """The sizes of the label sets, of G^k's arcs, and of M."""
    live = arcs = extended = 0
    for label in range(run.labels - 1, -1, -1):
        extended += labels.extended[label] >= 0
        if labels.dominated[label] < 0:
            cell = locate(tree, run, labels.node[label], labels.resources[label])
            live, arcs = live + 1, arcs + occupied[cell]
            needed[label] = occupied[cell] = True
        if needed[label] and labels.parent[label] >= 0:
            needed[labels.parent[label]] = True
            arcs += 1
    return live, arcs, extended
