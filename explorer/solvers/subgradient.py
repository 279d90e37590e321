"""Multipliers for the Lagrangian bounds of section 6.3."""

import math
from collections.abc import Callable

import numpy as np

from explorer.model.arrays import Flags, Floats
from explorer.model.fixed import NO_BOUND
from explorer.solvers.problem import Problem

_PATIENCE = 3
"""Steps without a better bound before the step is halved."""
_MOMENTUM = 0.3
_LEVERAGE = 1000
"""How far a penalty may outweigh the costs. Any further, and rounding could lift a bound past the optimum."""


def relaxable(problem: Problem) -> Flags:
    """The resources whose total use the sink limits, and whose multipliers cannot make a cycle pay."""
    layout, net = problem.layout, problem.net
    safe = net.acyclic | (layout.least_use >= 0)
    return np.asarray((net.upper[net.sink] < NO_BOUND) & ~layout.mapped & safe & (layout.most_use > 0))


def ascend(
    problem: Problem,
    shortest: Callable[[Floats], tuple[float, Floats]],
    free: Flags,
    target: float,
    steps: int,
    start: Floats | None = None,
) -> Floats:
    """The best multipliers, per millionth, that Polyak steps toward `target` find.

    `shortest` gives the least c + u·t of a path, and that path's total uses.
    """
    room = np.where(free, problem.net.upper[problem.net.sink] - problem.net.start, 0).astype(float)
    # In units of each resource's room, one step size suits them all.
    largest_use = np.maximum(problem.layout.most_use, -problem.layout.least_use)
    scale = free / np.maximum(np.abs(room), np.maximum(largest_use, 1))
    best = multipliers = np.zeros(problem.width) if start is None else start
    direction = np.zeros(problem.width)
    highest, magnitude, pace, idle = -math.inf, 1.0, 1.0, 0
    for _ in range(steps):
        length, total = shortest(multipliers)
        value = length - float(multipliers @ room)
        if value > highest:
            best, highest, magnitude, idle = multipliers, value, max(magnitude, abs(value)), 0
        elif (idle := idle + 1) == _PATIENCE:
            pace, idle = pace / 2, 0
        direction = (total - room) * scale + _MOMENTUM * direction
        direction[(multipliers == 0) & (direction < 0)] = 0
        norm = float(direction @ direction)
        if value >= target or not norm or problem.clock.reason():
            break
        aim = min(target, highest + max(abs(highest), 1.0))
        moved = np.maximum(multipliers + pace * (aim - value) / norm * direction * scale, 0)
        multipliers = np.minimum(moved, _LEVERAGE * magnitude * scale)
    return best
