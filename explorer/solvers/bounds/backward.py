"""Finding completion bounds, by solving from the sink backward."""

import math
from typing import TypeAlias

import numpy as np

from explorer.model.arrays import Flags, Floats
from explorer.model.fixed import NO_BOUND
from explorer.model.records import Completion
from explorer.solvers.bounds.subgradient import safely
from explorer.solvers.compiled.arrays import positions
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.labels.every_label import extend_every_label
from explorer.solvers.labels.keys import EXACT_KEYS
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.network.arcs import penalise
from explorer.solvers.network.arrays import Network
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.network.prepared import NO_MAPS

Solved: TypeAlias = tuple[Completion | None, float, Floats]

_OVERHEAD = 30_000
"""What Python adds to a backward solve."""


class BackwardSolver:
    """Solves the problem backward under c + u·t, keeping at most one resource: time, where there is one."""

    def __init__(self, network: CostedNetwork, budget: Budget) -> None:
        self._network, self._budget = network, budget
        self._known: dict[bytes, Solved] = {}
        self.work = _OVERHEAD + 2 * len(network.into.arc)
        """Of one backward solve, in the kernels' units."""
        self._cycles_pay = network.negative_cycle
        if not (self._cycles_pay or network.net.acyclic) and network.into.cost.min() < 0:
            # Going backward can meet a negative cycle that no path from the source reaches.
            zeros = np.zeros(network.width)
            self._known[zeros.tobytes()] = solved = self._by_distances(zeros)
            self._cycles_pay = solved[0] is None
        self.resource = _resource_to_keep(network, self._cycles_pay)
        if self.resource >= 0:
            self._known.clear()  # distances ignore the resource
            net, kept = network.net, np.s_[:, self.resource : self.resource + 1]
            # Backward, minus the latest value grows along arcs as a resource does forward.
            lower, upper = -net.upper[kept], -network.prepared.earliest[kept]
            order = net.order[::-1].copy()
            self._net = Network(net.sink, -1, net.acyclic, order, lower[net.sink], lower, upper, NO_MAPS)
            self._out = network.out._replace(use=network.out.use[kept].copy())

    @property
    def possible(self) -> bool:
        return self.resource >= 0 or not self._cycles_pay

    def shortest(self, multipliers: Floats) -> tuple[float, Floats]:
        """The least c + u·t from the source, and that path's total uses."""
        return self._solved(multipliers)[1:]

    def bound(self, multipliers: Floats) -> Completion | None:
        """With multipliers per millionth."""
        solved = self._solved(multipliers)
        self._known = {multipliers.tobytes(): solved}
        bound = solved[0]
        return bound._replace(value=safely(self._network, multipliers, bound.value)) if bound else None

    def _solved(self, multipliers: Floats) -> Solved:
        if (key := multipliers.tobytes()) not in self._known:
            self._known[key] = (self._by_distances if self.resource < 0 else self._by_labels)(multipliers)
        return self._known[key]

    def _by_distances(self, multipliers: Floats) -> Solved:
        found = self._network.distances(multipliers, backward=True)
        if not found:
            return None, math.inf, multipliers
        distance, total = found
        node = positions(distance < np.inf)
        bound = Completion(multipliers, -1, node, np.full(len(node), NO_BOUND), distance[node])
        return bound, float(distance[self._network.net.source]), total

    def _by_labels(self, multipliers: Floats) -> Solved:
        network, out = self._network, self._network.out
        cost = np.empty_like(out.cost)
        penalise(out, multipliers, cost)
        state = Labelling(network, self._budget, EXACT_KEYS, (self._net, self._out._replace(cost=cost)))
        extend_every_label(state)
        self.work = _OVERHEAD + state.meter.work + len(cost)
        labels, size = state.labels, state.sets.size
        node = np.repeat(np.arange(len(size), dtype=np.int32), size)
        kept = state.sets.label[np.arange(len(node)) + (state.sets.first - (np.cumsum(size) - size))[node]]
        bound = Completion(multipliers, self.resource, node, -labels.resources[kept, 0], labels.cost[kept])
        path = state.ancestry(state.cheapest(network.net.source))
        length = float(labels.cost[path[-1]]) if path else math.inf
        return bound, length, network.prepared.use[labels.arc[path[1:]]].sum(axis=0, dtype=float)


def _ends_cycles(network: CostedNetwork) -> Flags:
    """The resources that every arc uses, but for those that start or end a path and so lie on no cycle."""
    into, entered = network.into, np.diff(network.into.first) > 0
    inner = entered[into.other]
    inner[into.first[network.net.sink] : into.first[network.net.sink + 1]] = False
    return np.asarray((into.use[inner] > 0).all(axis=0))


def _resource_to_keep(network: CostedNetwork, cycles_pay: bool) -> int:
    """One that ends every cycle if cycles pay, or else the one with the tightest windows that wait; or -1."""
    prepared, count = network.prepared, len(network.instance.resources)
    wanted = _ends_cycles(network) if cycles_pay else prepared.waits
    if not wanted[:count].any() or not network.usable.any():
        return -1
    earliest, latest = prepared.earliest[network.usable], network.net.upper[network.usable]
    wanted = wanted & ~prepared.mapped & (latest.max(axis=0) < NO_BOUND)
    looseness = (latest - earliest).mean(axis=0) / np.maximum(latest.max(axis=0) - earliest.min(axis=0), 1)
    return int(np.where(wanted, looseness, np.inf)[:count].argmin()) if wanted[:count].any() else -1
