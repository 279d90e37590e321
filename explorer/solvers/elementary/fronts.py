"""Label sets whose labels remember nodes."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.compiled.intrinsics import move_within
from explorer.solvers.compiled.jit import optional_step, step, widen
from explorer.solvers.compiled.pausing import Meter
from explorer.solvers.elementary.arrays import Front, PassState
from explorer.solvers.labels.arrays import Tally
from explorer.solvers.labels.keys import key_of, may_fit
from explorer.solvers.labels.sets import BLOCK, after_cost, dominate, price_of, sorts_before
from explorer.solvers.resources.counters import (
    Counting,
    counters_join_cost,
    counters_price,
    tag_of,
    tags_agree,
)


@step
def among(words: Fixed, others: Fixed) -> bool:
    extra = 0
    for w in range(len(words)):
        extra |= words[w] & ~others[w]
    return extra == 0


@step
def _may_serve(front: Front, at: int, key: int, barred: int, tag: int) -> bool:
    place = np.uint64(at)
    agrees = tags_agree(front.counting, front.tag[place], tag)
    return may_fit(front.keys, front.sets.key[place], key) & bool(front.lead[place] & barred == 0) & agrees


@optional_step
def _is_within(
    front: Front, counting: Counting | None, at: int, held: Fixed, most: float, joins: bool
) -> bool:
    """Whether the entry's cost stays within `most`, with what its counters add against these."""
    if counting is None:
        return True
    own = front.counters[front.sets.label[at]]
    extra = counters_join_cost(counting, held, own) if joins else counters_price(counting, own, held)
    return bool(extra < np.inf and front.sets.cost[at] + extra <= most)


@step
def find(
    front: Front,
    meter: Meter,
    start: int,
    stop: int,
    values: Fixed,
    free: Fixed,
    held: Fixed,
    most: float,
    joins: bool,
) -> int:
    """From `start` toward `stop`, the first label that fits `values` and has visited only `free` nodes.

    It must cost no more than `most`, with its dominance price over the counters `held`, or their join cost.
    """
    key, barred, stride = key_of(front.keys, values), ~free[0], 1 if start < stop else -1
    at, tag = start, tag_of(front.counting, held)
    while at != stop:
        count = min(abs(stop - at), BLOCK)
        found, low = count < BLOCK, min(at, at + stride * (BLOCK - 1))
        if not found:
            for k in range(BLOCK):
                found |= _may_serve(front, low + k, key, barred, tag)
        meter.work += 1
        for k in range(count if found else 0):
            if _may_serve(front, at + stride * k, key, barred, tag):
                label = front.sets.label[at + stride * k]
                meter.work += 1
                if (
                    _is_within(front, front.counting, at + stride * k, held, most, joins)
                    and among(front.visited[label], free)
                    and not price_of(front.keys, front.labels.resources[label], values)
                ):
                    return widen(label)
        at += stride * count
    return -1


@step
def find_joinable(
    opposite: Front,
    meter: Meter,
    node: int,
    floor: float,
    values: Fixed,
    words: Fixed,
    bit: int,
    held: Fixed,
    most: float,
) -> int:
    """The node's cheapest label from `floor` on that an arrival going the other way can join within `most`.

    The two may share only the node of `bit`. The arrival is in the first rows of `values` and `words`, and
    the second rows are room. `held` has its parent's counters, since opposite labels have counted the node.
    """
    sets = opposite.sets
    start, stop = after_cost(sets, node, floor), after_cost(sets, node, most)
    while start > sets.first[node] and sets.cost[start - 1] == floor:
        start -= 1
    for r in range(values.shape[1]):
        values[1, r] = -values[0, r]
    for w in range(words.shape[1]):
        words[1, w] = ~words[0, w]
    if bit >= 0:
        words[1, bit >> 6] |= 1 << (bit & 63)
    return find(opposite, meter, start, max(start, stop), values[1], words[1], held, most, True)


@step
def _shift(front: Front, origin: int, target: int, count: int) -> None:
    move_within(front.sets.cost, origin, target, count)
    move_within(front.sets.key, origin, target, count)
    move_within(front.sets.label, origin, target, count)
    move_within(front.lead, origin, target, count)
    if front.counters.shape[1]:
        move_within(front.tag, origin, target, count)


@step
def _may_yield(front: Front, at: int, key: int, lead: int, tag: int) -> bool:
    place = np.uint64(at)
    agrees = tags_agree(front.counting, tag, front.tag[place])
    return may_fit(front.keys, key, front.sets.key[place]) & bool(lead & ~front.lead[place] == 0) & agrees


@step
def _remove_dominated(front: Front, tally: Tally, label: int, key: int, start: int, end: int) -> int:
    """Among these entries. Returns how many, by which the cheaper ones have moved up."""
    labels, sets, node, lead = front.labels, front.sets, front.labels.node[label], front.visited[label, 0]
    count, held = 0, front.counters[label]
    tag = tag_of(front.counting, held)
    for block in range(start, end, BLOCK):
        found = block + BLOCK > end
        if not found:
            for k in range(BLOCK):
                found |= _may_yield(front, block + k, key, lead, tag)
        for at in range(block, min(block + BLOCK, end) if found else 0):
            other = sets.label[at]
            if (
                _may_yield(front, at, key, lead, tag)
                and among(front.visited[label], front.visited[other])
                and not price_of(front.keys, labels.resources[label], labels.resources[other])
                and labels.cost[label] + counters_price(front.counting, held, front.counters[other])
                <= sets.cost[at]
            ):
                dominate(labels, tally, other, label)
                _shift(front, sets.first[node], sets.first[node] + 1, at - sets.first[node])
                sets.first[node], sets.size[node], count = (
                    sets.first[node] + 1,
                    sets.size[node] - 1,
                    count + 1,
                )
    return count


@step
def insert(front: Front, own: PassState, tally: Tally, meter: Meter, label: int, place: int) -> None:
    """Add an undominated label at or before `place`, and remove those that it dominates."""
    labels, sets = front.labels, front.sets
    node, cost, values = widen(labels.node[label]), labels.cost[label], labels.resources[label]
    while place > sets.first[node] and sets.cost[place - 1] >= cost:
        place -= 1
    # The labels that the order has left behind are safe, and they are the dear ones.
    end, key = max(after_cost(sets, node, front.top[node]), place), key_of(front.keys, values)
    while end > place and labels.resources[sets.label[end - 1], own.main] < own.now:
        end -= 1
    front.top[node] = sets.cost[end - 1] if end > place else cost
    meter.work += 8 + (end - sets.first[node] >> 3)
    place += _remove_dominated(front, tally, label, key, place, end)
    first, end = sets.first[node], sets.first[node] + sets.size[node]
    while (
        place < end
        and sets.cost[place] == cost
        and not sorts_before(values, labels.resources[sets.label[place]])
    ):
        place += 1
    if sets.size[node] == sets.room[node]:
        sets.room[node] = max(8, 2 * sets.size[node])
        tally.pool += sets.room[node]
        _shift(front, first, first + tally.pool - end, end - first)
        first, place = first + tally.pool - end, place + tally.pool - end
    _shift(front, first, first - 1, place - first)
    sets.cost[place - 1], sets.key[place - 1], sets.label[place - 1] = cost, key, label
    if front.counters.shape[1]:
        front.tag[place - 1] = tag_of(front.counting, front.counters[label])
    front.lead[place - 1], sets.first[node], sets.size[node] = (
        front.visited[label, 0],
        first - 1,
        sets.size[node] + 1,
    )
