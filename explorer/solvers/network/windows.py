"""Narrowing windows to the earliest values that reach a node and the latest that go on to the sink."""

from explorer.model.arrays import Fixed, Flags, Ints
from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import kernel, optional_step, step, widen
from explorer.solvers.network.agenda import Agenda, make_due, next_due
from explorer.solvers.network.cycles import cycle_from
from explorer.solvers.resources.arrays import CLOSED, DEAD, UNREACHED, Arcs, Net, RuleTables
from explorer.solvers.resources.steps import arrives, extend, is_coupled, retract

PATIENCE = 50
"""Passes before cycles that lower a resource are looked for, and then passes that may find some."""


@step
def _settle_cycles(via: Ints, stamp: Ints, values: Fixed, ends: Fixed, r: int, due: Flags) -> bool:
    """Move one value on each cycle of `via` to its window's end: the nearest, where its laps would stop."""
    found = False
    for i in range(len(via)):
        stamp[i] = -1
    for i in range(len(via)):
        at = cycle_from(via, stamp, i)
        if at >= 0:
            nearest, node = at, via[at]
            while node != at:
                if abs(ends[node, r] - values[node, r]) < abs(ends[nearest, r] - values[nearest, r]):
                    nearest = node
                node = via[node]
            values[nearest, r], via[nearest], due[nearest], found = ends[nearest, r], -1, True, True
    return found


@step
def _lower(net: Net, use: Fixed, earliest: Fixed, via: Ints, values: Fixed, tail: int, head: int) -> bool:
    """Whether the arc is usable and brings its head an earlier value."""
    usable, gains, passes = True, False, via.shape[1] - 1
    for r in range(len(values)):
        value = extend(net, use, head, earliest[tail], r)
        # An overflow is for the labelling to report: it must not pass for infeasibility.
        values[r] = value if value == CLOSED else min(value, NO_BOUND)
        usable &= values[r] <= net.upper[head, r]
        gains |= values[r] < earliest[head, r]
    for r in range(len(values) if usable and gains else 0):
        if values[r] < earliest[head, r]:
            rushed = via[r, passes] > PATIENCE and earliest[head, r] != UNREACHED
            earliest[head, r] = net.lower[head, r] if rushed else values[r]
            via[r, head] = -1 if earliest[head, r] == net.lower[head, r] else tail
    return usable and gains


@optional_step
def _shrink(
    net: Net,
    rules: RuleTables | None,
    arcs: Arcs,
    a: int,
    head: int,
    least: Fixed,
    corner: Fixed,
    room: Fixed,
) -> bool:
    """Cut a coupled arc's outer box, the first row of `room`, to what can arrive. False if nothing can."""
    if rules is None:
        return True
    box, point, after = room[0], room[1], room[2]
    for axis in range(len(box) if is_coupled(rules, arcs, a) else 0):
        for r in range(len(box)):
            point[r] = least[r]
        low, high = least[axis] - 1, box[axis] + 1
        point[axis] = box[axis]
        while high - low > 1:
            if arrives(net, arcs.use[a], head, point, corner, after):
                low = point[axis]
            else:
                high = point[axis]
            point[axis] = least[axis] if low < least[axis] else (low + high) // 2
        if low < least[axis]:
            return False
        box[axis] = low
    return True


@step
def _raise(
    net: Net, arcs: Arcs, a: int, earliest: Fixed, latest: Fixed, via: Ints, room: Fixed, head: int
) -> bool:
    """The mirror of `_lower`."""
    use, tail, values = arcs.use[a], widen(arcs.other[a]), room[0]
    usable, gains, passes = True, False, via.shape[1] - 1
    for r in range(len(values)):
        values[r] = latest[head, r]
    retract(net, use, head, values)
    for r in range(len(values)):
        values[r] = min(net.upper[tail, r], values[r])
        usable &= values[r] >= earliest[tail, r]
        gains |= values[r] > latest[tail, r]
    if not (usable and gains and _shrink(net, net.rules, arcs, a, head, earliest[tail], latest[head], room)):
        return False
    gains = False
    for r in range(len(values)):
        if values[r] > latest[tail, r]:
            gains, rushed = True, via[r, passes] > PATIENCE and latest[tail, r] != DEAD
            latest[tail, r] = net.upper[tail, r] if rushed else values[r]
            via[r, tail] = -1 if latest[tail, r] == net.upper[tail, r] else head
    return gains


@kernel
def pull_earliest(net: Net, into: Arcs, earliest: Fixed, via: Ints, room: Fixed) -> None:
    """On an acyclic network, which then needs no arcs by tail. Most nodes are settled by their first few."""
    values = room[0]
    for node in net.order:
        for a in range(into.first[node], into.first[node + 1]):
            tail = widen(into.other[a])
            if earliest[tail, 0] != UNREACHED and _lower(
                net, into.use[a], earliest, via, values, tail, widen(node)
            ):
                settled = True
                for r in range(len(values)):
                    settled &= earliest[node, r] == net.lower[node, r]
                if settled:
                    break


@kernel
def narrow(
    net: Net,
    arcs: Arcs,
    agenda: Agenda,
    earliest: Fixed,
    latest: Fixed,
    via: Ints,
    room: Fixed,
    passes: int,
) -> bool:
    """One pass, counted from 1, and whether another must follow.

    It spreads the latest values from the nodes that are due; with no room in `latest`, the earliest.
    Each pass goes best first by the next resource, and visits no node twice. A cycle may move a value by a
    millionth per pass, so it is cut short at a window's end, which is always valid. If new cycles keep
    turning up, every value of the resource that still moves goes there. These are -1 at first: via[r, i], the
    node that a value came from; via[r, nodes], which counts the passes that found a cycle; and two more rows.
    """
    resources, nodes, again, back = room.shape[1], len(net.order), False, len(latest) > 0
    found, ends, sign = (latest, net.upper, -1.0) if back else (earliest, net.lower, 1.0)
    visited, by = via[-2], (passes - 1) % resources
    for node in range(nodes):
        if agenda.due[node]:
            make_due(agenda, node, sign * found[node, by])
    near = next_due(agenda, agenda.heap)
    while near >= 0:
        visited[near] = passes
        for a in range(arcs.first[near], arcs.first[near + 1]):
            far, use = widen(arcs.other[a]), arcs.use[a]
            if (
                _raise(net, arcs, widen(a), earliest, latest, via, room, near)
                if back
                else _lower(net, use, earliest, via, room[0], near, far)
            ):
                if visited[far] == passes:
                    agenda.due[far] = again = True
                else:
                    make_due(agenda, far, sign * found[far, by])
        near = next_due(agenda, agenda.heap)
    for r in range(resources if again and passes > PATIENCE else 0):
        via[r, nodes] += _settle_cycles(via[r, :nodes], via[-1], found, ends, r, agenda.due)
    return again
