"""ng-routes: a path may come back to a node only by way of one that does not have it as a neighbour."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Array, Floats, Ints
from explorer.model.errors import InputError
from explorer.model.places import NodeId, position_of

_MOST_NODES = 20_000
"""For finding the nearest, which takes every pair."""


class Neighbours(NamedTuple):
    """Those of node i are from first[i] to first[i + 1], in order. Each node is among its own."""

    first: Ints
    other: Ints

    @classmethod
    def of_pairs(cls, nodes: int, node: Array, other: Array) -> "Neighbours":
        pairs = np.union1d(node.astype(np.int64) * nodes + other, np.arange(nodes) * (nodes + 1))
        first = np.searchsorted(pairs, np.arange(nodes + 1) * nodes)
        return cls(first.astype(np.int32), (pairs % nodes).astype(np.int32))

    @property
    def node(self) -> Ints:
        """Whose neighbour each of `other` is."""
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int32), np.diff(self.first))

    def of(self, node: int) -> Ints:
        return self.other[self.first[node] : self.first[node + 1]]


def listed(given: Mapping[NodeId, Iterable[NodeId]], ids: Sequence[NodeId]) -> Neighbours:
    """From users' lists by id."""
    if not isinstance(given, Mapping):
        raise InputError(
            f"neighbours: expected a list of ids for each node's id, found {type(given).__name__}"
        )
    index = {str(node): at for at, node in enumerate(ids)}

    def position(node: object, place: str) -> int:
        return index[str(node)] if str(node) in index else position_of(node, ids, place)

    pairs = []
    for node, others in given.items():
        at, place = position(node, "neighbours"), f"neighbours of {node!r}"
        if isinstance(others, str) or not isinstance(others, Iterable):
            raise InputError(f"{place}: expected a list of ids, found {others!r}")
        pairs += [(at, position(other, place)) for other in others]
    return Neighbours.of_pairs(len(ids), *np.array(pairs, np.int64).reshape(-1, 2).T)


def nearest(
    count: int, ids: Sequence[NodeId], among: Array, distances: Callable[[int], Floats]
) -> dict[NodeId, list[NodeId]]:
    """For each node `among` these, the `count` nearest others. Ties go to the earlier node."""
    if len(among) > _MOST_NODES:
        raise InputError(f"--ng takes at most {_MOST_NODES:,} nodes, not {len(among):,}; list the neighbours")
    found = {}
    for node in among.tolist():
        others = among[among != node]
        order = np.argsort(distances(node)[others], kind="stable")
        found[ids[node]] = [ids[other] for other in others[order[:count]].tolist()]
    return found
