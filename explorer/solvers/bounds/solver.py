"""Finding staircase bounds: from the sink for completion bounds, from the source for forward bounds."""

import math
from typing import TypeAlias

import numpy as np

from explorer.model.arrays import Flags, Floats, spans
from explorer.model.fixed import NO_BOUND
from explorer.model.records import Bound
from explorer.solvers.bounds.ending import Ending, charged_at_the_end
from explorer.solvers.bounds.planes import climb
from explorer.solvers.bounds.staircases import RAY_MARGIN, RAY_SIZE
from explorer.solvers.bounds.subgradient import ascend, relaxable, safely, units_of
from explorer.solvers.bounds.tours import Tours
from explorer.solvers.compiled.arrays import positions
from explorer.solvers.compiled.budget import OVERHEAD, Budget
from explorer.solvers.labels.every_label import extend_every_label
from explorer.solvers.labels.keys import EXACT_KEYS
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.network.arcs import penalise
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.resources.arrays import Net
from explorer.solvers.resources.tables import NO_MAPS

Solved: TypeAlias = tuple[Bound | None, float, Floats]
_WORTH_AN_LP = 10_000
"""Arcs. With fewer, an LP takes longer than the shortest paths that it saves."""
_MOST_FOR_PLANES, _MOST_PLANES = 5, 60
"""Multipliers, since with more the peak swings for too long; and the paths after which it is left."""
_AROUND = 0.6, 1.7
"""Factors of the peak. Nearer ones add too little to it."""


class BoundSolver:
    """Solves the problem under c + u·t, keeping at most one resource: time, or else a node to visit.

    Going backward on a network with cycles, a tour bounds the stops instead.

    Going `forward` it never keeps a network's only resource, which would be to solve the problem itself.
    """

    def __init__(self, network: CostedNetwork, budget: Budget, forward: bool) -> None:
        self._network, self._budget, self._forward = network, budget, forward
        self._known: dict[bytes, Solved] = {}
        self.work = OVERHEAD + (2 if network.net.acyclic else 4) * len(network.into.arc)
        """Of one solve, in the kernels' units."""
        net, self._cycles_pay = network.net, network.negative_cycle
        self._goal = net.sink if forward else net.source
        if not (forward or self._cycles_pay or net.acyclic) and network.into.cost.min() < 0:
            # Going backward can meet a negative cycle that no path from the source reaches.
            zeros = np.zeros(network.width)
            self._known[zeros.tobytes()] = solved = self._by_distances(zeros)
            self._cycles_pay = solved[0] is None
        self.resource = -1 if forward and network.width == 1 else _resource_to_keep(network, self._cycles_pay)
        self._tours = None
        if not (self._cycles_pay or net.acyclic):
            if not forward and (tours := Tours(network, budget)).stops:
                self._tours = tours
                self._known.clear()
            elif self.resource < 0 and network.prepared.via:
                self.resource = network.prepared.via_resources[0]
        if self.resource < 0:
            return
        self._known.clear()  # distances ignore the resource
        kept = np.s_[..., self.resource : self.resource + 1]
        if forward:
            start, lower, upper = (each[kept].copy() for each in (net.start, net.lower, net.upper))
            self._net = Net(net.source, net.sink, net.acyclic, net.order, start, lower, upper, NO_MAPS)
        else:
            # Backward, minus the latest value grows along arcs as a resource does forward.
            lower, upper = -net.upper[kept], -network.prepared.earliest[kept]
            order = net.order[::-1].copy()
            self._net = Net(net.sink, -1, net.acyclic, order, lower[net.sink], lower, upper, NO_MAPS)
        self._arcs = network.into if forward else network.out
        self._use = self._arcs.use[kept].copy()
        charged = network.charged and not forward and charged_at_the_end(network)[self.resource]
        self._ending = Ending(network, self.resource) if charged else None

    @property
    def possible(self) -> bool:
        return self.resource >= 0 or not self._cycles_pay

    @property
    def guess(self) -> list[int]:
        """See `Tours`."""
        return self._tours.guess if self._tours else []

    @property
    def _free(self) -> Flags:
        return np.asarray(relaxable(self._network) & (np.arange(self._network.width) != self.resource))

    @property
    def by_planes(self) -> bool:
        """Whether its multipliers come from cutting planes, which need no incumbent to aim at."""
        network = self._network
        least = 1 if self._tours else 2  # Narrowed windows do not tell that the stops break a single limit.
        large = network.best_first and len(network.into.arc) > _WORTH_AN_LP
        return bool(large and least <= self._free.sum() <= _MOST_FOR_PLANES)

    def bound(self, multipliers: Floats) -> Bound | None:
        """With multipliers per millionth."""
        solved = self._solved(multipliers)
        self._known = {multipliers.tobytes(): solved}
        if not (bound := solved[0]):
            return None
        if self._tours and bound.tour and multipliers.any():
            bound = bound._replace(
                tour=self._tours.tour(safely(self._network, multipliers, bound.tour.distance))
            )
        return bound._replace(value=safely(self._network, multipliers, bound.value))

    def improved(
        self, before: Floats, upper: float, steps: int, enough: float = 1.0, exactly: bool = False
    ) -> Bound | None:
        """The bound under better multipliers, if there are some. See `ascend`.

        Cutting planes go on to their peak, unless the `steps` are meant `exactly`.
        """
        network, budget, free = self._network, self._budget, self._free
        if not free.any():
            return None
        if not self.by_planes:
            found = ascend(network, budget, self._shortest, free, upper, steps, before, enough)
        else:
            if (key := (self.resource, bool(self._tours))) not in network.peaks:
                steps = steps if exactly else _MOST_PLANES
                network.peaks[key] = climb(
                    network, budget, self._shortest, self._refutes, free, upper, steps, before
                )
            found = network.peaks[key]
        return None if network.ray or np.array_equal(found, before) else self.bound(found)

    def _shortest(self, multipliers: Floats) -> tuple[float, Floats]:
        return self._solved(multipliers)[1:]

    def around(self, peak: Floats) -> list[Bound]:
        """Bounds and rays near the peak.

        Its paths may lie far apart, and each break another limit. These know which one a label's way will.
        """
        each = [np.arange(len(peak)) == r for r in np.flatnonzero(peak)]
        each *= len(each) > 1
        tries = [
            (self.bound, np.where(among, factor, 1)) for among in [peak > 0, *each] for factor in _AROUND
        ]
        tries += [(self._ray, np.where(among, _AROUND[-1], 1)) for among in [peak > 0, *each]]
        return [found for find, scale in tries if not self._budget.reason() and (found := find(peak * scale))]

    def _ray(self, multipliers: Floats) -> Bound | None:
        """In the direction of these multipliers. The network gets it if it rules out every path."""
        network, net = self._network, self._network.net
        multipliers = multipliers * (RAY_SIZE / (multipliers @ units_of(network)))
        self._budget.work += self.work
        if not (found := network.distances_to(net.sink, multipliers, np.empty(0, np.int32), costless=True)):
            return None
        ray, length = _flat(multipliers, found[0])._replace(is_ray=True), found[0][net.source]
        if self._tours:
            if not (toured := self._tours.solve(multipliers, costless=True)):
                return None
            ray, length = ray._replace(tour=toured[0]), toured[1]
        if length > multipliers @ (net.upper[net.sink] - net.start) + RAY_MARGIN:
            network.ray = ray
        return ray

    def _refutes(self, multipliers: Floats) -> bool:
        return bool(self._ray(multipliers) and self._network.ray)

    def _solved(self, multipliers: Floats) -> Solved:
        """The bound, the least c + u·t of a whole path, and that path's total uses."""
        if (key := multipliers.tobytes()) not in self._known:
            if self._tours:  # Its distances are too many to keep for every multiplier that was tried.
                self._known.clear()
            bound, length, total = (self._by_distances if self.resource < 0 else self._by_labels)(multipliers)
            if bound and self._tours and (found := self._tours.solve(multipliers)):
                self._budget.work += self.work * len(self._tours.stops)
                bound = bound._replace(tour=found[0])
                length, total = found[1:] if found[1] > length else (length, total)
            self._known[key] = bound, length, total
        return self._known[key]

    def _by_distances(self, multipliers: Floats) -> Solved:
        found = self._network.distances(multipliers, backward=not self._forward)
        if not self._network.net.acyclic:
            self._budget.work += self.work
        if not found:
            return None, math.inf, multipliers
        distance, total = found
        return _flat(multipliers, distance), float(distance[self._goal]), total

    def _by_labels(self, multipliers: Floats) -> Solved:
        network, cost = self._network, np.empty_like(self._arcs.cost)
        penalise(self._arcs, multipliers, cost)
        if self._ending:
            self.work = OVERHEAD + self._ending.work
            self._budget.work += self.work
            return self._ending.solve(multipliers, cost)
        arcs = self._arcs._replace(use=self._use, cost=cost)
        state = Labelling(network, self._budget, EXACT_KEYS, (self._net, arcs))
        if network.best_first and not self._cycles_pay:
            state.go_best_first(
                -network.potential if self._forward else network.potential, backward=not self._forward
            )
        extend_every_label(state)
        self.work = OVERHEAD + state.meter.work + len(cost)
        labels, size = state.labels, state.sets.size
        node = np.repeat(np.arange(len(size), dtype=np.int32), size)
        kept = state.sets.label[spans(state.sets.first, size)]
        bound = Bound(multipliers, self.resource, node, -labels.resources[kept, 0], labels.cost[kept])
        path = state.ancestry(state.cheapest(self._goal))
        length = float(labels.cost[path[-1]]) if path else math.inf
        return bound, length, network.prepared.use[labels.arc[path[1:]]].sum(axis=0, dtype=float)


def _flat(multipliers: Floats, distance: Floats) -> Bound:
    node = positions(distance < np.inf)
    return Bound(multipliers, -1, node, np.full(len(node), NO_BOUND), distance[node])


def _ends_cycles(network: CostedNetwork) -> Flags:
    """The resources that every arc uses, but for those that start or end a path and so lie on no cycle."""
    into, entered = network.into, np.diff(network.into.first) > 0
    inner = entered[into.other]
    inner[into.first[network.net.sink] : into.first[network.net.sink + 1]] = False
    return np.asarray((into.use[inner] > 0).all(axis=0))


def _resource_to_keep(network: CostedNetwork, cycles_pay: bool) -> int:
    """One that ends every cycle if cycles pay, or else one that waits or that the sink charges for; or -1.

    Of several, it has the tightest windows.
    """
    prepared, count = network.prepared, len(network.instance.resources)
    wanted = _ends_cycles(network) if cycles_pay else prepared.traits.waits
    if network.charged:
        wanted = wanted | charged_at_the_end(network)
    if not wanted[:count].any() or not network.usable.any():
        return -1
    earliest, latest = prepared.earliest[network.usable], network.net.upper[network.usable]
    wanted = wanted & prepared.traits.adds & (latest.max(axis=0) < NO_BOUND)
    looseness = (latest - earliest).mean(axis=0) / np.maximum(latest.max(axis=0) - earliest.min(axis=0), 1)
    return int(np.where(wanted, looseness, np.inf)[:count].argmin()) if wanted[:count].any() else -1
