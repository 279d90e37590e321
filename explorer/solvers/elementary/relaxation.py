"""What passes take into account: the nodes that labels remember, and the resources that they compare.

It starts with little, and learns from each path that it should not have let through.
"""

from collections import deque
from collections.abc import Sequence
from copy import copy

import numpy as np

from explorer.model.arrays import Array, Fixed, Flags, Ints
from explorer.model.instance import constraints_of
from explorer.model.repeats import forbidden_repeats, limits_repeats
from explorer.solvers.elementary.sparse import Sparse
from explorer.solvers.network.costed import CostedNetwork

_SEEDS, _SEEDS_WITH_WINDOWS = 4, 12
"""The cycles of two arcs that each node rules out at the start. Windows soon put nodes out of reach."""
_MOST_SEEDED = 1200
"""Nodes, since seeding takes every pair."""
_KEPT_CYCLES = 50
"""A pricing search rules out from its start so many of the cycles that earlier ones met."""
_MOST_FREE = 64


def packed(flags: Flags, words: int) -> Fixed:
    """The last axis as a bit set."""
    padded = np.zeros((*flags.shape[:-1], 64 * words), np.bool_)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8").astype(np.int64, copy=False)


def main_resource(network: CostedNetwork) -> int:
    """Of those that only rise, one with windows that wait, or else the one that fewest arcs use up. Or -1."""
    prepared = network.prepared
    room = network.net.upper[network.usable].max(axis=0, initial=0) - network.net.start
    arcs = room / np.maximum(network.into.use.mean(axis=0), 1)
    candidates = np.flatnonzero(prepared.traits.rising & (prepared.most_use > 0)).tolist()
    return int(min(candidates, key=lambda r: (not prepared.traits.waits[r], arcs[r]), default=-1))


class LearntCycles:
    """The latest forbidden cycles that the searches of one network met, for the next to rule out at once.

    Only a cycle's own nodes remember it. To keep all that a search learns would soon make the passes slower.
    """

    def __init__(self) -> None:
        self._cycles: deque[Sequence[int]] = deque(maxlen=_KEPT_CYCLES)

    def note(self, nodes: Sequence[int], repeated: int) -> None:
        first = nodes.index(repeated)
        self._cycles.append(nodes[first : nodes.index(repeated, first + 1)])

    def pairs(self) -> Array:
        """Two rows: a node, and one that it must remember."""
        pairs = [(node, cycle[0]) for cycle in self._cycles for node in cycle[1:]]
        return np.array(pairs, np.int64).reshape(-1, 2).T


class Relaxation:
    """Its arrays are replaced and never changed, so that a pass or a copy can keep them."""

    def __init__(
        self, network: CostedNetwork, learnt: LearntCycles | None = None, sparse: Sparse | None = None
    ) -> None:
        self._network, self._learnt, nodes = network, learnt or LearntCycles(), network.prepared.nodes
        self.sparse = sparse
        self.main = main_resource(network)
        traits = network.prepared.traits
        self.compared: Flags = ~traits.rising | traits.ruled
        if not sparse or self.compared.any():
            self.compare()
        self.critical: Ints = np.empty(0, np.int32)
        """The node of each bit."""
        self.bit: Ints = np.full(nodes, -1, np.int32)
        self.remembers: Fixed = np.zeros((nodes, 1), np.int64)

    def compare(self, *resources: int) -> None:
        """And the main one."""
        self.compared = self.compared | np.isin(
            np.arange(len(self.compared)), [*resources, max(self.main, 0)]
        )

    def learn(self, nodes: Sequence[int]) -> bool:
        """Whether the path has a forbidden cycle. No path then has one through the same node."""
        repeated = forbidden_repeats(self._network.instance, nodes)
        if repeated:
            self.remember_everywhere(np.array(repeated))
        for node in repeated:
            self._learnt.note(nodes, node)
        return bool(repeated)

    def remember_near(self, lessons: list[tuple[Array, int]]) -> bool:
        """Whether there is any."""
        if lessons:
            near, nodes = zip(*lessons, strict=True)
            self.remember_if_allowed(np.concatenate(near), np.repeat(nodes, list(map(len, near))))
        return bool(lessons)

    def seed(self) -> None:
        if self.sparse:
            self.remember_near([*self.sparse.seeds()])
            return
        self._rule_out_short_cycles()
        self.remember_if_allowed(*self._learnt.pairs())

    def weakened(self) -> "Relaxation":
        """A copy that remembers only what it began with, and the nodes that may use no main resource.

        Those remember each other, so that its paths end. Every node keeps its bit.
        """
        prepared = self._network.prepared
        free = np.flatnonzero((prepared.least_entering[:, self.main] == 0) & self._network.usable)[
            :_MOST_FREE
        ]
        free = np.setdiff1d(free, (prepared.net.source, prepared.net.sink))
        pairs = free.repeat(len(free)), np.tile(free, len(free))
        self.remember_if_allowed(*pairs)
        weak = copy(self)
        weak.remembers = np.zeros_like(self.remembers)
        weak.seed()
        weak.remember_if_allowed(*pairs)
        return weak

    def _rule_out_short_cycles(self) -> None:
        """Let each node remember those with which it makes the cheapest cycles of two arcs, if they pay."""
        instance, nodes = self._network.instance, len(self.bit)
        if nodes > _MOST_SEEDED or not limits_repeats(instance):
            return
        cost = np.full((nodes, nodes), np.inf)
        cost[instance.tail, instance.head] = instance.cost
        cost[~self._network.usable] = cost[self._network.net.sink] = np.inf
        cost = cost + cost.T
        count = min(_SEEDS_WITH_WINDOWS if self._network.prepared.traits.waits.any() else _SEEDS, nodes)
        node, other = np.arange(nodes).repeat(count), cost.argsort(axis=1, kind="stable")[:, :count].ravel()
        # The dearest cycles get the last bits, which the quick test of dominance does not see.
        order = np.argsort(cost[node, other], kind="stable")[: np.count_nonzero(cost[node, other] < 0)]
        self.remember_if_allowed(node[order], other[order])

    def remember_if_allowed(self, node: Array, other: Array) -> None:
        nodes = len(self.bit)
        if neighbours := constraints_of(self._network.instance).neighbours:
            known = np.isin(node * nodes + other, neighbours.node * nodes + neighbours.other)
            node, other = node[known], other[known]
        self._make_critical(other)
        self._remember(node, other)

    def remember_everywhere(self, nodes: Array) -> None:
        """Wherever the instance does."""
        self._make_critical(nodes)
        if neighbours := constraints_of(self._network.instance).neighbours:
            wanted = np.isin(neighbours.other, nodes)
            self._remember(neighbours.node[wanted], neighbours.other[wanted])
        else:
            self.remembers = self.remembers | packed(np.isin(self.critical, nodes), self.remembers.shape[1])
        self.remembers[self._network.net.sink] = 0

    def _make_critical(self, nodes: Array) -> None:
        fresh = np.array(list(dict.fromkeys(nodes[self.bit[nodes] < 0].tolist())), np.int32)
        self.critical, self.bit = np.append(self.critical, fresh), self.bit.copy()
        self.bit[self.critical] = np.arange(len(self.critical))
        before, words = self.remembers, max((len(self.critical) + 63) // 64, 1)
        self.remembers = np.zeros((len(before), words), np.int64)
        self.remembers[:, : before.shape[1]] = before

    def _remember(self, node: Array, other: Array) -> None:
        word, bit = np.divmod(self.bit[other], 64)
        np.bitwise_or.at(self.remembers, (node, word), np.int64(1) << bit)
