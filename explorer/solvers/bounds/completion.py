"""Completion bounds: what going on from a label to the sink must at least cost."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Floats
from explorer.model.records import Completion
from explorer.solvers.compiled.jit import step
from explorer.solvers.network.arrays import Network
from explorer.solvers.network.costed import CostedNetwork


class Completions(NamedTuple):
    """Bound f has node i's steps from first[f, i] to first[f, i + 1], cheapest first."""

    multipliers: Floats
    first: Fixed
    until: Fixed
    value: Floats
    floor: Floats
    """No completion from the node costs less."""
    resource: int


NO_COMPLETIONS = Completions(
    np.empty((0, 1)), np.empty((0, 1), np.int64), np.empty(0, np.int64), np.empty(0), np.empty(0), 0
)


def combine(network: CostedNetwork, bounds: list[Completion]) -> Completions:
    nodes, net = network.prepared.nodes, network.net
    first = np.zeros((len(bounds), nodes + 1), np.int64)
    floor, used = np.full(nodes, -np.inf), 0
    for f, bound in enumerate(bounds):
        first[f] = np.searchsorted(bound.node, np.arange(nodes + 1))
        least = np.where(np.diff(first[f]) > 0, np.append(bound.value, np.inf)[first[f, :-1]], np.inf)
        if bound.multipliers.any():
            least += (network.prepared.earliest - net.upper[net.sink]) @ bound.multipliers
        floor = np.maximum(floor, least)
        first[f] += used
        used += len(bound.node)
    return Completions(
        np.array([bound.multipliers for bound in bounds]),
        first,
        np.concatenate([bound.until for bound in bounds]),
        np.concatenate([bound.value for bound in bounds]),
        floor,
        max(bounds[0].resource, 0),
    )


@step
def completion(net: Network, completions: Completions, node: int, values: Fixed, enough: float) -> float:
    """The best of the bounds on going on to the sink, or the first that exceeds `enough`."""
    best = -np.inf
    for f in range(len(completions.multipliers) - 1, -1, -1):
        at, end = completions.first[f, node], completions.first[f, node + 1]
        while at < end and completions.until[at] < values[completions.resource]:
            at += 1
        if at == end:
            return np.inf
        bound = completions.value[at]
        for r in range(len(values)):
            bound += completions.multipliers[f, r] * (values[r] - net.upper[net.sink, r])
        best = max(best, bound)
        if best > enough:
            break
    return best
