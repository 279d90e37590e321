"""Section 6.3's Lagrangian bound: what coming from the source to a node must at least cost."""

import math
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Floats
from explorer.solvers.bounds.subgradient import ascend, relaxable, safely
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.compiled.jit import step
from explorer.solvers.network.arrays import Network
from explorer.solvers.network.costed import CostedNetwork

_STEPS = 30


class Potentials(NamedTuple):
    """The multipliers u, per millionth, and the distances π under c + u·t. Both are empty without a bound."""

    multipliers: Floats
    distance: Floats


NO_POTENTIALS = Potentials(np.empty(0), np.empty(0))


def find_potentials(network: CostedNetwork, budget: Budget, upper: float, steps: int | None) -> Potentials:
    """After at most `steps` subgradient steps toward the upper bound."""
    free = relaxable(network)
    if steps is None:
        # Total use says little about a resource that waits.
        steps = _STEPS if (free & ~network.prepared.waits).any() else 0
    if not steps or not free.any() or network.negative_cycle:
        return NO_POTENTIALS

    def shortest(multipliers: Floats) -> tuple[float, Floats]:
        found = network.distances(multipliers)
        return (float(found[0][network.net.sink]), found[1]) if found else (math.inf, multipliers)

    multipliers = ascend(network, budget, shortest, free, upper, steps)
    if multipliers.any() and (found := network.distances(multipliers)):
        return Potentials(multipliers, safely(network, multipliers, found[0]))
    return NO_POTENTIALS


@step
def lagrangian_bound(net: Network, potentials: Potentials, node: int, g: Fixed) -> float:
    """π - u·(g - start), for a path that ends within g."""
    if not len(potentials.distance):
        return -np.inf
    bound = potentials.distance[node]
    for r in range(len(g)):
        bound -= potentials.multipliers[r] * (g[r] - net.start[r])
    return float(bound)
