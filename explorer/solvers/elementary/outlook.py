"""The heuristic's beam under pairs, where few labels dominate others.

A label's outlook is its cost plus that of its open deliveries, the most urgent first, and of the way to the
sink. A node extends a label only if few of those that it has extended have a better outlook.
"""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Floats, spans
from explorer.model.instance import visit_rules_of
from explorer.solvers.compiled.intrinsics import lowest_bit
from explorer.solvers.compiled.jit import optional_step, step
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.resources.arrays import Net
from explorer.solvers.resources.counters import BITS, Counting

_WIDTH = 16
"""A node extends a label only if fewer than so many of those that it has extended rank better."""
_MOST_ENTRIES = 2**24
"""Nodes × pairs."""


class Outlooks(NamedTuple):
    stops: Fixed
    """The delivery of each pair, and then the sink."""
    cost: Floats
    use: Fixed
    """By node and stop, of an arc between them: its cost or +inf, and its use of the main resource."""
    penalty: float
    """For a label whose deliveries cannot be made in that order."""
    best: Floats
    """By node, the best outlooks of the labels that it has extended, in order. Empty with no beam."""
    room: Fixed


NO_BEAM = Outlooks(
    np.empty(0, np.int64),
    np.empty((0, 0)),
    np.empty((0, 0), np.int64),
    0.0,
    np.empty((0, 0)),
    np.empty(0, np.int64),
)


def outlooks_for(network: CostedNetwork, main: int) -> Outlooks:
    pairs, nodes, into = visit_rules_of(network.instance).of("pair"), network.prepared.nodes, network.into
    if not pairs or main < 0 or nodes * len(pairs) > _MOST_ENTRIES:
        return NO_BEAM
    stops = np.array([*(each.nodes[1] for each in pairs), network.net.sink], np.int64)
    cost, use = np.full((nodes, len(stops)), np.inf), np.zeros((nodes, len(stops)), np.int64)
    counts = np.diff(into.first)[stops]
    arcs = spans(into.first[stops], counts)
    at = into.other[arcs], np.arange(len(stops)).repeat(counts)
    cost[at], use[at] = into.cost[arcs], into.use[arcs, main]
    penalty = nodes * float(np.abs(cost).max(initial=0, where=cost < np.inf))
    return Outlooks(stops, cost, use, penalty, np.full((nodes, _WIDTH), np.inf), np.empty_like(stops))


@step
def _outlook(
    net: Net, rules: Counting, own: Outlooks, main: int, node: int, value: int, held: Fixed
) -> float:
    """Less the label's cost. Pairs have the first bits."""
    order, count, total = own.room, 0, 0.0
    for w in range(0, rules.twos, 2):
        bits = held[w] & rules.pairs[w]
        while bits:
            pair, at = w // 2 * BITS + lowest_bit(bits), count
            while at and net.upper[own.stops[order[at - 1]], main] > net.upper[own.stops[pair], main]:
                order[at], at = order[at - 1], at - 1
            order[at], count, bits = pair, count + 1, bits & bits - 1
    order[count] = len(order) - 1
    for k in range(count + 1):
        total += own.cost[node, order[k]]
        node, value = own.stops[order[k]], value + own.use[node, order[k]]
        value = max(value, net.lower[node, main])
        if total == np.inf or value > net.upper[node, main]:
            return own.penalty
    return total


@optional_step
def is_crowded_out(
    net: Net,
    rules: Counting | None,
    own: Outlooks,
    main: int,
    node: int,
    cost: float,
    values: Fixed,
    held: Fixed,
    extending: bool,
) -> bool:
    """If it is not, and is `extending`, it takes its place among the node's best."""
    if rules is None:
        return False
    if not len(own.best) or node == net.sink:
        return False
    best, at = own.best[node], own.best.shape[1] - 1
    outlook = cost + _outlook(net, rules, own, main, node, values[main], held)
    if outlook >= best[at]:
        return True
    while extending and at and best[at - 1] > outlook:
        best[at], at = best[at - 1], at - 1
    if extending:
        best[at] = outlook
    return False
