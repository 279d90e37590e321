"""Multipliers for several limits, by cutting planes. Each path met is a plane over the multipliers, and the
next ones to try are at the peak under all the planes."""

import math
from collections.abc import Callable

import numpy as np

from explorer.model.arrays import Flags, Floats
from explorer.solvers.bounds.subgradient import LEVERAGE, units_of
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.network.costed import CostedNetwork

_CLOSE, _CLOSE_TO_THE_GAP = 2e-5, 0.01
"""The peak must be higher than the best bound by these shares of that bound, and of the gap."""
_WIDENING = 4
"""Of the box that the multipliers keep to, whenever the peak is at its edge."""


def climb(
    network: CostedNetwork,
    budget: Budget,
    shortest: Callable[[Floats], tuple[float, Floats]],
    refutes: Callable[[Floats], bool],
    free: Flags,
    target: float,
    steps: int,
    start: Floats,
) -> Floats:
    """As `ascend`. It also ends if `refutes` confirms a direction in which the bound rises for ever."""
    import highspy

    net, unit = network.net, units_of(network)[free]
    room, count = np.where(free, net.upper[net.sink] - net.start, 0).astype(float), int(free.sum())
    lp = highspy.Highs()  # type: ignore[no-untyped-call]
    lp.silent()
    # The columns are the multipliers and the height, in units of the first bound.
    columns, nothing = np.arange(count + 1, dtype=np.int32), np.empty(0, np.int32)
    for column in columns:
        lp.addCol(-float(column == count), -np.inf, np.inf, 0, nothing, np.empty(0))
    best = multipliers = start
    highest, dearest, size, box = -math.inf, -math.inf, 0.0, 1.0
    for _ in range(steps):
        length, total = shortest(multipliers)
        if not math.isfinite(length):
            break
        value, cost = length - float(multipliers @ room), length - float(multipliers @ total)
        size, dearest = size or abs(value) or 1.0, max(dearest, cost)
        if value > highest:
            best, highest = multipliers, value
        if value >= target or budget.reason():
            break
        lp.addRow(-np.inf, cost / size, count + 1, columns, np.append((room - total)[free] / unit, 1))
        lp.changeColsBounds(count, columns[:-1], np.zeros(count), np.full(count, box))
        lp.run()
        if lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        *peak, height = lp.getSolution().col_value
        multipliers = np.zeros(network.width)
        multipliers[free] = np.maximum(peak, 0) * size / unit
        at_the_edge = max(peak) >= box * (1 - 1e-9)
        # No mix of the paths met keeps the limits, if the bound is above all their costs.
        if at_the_edge and highest > dearest and refutes(multipliers):
            break
        close = max(_CLOSE * abs(highest), _CLOSE_TO_THE_GAP * (target - highest) if target < math.inf else 0)
        if height * size - highest <= close and not (at_the_edge and box < LEVERAGE):
            break
        box = min(box * _WIDENING, LEVERAGE) if at_the_edge else box
    return best
