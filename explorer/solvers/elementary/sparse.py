"""A long, sparse network in which few cycles pay. Passes there must not take work for each pair of nodes.

So a node is remembered only near its cycle, labels go outward as a wave, and none walks back its path.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from explorer.model.arrays import Array, Fixed, spans
from explorer.model.instance import visit_rules_of
from explorer.solvers.network.costed import CostedNetwork

_LEAST_NODES, _MOST_DEGREE = 200, 8
_NODES_PER_ARC, _MOST_LOOKS = 10, 40
"""Cycles are few if one negative arc in so many nodes lies on one, as so many looks for them show."""
_FIRST_REACH = 3
"""The arcs from its cycle within which a node is remembered. They double whenever that proves too few."""


def loops_of(nodes: Sequence[int]) -> Iterator[tuple[int, int]]:
    """The first and the last step of each loop, as erasing them in turn meets them."""
    place: dict[int, int] = {}
    for at, node in enumerate(nodes):
        if node in place:
            yield (first := place[node]), at
            while place and place[next(reversed(place))] >= first:
                place.popitem()
        place[node] = at


def without_loops(nodes: Sequence[int], arcs: Sequence[int]) -> list[int]:
    kept = np.ones(len(arcs), np.bool_)
    for first, last in loops_of(nodes):
        kept[first:last] = False
    return list(np.array(arcs)[kept].tolist())


class Sparse:
    def __init__(self, network: CostedNetwork, paying: Array) -> None:
        self._network, self._learnt, self._paying = network, Counter[int](), paying
        ways = (network.out, network.net.source), (network.into, network.net.sink)
        self.ranks: list[Fixed] = [
            network.along(arcs._replace(cost=np.abs(arcs.cost)), origin)[0].argsort(kind="stable").argsort()
            for arcs, origin in ways
        ]
        """Forward and backward, each node's place in the wave."""

    @classmethod
    def of(cls, network: CostedNetwork) -> "Sparse | None":
        instance, nodes = network.instance, network.prepared.nodes
        if not (instance.elementary and network.negative_cycle) or visit_rules_of(instance):
            return None
        if nodes < _LEAST_NODES or len(network.into.arc) > _MOST_DEGREE * nodes:
            return None
        out = network.out
        cost, paying = out.cost.copy(), np.empty(0, np.int64)
        for _ in range(_MOST_LOOKS):
            if not len(cycles := network.along(out._replace(cost=cost), network.net.source)[1]):
                return cls(network, np.unique(out.other[paying]))
            paying = np.append(paying, cycles[cost[cycles] < 0])
            cost[paying] = 0
            if _NODES_PER_ARC * len(paying) > nodes:
                break
        return None

    def seeds(self) -> Iterator[tuple[Array, int]]:
        """Some nodes, and one for them to remember."""
        return ((self._near([node], _FIRST_REACH), node) for node in self._paying.tolist())

    def lessons(self, nodes: Sequence[int], arcs: Sequence[int]) -> Iterator[tuple[Array, int]]:
        """The same, to rule out this path's loops: those that pay, if any do."""
        found, costs = [*loops_of(nodes)], self._network.instance.cost[list(arcs)]
        paying = []
        for first, last in found:
            paying += [(first, last)] * bool(costs[first:last].sum() < 0)
            costs[first:last] = 0  # A loop around this one pays only by its own arcs.
        loops: dict[int, set[int]] = {}
        for first, last in paying or found:
            loops.setdefault(nodes[first], set()).update(nodes[first:last])
        for node, loop in loops.items():
            yield self._near(sorted(loop), _FIRST_REACH << self._learnt[node]), node
            self._learnt[node] += 1

    def _near(self, nodes: list[int], reach: int) -> Array:
        """Those from which so many arcs lead to one of these."""
        into, found = self._network.into, np.array(nodes)
        fresh = found
        while reach and len(fresh):
            tails = into.other[spans(into.first[fresh], into.first[fresh + 1] - into.first[fresh])]
            fresh, reach = np.setdiff1d(tails, found), reach - 1
            found = np.append(found, fresh)
        return np.setdiff1d(found, [self._network.net.sink])
