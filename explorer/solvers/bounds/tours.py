"""A completion bound by way of the stops left: the distance to the next, and the best tour from there.

A label's state says which stops are left. It is their count if they have an order, and else a bit for each.
"""

from itertools import pairwise

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.instance import question_of
from explorer.model.records import Tour
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.network.costed import CostedNetwork

_MOST_UNORDERED = 16
"""The table has a row for each set of them. Of more stops, the bound takes those furthest apart."""
_MOST_DISTANCES = 2**26
"""Nodes × stops."""


class Tours:
    def __init__(self, network: CostedNetwork, budget: Budget) -> None:
        self._budget = budget
        self._network, question, prepared = network, question_of(network.instance), network.prepared
        self._ordered, self.stops = bool(question.stops), [*(question.stops or prepared.via)]
        self.guess: list[int] = []
        """The arcs of a good way by all the stops, if the bound takes only some and so leads to none."""
        if prepared.nodes * len(self.stops) > _MOST_DISTANCES:
            self.stops = []
        elif not self._ordered and len(self.stops) > _MOST_UNORDERED:
            self.stops = self._furthest_apart()
        self._weights = np.zeros(network.width, np.int64)
        if self._ordered:
            self._weights[question.counter] = 1
        for bit, stop in enumerate(() if self._ordered else self.stops):
            self._weights[prepared.via_resources[prepared.via.index(stop)]] = 1 << bit

    def _furthest_apart(self) -> list[int]:
        """Each in its turn also goes where it lengthens the guess least."""
        net, stops, chosen = self._network.net, self.stops, list[int]()
        if not (found := self._distances(np.zeros(self._network.width))):
            return []
        # The last row is the source's, and the last column the sink's.
        legs, order = found[0][[*stops, net.source]], [len(stops)] * 2
        apart = np.fmin(legs[-1, :-1], legs[:-1, -1])
        for _ in stops:
            chosen.append(far := int(apart.argmax()))
            apart = np.fmin(apart, legs[:-1, far])
            apart[chosen] = -np.inf
            with np.errstate(invalid="ignore"):
                detours = legs[order[:-1], far] + legs[far, order[1:]] - legs[order[:-1], order[1:]]
            order.insert(int(np.nan_to_num(detours, nan=np.inf).argmin()) + 1, far)
        nodes = [net.source, *(stops[at] for at in order[1:-1]), net.sink]
        self.guess = [arc for leg in pairwise(nodes) for arc in self._network.way(*leg)]
        return [stops[at] for at in chosen[:_MOST_UNORDERED]]

    def _distances(self, multipliers: Floats, costless: bool = False) -> tuple[Floats, Floats] | None:
        """To each stop and the sink: from every node, and the uses from each stop and the source."""
        network, net = self._network, self._network.net
        goals, ends = np.array([*self.stops, net.source], np.int32), [*self.stops, net.sink]
        distance, uses = np.empty((network.prepared.nodes, len(ends))), []
        for at, end in enumerate(ends):
            if self._budget.reason() or not (
                found := network.distances_to(end, multipliers, goals, costless)
            ):
                return None
            distance[:, at] = found[0]
            uses.append(found[1])
        return distance, np.array(uses)

    def solve(self, multipliers: Floats, costless: bool = False) -> tuple[Tour, float, Floats] | None:
        """The bound, the least c + u·t of a whole path, and that path's total uses."""
        if not (found := self._distances(multipliers, costless)):
            return None
        (distance, uses), net, count = found, self._network.net, len(self.stops)
        tour, legs = self.tour(distance), distance[[*self.stops, net.source]]
        state, at, total = tour.state_of(net.start), count, np.zeros(len(multipliers))
        length = float((legs[at] + tour.onward[state]).min())
        while length < np.inf and state >= 0:
            stop = int((legs[at] + tour.onward[state]).argmin())
            total, at, state = total + uses[stop, at], stop, state - (1 if self._ordered else 1 << stop)
        return tour, length, total

    def tour(self, distance: Floats) -> Tour:
        """Held and Karp's recursion, from the states with no stop left."""
        count, legs = len(self.stops), distance[self.stops]
        states = np.arange(count + 1 if self._ordered else 1 << count)
        left = states if self._ordered else (states[:, None] >> np.arange(count) & 1).sum(axis=1)
        onward = np.full((len(states), count + 1), np.inf)
        onward[0, count] = 0
        for size in range(count):
            later = states[left == size]
            for stop in [count - 1 - size] if self._ordered else range(count):
                rest, step = (later, 1) if self._ordered else (later[later >> stop & 1 == 0], 1 << stop)
                onward[rest + step, stop] = (onward[rest] + legs[stop]).min(axis=1)
        return Tour(np.array(self.stops, np.int32), self._weights, distance, onward)
