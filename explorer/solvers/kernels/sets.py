"""Label sets and dominance."""

from explorer.model.arrays import Fixed
from explorer.solvers.kernels.jit import step
from explorer.solvers.kernels.layout import Keys, Labels, Run, Sets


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
    most = cost + run.noise * abs(cost)
    first = sets.first[node]
    run.work += sets.size[node] >> 2
    for at in range(first, first + sets.size[node]):
        if sets.cost[at] > most:
            break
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
def insert(
    labels: Labels,
    sets: Sets,
    keys: Keys,
    run: Run,
    node: int,
    cost: float,
    values: Fixed,
    key: int,
    parent: int,
    arc: int,
) -> None:
    """Add an undominated label to its set, and remove those that it dominates."""
    label = run.labels
    run.labels += 1
    labels.cost[label], labels.node[label], labels.parent[label], labels.arc[label] = cost, node, parent, arc
    labels.extended[label] = labels.dominated[label] = -1
    for r in range(len(values)):
        labels.resources[label, r] = values[r]

    first, size = sets.first[node], sets.size[node]
    if size == sets.room[node]:
        for k in range(size):
            move(sets, first + k, run.pool + k)
        first = sets.first[node] = run.pool
        sets.room[node] = max(8, 2 * size)
        run.pool += sets.room[node]

    end = place = first + size
    while place > first and sets.cost[place - 1] >= cost:
        place -= 1
    run.work += end - place
    kept = place
    for at in range(place, end):
        other = sets.label[at]
        if may_fit(keys, key, sets.key[at]) and (
            keys.exact or _fits_where_compared(keys, values, labels.resources[other])
        ):
            labels.dominated[other], labels.by[other] = run.iteration, label
        else:
            move(sets, at, kept)
            kept += 1
    while (
        place < kept
        and sets.cost[place] == cost
        and _sorts_before(labels.resources[sets.label[place]], values)
    ):
        place += 1
    for at in range(kept, place, -1):
        move(sets, at - 1, at)
    sets.cost[place], sets.key[place], sets.label[place] = cost, key, label
    sets.size[node] = kept + 1 - first
    sets.changed[node] = True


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
    run.work += sets.size[node] >> 1
    for at in range(low, end):
        if may_fit(keys, sets.key[at], key) and fits(labels.resources[sets.label[at]], corner):
            return int(sets.label[at])
    return -1
