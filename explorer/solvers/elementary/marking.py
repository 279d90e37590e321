"""A pass's kernels. Labels are extended in order of the main resource, so few are dominated later."""

import numpy as np

from explorer.model.arrays import Flags
from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.compiled.pausing import DONE, FULL, PAUSED
from explorer.solvers.elementary.arrays import PassSpace
from explorer.solvers.elementary.fronts import among, find, insert
from explorer.solvers.elementary.joining import bucket_of, find_partner, join_partner, lay_trail, take_trail
from explorer.solvers.elementary.outlook import is_crowded_out
from explorer.solvers.elementary.waiting import drop_first, push
from explorer.solvers.labels.extension import cost_after
from explorer.solvers.labels.repeats import is_among
from explorer.solvers.labels.sets import after_cost, new_label, price_of
from explorer.solvers.resources.arrays import CLOSED
from explorer.solvers.resources.counters import count, counters_price
from explorer.solvers.resources.steps import extend, retract

_FEASIBLE, _REFUSED = -1, -2


@step
def _arrive(work: PassSpace, label: int, a: int, head: int) -> int:
    """Fill the first rows of `values` and `words`. If only an uncompared resource fails, returns it."""
    net, bits, own, outcome = work.net, work.bits, work.own, _FEASIBLE
    held, use, values = work.front.labels.resources[label], work.arcs.use[a], work.values[0]
    if own.backward:
        for r in range(len(values)):
            values[r] = -held[r]
        retract(net, use, widen(work.front.labels.node[label]), values)
    for r in range(len(values)):
        value = max(-values[r], net.lower[head, r]) if own.backward else extend(net, use, head, held, r)
        if value > net.upper[head, r]:
            if net.upper[head, r] == NO_BOUND and value != CLOSED and not own.backward:
                work.tally.overflow = work.arcs.arc[a] * work.values.shape[1] + r
                return _REFUSED
            if own.heuristic or work.front.keys.compared[r]:
                return _REFUSED
            value, outcome = net.upper[head, r], r
        values[r] = value
    for w in range(work.words.shape[1]):
        work.words[0, w] = work.front.visited[label, w] & bits.remembers[head, w]
    if bits.bit[head] >= 0:
        work.words[0, bits.bit[head] >> 6] |= 1 << (widen(bits.bit[head]) & 63)
    return outcome


@step
def _loses_in_bucket(work: PassSpace, node: int, bucket: int, cost: float) -> bool:
    """Whether the bucket's cheapest arrival dominates this one, which takes its place if it is cheaper."""
    buckets, values, words = work.buckets, work.values[0], work.words[0]
    if cost >= buckets.cost[node, bucket]:
        price = counters_price(work.front.counting, buckets.counters[node, bucket], work.counters)
        return (
            cost >= buckets.cost[node, bucket] + price
            and among(buckets.visited[node, bucket], words)
            and not price_of(work.front.keys, buckets.resources[node, bucket], values)
        )
    buckets.cost[node, bucket] = cost
    for r in range(len(values)):
        buckets.resources[node, bucket, r] = values[r]
    for w in range(len(words)):
        buckets.visited[node, bucket, w] = words[w]
    for w in range(len(work.counters)):
        buckets.counters[node, bucket, w] = work.counters[w]
    return False


@step
def _is_dominated(work: PassSpace, node: int, place: int, most: float) -> bool:
    """By a label before `place`. A node that is out of the arrival's reach counts as visited."""
    bits, values, free = work.bits, work.values[0], work.words[1]
    for w in range(len(free)):
        free[w] = work.words[0, w]
    for r in range(len(values)):
        low, high, value = 0, bits.limits.shape[1], values[r] + bits.next_use[node, r]
        while low < high and bits.limits[r, 0] < value:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if bits.limits[r, middle] < value else (low, middle)
        for w in range(len(free)):
            free[w] |= bits.beyond[r, low, w]
    stop = work.front.sets.first[node] - 1
    return find(work.front, work.meter, place - 1, stop, values, free, work.counters, most, False) >= 0


@step
def _offer(
    work: PassSpace,
    node: int,
    main: int,
    floor: float,
    cost: float,
    joining: float,
    parent: int,
    arc: int,
    feasible: bool,
) -> None:
    """Make a label of the arrival, unless it is dominated or has no partner at its cost for `joining`."""
    front, own, most = work.front, work.own, cost + work.tally.noise * abs(cost)
    place = after_cost(front.sets, node, most)
    work.meter.work += 8
    if _is_dominated(work, node, place, most):
        return
    partner = -1
    if own.bounded and node != work.net.sink:
        partner = find_partner(work, node, floor, joining, parent)
        if partner < 0:
            return
    label = new_label(front.labels, work.tally, node, cost, work.values[0], parent, arc)
    for w in range(work.words.shape[1]):
        front.visited[label, w] = work.words[0, w]
    for w in range(len(work.counters)):
        front.counters[label, w] = work.counters[w]
    front.depth[label], front.partner[label] = front.depth[parent] + 1, partner
    front.allowed[label] = front.allowed[parent] and feasible
    insert(front, own, work.tally, work.meter, label, place)
    if node != work.net.sink:
        push(work.waiting, own, work.ranks[node] if len(work.ranks) else main, cost, label)


@step
def _begin(work: PassSpace, label: int) -> None:
    """Leaves an allowed label's path in the trail."""
    front, own, labels = work.front, work.own, work.front.labels
    node, cost, values = widen(labels.node[label]), labels.cost[label], labels.resources[label]
    if is_crowded_out(
        work.net, front.counting, work.outlooks, own.main, node, cost, values, front.counters[label], True
    ):
        return
    if own.spacing:
        if values[own.main] < work.next_due[node]:
            return
        work.next_due[node] = values[own.main] + own.spacing
    front.labels.extended[label], own.arc = work.tally.iteration, work.arcs.first[front.labels.node[label]]
    if own.main >= 0 and front.keys.compared[own.main]:
        own.now = front.labels.resources[label, own.main]
    front.allowed[label] = front.allowed[label] and lay_trail(work, label)
    if front.allowed[label] and front.partner[label] >= 0:
        join_partner(work, label)


@step
def _extend(work: PassSpace, label: int) -> bool:
    """False when room ran out."""
    net, arcs, front, own, tally, trail = work.net, work.arcs, work.front, work.own, work.tally, work.trail
    so_far, length = front.labels.cost[label], widen(front.depth[label])
    r, end = max(own.main, 0), arcs.first[front.labels.node[label] + 1]
    held = front.labels.resources[label, r]
    moves = held != -NO_BOUND  # Going backward, no bound stays no bound.
    work.meter.work += 8 + (end - own.arc >> 2)
    for a in range(np.uint64(own.arc), np.uint64(end)):
        at, cost = np.uint64(arcs.other[a]), so_far + arcs.cost[a]
        main = max(held + moves * arcs.use[a, r], net.lower[at, r]) if own.main >= 0 else length + 1
        bucket = bucket_of(work.buckets, own, main)
        floor = work.buckets.floor[at, np.uint64(bucket)]
        if not cost + floor < own.cutoff:  # also NaN, which a closed arc gives where there is no bound
            continue
        head, bit = widen(at), work.bits.bit[at]
        if bit >= 0 and front.visited[label, bit >> 6] >> (bit & 63) & 1:
            continue
        if own.heuristic and is_among(trail.nodes, length + 1, trail.place, head):
            continue
        work.meter.work += 2
        outcome = _arrive(work, label, widen(a), head)
        if outcome == _REFUSED:
            continue
        if not own.backward:
            cost = cost_after(net, arcs, widen(a), head, front.labels, label, work.values[0])
            if not cost + floor < own.cutoff:
                continue
        main = work.values[0, r] if own.main >= 0 else main  # A rule may have made it wait for longer.
        paid = count(front.counting, head, main, front.counters[label], work.counters)
        joining, cost = cost if own.opposite_counts else cost + paid, cost + paid
        if paid and (paid == np.inf or not joining + floor < own.cutoff):
            continue
        # Backward labels only give bounds, and so may break a window. Forward labels never do.
        if outcome != _FEASIBLE and not own.backward:
            own.binding = outcome
            return True
        if tally.labels == len(front.depth) or tally.pool + 2 * front.sets.size[at] + 8 > len(front.lead):
            own.arc, tally.wanted = a, 1
            return False
        if head == net.sink and front.allowed[label]:
            trail.arcs[length + 1] = arcs.arc[a]
            take_trail(work, length + 1, cost)
        if is_crowded_out(
            net, front.counting, work.outlooks, r, head, cost, work.values[0], work.counters, False
        ):
            continue
        if not _loses_in_bucket(work, head, bucket, cost):
            _offer(work, head, main, floor, cost, joining, label, widen(arcs.arc[a]), outcome == _FEASIBLE)
    return True


@step
def _laps(work: PassSpace, label: int) -> bool:
    """Whether it is at its node for the third time. Most labels look back only a few arcs."""
    labels, depth, times = work.front.labels, widen(work.front.depth[label]), 0
    node = labels.node[label]
    for _ in range(depth & -depth):
        label = widen(labels.parent[label])
        times += labels.node[label] == node
    return times > 1


@kernel
def mark(work: PassSpace) -> int:
    own, front = work.own, work.front
    while work.meter.work <= work.meter.until:
        if own.label < 0:
            if not own.waiting:
                return DONE
            own.label = work.waiting.label[0]
            drop_first(work.waiting, own)
            work.meter.work += 8
        if own.arc < 0 and front.labels.dominated[own.label] < 0:
            if front.depth[own.label] > own.deepest or (own.watches_laps and _laps(work, own.label)):
                return DONE
            _begin(work, own.label)
        if own.arc >= 0 and not _extend(work, own.label):
            return FULL
        if work.tally.overflow >= 0 or own.binding >= 0:
            return DONE
        own.label = own.arc = -1
    return PAUSED


@kernel
def flag_useful_arcs(work: PassSpace, useful: Flags) -> int:
    """After a forward pass: those on which a label from `own.label` on reaches the sink or a partner."""
    net, arcs, front, own = work.net, work.arcs, work.front, work.own
    while own.label < work.tally.labels:
        if work.meter.work > work.meter.until:
            return PAUSED
        label, node = own.label, front.labels.node[own.label]
        own.label += 1
        for a in range(arcs.first[node], arcs.first[node + 1] if front.labels.dominated[label] < 0 else 0):
            head, cost = widen(arcs.other[a]), front.labels.cost[label] + arcs.cost[a]
            bit = widen(work.bits.bit[head])
            work.meter.work += 1
            if useful[arcs.arc[a]] or not cost + work.buckets.floor[head, 0] < own.cutoff:
                continue
            if bit >= 0 and front.visited[label, bit >> 6] >> (bit & 63) & 1:
                continue
            if _arrive(work, label, widen(a), head) != _REFUSED:
                floor = work.buckets.floor[head, 0]
                main = work.values[0, max(own.main, 0)]
                if count(front.counting, head, main, front.counters[label], work.counters) < np.inf:
                    useful[arcs.arc[a]] = (
                        head == net.sink or find_partner(work, head, floor, cost, label) >= 0
                    )
    return DONE
