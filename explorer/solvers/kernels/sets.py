"""Label sets and dominance."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.solvers.kernels.intrinsics import move_within
from explorer.solvers.kernels.jit import step, word
from explorer.solvers.kernels.layout import Keys, Labels, Run, Sets

_BLOCK = 16
"""Keys tested at once. With a fixed count and unsigned positions, the compiler uses vector instructions."""


@step
def key_of(keys: Keys, values: Fixed) -> int:
    key = 0
    for r in range(len(values)):
        key |= min(max(values[r] - keys.base[r], 0) >> keys.shift[r], keys.top[r]) << keys.offset[r]
    return key


@step
def may_fit(keys: Keys, key: int, under: int) -> bool:
    """Subtracts all the fields at once: one that is too large borrows its guard bit."""
    return ((under | keys.guard) - key) & keys.guard == keys.guard


@step
def _any_under(sets: Sets, keys: Keys, first: int, key: int) -> bool:
    found = 0
    for k in range(_BLOCK):
        found |= may_fit(keys, sets.key[np.uint64(first + k)], key)
    return found != 0


@step
def _any_over(sets: Sets, keys: Keys, first: int, key: int) -> bool:
    found = 0
    for k in range(_BLOCK):
        found |= may_fit(keys, key, sets.key[np.uint64(first + k)])
    return found != 0


@step
def after_cost(sets: Sets, node: int, cost: float) -> int:
    """The position of the node's first label that is dearer than `cost`."""
    at, size = sets.first[node], word(sets.size[node])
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
def _fits_where_compared(keys: Keys, values: Fixed, under: Fixed) -> bool:
    for r in range(len(values)):  # noqa: SIM110
        if values[r] > under[r] and keys.compared[r]:
            return False
    return True


@step
def _sorts_before(values: Fixed, others: Fixed) -> bool:
    for r in range(len(values)):
        if values[r] != others[r]:
            return bool(values[r] < others[r])
    return False


@step
def is_dominated(
    labels: Labels, sets: Sets, keys: Keys, run: Run, node: int, cost: float, values: Fixed, key: int
) -> bool:
    # Rounding can make a lap of a zero-cost cycle look like a gain, for ever: `noise` forbids that.
    first, at = sets.first[node], after_cost(sets, node, cost + run.noise * abs(cost))
    run.work += at - first >> 4
    # Dearest first: the cheaper a label, the more it tends to have used.
    singly = _BLOCK // 4
    while at > first:
        if not singly and at - first >= _BLOCK:
            if not _any_under(sets, keys, at - _BLOCK, key):
                at -= _BLOCK
                continue
            singly = _BLOCK
        at, singly = at - 1, max(singly - 1, 0)
        if may_fit(keys, sets.key[at], key):
            held = labels.resources[sets.label[at]]
            if not keys.partial or sets.cost[at] > cost:
                if fits(held, values):
                    return True
            elif _fits_where_compared(keys, held, values):
                tied = sets.cost[at] == cost and _fits_where_compared(keys, values, held)
                if not (tied and _sorts_before(values, held)):
                    return True
    return False


@step
def has_room(labels: Labels, sets: Sets, run: Run, node: int, more: int) -> bool:
    return bool(
        run.labels + more <= len(labels.cost)
        and run.pool + 4 * (sets.size[node] + more) + 8 <= len(sets.cost)
    )


@step
def move(sets: Sets, origin: int, target: int) -> None:
    sets.cost[target], sets.key[target] = sets.cost[origin], sets.key[origin]
    sets.label[target] = sets.label[origin]


@step
def copy(sets: Sets, origin: int, target: int, count: int) -> None:
    """`move` for a stretch, which may overlap its target."""
    if count < _BLOCK:
        for k in range(count):
            offset = k if target < origin else count - 1 - k
            move(sets, origin + offset, target + offset)
    else:
        move_within(sets.cost, origin, target, count)
        move_within(sets.key, origin, target, count)
        move_within(sets.label, origin, target, count)


@step
def new_label(labels: Labels, run: Run, cost: float, values: Fixed, parent: int, arc: int) -> int:
    label = run.labels
    run.labels += 1
    labels.cost[label], labels.node[label], labels.parent[label], labels.arc[label] = (
        cost,
        run.node,
        parent,
        arc,
    )
    labels.extended[label] = labels.dominated[label] = -1
    for r in range(len(values)):
        labels.resources[label, r] = values[r]
    return int(label)


@step
def dominate(labels: Labels, run: Run, label: int, by: int) -> None:
    labels.dominated[label], labels.by[label] = run.iteration, by


@step
def relocate(sets: Sets, run: Run, node: int, kept: int, size: int) -> None:
    """Give the node a stretch with room to spare at the pool's end, and bring its first labels along."""
    copy(sets, sets.first[node], run.pool, kept)
    sets.first[node], sets.room[node] = run.pool, max(8, 2 * size)
    run.pool += sets.room[node]


@step
def insert(labels: Labels, sets: Sets, keys: Keys, run: Run, label: int, key: int) -> None:
    """Add an undominated label to its set, and remove those that it dominates."""
    node, cost, values = run.node, labels.cost[label], labels.resources[label]
    if sets.size[node] == sets.room[node]:
        relocate(sets, run, node, word(sets.size[node]), word(sets.size[node]))
    first, place = sets.first[node], after_cost(sets, node, cost)
    while place > first and sets.cost[place - 1] == cost:
        place -= 1
    end = first + sets.size[node]
    run.work += end - place >> 2
    kept = unmoved = place
    for block in range(place, end, _BLOCK):
        if block + _BLOCK <= end and not _any_over(sets, keys, block, key):
            continue
        for at in range(block, min(block + _BLOCK, end)):
            if may_fit(keys, key, sets.key[at]) and _fits_where_compared(
                keys, values, labels.resources[sets.label[at]]
            ):
                dominate(labels, run, sets.label[at], label)
                if kept < unmoved:
                    copy(sets, unmoved, kept, at - unmoved)
                kept, unmoved = kept + at - unmoved, at + 1
    if kept < unmoved:
        copy(sets, unmoved, kept, end - unmoved)
    end = kept + end - unmoved
    while (
        place < end
        and sets.cost[place] == cost
        and _sorts_before(labels.resources[sets.label[place]], values)
    ):
        place += 1
    copy(sets, place, place + 1, end - place)
    sets.cost[place], sets.key[place], sets.label[place] = cost, key, label
    sets.size[node], sets.changed[node] = end + 1 - first, True


@step
def cheapest_under(labels: Labels, sets: Sets, keys: Keys, run: Run, node: int, corner: Fixed) -> int:
    """The label that marks this corner, or -1."""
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
    run.work += sets.size[node] >> 3
    for block in range(low, end, _BLOCK):
        if block + _BLOCK <= end and not _any_under(sets, keys, block, key):
            continue
        for at in range(block, min(block + _BLOCK, end)):
            if may_fit(keys, sets.key[at], key) and fits(labels.resources[sets.label[at]], corner):
                return int(sets.label[at])
    return -1
