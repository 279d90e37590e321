"""Extending a chunk of one node's labels along one arc."""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.fixed import NO_BOUND
from explorer.solvers.kernels.beam import compiled_cutoff_below, completion
from explorer.solvers.kernels.jit import step
from explorer.solvers.kernels.layout import (
    BEAM,
    CLOSED,
    SALVAGE,
    Arcs,
    Completions,
    Keys,
    Labels,
    Network,
    Penalties,
    Run,
    Sets,
)
from explorer.solvers.kernels.maps import forward
from explorer.solvers.kernels.sets import insert, is_dominated, key_of, new_label


@step
def arrive(net: Network, arcs: Arcs, run: Run, a: int, head: int, before: Fixed, after: Fixed) -> int:
    """Fill `after`. Returns how many resources did not wait, or -1 if a window is broken."""
    moving = 0
    for r in range(len(after)):
        value = forward(net.maps, arcs.use[a, r], before[r])
        if value > net.upper[head, r]:
            if net.upper[head, r] == NO_BOUND and value != CLOSED:
                run.overflow = arcs.arc[a] * len(after) + r
            return -1
        moving += value > net.lower[head, r]
        after[r] = max(value, net.lower[head, r])
    return moving


@step
def _penalty(penalties: Penalties, arc: int, head: int, values: Fixed) -> float:
    total = 0.0
    for r in range(len(values)):
        excess = values[r] - penalties.upper[head, r]
        penalties.excess[arc, r] = max(penalties.excess[arc, r], excess)
        total += penalties.multipliers[arc if penalties.per_arc else head, r] * excess
    return total


@step
def _passes_through(labels: Labels, label: int, node: int) -> bool:
    while label >= 0 and labels.node[label] != node:
        label = labels.parent[label]
    return label >= 0


@step
def extend(
    net: Network,
    into: Arcs,
    labels: Labels,
    sets: Sets,
    keys: Keys,
    completions: Completions,
    penalties: Penalties,
    run: Run,
    values: Fixed,
    a: int,
    first: int,
    end: int,
) -> None:
    head, bounded = run.node, len(completions.multipliers) > 0
    floor = completions.floor[head] if bounded else 0.0
    for b in range(first, end):
        label = labels.chosen[b]
        cost = labels.cost[label] + into.cost[a]
        if cost + floor >= (run.cutoff if bounded or run.selection == SALVAGE else np.inf):
            break
        run.work += 4 + len(values)
        moving = arrive(net, into, run, a, head, labels.resources[label], values)
        if moving < 0:
            continue
        if len(penalties.multipliers):
            # Penalties can make any cycle pay, and relaxed windows would never end it.
            if not net.acyclic and _passes_through(labels, label, head):
                continue
            cost += _penalty(penalties, into.arc[a], head, values)
        if not bounded or cost + completion(net, completions, head, values, run.cutoff - cost) < run.cutoff:
            key = key_of(keys, values)
            if not is_dominated(labels, sets, keys, run, head, cost, values, key):
                insert(labels, sets, keys, run, new_label(labels, run, cost, values, label, into.arc[a]), key)
                if head == net.sink and run.selection >= BEAM:
                    run.cutoff = min(run.cutoff, compiled_cutoff_below(cost, run.gap))
        # It waited in every resource, so it dominates the dearer labels' extensions.
        if not moving:
            break
