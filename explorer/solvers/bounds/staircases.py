"""Bounds as kernels see them: for each node, a staircase of costs over the resource that is kept."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats
from explorer.model.fixed import NO_BOUND, SCALE
from explorer.model.records import Bound
from explorer.solvers.compiled.jit import optional_step, step
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.resources.arrays import Net

_FEW_STEPS = 8
RAY_SIZE, RAY_MARGIN = 1e6, 0.1
"""What the limits are worth at a ray's prices, and the excess over that which is no rounding."""


class TourTables(NamedTuple):
    """The `Tour` of each bound."""

    weights: Fixed
    distance: Floats
    onward: Floats


class Staircases(NamedTuple):
    """Bound f has node i's steps from first[f, i] to first[f, i + 1], cheapest first."""

    multipliers: Floats
    first: Fixed
    until: Fixed
    value: Floats
    lowest: Floats
    """By bound and node, the value of the first step; +inf with none."""
    floor: Floats
    """The best of the bounds at a node is never less."""
    resource: int
    is_ray: Flags
    tours: TourTables | None = None


NO_STAIRCASES = Staircases(
    np.empty((0, 1)),
    np.empty((0, 1), np.int64),
    np.empty(0, np.int64),
    np.empty(0),
    np.empty((0, 1)),
    np.empty(0),
    0,
    np.empty(0, np.bool_),
)


def unbounded(nodes: int, resources: int) -> Bound:
    """The bound that says nothing."""
    node = np.arange(nodes, dtype=np.int32)
    return Bound(np.zeros(resources), -1, node, np.full(nodes, NO_BOUND), np.full(nodes, -np.inf))


def shown(bound: Bound, network: CostedNetwork) -> Bound:
    """For the trace, whose multipliers are in users' units."""
    return bound._replace(multipliers=bound.multipliers[: network.prepared.resources] * SCALE)


def combine(bounds: list[Bound], room: Fixed) -> Staircases:
    """room[i] is the most that the rest of a path, seen from node i, may use."""
    nodes, used = len(room), 0
    first, lowest = np.zeros((len(bounds), nodes + 1), np.int64), np.empty((len(bounds), nodes))
    floor = np.full(nodes, -np.inf)
    for f, bound in enumerate(bounds):
        first[f] = at = np.searchsorted(bound.node, np.arange(nodes + 1))
        lowest[f] = np.where(at[1:] > at[:-1], np.append(bound.value, np.inf)[at[:-1]], np.inf)
        if not bound.is_ray:
            floor = np.maximum(
                floor, lowest[f] - room @ bound.multipliers if bound.multipliers.any() else lowest[f]
            )
        first[f] += used
        used += len(bound.node)
    return Staircases(
        np.array([bound.multipliers for bound in bounds]),
        first,
        np.concatenate([bound.until for bound in bounds]),
        np.concatenate([bound.value for bound in bounds]),
        lowest,
        floor,
        max(bounds[0].resource, 0),
        np.array([bound.is_ray for bound in bounds]),
        _tour_tables(bounds),
    )


def _tour_tables(bounds: list[Bound]) -> TourTables | None:
    tours = [bound.tour for bound in bounds if bound.tour]
    if len(tours) < len(bounds):
        return None
    distance, onward = np.array([each.distance for each in tours]), np.array([each.onward for each in tours])
    return TourTables(tours[0].weights, distance, onward)


@step
def height(stairs: Staircases, f: int, node: int, held: int) -> float:
    """The value of the node's cheapest step that lasts until `held`, or +inf."""
    at, end = stairs.first[f, node], stairs.first[f, node + 1]
    size = end - at
    while size > _FEW_STEPS:
        half = size >> 1
        at, size = at + half * (stairs.until[np.uint64(at + half - 1)] < held), size - half
    while at < end and stairs.until[at] < held:
        at += 1
    return float(stairs.value[at]) if at < end else np.inf


@optional_step
def _by_way_of_stops(tours: TourTables | None, f: int, node: int, values: Fixed, direct: float) -> float:
    if tours is None:
        return direct
    state, least = 0, np.inf
    for r in range(len(values)):
        state += tours.weights[r] * (values[r] // SCALE)
    for stop in range(tours.distance.shape[2]):
        least = min(least, tours.distance[f, node, stop] + tours.onward[f, state, stop])
    return float(max(least, direct))


@step
def completion(net: Net, completions: Staircases, node: int, values: Fixed, enough: float) -> float:
    """The best of the bounds on going on to the sink, or the first that exceeds `enough`."""
    best = -np.inf
    for f in range(len(completions.multipliers) - 1, -1, -1):
        bound = height(completions, f, node, values[completions.resource])
        bound = _by_way_of_stops(completions.tours, f, node, values, bound)
        if bound == np.inf:
            return np.inf
        for r in range(len(values)):
            bound += completions.multipliers[f, r] * (values[r] - net.upper[net.sink, r])
        if completions.is_ray[f]:
            bound = np.inf if bound > RAY_MARGIN else -np.inf
        best = max(best, bound)
        if best > enough:
            break
    return best
