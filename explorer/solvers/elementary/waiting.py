"""The heap of labels that wait to be extended."""

from typing import Protocol

import numpy as np

from explorer.solvers.compiled.jit import step, widen
from explorer.solvers.elementary.arrays import Waiting


class Counted(Protocol):
    waiting: int


@step
def _precedes(heap: Waiting, at: int, main: int, cost: float) -> bool:
    place = np.uint64(at)
    return bool((heap.main[place] < main) | ((heap.main[place] == main) & (heap.cost[place] <= cost)))


@step
def _move(heap: Waiting, origin: int, target: int) -> None:
    at, to = np.uint64(origin), np.uint64(target)
    heap.main[to], heap.cost[to], heap.label[to] = heap.main[at], heap.cost[at], heap.label[at]


@step
def _rise(heap: Waiting, at: int, main: int, cost: float, label: int) -> None:
    while at and not _precedes(heap, at - 1 >> 1, main, cost):
        _move(heap, at - 1 >> 1, at)
        at = at - 1 >> 1
    heap.main[at], heap.cost[at], heap.label[at] = main, cost, label


@step
def push(heap: Waiting, own: Counted, main: int, cost: float, label: int) -> None:
    _rise(heap, own.waiting, main, cost, label)
    own.waiting += 1


@step
def drop_first(heap: Waiting, own: Counted) -> None:
    own.waiting -= 1
    at, last = 0, own.waiting
    while 2 * at + 1 < last:
        child = 2 * at + 2 - _precedes(heap, 2 * at + 1, heap.main[2 * at + 2], heap.cost[2 * at + 2])
        _move(heap, child, at)
        at = child
    _rise(heap, at, heap.main[last], heap.cost[last], widen(heap.label[last]))
