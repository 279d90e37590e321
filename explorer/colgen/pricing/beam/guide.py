"""What a beam knows of the rest of a path: a completion bound on a grid over one resource."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Array, Fixed, Flags, Floats, Ints
from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.network.prepared import PreparedNetwork
from explorer.solvers.resources.arrays import DEAD, FORMULA, MAPPED, PLAIN, UNREACHED
from explorer.solvers.resources.formulas import charge_node

_MOST_STRETCHES, _MOST_IN_ALL, _MOST_WORK = 1024, 2**22, 2**24
"""At one node, at all nodes, and at the tails of all arcs."""
_FAR = 2**30


class Guide(NamedTuple):
    """A node's stretch k begins k units past its origin. An arc leads from it to max(k + shift, least)."""

    resource: int
    per_unit: float
    origin: Fixed
    first: Fixed
    """Node i has the stretches from first[i] to first[i + 1]."""
    shift: Ints
    least: Ints
    ending: Array
    """The sink's charge by stretch, over its least."""


def usable_nodes(prepared: PreparedNetwork) -> Flags:
    return np.asarray((prepared.earliest[:, 0] != UNREACHED) & (prepared.latest[:, 0] != DEAD))


def bounded_resources(prepared: PreparedNetwork) -> Flags:
    return np.asarray(prepared.latest[usable_nodes(prepared)].max(axis=0, initial=0) < NO_BOUND // 2)


def guide_over(prepared: PreparedNetwork, tail: Ints, head: Ints, arc: Ints, r: int) -> Guide:
    """For these arcs. With r at -1 it follows no resource, and has one stretch for each node."""
    net, usable, nodes = prepared.net, usable_nodes(prepared), np.arange(prepared.nodes + 1)
    if r < 0:
        stay = np.zeros(len(arc), np.int32)
        return Guide(0, 0.0, 0 * nodes, nodes, stay, stay, np.zeros(1, np.float32))
    earliest, latest = (np.where(usable, each[:, r], 0) for each in (prepared.earliest, prepared.latest))
    shift, least = _least_arrivals(prepared, prepared.use[arc, r], r)
    spans = (latest - earliest).astype(float)
    finest = max(spans.max() / _MOST_STRETCHES, spans.sum() / _MOST_IN_ALL, spans[tail].sum() / _MOST_WORK)
    # Where paths hold only multiples of a unit, a stretch for each loses nothing.
    unit = max(int(np.gcd.reduce(np.concatenate([shift[shift > DEAD], earliest]))), 1)
    unit *= int(finest) // unit + 1
    inner, phase = (tail != net.source) & (head != net.sink) & (least == DEAD) & (shift > DEAD), 0 * earliest
    _align(tail[inner], head[inner], shift[inner], unit, nodes[:-1], phase)
    phase[[net.source, net.sink]] = earliest[[net.source, net.sink]]
    origin = earliest - (earliest - phase) % unit
    count = ((latest - origin) // unit + 1) * usable
    points, charge = np.tile(prepared.earliest[net.sink], (count[net.sink], 1)), np.zeros(count[net.sink])
    points[:, r] += np.arange(len(points)) * unit
    if net.rules:
        charge_node(net.rules, net.sink, points, charge)
    shift = np.clip((shift + origin[tail] - origin[head]) // unit, -_FAR, _FAR)
    least = np.clip((least - origin[head]) // unit, 0, _FAR)
    first, ending = np.append(0, np.cumsum(count)), (charge - charge[:1]).astype(np.float32)
    return Guide(r, 1 / unit, origin, first, shift.astype(np.int32), least.astype(np.int32), ending)


def _least_arrivals(prepared: PreparedNetwork, use: Fixed, r: int) -> tuple[Fixed, Fixed]:
    """By arc, a shift and a floor that no value at the head is under: exact for uses, resets and refills."""
    (first, x, y, _), rules = prepared.net.maps, prepared.net.rules
    plain = (use < MAPPED) & (not rules or rules.kind[r] == PLAIN)
    shift, least = np.where(plain, use, DEAD), np.full(len(use), DEAD)
    if len(mapped := np.flatnonzero((use >= MAPPED) & (use < FORMULA))):
        begins, ends = first[use[mapped] - MAPPED], first[use[mapped] - MAPPED + 1]
        gains = np.minimum.reduceat(np.append(y - x, 0), first[:-1])[use[mapped] - MAPPED]
        shift[mapped], least[mapped] = np.where(ends - begins > 1, gains, DEAD), y[begins]
    return shift, least


@step
def _root(parent: Fixed, phase: Fixed, unit: int, node: int) -> tuple[int, int]:
    """With the node's phase against it."""
    total = 0
    while parent[node] != node:
        above = parent[node]
        phase[node], parent[node] = (phase[node] + phase[above]) % unit, parent[above]
        total, node = (total + phase[node]) % unit, parent[node]
    return node, total


@kernel
def _align(tail: Ints, head: Ints, use: Fixed, unit: int, parent: Fixed, phase: Fixed) -> None:
    """Find a phase for each node, such that the arcs of a spanning forest lose nothing to rounding.

    Where uses are differences of times of day, as in a timetable, then no other arc does either.
    """
    for a in range(len(use)):
        (one, before), (other, after) = (
            _root(parent, phase, unit, widen(tail[a])),
            _root(parent, phase, unit, widen(head[a])),
        )
        if one != other:
            parent[other], phase[other] = one, (before + use[a] - after) % unit
    for node in range(len(parent)):
        parent[node], phase[node] = _root(parent, phase, unit, node)


@kernel
def complete(guide: Guide, tail: Ints, head: Ints, live: Ints, cost: Floats, sink: int, value: Array) -> None:
    """Fill in the least that the rest of a path costs, by node and stretch. The arcs come by their heads."""
    first = guide.first
    for k in range(first[-1]):
        value[k] = np.inf
    for k in range(len(guide.ending)):
        value[first[sink] + k] = guide.ending[k]
    for at in range(len(live) - 1, -1, -1):
        a = live[at]
        price = np.float32(cost[at])
        own, theirs = value[first[tail[a]] : first[tail[a] + 1]], value[first[head[a]] : first[head[a] + 1]]
        shift, least = widen(guide.shift[a]), widen(guide.least[a])
        if least >= len(theirs) or theirs[least] == np.inf:
            continue
        waiting, waited = own[: max(least - shift, 0)], price + theirs[least]
        for k in range(len(waiting)):
            waiting[k] = waited if waited < waiting[k] else waiting[k]
        near, far = own[len(waiting) :], theirs[max(shift, least) :]
        for k in range(min(len(near), len(far))):
            through = price + far[k]
            near[k] = through if through < near[k] else near[k]
