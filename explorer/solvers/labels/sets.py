"""Label sets and dominance."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.compiled.intrinsics import move_within
from explorer.solvers.compiled.jit import step, widen
from explorer.solvers.labels.arrays import Labels, Sets, Tally, Workspace
from explorer.solvers.labels.keys import Keys, key_of, may_fit
from explorer.solvers.resources.steps import dominance_price

BLOCK = 16
"""Keys tested at once. With a fixed count and unsigned positions, the compiler uses vector instructions."""


@step
def _any_under(sets: Sets, keys: Keys, first: int, key: int) -> bool:
    found = 0
    for k in range(BLOCK):
        found |= may_fit(keys, sets.key[np.uint64(first + k)], key)
    return found != 0


@step
def _any_over(sets: Sets, keys: Keys, first: int, key: int) -> bool:
    found = 0
    for k in range(BLOCK):
        found |= may_fit(keys, key, sets.key[np.uint64(first + k)])
    return found != 0


@step
def after_cost(sets: Sets, node: int, cost: float) -> int:
    """The position of the node's first label that is dearer than `cost`."""
    at, size = sets.first[node], widen(sets.size[node])
    while size > 1:
        half = size >> 1
        at += half * (sets.cost[np.uint64(at + half - 1)] <= cost)
        size -= half
    return int(at + (size > 0 and sets.cost[at] <= cost))


@step
def fits(values: Fixed, under: Fixed) -> bool:
    for r in range(len(values)):  # noqa: SIM110 (Numba compiles no generators)
        if values[r] > under[r]:
            return False
    return True


@step
def price_of(keys: Keys, values: Fixed, others: Fixed) -> float:
    """The dominance price, under this search's dominance."""
    return dominance_price(keys.compared, keys.prices, values, others)


@step
def sorts_before(values: Fixed, others: Fixed) -> bool:
    for r in range(len(values)):
        if values[r] != others[r]:
            return bool(values[r] < others[r])
    return False


@step
def is_dominated(space: Workspace, node: int, cost: float, key: int) -> bool:
    """Of the label whose resources are in `space.values`."""
    labels, sets, keys, values = space.labels, space.sets, space.keys, space.values
    # Rounding can make a lap of a zero-cost cycle look like a gain, for ever: `noise` forbids that.
    first, at = sets.first[node], after_cost(sets, node, cost + space.tally.noise * abs(cost))
    space.meter.work += at - first >> 4
    # Dearest first: the cheaper a label, the more it tends to have used.
    singly = BLOCK // 4
    while at > first:
        if not singly and at - first >= BLOCK:
            if not _any_under(sets, keys, at - BLOCK, key):
                at -= BLOCK
                continue
            singly = BLOCK
        at, singly = at - 1, max(singly - 1, 0)
        if may_fit(keys, sets.key[at], key):
            held = labels.resources[sets.label[at]]
            if not keys.partial or sets.cost[at] > cost:
                if fits(held, values):
                    return True
            elif sets.cost[at] + price_of(keys, held, values) <= cost:
                tied = sets.cost[at] == cost and not price_of(keys, values, held)
                if not (tied and sorts_before(values, held)):
                    return True
    return False


@step
def move(sets: Sets, origin: int, target: int) -> None:
    sets.cost[target], sets.key[target] = sets.cost[origin], sets.key[origin]
    sets.label[target] = sets.label[origin]


@step
def copy(sets: Sets, origin: int, target: int, count: int) -> None:
    """`move` for a stretch, which may overlap its target."""
    if count < BLOCK:
        for k in range(count):
            offset = k if target < origin else count - 1 - k
            move(sets, origin + offset, target + offset)
    else:
        move_within(sets.cost, origin, target, count)
        move_within(sets.key, origin, target, count)
        move_within(sets.label, origin, target, count)


@step
def new_label(
    labels: Labels, tally: Tally, node: int, cost: float, values: Fixed, parent: int, arc: int
) -> int:
    label = tally.labels
    tally.labels += 1
    labels.cost[label], labels.node[label] = cost, node
    labels.parent[label], labels.arc[label] = parent, arc
    labels.extended[label] = labels.dominated[label] = -1
    for r in range(len(values)):
        labels.resources[label, r] = values[r]
    return label


@step
def dominate(labels: Labels, tally: Tally, label: int, by: int) -> None:
    labels.dominated[label], labels.by[label] = tally.iteration, by


@step
def relocate(sets: Sets, tally: Tally, node: int, kept: int, size: int) -> None:
    """Give the node a stretch with room to spare at the pool's end, and bring its first labels along."""
    copy(sets, sets.first[node], tally.pool, kept)
    sets.first[node], sets.room[node] = tally.pool, max(8, 2 * size)
    tally.pool += sets.room[node]


@step
def insert(space: Workspace, node: int, label: int, key: int) -> None:
    """Add an undominated label to its set, and remove those that it dominates."""
    labels, sets, keys, tally = space.labels, space.sets, space.keys, space.tally
    cost, values = labels.cost[label], labels.resources[label]
    if sets.size[node] == sets.room[node]:
        relocate(sets, tally, node, widen(sets.size[node]), widen(sets.size[node]))
    first, place = sets.first[node], after_cost(sets, node, cost)
    while place > first and sets.cost[place - 1] == cost:
        place -= 1
    end = first + sets.size[node]
    space.meter.work += end - place >> 2
    kept = unmoved = place
    for block in range(place, end, BLOCK):
        if block + BLOCK <= end and not _any_over(sets, keys, block, key):
            continue
        for at in range(block, min(block + BLOCK, end)):
            if may_fit(keys, key, sets.key[at]) and (
                cost + price_of(keys, values, labels.resources[sets.label[at]]) <= sets.cost[at]
            ):
                dominate(labels, tally, sets.label[at], label)
                if kept < unmoved:
                    copy(sets, unmoved, kept, at - unmoved)
                kept, unmoved = kept + at - unmoved, at + 1
    if kept < unmoved:
        copy(sets, unmoved, kept, end - unmoved)
    end = kept + end - unmoved
    while (
        place < end and sets.cost[place] == cost and sorts_before(labels.resources[sets.label[place]], values)
    ):
        place += 1
    copy(sets, place, place + 1, end - place)
    sets.cost[place], sets.key[place], sets.label[place] = cost, key, label
    sets.size[node], sets.changed[node] = end + 1 - first, True


@step
def cheapest_under(space: Workspace, node: int, corner: Fixed) -> int:
    """The node's cheapest label within the corner, or -1."""
    labels, sets, keys = space.labels, space.sets, space.keys
    key = key_of(keys, corner)
    low = sets.first[node]
    end = high = low + sets.size[node]
    if keys.exact:
        # With one resource, dearer labels are earlier.
        while low < high:
            middle = (low + high) // 2
            if sets.key[middle] > key:
                low = middle + 1
            else:
                high = middle
        return int(sets.label[low]) if low < end else -1
    space.meter.work += sets.size[node] >> 3
    for block in range(low, end, BLOCK):
        if block + BLOCK <= end and not _any_under(sets, keys, block, key):
            continue
        for at in range(block, min(block + BLOCK, end)):
            if may_fit(keys, sets.key[at], key) and fits(labels.resources[sets.label[at]], corner):
                return int(sets.label[at])
    return -1
