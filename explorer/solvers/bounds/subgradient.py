"""Multipliers for the Lagrangian bounds of section 6.3."""

import math
from collections.abc import Callable

import numpy as np

from explorer.model.arrays import Flags, Floats
from explorer.model.fixed import NO_BOUND
from explorer.solvers.bounds.polyak import aim
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.network.costed import CostedNetwork

_WORTHWHILE = 0.02
"""The share of the gap that a step must promise to close."""
_MOST_PATHS = 100
LEVERAGE = 1000
"""How far a penalty may outweigh the costs. Any further, and rounding could lift a bound past the optimum."""
_ROUNDING = 1e-14


def relaxable(network: CostedNetwork) -> Flags:
    """The resources whose total use the sink limits, and whose multipliers cannot make a cycle pay."""
    prepared, net = network.prepared, network.net
    safe = net.acyclic | (prepared.least_use >= 0)
    return np.asarray(
        (net.upper[net.sink] < NO_BOUND) & prepared.traits.adds & safe & (prepared.most_use > 0)
    )


def units_of(network: CostedNetwork) -> Floats:
    """Each resource's room, or its largest use if that is more."""
    prepared, net = network.prepared, network.net
    sizes = [np.abs(net.upper[net.sink] - net.start), prepared.most_use, -prepared.least_use]
    return np.asarray(np.maximum(np.max(sizes, axis=0), 1), float)


def safely(network: CostedNetwork, multipliers: Floats, distances: Floats) -> Floats:
    """Distances under c + u·t, lowered by what rounding may have added: penalties cancel in a bound."""
    if not multipliers.any():
        return distances
    largest = np.abs(distances[np.isfinite(distances)]).max(initial=0)
    return distances - _ROUNDING * float(largest + multipliers @ units_of(network))


def ascend(
    network: CostedNetwork,
    budget: Budget,
    shortest: Callable[[Floats], tuple[float, Floats]],
    free: Flags,
    target: float,
    steps: int,
    start: Floats,
    enough: float,
) -> Floats:
    """The best multipliers, per millionth, that subgradient steps toward `target` find.

    `shortest` gives the least c + u·t of a path, and that path's total uses. The steps end early once they
    have closed the share `enough` of the gap.
    """
    room = np.where(free, network.net.upper[network.net.sink] - network.net.start, 0).astype(float)
    # In units of each resource's room, one step size suits them all.
    unit = units_of(network)
    scale = free / unit
    best = multipliers = start
    costs, slopes = np.empty(min(steps, _MOST_PATHS)), np.empty((min(steps, _MOST_PATHS), network.width))
    highest, magnitude, goal = -math.inf, 1.0, target
    for step in range(steps):
        length, total = shortest(multipliers)
        value = length - float(multipliers @ room)
        if not step and math.isfinite(target - value):
            goal = value + enough * (target - value)
        if value > highest:
            best, highest, magnitude = multipliers, value, max(magnitude, abs(value))
        if value >= goal or budget.reason():
            break
        # Every path met limits the bound at any multipliers, so a step can respect them all.
        costs[step % _MOST_PATHS] = length - float(multipliers @ total)
        slopes[step % _MOST_PATHS] = (total - room) * scale
        top, scaled = min(target, highest + max(abs(highest), 1.0)), np.empty(network.width)
        level = aim(
            costs[: step + 1], slopes[: step + 1], best * unit, LEVERAGE * magnitude, highest, top, scaled
        )
        if level - highest <= _WORTHWHILE * (top - highest):
            break
        multipliers = scaled * scale
    return best
