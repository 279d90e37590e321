"""Narrowing windows to the earliest values that reach a node and the latest that go on to the sink."""

from explorer.model.arrays import Fixed, Flags, Ints
from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import kernel, step
from explorer.solvers.network.arrays import CLOSED, DEAD, UNREACHED, Arcs, Network
from explorer.solvers.network.cycles import cycle_from
from explorer.solvers.network.maps import backward, forward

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
