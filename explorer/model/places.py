"""Nodes' ids, and naming a place of a network in a message."""

from collections.abc import Container, Hashable, Iterable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeAlias

from explorer.model.arrays import Ints
from explorer.model.errors import InputError, unknown

NodeId: TypeAlias = Hashable
Nodes: TypeAlias = NodeId | Iterable[NodeId]
"""One, or several."""
PlainId: TypeAlias = str | int
"""What files and the store can hold. Any other id becomes its text there."""
_FEW = 8
"""Nodes, which are found sooner one by one than through an index of all."""


def plain_id(node: NodeId) -> PlainId:
    return node if type(node) is int else str(node)


def position_of(node: NodeId, nodes: Sequence[NodeId], place: str) -> int:
    """Of the node that equals this one, or else of the one that prints like it: "7" finds 7."""
    with suppress(ValueError):
        return nodes.index(node)
    with suppress(ValueError):  # much faster than printing them all
        if isinstance(node, str) and str(nodes[at := nodes.index(int(node))]) == node:
            return at
    with suppress(ValueError):
        return list(map(str, nodes)).index(str(node))
    raise InputError(f"{place}: {unknown('node', node, nodes)}")


def listed_nodes(given: Any, nodes: Container[NodeId] = ()) -> list[Any]:
    """One node or several. A tuple is several unless it is among the `nodes`, itself or as text."""
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    if several and isinstance(given, tuple | frozenset):
        several = not (given in nodes or str(given) in nodes)
    return list(given) if several else [given]


def positions_of(given: object, nodes: Sequence[NodeId], place: str) -> list[int]:
    """Of one node or several."""
    named = listed_nodes(given, nodes)
    index = {str(node): at for at, node in enumerate(nodes)} if len(named) > _FEW else {}
    return [index[str(node)] if str(node) in index else position_of(node, nodes, place) for node in named]


class Places(NamedTuple):
    """Names a node or an arc in a message. Arcs are numbered from 0, in the order given."""

    nodes: tuple[NodeId, ...]
    resources: tuple[str, ...]
    tail: Ints
    head: Ints

    def arc(self, arc: int) -> str:
        return f"arc {arc} ({self.nodes[self.tail[arc]]!r} -> {self.nodes[self.head[arc]]!r})"

    def use(self, arc: int, resource: int) -> str:
        return f"{self.arc(arc)}, use of {self.resources[resource]!r}"

    def window(self, node: int, resource: int) -> str:
        return f"node {self.nodes[node]!r}, window of {self.resources[resource]!r}"

    def resource(self, name: str, place: str) -> int:
        if name not in self.resources:
            raise InputError(f"{place}: {unknown('resource', name, self.resources)}")
        return self.resources.index(name)
