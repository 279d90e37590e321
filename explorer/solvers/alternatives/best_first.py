"""The kernel of an enumeration: labels are taken in order of their promise, so paths come cheapest first."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.solvers.bounds.staircases import Staircases, completion
from explorer.solvers.compiled.jit import kernel, optional_step, step, widen
from explorer.solvers.compiled.pausing import DONE, FULL, PAUSED, Meter
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.elementary.arrays import Onward, Waiting
from explorer.solvers.elementary.fronts import among, find_joinable
from explorer.solvers.elementary.joining import bucket_of
from explorer.solvers.elementary.waiting import drop_first, push
from explorer.solvers.labels.arrays import Labels, Tally
from explorer.solvers.labels.by_node import choose
from explorer.solvers.labels.extension import arrive, cost_after
from explorer.solvers.labels.sets import fits, new_label
from explorer.solvers.resources.arrays import Arcs, Net
from explorer.solvers.resources.counters import Counting, count, counters_price
from explorer.solvers.resources.formulas import any_charges
from explorer.solvers.resources.steps import dominance_price

_LAST = 2**62
_ALLOWANCE, _REWARD = 4, 4
_MIXER = 0x2545F4914F6CDD1D


class EnumerationState(Scalars):
    rivals: int
    """A label is dropped once so many that were taken dominate it."""
    cutoff: float
    bounded: bool
    """If not, labels are taken as they were made, and those at the sink after all others."""
    waiting: int = 1
    main: int
    """The resource by which visit rules know what is out of reach."""
    wanted: int = 0
    """How many labels to have taken at the sink. They are listed in `Labels.chosen`."""


class Taken(NamedTuple):
    """By node, the labels that were taken: a list that goes on through `Labels.by`."""

    last: Ints
    size: Ints
    least: Fixed
    """Of each resource among them."""
    credit: Fixed
    """How many of them may still be gone through in vain."""
    by_set: Ints
    """For one path to each set of nodes, the lists are instead these, by a hash of the set. Else empty.

    `Labels.dominated` then holds the size of a label's set.
    """
    stamp: Ints
    """By node, the last label whose path was seen to visit it."""


class EnumerationSpace(NamedTuple):
    net: Net
    out: Arcs
    labels: Labels
    visited: Fixed
    bit: Ints
    remembers: Fixed
    counters: Fixed
    counting: Counting | None
    terms: Floats
    sums: Floats
    """Further numbers by arc, and by label their sums, the first with the charges. There may be none.

    Among the paths through one set of nodes, the first stands for the cost, and the others must agree.
    """
    compared: Flags
    completions: Staircases
    promising: Flags
    taken: Taken
    waiting: Waiting
    values: Fixed
    words: Fixed
    """These two have a row for an arrival's resources and visited nodes, and one for what may join it."""
    held: Fixed
    """Its counters."""
    own: EnumerationState
    tally: Tally
    meter: Meter


@step
def _dominates(
    work: EnumerationSpace, other: int, cost: float, values: Fixed, visited: Fixed, held: Fixed
) -> bool:
    price = dominance_price(work.compared, None, work.labels.resources[other], values)
    price += counters_price(work.counting, work.counters[other], held)
    # Without `noise`, each lap of a cycle that costs 0 could seem to gain a last digit.
    cheap = work.labels.cost[other] + price <= cost + work.tally.noise * abs(cost)
    return bool(cheap and among(work.visited[other], visited))


@step
def _is_outdone(
    work: EnumerationSpace, node: int, cost: float, values: Fixed, visited: Fixed, held: Fixed
) -> bool:
    labels, taken, wanted = work.labels, work.taken, work.own.rivals
    # Looking for several rivals often costs more than it saves, so it goes on only where it succeeds.
    taken.credit[node] += _ALLOWANCE
    if taken.size[node] < wanted or (wanted > 1 and taken.credit[node] < 0):
        return False
    for r in range(len(values)):
        if work.compared[r] and values[r] < taken.least[node, r]:
            return False
    other, left = widen(taken.last[node]), widen(taken.size[node])
    while 0 < wanted <= left:
        wanted -= _dominates(work, other, cost, values, visited, held)
        other, left = widen(labels.by[other]), left - 1
    work.meter.work += taken.size[node] - left
    taken.credit[node] += (taken.size[node] - left) * (_REWARD if wanted == 0 else -1)
    return wanted == 0


@step
def _take(work: EnumerationSpace, label: int, node: int) -> None:
    labels, taken = work.labels, work.taken
    labels.by[label], taken.last[node] = taken.last[node], label
    for r in range(taken.least.shape[1]):
        if not taken.size[node] or labels.resources[label, r] < taken.least[node, r]:
            taken.least[node, r] = labels.resources[label, r]
    taken.size[node] += 1


@step
def _replaces(work: EnumerationSpace, other: int, label: int, node: int) -> bool:
    """Given that the two have the same set of nodes."""
    labels, sums, values = work.labels, work.sums, work.labels.resources[label]
    if not sums.shape[1]:
        cost, visited, held = labels.cost[label], work.visited[label], work.counters[label]
        return node == work.net.sink or _dominates(work, other, cost, values, visited, held)
    for k in range(1, sums.shape[1]):
        if sums[other, k] != sums[label, k]:
            return False
    fitting = node == work.net.sink or not dominance_price(
        work.compared, None, labels.resources[other], values
    )
    return bool(fitting and sums[other, 0] <= sums[label, 0])


@step
def _is_first_of_its_set(work: EnumerationSpace, label: int, node: int) -> bool:
    """It is, and is taken, unless one with the same set of nodes was taken that ends or dominates it here."""
    labels, lists, stamp = work.labels, work.taken.by_set, work.taken.stamp
    mixed, size, at = node, 0, label
    while at >= 0:
        visit = widen(labels.node[at])
        if stamp[visit] != label:
            stamp[visit], spread = label, (visit + 1) * _MIXER
            mixed += (spread ^ spread >> 29) * _MIXER
            size += 1
        at = widen(labels.parent[at])
    slot = mixed & len(lists) - 1
    other, labels.dominated[label] = widen(lists[slot]), size
    work.meter.work += size
    while other >= 0:
        work.meter.work += 2
        if (
            labels.node[other] == node
            and labels.dominated[other] == size
            and _replaces(work, other, label, node)
        ):
            at = other
            while at >= 0 and stamp[labels.node[at]] == label:
                at = widen(labels.parent[at])
            if at < 0:
                return False
        other = widen(labels.by[other])
    labels.by[label], lists[slot] = lists[slot], label
    return True


@optional_step
def _floor(work: EnumerationSpace, backward: Onward | None, label: int, a: int, head: int) -> float:
    """The least that going on can cost after the arc, by the main resource alone."""
    if backward is None:
        return -np.inf
    main, floors = backward.own.main, backward.buckets
    value = work.labels.resources[label, main] + work.out.use[a, main] if main >= 0 else backward.own.base
    return float(floors.floor[head, bucket_of(floors, backward.own, value)])


@optional_step
def _promise(
    work: EnumerationSpace,
    backward: Onward | None,
    floor: float,
    parent: int,
    node: int,
    cost: float,
    paid: float,
) -> float:
    """Of the arrival: by the completion bound, or the cheapest backward label that it can join."""
    if backward is None:
        most = work.own.cutoff - (cost + paid)
        return cost + paid + completion(work.net, work.completions, node, work.values[0], most)
    cost += 0.0 if backward.own.opposite_counts else paid
    bit, most, held = widen(work.bit[node]), work.own.cutoff - cost, work.counters[parent]
    partner = find_joinable(backward.front, work.meter, node, floor, work.values, work.words, bit, held, most)
    return cost + float(backward.front.labels.cost[partner]) if partner >= 0 else np.inf


@step
def _extend(work: EnumerationSpace, backward: Onward | None, label: int, node: int) -> None:
    net, out, labels, own = work.net, work.out, work.labels, work.own
    values, words, held = work.values[0], work.words[0], work.held
    for a in range(out.first[node], out.first[node + 1]):
        head, cost = widen(out.other[a]), labels.cost[label] + out.cost[a]
        bit, floor = widen(work.bit[head]), _floor(work, backward, label, widen(a), head)
        work.meter.work += 4 + len(values)
        if not cost + floor < own.cutoff or (bit >= 0 and work.visited[label, bit >> 6] >> (bit & 63) & 1):
            continue
        if arrive(net, out, work.tally, widen(a), head, labels.resources[label], values) < 0:
            continue
        cost = cost_after(net, out, widen(a), head, labels, label, values)
        for w in range(len(words)):
            words[w] = work.visited[label, w] & work.remembers[head, w]
        if bit >= 0:
            words[bit >> 6] |= 1 << (bit & 63)
        paid = count(work.counting, head, values[own.main], work.counters[label], held)
        if paid == np.inf:
            continue
        promise, cost = (
            cost if head == net.sink else _promise(work, backward, floor, label, head, cost, paid),
            cost + paid,
        )
        work.promising[out.arc[a]] |= promise < own.cutoff
        if promise < own.cutoff and not (
            own.rivals == 1 and _is_outdone(work, head, cost, values, words, held)
        ):
            made = new_label(labels, work.tally, head, cost, values, label, widen(out.arc[a]))
            for w in range(len(words)):
                work.visited[made, w] = words[w]
            for w in range(len(held)):
                work.counters[made, w] = held[w]
            for k in range(work.sums.shape[1]):
                charged = (
                    0.0
                    if k
                    else any_charges(net.rules, widen(out.arc[a]), head, labels.resources[label], values)
                )
                work.sums[made, k] = work.sums[label, k] + work.terms[out.arc[a], k] + charged
            push(work.waiting, own, 0 if own.bounded else _LAST if head == net.sink else made, promise, made)


@kernel
def next_paths(work: EnumerationSpace, backward: Onward | None) -> int:
    """Until it has the labels wanted at the sink. The upper bounds may have fallen since the last call."""
    own, labels, out = work.own, work.labels, work.out
    while own.waiting and work.tally.chosen < own.wanted and work.tally.overflow < 0:
        if work.meter.work > work.meter.until:
            return PAUSED
        label = widen(work.waiting.label[0])
        node, values = widen(labels.node[label]), labels.resources[label]
        work.tally.wanted = out.first[node + 1] - out.first[node]
        if work.tally.labels + work.tally.wanted > len(labels.cost):
            return FULL
        drop_first(work.waiting, own)
        work.meter.work += 12
        if not fits(values, work.net.upper[node]):
            continue
        if len(work.taken.by_set):
            if not _is_first_of_its_set(work, label, node):
                continue
        elif node != work.net.sink:
            if _is_outdone(work, node, labels.cost[label], values, work.visited[label], work.counters[label]):
                continue
            _take(work, label, node)
        if node == work.net.sink:
            choose(labels, work.tally, label)
        else:
            _extend(work, backward, label, node)
    return DONE
