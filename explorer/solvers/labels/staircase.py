"""Extension with one plain resource, where a label set is a staircase: the dearer, the earlier."""

from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import optional_step, step
from explorer.solvers.labels.arrays import Sets, Workspace
from explorer.solvers.labels.extension import extend_chunk
from explorer.solvers.labels.sets import copy, dominate, move, new_label, relocate
from explorer.solvers.resources.arrays import UNREACHED, Arcs, Net, RuleTables
from explorer.solvers.resources.steps import is_coupled


@step
def _all_dominated(sets: Sets, node: int, cost: float, key: int) -> bool:
    at = sets.first[node] + sets.size[node]
    while at > sets.first[node] and sets.key[at - 1] <= key:
        at -= 1
        if sets.cost[at] <= cost:
            return True
    return False


@step
def merge(net: Net, into: Arcs, space: Workspace) -> None:
    if not _extend_if_coupled(net, net.rules, into, space):
        _merge(net, into, space)


@optional_step
def _extend_if_coupled(net: Net, rules: RuleTables | None, into: Arcs, space: Workspace) -> bool:
    """The extensions along such an arc need not form a staircase."""
    if rules is None:
        return False
    coupled = is_coupled(rules, into, space.visit.arc)
    if coupled:
        extend_chunk(net, into, space)
    return coupled


@step
def _merge(net: Net, into: Arcs, space: Workspace) -> None:
    """Merge the chunk's extensions into the head's staircase, in one pass over both."""
    labels, sets, values, tally, visit = space.labels, space.sets, space.values, space.tally, space.visit
    head, a, first, end = visit.node, visit.arc, visit.first, visit.end
    use, arc_cost, base = into.use[a, 0], into.cost[a], space.keys.base[0]
    lower, upper = net.lower[head, 0], net.upper[head, 0]
    # No extension is cheaper than the first label's or earlier than the last's: often that settles all.
    soonest = max(labels.resources[labels.chosen[end - 1], 0] + use, lower)
    if _all_dominated(sets, head, labels.cost[labels.chosen[first]] + arc_cost, soonest - base):
        return
    space.meter.work += 2 + end - first + (sets.size[head] >> 2)

    # From the first change on, at `same` steps in, the new staircase is built at the pool's end.
    start = at = sets.first[head]
    stop, same, built, earliest = start + sets.size[head], -1, tally.pool, UNREACHED + NO_BOUND
    for b in range(first, end):
        parent = labels.chosen[b]
        value = max(labels.resources[parent, 0] + use, lower)
        if value > upper:
            if upper == NO_BOUND:
                tally.overflow = into.arc[a]
            continue
        cost = labels.cost[parent] + arc_cost
        most = cost + tally.noise * abs(cost)
        while at < stop and sets.cost[at] <= most:
            if sets.key[at] >= earliest:
                dominate(labels, tally, sets.label[at], tally.labels - 1)
            else:
                earliest = sets.key[at]
                if same >= 0:
                    move(sets, at, built)
                    built += 1
            at += 1
        if value - base < earliest:
            values[0], earliest = value, value - base
            label = new_label(labels, tally, head, cost, values, parent, into.arc[a])
            if same < 0:
                same = at - start
                while same and sets.cost[start + same - 1] >= cost:
                    same -= 1
                    dominate(labels, tally, sets.label[start + same], label)
                built += same
            while built > tally.pool + same and sets.cost[built - 1] >= cost:
                built -= 1
                dominate(labels, tally, sets.label[built], label)
            sets.cost[built], sets.key[built], sets.label[built] = cost, earliest, label
            built += 1
        if value == lower:
            break
    if same < 0:
        return

    while at < stop and sets.key[at] >= earliest:
        dominate(labels, tally, sets.label[at], tally.labels - 1)
        at += 1
    merged = built - tally.pool
    size = merged + stop - at
    if size > sets.room[head]:
        copy(sets, at, built, stop - at)
        relocate(sets, tally, head, same, size)
    else:
        copy(sets, at, start + merged, stop - at)
        copy(sets, tally.pool + same, start + same, merged - same)
    sets.size[head], sets.changed[head] = size, True
