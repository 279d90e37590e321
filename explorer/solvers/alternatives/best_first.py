"""The kernel of an enumeration: labels are taken in order of their promise, so paths come cheapest first."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Flags, Ints
from explorer.solvers.bounds.staircases import Staircases, completion
from explorer.solvers.compiled.jit import kernel, optional_step, step, widen
from explorer.solvers.compiled.pausing import DONE, FULL, PAUSED, Meter
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.elementary.arrays import Front, Waiting
from explorer.solvers.elementary.fronts import among, find_joinable
from explorer.solvers.elementary.waiting import drop_first, push
from explorer.solvers.labels.arrays import Labels, Tally
from explorer.solvers.labels.extension import arrive, cost_after
from explorer.solvers.labels.sets import after_cost, fits, new_label
from explorer.solvers.resources.arrays import Arcs, Network
from explorer.solvers.resources.steps import dominance_price

_LAST = 2**62
_ALLOWANCE, _REWARD = 4, 4


class Progress(Scalars):
    rivals: int
    """A label is dropped once so many that were taken dominate it."""
    cutoff: float
    bounded: bool
    """If not, labels are taken as they were made, and those at the sink after all others."""
    waiting: int = 1
    found: int = -1
    """The label at the sink that was taken last, or -1 if none is left."""


class Taken(NamedTuple):
    """By node, the labels that were taken: a list that goes on through `Labels.by`."""

    last: Ints
    size: Ints
    least: Fixed
    """Of each resource among them."""
    credit: Fixed
    """How many of them may still be gone through in vain."""


class Work(NamedTuple):
    net: Network
    out: Arcs
    labels: Labels
    visited: Fixed
    bit: Ints
    remembers: Fixed
    compared: Flags
    completions: Staircases
    taken: Taken
    waiting: Waiting
    values: Fixed
    words: Fixed
    """These two have a row for an arrival's resources and visited nodes, and one for what may join it."""
    own: Progress
    tally: Tally
    meter: Meter


@step
def _is_outdone(work: Work, node: int, cost: float, values: Fixed, visited: Fixed) -> bool:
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
        # Without `noise`, each lap of a cycle that costs 0 could seem to gain a last digit.
        price = dominance_price(work.compared, None, labels.resources[other], values)
        dominates = labels.cost[other] + price <= cost + work.tally.noise * abs(cost)
        wanted -= dominates and among(work.visited[other], visited)
        other, left = widen(labels.by[other]), left - 1
    work.meter.work += taken.size[node] - left
    taken.credit[node] += (taken.size[node] - left) * (_REWARD if wanted == 0 else -1)
    return wanted == 0


@step
def _take(work: Work, label: int, node: int) -> None:
    labels, taken = work.labels, work.taken
    labels.by[label], taken.last[node] = taken.last[node], label
    for r in range(taken.least.shape[1]):
        if not taken.size[node] or labels.resources[label, r] < taken.least[node, r]:
            taken.least[node, r] = labels.resources[label, r]
    taken.size[node] += 1


@optional_step
def _least_onward(work: Work, backward: Front | None, node: int, cost: float) -> float:
    """For the arrival: the completion bound, or the cheapest label of a backward pass that it can join."""
    if backward is None:
        return completion(work.net, work.completions, node, work.values[0], work.own.cutoff - cost)
    bit, sets = widen(work.bit[node]), backward.sets
    start, stop = widen(sets.first[node]), after_cost(sets, node, work.own.cutoff - cost)
    partner = find_joinable(backward, work.meter, start, stop, work.values, work.words, bit)
    return float(backward.labels.cost[partner]) if partner >= 0 else np.inf


@step
def _extend(work: Work, backward: Front | None, label: int, node: int) -> None:
    net, out, labels, own = work.net, work.out, work.labels, work.own
    values, words = work.values[0], work.words[0]
    for a in range(out.first[node], out.first[node + 1]):
        head, cost = widen(out.other[a]), labels.cost[label] + out.cost[a]
        bit = widen(work.bit[head])
        work.meter.work += 4 + len(values)
        if cost == np.inf or (bit >= 0 and work.visited[label, bit >> 6] >> (bit & 63) & 1):
            continue
        if arrive(net, out, work.tally, widen(a), head, labels.resources[label], values) < 0:
            continue
        cost = cost_after(net, out, widen(a), head, labels, label, values)
        for w in range(len(words)):
            words[w] = work.visited[label, w] & work.remembers[head, w]
        if bit >= 0:
            words[bit >> 6] |= 1 << (bit & 63)
        promise = cost if head == net.sink else cost + _least_onward(work, backward, head, cost)
        if promise < own.cutoff and not (own.rivals == 1 and _is_outdone(work, head, cost, values, words)):
            made = new_label(labels, work.tally, head, cost, values, label, widen(out.arc[a]))
            for w in range(len(words)):
                work.visited[made, w] = words[w]
            push(work.waiting, own, 0 if own.bounded else _LAST if head == net.sink else made, promise, made)


@kernel
def next_path(work: Work, backward: Front | None) -> int:
    """Until it takes a label at the sink. The upper bounds may have fallen since the last call."""
    own, labels, out = work.own, work.labels, work.out
    own.found = -1
    while own.waiting and work.tally.overflow < 0:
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
        if node == work.net.sink:
            own.found = label
            break
        if not _is_outdone(work, node, labels.cost[label], values, work.visited[label]):
            _take(work, label, node)
            _extend(work, backward, label, node)
    return DONE
