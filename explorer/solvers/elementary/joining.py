"""What the opposite pass says of the rest of a path, and the whole paths that the two passes make."""

import numpy as np

from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.elementary.arrays import Buckets, Front, PassSpace, PassState
from explorer.solvers.elementary.fronts import find_joinable
from explorer.solvers.labels.cutoff import compiled_cutoff_below
from explorer.solvers.labels.repeats import is_allowed
from explorer.solvers.resources.arrays import DEAD
from explorer.solvers.resources.counters import count, counters_join_cost
from explorer.solvers.resources.steps import join_cost


@step
def bucket_of(buckets: Buckets, own: PassState, main: int) -> int:
    return int(min(max(main - own.base, 0) >> own.shift, buckets.floor.shape[1] - 1))


@kernel
def find_floors(opposite: Front, buckets: Buckets, own: PassState) -> None:
    """The floors are +inf at first."""
    labels, sets = opposite.labels, opposite.sets
    for node in range(len(sets.size)):
        done = 0
        for at in range(sets.first[node], sets.first[node] + sets.size[node]):
            last = buckets.floor.shape[1] - 1
            if own.main >= 0 and opposite.keys.compared[own.main]:
                last = bucket_of(buckets, own, -labels.resources[sets.label[at], own.main])
            while done <= last:
                buckets.floor[node, done], done = sets.cost[at], done + 1


@step
def find_partner(work: PassSpace, node: int, floor: float, cost: float, parent: int) -> int:
    """The cheapest opposite label that the parent's arrival can join to beat the cutoff, or -1."""
    bit, held, most = widen(work.bits.bit[node]), work.front.counters[parent], work.own.cutoff - cost
    return find_joinable(work.opposite, work.meter, node, floor, work.values, work.words, bit, held, most)


@step
def lay_trail(work: PassSpace, label: int) -> bool:
    """Put the label's path in the trail. Whether it is allowed."""
    labels, trail, length = work.front.labels, work.trail, widen(work.front.depth[label])
    for at in range(length, -1, -1):
        trail.nodes[at], trail.arcs[at], label = labels.node[label], labels.arc[label], labels.parent[label]
    work.meter.work += length
    return is_allowed(work.neighbours, trail.nodes, length + 1, trail.place)


@step
def take_trail(work: PassSpace, length: int, cost: float) -> None:
    """As the best path."""
    for at in range(length):
        work.trail.best[at] = work.trail.arcs[at + 1]
    cutoff = max(compiled_cutoff_below(cost, work.own.gap), work.own.least_cutoff)
    work.own.best, work.own.cutoff = length, min(work.own.cutoff, cutoff)


@step
def _counted_onward(work: PassSpace, label: int, partner: int) -> float:
    """What visit rules add to the two labels' costs; +inf if their path breaks one."""
    own, others, counting, held = work.front.labels, work.opposite.labels, work.front.counting, work.counters
    before = work.front.counters[own.parent[label]]
    here = count(counting, widen(own.node[label]), DEAD, before, held)
    if work.own.opposite_counts:
        return counters_join_cost(counting, before, work.opposite.counters[partner]) - here
    paid = 0.0
    while others.parent[partner] >= 0 and paid < np.inf:
        partner = widen(others.parent[partner])
        paid += count(counting, widen(others.node[partner]), DEAD, held, held)
    return paid


@step
def join_partner(work: PassSpace, label: int) -> None:
    """Add the partner's path to the label's in the trail, and take the whole if it is the best so far."""
    own, others, trail = work.front.labels, work.opposite.labels, work.trail
    partner, length = widen(work.front.partner[label]), widen(work.front.depth[label])
    cost = own.cost[label] + others.cost[partner] if work.opposite.allowed[partner] else np.inf
    cost += join_cost(own.resources[label], others.resources[partner])
    if len(work.counters) and cost < np.inf:
        cost += _counted_onward(work, label, partner)
    if cost < work.own.cutoff:
        while others.parent[partner] >= 0:
            length += 1
            trail.arcs[length], partner = others.arc[partner], widen(others.parent[partner])
            trail.nodes[length] = others.node[partner]
        if is_allowed(work.neighbours, trail.nodes, length + 1, trail.place):
            take_trail(work, length, cost)
