"""Preparing a network: grouping and ordering its arcs, reachable values, and shortest distances."""

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.model.fixed import NO_BOUND
from explorer.solvers.kernels.jit import kernel, step
from explorer.solvers.kernels.layout import CLOSED, DEAD, MAPPED, UNREACHED, Arcs, Network
from explorer.solvers.kernels.maps import backward, forward

PATIENCE = 50
"""Passes before cycles that lower a resource are looked for, and then passes that may find some."""


@kernel
def group(near: Ints, far: Ints, use: Fixed, tail: Ints, sink: int, arcs: Arcs, extent: Fixed) -> int:
    """Sort the arcs, but the sink's, by their `near` end, stably. `extent` gets each use's range."""
    for a in range(len(near)):
        if tail[a] != sink:
            arcs.first[near[a] + 2] += 1
    for i in range(2, len(arcs.first)):
        arcs.first[i] += arcs.first[i - 1]
    for a in range(len(near)):
        if tail[a] != sink:
            at = arcs.first[near[a] + 1]
            arcs.first[near[a] + 1] = at + 1
            arcs.other[at], arcs.arc[at] = far[a], a
            for r in range(use.shape[1]):
                value = use[a, r]
                arcs.use[at, r] = value
                if value < extent[0, r]:
                    extent[0, r] = value
                if value > extent[1, r]:
                    extent[1, r] = value
    return int(arcs.first[-1])


@kernel
def gather(values: Floats, positions: Ints, gathered: Floats) -> None:
    for at in range(len(positions)):
        gathered[at] = values[positions[at]]


@kernel
def penalise(arcs: Arcs, multipliers: Floats, costs: Floats) -> None:
    """c + u·t"""
    for a in range(len(costs)):
        cost = arcs.cost[a]
        for r in range(len(multipliers)):
            cost += multipliers[r] * arcs.use[a, r]
        costs[a] = cost


@kernel
def postorder(into: Arcs, sink: int, order: Ints, stack: Ints, cursor: Ints, state: Ints) -> bool:
    """Depth first against the arcs, from the sink and then from what is left. True if it met no cycle."""
    count, acyclic = 0, True
    for attempt in range(-1, len(order)):
        root = sink if attempt < 0 else attempt
        if state[root]:
            continue
        depth, stack[0], cursor[0], state[root] = 0, root, into.first[root], 1
        while depth >= 0:
            node, a = stack[depth], cursor[depth]
            end = into.first[node + 1]
            while a < end and state[into.other[a]]:
                acyclic &= state[into.other[a]] == 2
                a += 1
            if a < end:
                cursor[depth], tail = a + 1, into.other[a]
                depth += 1
                stack[depth], cursor[depth], state[tail] = tail, into.first[tail], 1
            else:
                state[node], order[count] = 2, node
                count += 1
                depth -= 1
    return acyclic


@step
def _cycle_from(via: Ints, stamp: Ints, start: int) -> int:
    """A node of the cycle that `via` leads into from `start`; -1 if there is none, or it was met before."""
    at = start
    while at >= 0 and stamp[at] < 0:
        stamp[at] = start
        at = via[at]
    return at if at >= 0 and stamp[at] == start else -1


@step
def _settle_cycles(via: Ints, stamp: Ints, values: Fixed, ends: Fixed, r: int, due: Flags) -> bool:
    """Move one value on each cycle of `via` to its window's end: the nearest, where its laps would stop."""
    found = False
    for i in range(len(via)):
        stamp[i] = -1
    for i in range(len(via)):
        at = _cycle_from(via, stamp, i)
        if at >= 0:
            nearest, node = at, via[at]
            while node != at:
                if abs(ends[node, r] - values[node, r]) < abs(ends[nearest, r] - values[nearest, r]):
                    nearest = node
                node = via[node]
            values[nearest, r], via[nearest], due[nearest], found = ends[nearest, r], -1, True, True
    return found


@kernel
def find_earliest(
    net: Network, into: Arcs, earliest: Fixed, changed: Fixed, due: Flags, via: Ints, values: Fixed
) -> None:
    """A cycle may lower a resource by a millionth per pass, so it is cut short at a window's end.

    That is always valid. If new cycles keep turning up, every value of the resource that still falls goes to
    its window's end. These are -1 at first: changed[i], the visit at which node i last changed; via[r, i],
    the node that its value came from; and via[r, nodes], which counts the passes that found a cycle.
    """
    resources, nodes, passes, again = len(values), len(net.order), 0, True
    for r in range(resources):
        earliest[net.source, r] = net.start[r]
    visit = changed[net.source] = nodes
    while again:
        again, passes = False, passes + 1
        for node in net.order:
            visit += 1
            for a in range(into.first[node], into.first[node + 1]):
                tail, usable, gains = into.other[a], True, False
                if changed[tail] < visit - nodes:
                    continue
                for r in range(resources):
                    value = max(net.lower[node, r], forward(net.maps, into.use[a, r], earliest[tail, r]))
                    # An overflow is for the labelling to report: it must not pass for infeasibility.
                    values[r] = value if value == CLOSED else min(value, NO_BOUND)
                    usable &= values[r] <= net.upper[node, r]
                    gains |= values[r] < earliest[node, r]
                if usable and gains:
                    changed[node], again, settled = visit, not net.acyclic, True
                    for r in range(resources):
                        if values[r] < earliest[node, r]:
                            rushed = via[r, nodes] > PATIENCE and earliest[node, r] != UNREACHED
                            earliest[node, r] = net.lower[node, r] if rushed else values[r]
                            via[r, node] = -1 if earliest[node, r] == net.lower[node, r] else tail
                        settled &= earliest[node, r] == net.lower[node, r]
                    if settled:
                        break
        if again and passes > PATIENCE:
            for r in range(resources):
                via[r, nodes] += _settle_cycles(via[r, :nodes], via[-1], earliest, net.lower, r, due)
            for node in range(nodes):
                if due[node]:
                    changed[node], due[node] = visit, False


@kernel
def find_latest(
    net: Network, into: Arcs, earliest: Fixed, latest: Fixed, due: Flags, via: Ints, values: Fixed
) -> None:
    """The mirror of `find_earliest`."""
    resources, nodes, passes, again = len(values), len(net.order), 0, True
    for r in range(resources):
        latest[net.sink, r] = net.upper[net.sink, r]
    due[net.sink] = True
    while again:
        again, passes = False, passes + 1
        for position in range(nodes - 1, -1, -1):
            node = net.order[position]
            if not due[node]:
                continue
            due[node] = False
            for a in range(into.first[node], into.first[node + 1]):
                tail, usable, gains = into.other[a], True, False
                for r in range(resources):
                    values[r] = min(net.upper[tail, r], backward(net.maps, into.use[a, r], latest[node, r]))
                    usable &= values[r] >= earliest[tail, r]
                    gains |= values[r] > latest[tail, r]
                if usable and gains:
                    due[tail], again = True, not net.acyclic
                    for r in range(resources):
                        if values[r] > latest[tail, r]:
                            rushed = via[r, nodes] > PATIENCE and latest[tail, r] != DEAD
                            latest[tail, r] = net.upper[tail, r] if rushed else values[r]
                            via[r, tail] = -1 if latest[tail, r] == net.upper[tail, r] else node
        for r in range(resources if again and passes > PATIENCE else 0):
            via[r, nodes] += _settle_cycles(via[r, :nodes], via[-1], latest, net.upper, r, due)


@step
def loops(via: Ints, count: int, stamp: Ints) -> bool:
    """Whether following `via` ever comes back, which shortest distances do only on a negative cycle."""
    for i in range(count):
        stamp[i] = -1
    for i in range(count):  # noqa: SIM110 (Numba compiles no generator)
        if _cycle_from(via, stamp, i) >= 0:
            return True
    return False


@kernel
def find_distances(
    arcs: Arcs,
    order: Ints,
    acyclic: bool,
    usable: Flags,
    noise: float,
    multipliers: Floats,
    distance: Floats,
    links: Ints,
    total: Floats,
    origin: int,
    goal: int,
) -> bool:
    """Shortest distances from `origin` under c + u·t; false on a negative cycle.

    `total` gets the uses along the way to `goal`. `links` is room for four numbers per node.
    """
    via, by_arc, due, stamp = links[0], links[1], links[2], links[3]
    weighted = False
    for r in range(len(total)):
        total[r] = 0
        weighted |= multipliers[r] > 0
    for i in range(len(distance)):
        distance[i], via[i], due[i] = np.inf, -1, 0
    distance[origin], due[origin] = 0, 1
    again = True
    while again:
        again = False
        for node in order:
            if not due[node]:
                continue
            due[node] = 0
            for a in range(arcs.first[node], arcs.first[node + 1]):
                other, cost = arcs.other[a], arcs.cost[a]
                for r in range(len(total) if weighted else 0):
                    cost += multipliers[r] * arcs.use[a, r]
                cost += distance[node]
                if cost + noise * abs(cost) < distance[other] and usable[other]:
                    distance[other], via[other], by_arc[other], due[other] = cost, node, a, 1
                    again = not acyclic
        if again and loops(via, len(via), stamp):
            return False
    while via[goal] >= 0:
        for r in range(len(total)):
            if arcs.use[by_arc[goal], r] < MAPPED:
                total[r] += arcs.use[by_arc[goal], r]
        goal = via[goal]
    return True
