"""The order of work by node, as steps from which each algorithm composes its marking.

Each node in turn pulls its tails' choices along its in-arcs, a chunk at a time, and then chooses which of
its own labels to extend. Pulling keeps one label set in the cache, and lets it rule out whole arcs.
The same steps serve the order in `best_first`.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from explorer.solvers.compiled.jit import step, widen
from explorer.solvers.compiled.pausing import DONE, FULL, PAUSED, Meter
from explorer.solvers.labels.arrays import Choices, Labels, Sets, Tally, Visit, Workspace
from explorer.solvers.labels.best_first import enter_best
from explorer.solvers.labels.keys import Keys
from explorer.solvers.resources.arrays import Arcs, Net

Extension: TypeAlias = Callable[[Net, Arcs, Workspace], None]
"""The step `extend_chunk`, or `merge` for staircases. A kernel takes one, and only that one is compiled."""

_CHUNK = 256
"""Labels extended together along one arc: few enough to stay in the cache."""
NO_CEILING = 1e308
"""Finite, so that an empty choice or a closed arc is above it."""


@step
def enter(into: Arcs, choices: Choices, visit: Visit, meter: Meter, node: int) -> None:
    """Take the in-arcs from their cheaper end: then fewer labels are made only to be dominated."""
    low, high = into.first[node], into.first[node + 1] - 1
    visit.node, visit.arc, visit.stride, visit.stop, visit.done = node, low, 1, high + 1, 0
    if low + 2 < high:
        early, late = low + (high - low) // 4, high - (high - low) // 4
        if (
            choices.cost[into.other[late]] + into.cost[late]
            < choices.cost[into.other[early]] + into.cost[early]
        ):
            visit.arc, visit.stride, visit.stop = high, -1, low - 1
    meter.work += 2 + (high - low >> 2)


@step
def next_node(net: Net, into: Arcs, space: Workspace) -> bool:
    """Enter the next node, unless a visit was paused. On cycles, go round until a pass chooses nothing."""
    visit = space.visit
    if visit.node < 0 and not enter_best(space, space.ahead):
        if visit.position == len(net.order):
            if not visit.again:
                return False
            visit.passes, visit.position, visit.again = visit.passes + 1, 0, False
        enter(into, space.choices, visit, space.meter, widen(net.order[visit.position]))
        visit.position, visit.chosen_before = visit.position + 1, space.tally.chosen
    return bool(visit.node >= 0)


@step
def ceiling_of(net: Net, sets: Sets, keys: Keys, node: int) -> float:
    """A cost above which every arrival at the node is dominated, whatever its resources."""
    dearest = sets.first[node] + sets.size[node] - 1
    if sets.size[node] and (
        sets.key[dearest] == net.lower[node, 0] - keys.base[0]
        if keys.exact
        else not (keys.guard or keys.traded)
    ):
        return float(min(sets.cost[dearest], NO_CEILING))
    return NO_CEILING


@step
def next_chunk(into: Arcs, choices: Choices, visit: Visit, ceiling: float) -> bool:
    """Find the node's next chunk, skipping the arcs whose cheapest arrival is above the ceiling."""
    a, done, stride, stop = visit.arc, visit.done, visit.stride, visit.stop
    while a != stop:
        tail, cost = np.uint32(into.other[np.uint64(a)]), into.cost[np.uint64(a)]
        if choices.cost[tail] + cost <= ceiling and choices.first[tail] + done < choices.end[tail]:
            visit.arc, visit.done, visit.first = a, done, choices.first[tail] + done
            visit.end = min(visit.first + _CHUNK, choices.end[tail])
            return True
        a, done = a + stride, 0
    return False


@step
def claim(space: Workspace, wanted: int) -> int:
    """Take the chunk, from which up to `wanted` labels may come; or say why the kernel must return first."""
    sets, tally, visit = space.sets, space.tally, space.visit
    if space.meter.work > space.meter.until:
        return PAUSED
    tally.wanted, pool = wanted, tally.pool + 4 * (sets.size[visit.node] + wanted) + 8
    if tally.labels + wanted > len(space.labels.cost) or pool > len(sets.cost):
        return FULL
    visit.done += _CHUNK
    return DONE


@step
def pull(extension: Extension, net: Net, into: Arcs, space: Workspace, most: float) -> int:
    """Extend all that the node's tails chose, but along arcs that bring nothing for `most` or less."""
    visit = space.visit
    while next_chunk(
        into, space.choices, visit, min(most, ceiling_of(net, space.sets, space.keys, visit.node))
    ):
        code = claim(space, visit.end - visit.first)
        if code != DONE:
            return code
        extension(net, into, space)
    return DONE


@step
def must_choose(space: Workspace) -> bool:
    return bool(space.visit.choosing and space.sets.changed[space.visit.node])


@step
def choose(labels: Labels, tally: Tally, label: int) -> None:
    """Move a label from P to M. A node chooses its labels cheapest first."""
    labels.extended[label], labels.chosen[tally.chosen] = tally.iteration, label
    tally.chosen += 1


@step
def leave(net: Net, space: Workspace) -> None:
    """End the visit. What the node chose replaces its last choice."""
    labels, choices, visit = space.labels, space.choices, space.visit
    node, first, end = visit.node, visit.chosen_before, space.tally.chosen
    if visit.choosing:
        choices.first[node], choices.end[node], choices.cost[node] = first, end, np.inf
        space.sets.changed[node] = False
    if end > first:
        choices.cost[node], visit.again = labels.cost[labels.chosen[first]], not net.acyclic
    visit.node = -1
