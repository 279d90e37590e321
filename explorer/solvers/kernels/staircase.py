"""Extension with one plain resource, where a label set is a staircase: the dearer, the earlier."""

from explorer.model.arrays import Fixed
from explorer.model.fixed import NO_BOUND
from explorer.solvers.kernels.jit import step
from explorer.solvers.kernels.layout import UNREACHED, Arcs, Keys, Labels, Network, Run, Sets
from explorer.solvers.kernels.sets import copy, dominate, move, new_label, relocate


@step
def _all_dominated(sets: Sets, node: int, cost: float, key: int) -> bool:
    at = sets.first[node] + sets.size[node]
    while at > sets.first[node] and sets.key[at - 1] <= key:
        at -= 1
        if sets.cost[at] <= cost:
            return True
    return False


@step
def merge(
    net: Network,
    into: Arcs,
    labels: Labels,
    sets: Sets,
    keys: Keys,
    run: Run,
    values: Fixed,
    a: int,
    first: int,
    end: int,
) -> None:
    """Merge the extensions into the head's staircase, in one pass over both."""
    head, use, arc_cost, base = run.node, into.use[a, 0], into.cost[a], keys.base[0]
    lower, upper = net.lower[head, 0], net.upper[head, 0]
    # No extension is cheaper than the first label's or earlier than the last's: often that settles all.
    soonest = max(labels.resources[labels.chosen[end - 1], 0] + use, lower)
    if _all_dominated(sets, head, labels.cost[labels.chosen[first]] + arc_cost, soonest - base):
        return
    run.work += 2 + end - first + (sets.size[head] >> 2)

    # From the first change on, at `same` steps in, the new staircase is built at the pool's end.
    start = at = sets.first[head]
    stop, same, built, earliest = start + sets.size[head], -1, run.pool, UNREACHED + NO_BOUND
    for b in range(first, end):
        parent = labels.chosen[b]
        value = max(labels.resources[parent, 0] + use, lower)
        if value > upper:
            if upper == NO_BOUND:
                run.overflow = into.arc[a]
            continue
        cost = labels.cost[parent] + arc_cost
        most = cost + run.noise * abs(cost)
        while at < stop and sets.cost[at] <= most:
            if sets.key[at] >= earliest:
                dominate(labels, run, sets.label[at], run.labels - 1)
            else:
                earliest = sets.key[at]
                if same >= 0:
                    move(sets, at, built)
                    built += 1
            at += 1
        if value - base < earliest:
            values[0], earliest = value, value - base
            label = new_label(labels, run, cost, values, parent, into.arc[a])
            if same < 0:
                same = at - start
                while same and sets.cost[start + same - 1] >= cost:
                    same -= 1
                    dominate(labels, run, sets.label[start + same], label)
                built += same
            while built > run.pool + same and sets.cost[built - 1] >= cost:
                built -= 1
                dominate(labels, run, sets.label[built], label)
            sets.cost[built], sets.key[built], sets.label[built] = cost, earliest, label
            built += 1
        if value == lower:
            break
    if same < 0:
        return

    while at < stop and sets.key[at] >= earliest:
        dominate(labels, run, sets.label[at], run.labels - 1)
        at += 1
    merged = built - run.pool
    size = merged + stop - at
    if size > sets.room[head]:
        copy(sets, at, built, stop - at)
        relocate(sets, run, head, same, size)
    else:
        copy(sets, at, start + merged, stop - at)
        copy(sets, run.pool + same, start + same, merged - same)
    sets.size[head], sets.changed[head] = size, True
