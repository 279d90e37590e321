"""The marking of `apd-b`: it drops the labels that a bound rules out, and extends the most promising."""

import numpy as np

from explorer.model.arrays import Floats
from explorer.solvers.bounds.staircases import Staircases, completion
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.compiled.pausing import DONE, PAUSED
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.labels.arrays import Visit, Workspace
from explorer.solvers.labels.by_node import (
    ceiling_of,
    choose,
    claim,
    leave,
    must_choose,
    next_chunk,
    next_node,
)
from explorer.solvers.labels.cutoff import compiled_cutoff_below
from explorer.solvers.labels.extension import arrive, cost_after, offer
from explorer.solvers.labels.sets import dominate, move
from explorer.solvers.network.arcs import priced_cost
from explorer.solvers.resources.arrays import Arcs, Net


class Beam(Scalars):
    width: int = 0
    """The labels that a node may choose on a visit."""
    cutoff: float = np.inf
    """What a label's promise, its cost plus its completion bound, must stay under."""
    gap: float
    target: float = np.inf
    """A label that promises more is left for a later marking."""


@step
def _ceiling(net: Net, space: Workspace, completions: Staircases, beam: Beam) -> float:
    node = space.visit.node
    ceiling = ceiling_of(net, space.sets, space.keys, node)
    if not len(completions.multipliers):
        return ceiling
    floor = completions.floor[node]
    return float(min(ceiling, beam.cutoff - floor)) if floor < np.inf else -np.inf


@step
def _note_choice(net: Net, space: Workspace, completions: Staircases, priced: Floats) -> None:
    """The least c + u·(T - latest[sink]) of what the node has chosen, under the latest multipliers."""
    labels, least = space.labels, np.inf
    for label in labels.chosen[space.visit.chosen_before : space.tally.chosen]:
        cost = labels.cost[label]
        for r in range(len(space.values)):
            cost += completions.multipliers[-1, r] * (labels.resources[label, r] - net.upper[net.sink, r])
        least = min(least, cost)
    priced[space.visit.node] = least


@step
def _skip_hopeless(into: Arcs, visit: Visit, completions: Staircases, beam: Beam, priced: Floats) -> None:
    """Pass over the next arcs along which nothing that their tails chose can beat the cutoff."""
    a, most = visit.arc, beam.cutoff - completions.lowest[-1, visit.node]
    while (
        a != visit.stop
        and priced[into.other[a]] + priced_cost(into, completions.multipliers[-1], True, a) >= most
    ):
        a += visit.stride
    if a != visit.arc:
        visit.arc, visit.done = a, 0


@step
def _extend(net: Net, into: Arcs, space: Workspace, completions: Staircases, beam: Beam) -> None:
    labels, values, visit = space.labels, space.values, space.visit
    head, a, bounded = visit.node, visit.arc, len(completions.multipliers) > 0
    floor = completions.floor[head] if bounded else 0.0
    for b in range(visit.first, visit.end):
        label = labels.chosen[b]
        cost = labels.cost[label] + into.cost[a]
        if cost + floor >= (beam.cutoff if bounded else np.inf):
            break
        space.meter.work += 4 + len(values)
        moving = arrive(net, into, space.tally, a, head, labels.resources[label], values)
        if moving < 0:
            continue
        cost = cost_after(net, into, a, head, labels, label, values)
        promising = not bounded or cost + floor < beam.cutoff
        if promising and bounded and head != net.sink:  # where the bound holds a charge that is paid by now
            promising = cost + completion(net, completions, head, values, beam.cutoff - cost) < beam.cutoff
        if promising and offer(space, head, cost, label, into.arc[a]) and head == net.sink:
            beam.cutoff = min(beam.cutoff, compiled_cutoff_below(cost, beam.gap))
        if not moving:
            break


@step
def _weigh(
    net: Net, space: Workspace, completions: Staircases, beam: Beam, promises: Floats, node: int
) -> None:
    """Drop the node's labels that cannot beat the incumbent, and list what the others promise."""
    labels, sets = space.labels, space.sets
    first, kept = sets.first[node], 0
    for at in range(first, first + sets.size[node]):
        label, promise = sets.label[at], sets.cost[at]
        if len(completions.multipliers):
            promise += completion(net, completions, node, labels.resources[label], np.inf)
            if promise >= beam.cutoff:
                dominate(labels, space.tally, label, -1)
                continue
        move(sets, at, first + kept)
        promises[kept] = promise
        kept += 1
    space.meter.work += 4 * sets.size[node]
    sets.size[node] = kept


@step
def _threshold(promises: Floats, size: int, width: int) -> float:
    """A promise that about `width` of the first `size` reach, by bisection."""
    if size <= width:
        return np.inf
    low, high = np.inf, -np.inf
    for k in range(size):
        low, high = min(low, promises[k]), max(high, promises[k])
    for _ in range(20 if width > 1 else 0):
        middle, count = (low + high) / 2, 0
        for k in range(size):
            count += promises[k] <= middle
        if count == width:
            return middle
        low, high = (middle, high) if count < width else (low, middle)
    return high if width > 1 else low


@step
def _choose_most_promising(space: Workspace, beam: Beam, promises: Floats, node: int) -> None:
    labels, sets, places = space.labels, space.sets, beam.width
    size = widen(sets.size[node])
    most = min(_threshold(promises, size, places), beam.target)
    for k in range(size):
        label = sets.label[sets.first[node] + k]
        if promises[k] <= most and places:
            places -= 1
            if labels.extended[label] < 0:
                choose(labels, space.tally, label)
    space.meter.work += 8 + size


@kernel
def mark(
    net: Net,
    into: Arcs,
    space: Workspace,
    completions: Staircases,
    beam: Beam,
    promises: Floats,
    priced: Floats,
) -> int:
    """`promises` is room for a number per label of the largest set, and `priced` for one per node or none."""
    visit = space.visit
    while space.meter.work <= space.meter.until:
        if not next_node(net, into, space):
            return DONE
        while True:
            if len(priced):
                _skip_hopeless(into, visit, completions, beam, priced)
            if not next_chunk(into, space.choices, visit, _ceiling(net, space, completions, beam)):
                break
            code = claim(space, visit.end - visit.first)
            if code != DONE:
                return code
            _extend(net, into, space, completions, beam)
            if visit.end == space.choices.end[into.other[visit.arc]]:
                visit.arc, visit.done = visit.arc + visit.stride, 0
        if must_choose(space) and visit.node != net.sink:
            _weigh(net, space, completions, beam, promises, visit.node)
            _choose_most_promising(space, beam, promises, visit.node)
            if len(priced):
                _note_choice(net, space, completions, priced)
        leave(net, space)
    return PAUSED


@kernel
def least_promise(net: Net, space: Workspace, completions: Staircases, beam: Beam, promises: Floats) -> float:
    """The least that a label not yet extended promises; +inf when none is left."""
    sets, least = space.sets, np.inf
    for node in net.order:
        if node != net.sink:
            _weigh(net, space, completions, beam, promises, widen(node))
            for k in range(sets.size[node]):
                if space.labels.extended[sets.label[sets.first[node] + k]] < 0:
                    least = min(least, promises[k])
    return float(least)
