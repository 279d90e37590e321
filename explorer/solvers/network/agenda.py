"""The nodes that are due a visit: in a fixed order, or best first.

Going round a cyclic network in a fixed order takes as many passes as a path has arcs.
"""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Flags, Floats, Ints
from explorer.solvers.compiled.jit import optional_step, step, widen
from explorer.solvers.compiled.scalars import Scalars


class Count(Scalars):
    value: int = 0


class Heap(NamedTuple):
    """Of nodes, with four children to an entry."""

    key: Floats
    node: Ints
    place: Ints
    """Each node's, counted from 1; 0 if it has none."""
    size: Count


class Agenda(NamedTuple):
    due: Flags
    order: Ints
    position: Count
    heap: Heap | None
    """If there is one, it takes the place of the order."""


def heap_for(nodes: int) -> Heap:
    return Heap(np.empty(nodes), np.empty(nodes, np.int32), np.zeros(nodes, np.int32), Count())


def agenda_for(order: Ints, best_first: bool) -> Agenda:
    """With no node due."""
    return Agenda(
        np.zeros(len(order), np.bool_), order, Count(), heap_for(len(order)) if best_first else None
    )


@step
def _set(heap: Heap, at: int, node: int, key: float) -> None:
    heap.key[np.uint64(at)], heap.node[np.uint64(at)], heap.place[np.uint64(node)] = key, node, at + 1


@optional_step
def push(heap: Heap | None, node: int, key: float) -> None:
    """A node keeps the least key that it has been given."""
    if heap is None:
        return
    at = widen(heap.place[np.uint64(node)]) - 1
    if at < 0:
        at, heap.size.value = heap.size.value, heap.size.value + 1
    elif heap.key[np.uint64(at)] <= key:
        return
    while at and key < heap.key[np.uint64(at - 1 >> 2)]:
        _set(heap, at, widen(heap.node[np.uint64(at - 1 >> 2)]), heap.key[np.uint64(at - 1 >> 2)])
        at = at - 1 >> 2
    _set(heap, at, node, key)


@step
def pop(heap: Heap) -> int:
    """-1 when it is empty."""
    if not heap.size.value:
        return -1
    node, at, size = widen(heap.node[0]), 0, heap.size.value - 1
    key, last, heap.size.value = heap.key[size], widen(heap.node[size]), size
    while 4 * at + 1 < size:
        best, least = at, key
        for child in range(4 * at + 1, min(4 * at + 5, size)):
            if heap.key[np.uint64(child)] < least:
                best, least = child, heap.key[np.uint64(child)]
        if best == at:
            break
        _set(heap, at, widen(heap.node[np.uint64(best)]), least)
        at = best
    _set(heap, at, last, key)
    heap.place[node] = 0
    return node


@step
def make_due(agenda: Agenda, node: int, key: float) -> None:
    agenda.due[node] = True
    push(agenda.heap, node, key)


@optional_step
def next_due(agenda: Agenda, heap: Heap | None) -> int:
    """-1 at the end. The agenda's heap is passed apart, as `optional_step` needs."""
    node = -1
    if heap is None:
        while node < 0 and agenda.position.value < len(agenda.order):
            if agenda.due[agenda.order[agenda.position.value]]:
                node = widen(agenda.order[agenda.position.value])
            agenda.position.value += 1
    else:
        node = pop(heap)
    if node >= 0:
        agenda.due[node] = False
    return node
