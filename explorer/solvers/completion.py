"""Completion bounds: what going on from a label to the sink must at least cost."""

import math
from typing import TypeAlias

import numpy as np

from explorer.model.arrays import Flags, Floats, Ints
from explorer.model.fixed import NO_BOUND
from explorer.model.records import Completion
from explorer.solvers.kernels.graph import penalise
from explorer.solvers.kernels.layout import EVERY_LABEL, Completions, Network
from explorer.solvers.labelling import Labelling
from explorer.solvers.layout import EXACT_KEYS, NO_MAPS
from explorer.solvers.problem import Problem
from explorer.solvers.subgradient import safely

Solved: TypeAlias = tuple[Completion | None, float, Floats]

_OVERHEAD = 30_000
"""What Python adds to a backward solve."""


class Completer:
    """Solves the problem backward under c + u·t, keeping at most one resource: time, where there is one."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._known: dict[bytes, Solved] = {}
        self.work = _OVERHEAD + 2 * len(problem.into.arc)
        """Of one backward solve, in the kernels' units."""
        self._cycles_pay = problem.negative_cycle
        if not (self._cycles_pay or problem.net.acyclic) and problem.into.cost.min() < 0:
            # Going backward can meet a negative cycle that no path from the source reaches.
            zeros = np.zeros(problem.width)
            self._known[zeros.tobytes()] = solved = self._by_distances(zeros)
            self._cycles_pay = solved[0] is None
        self.resource = _resource_to_keep(problem, self._cycles_pay)
        if self.resource >= 0:
            self._known.clear()  # distances ignore the resource
            net, kept = problem.net, np.s_[:, self.resource : self.resource + 1]
            # Backward, minus the latest value grows along arcs as a resource does forward.
            lower, upper = -net.upper[kept], -problem.layout.earliest[kept]
            order = net.order[::-1].copy()
            self._net = Network(net.sink, -1, net.acyclic, order, lower[net.sink], lower, upper, NO_MAPS)
            self._out = problem.out._replace(use=problem.out.use[kept].copy())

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
        return bound._replace(value=safely(self._problem, multipliers, bound.value)) if bound else None

    def _solved(self, multipliers: Floats) -> Solved:
        if (key := multipliers.tobytes()) not in self._known:
            self._known[key] = (self._by_distances if self.resource < 0 else self._by_labels)(multipliers)
        return self._known[key]

    def _by_distances(self, multipliers: Floats) -> Solved:
        found = self._problem.distances(multipliers, backward=True)
        if not found:
            return None, math.inf, multipliers
        distance, total = found
        node: Ints = np.flatnonzero(distance < np.inf).astype(np.int32)
        bound = Completion(multipliers, -1, node, np.full(len(node), NO_BOUND), distance[node])
        return bound, float(distance[self._problem.net.source]), total

    def _by_labels(self, multipliers: Floats) -> Solved:
        problem, out = self._problem, self._problem.out
        cost = np.empty_like(out.cost)
        penalise(out, multipliers, cost)
        state = Labelling(problem, EXACT_KEYS, EVERY_LABEL, (self._net, self._out._replace(cost=cost)))
        state.mark()
        self.work = _OVERHEAD + int(state.run["work"]) + len(cost)
        labels, size = state.labels, state.sets.size
        node = np.repeat(np.arange(len(size), dtype=np.int32), size)
        kept = state.sets.label[np.arange(len(node)) + (state.sets.first - (np.cumsum(size) - size))[node]]
        bound = Completion(multipliers, self.resource, node, -labels.resources[kept, 0], labels.cost[kept])
        path = state.ancestry(state.cheapest(problem.net.source))
        length = float(labels.cost[path[-1]]) if path else math.inf
        return bound, length, problem.layout.use[labels.arc[path[1:]]].sum(axis=0, dtype=float)


def _ends_cycles(problem: Problem) -> Flags:
    """The resources that every arc uses, but for those that start or end a path and so lie on no cycle."""
    into, entered = problem.into, np.diff(problem.into.first) > 0
    inner = entered[into.other]
    inner[into.first[problem.net.sink] : into.first[problem.net.sink + 1]] = False
    return np.asarray((into.use[inner] > 0).all(axis=0))


def _resource_to_keep(problem: Problem, cycles_pay: bool) -> int:
    """One that ends every cycle if cycles pay, or else the one with the tightest windows that wait; or -1."""
    layout, count = problem.layout, len(problem.instance.resources)
    wanted = _ends_cycles(problem) if cycles_pay else layout.waits
    if not wanted[:count].any() or not problem.usable.any():
        return -1
    earliest, latest = layout.earliest[problem.usable], problem.net.upper[problem.usable]
    wanted = wanted & ~layout.mapped & (latest.max(axis=0) < NO_BOUND)
    looseness = (latest - earliest).mean(axis=0) / np.maximum(latest.max(axis=0) - earliest.min(axis=0), 1)
    return int(np.where(wanted, looseness, np.inf)[:count].argmin()) if wanted[:count].any() else -1


def combine(problem: Problem, bounds: list[Completion]) -> Completions:
    nodes, net = problem.layout.nodes, problem.net
    first = np.zeros((len(bounds), nodes + 1), np.int64)
    floor, used = np.full(nodes, -np.inf), 0
    for f, bound in enumerate(bounds):
        first[f] = np.searchsorted(bound.node, np.arange(nodes + 1))
        least = np.where(np.diff(first[f]) > 0, np.append(bound.value, np.inf)[first[f, :-1]], np.inf)
        if bound.multipliers.any():
            least += (problem.layout.earliest - net.upper[net.sink]) @ bound.multipliers
        floor = np.maximum(floor, least)
        first[f] += used
        used += len(bound.node)
    return Completions(
        np.array([bound.multipliers for bound in bounds]),
        first,
        np.concatenate([bound.until for bound in bounds]),
        np.concatenate([bound.value for bound in bounds]),
        floor,
        max(bounds[0].resource, 0),
    )
