"""Finding staircase bounds: from the sink for completion bounds, from the source for forward bounds."""

import math
from typing import TypeAlias

import numpy as np

from explorer.model.arrays import Flags, Floats, spans
from explorer.model.fixed import NO_BOUND
from explorer.model.records import Bound
from explorer.solvers.bounds.ending import Ending, charged_at_the_end
from explorer.solvers.bounds.subgradient import ascend, relaxable, safely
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


class BoundSolver:
    """Solves the problem under c + u·t, keeping at most one resource: time, or else a node to visit.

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
        if self.resource < 0 and network.prepared.via and not (self._cycles_pay or net.acyclic):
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

    def bound(self, multipliers: Floats) -> Bound | None:
        """With multipliers per millionth."""
        solved = self._solved(multipliers)
        self._known = {multipliers.tobytes(): solved}
        bound = solved[0]
        return bound._replace(value=safely(self._network, multipliers, bound.value)) if bound else None

    def improved(self, before: Floats, upper: float, steps: int, enough: float = 1.0) -> Bound | None:
        """The bound under better multipliers, if subgradient steps find some. See `ascend`."""
        network = self._network
        free = relaxable(network) & (np.arange(network.width) != self.resource)
        if not free.any():
            return None
        found = ascend(
            network, self._budget, lambda u: self._solved(u)[1:], free, upper, steps, before, enough
        )
        return None if found is before else self.bound(found)

    def _solved(self, multipliers: Floats) -> Solved:
        """The bound, the least c + u·t of a whole path, and that path's total uses."""
        if (key := multipliers.tobytes()) not in self._known:
            self._known[key] = (self._by_distances if self.resource < 0 else self._by_labels)(multipliers)
        return self._known[key]

    def _by_distances(self, multipliers: Floats) -> Solved:
        found = self._network.distances(multipliers, backward=not self._forward)
        if not self._network.net.acyclic:
            self._budget.work += self.work
        if not found:
            return None, math.inf, multipliers
        distance, total = found
        node = positions(distance < np.inf)
        bound = Bound(multipliers, -1, node, np.full(len(node), NO_BOUND), distance[node])
        return bound, float(distance[self._goal]), total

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
