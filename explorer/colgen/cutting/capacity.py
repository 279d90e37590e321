"""Rounded capacity cuts: the paths that enter a set of tasks must be enough to carry its demand."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Pool
from explorer.model.arrays import Fixed, Flags, Floats
from explorer.model.fixed import NO_BOUND
from explorer.model.instance import constraints_of
from explorer.model.master.cuts import Cut
from explorer.model.master.problem import rows_of
from explorer.solvers.compiled.jit import kernel

_MOST_TASKS, _MOST_WORK = 2000, 40_000_000
"""The second is of seeds times pairs of tasks."""
_LEAST_VIOLATION = 0.02
_GROWTHS = 6
"""From each seed. They differ in how much they favour a large demand, and by chance."""
_NOISE = 0.15


class Load(NamedTuple):
    resource: str
    demand: Fixed
    """By task, in millionths, for all the covers that it must have."""
    capacity: int


def loads_of(pool: Pool) -> list[Load]:
    """The resources of which each task uses the same on every arc into it, and which no arc gives back."""
    problem = pool.problem
    shared = set.intersection(*(set(each.instance.resources) for each in problem.networks))
    found = (_load(pool, name) for name in sorted(shared)) if len(problem.tasks) <= _MOST_TASKS else ()
    return [each for each in found if each]


def _load(pool: Pool, name: str) -> Load | None:
    tasks, capacity = len(pool.problem.tasks), 0
    least, most = np.full(tasks + 1, NO_BOUND), np.zeros(tasks + 1, np.int64)
    for network, own in zip(pool.problem.networks, pool.node_tasks, strict=True):
        constraints, r = constraints_of(network.instance), network.instance.resources.index(name)
        use, upper = constraints.use[:, r], constraints.upper[:, r]
        if use.min(initial=0) < 0 or any(resource == r for _, resource in constraints.maps):
            return None
        np.minimum.at(least, own.at_head, use)
        np.maximum.at(most, own.at_head, use)
        least[:-1][own.unseen] = 0
        fullest = min(upper[constraints.sink], upper[own.by_node < tasks].max(initial=0))
        if fullest == NO_BOUND:
            return None
        capacity = max(capacity, int(fullest - constraints.lower[constraints.source, r]))
    covers = np.maximum(rows_of(pool.problem).hard[0][:tasks], 0)
    demand, varies = np.minimum(least, most)[:-1], ((least > 0) & (least < most))[:-1].any()
    if varies or not 0 < capacity < demand @ covers < 2**62:
        return None
    return Load(name, demand * covers.astype(np.int64), capacity)


@kernel
def _grow(
    flow: Floats,
    entering: Floats,
    demand: Fixed,
    capacity: int,
    seeds: Fixed,
    favour: Floats,
    ties: Floats,
    inside: Flags,
    best: Floats,
    sets: Flags,
) -> None:
    """From each seed, add the task that is tied most to the set, again and again.

    Of those sets, and of those that one task more or less makes of them, `sets` gets the most violated one
    for each seed. `favour` is by seed and task, and `flow` between two tasks, both ways.
    """
    for at in range(len(seeds)):
        for task in range(len(demand)):
            ties[task], inside[task] = 0.0, False
        added, enters, carried = seeds[at], 0.0, 0
        while added >= 0:
            enters, carried = enters + entering[added] - ties[added], carried + demand[added]
            inside[added], last, added, pull = True, added, -1, -np.inf
            paths = -(-carried // capacity)
            for task in range(len(demand)):
                ties[task] += flow[last, task]
                if inside[task]:
                    lacking = paths - (enters - entering[task] + ties[task])
                    lacking -= np.inf if carried - demand[task] <= (paths - 1) * capacity else 0.0
                else:
                    lacking = paths + (carried + demand[task] > paths * capacity)
                    lacking -= enters + entering[task] - ties[task]
                    score = ties[task] - entering[task] + favour[at, task] * (ties[task] > 0)
                    if score > pull:
                        added, pull = task, score
                if lacking > best[at] + 1e-6:
                    best[at] = lacking
                    for other in range(len(demand)):
                        sets[at, other] = inside[other] != (other == task)


def capacity_cuts(
    pool: Pool, load: Load, used: Batch, counts: Floats, random: np.random.Generator
) -> Iterator[Cut]:
    """Some that these columns break, the most violated first."""
    tasks, (at_tail, at_head, _) = len(load.demand), pool.arc_tasks
    flow = np.zeros((tasks + 1, tasks + 1))
    np.add.at(flow, (at_tail[used.arcs], at_head[used.arcs]), counts.repeat(np.diff(used.first)))
    np.fill_diagonal(flow, 0)
    seeds = random.permutation(np.flatnonzero(load.demand))[: _MOST_WORK // tasks**2].repeat(_GROWTHS)
    favour = random.random((len(seeds), 1)) * load.demand / load.capacity
    favour += _NOISE * random.random((len(seeds), 1)) * random.random(favour.shape)
    best, sets = np.full(len(seeds), _LEAST_VIOLATION), np.zeros(favour.shape, np.bool_)
    between, entering = (flow + flow.T)[:-1, :-1].copy(), flow.sum(axis=0)[:-1]
    room = np.empty(tasks), np.empty(tasks, np.bool_)
    _grow(between, entering, load.demand, load.capacity, seeds, favour, *room, best, sets)
    for at in np.lexsort((sets.sum(axis=1), -best.round(4)))[: np.count_nonzero(best > _LEAST_VIOLATION)]:
        paths = -(-int(load.demand[sets[at]].sum()) // load.capacity)
        yield Cut("capacity", tuple(np.flatnonzero(sets[at]).tolist()), paths, load.resource)
