"""The four steps: extend, retract, the dominance price and the join cost.

None of them may decrease when a value at the tail grows. Dominance, cells and bounds all rest on that.
"""

import numpy as np

from explorer.model.arrays import Fixed, Flags
from explorer.solvers.compiled.jit import step
from explorer.solvers.resources.arrays import Network
from explorer.solvers.resources.maps import backward, forward


@step
def extend(net: Network, use: Fixed, head: int, before: Fixed, r: int) -> int:
    """Resource r at the head of an arc, after waiting. It may pass the window, or be CLOSED."""
    return int(max(forward(net.maps, use[r], before[r]), net.lower[head, r]))


@step
def retract(net: Network, use: Fixed, head: int, box: Fixed) -> None:
    """Turn a corner at an arc's head into one at its tail that holds every value that can arrive under it."""
    for r in range(len(box)):
        box[r] = backward(net.maps, use[r], box[r])


@step
def dominance_price(compared: Flags, values: Fixed, others: Fixed) -> float:
    """How much cheaper a label with `values` must be to dominate one with `others`; +inf if it never does."""
    for r in range(len(values)):
        if values[r] > others[r] and compared[r]:
            return np.inf
    return 0.0


@step
def join_cost(values: Fixed, opposite: Fixed) -> float:
    """Of a label and one that goes the other way, whose values are negated; +inf if they do not fit."""
    for r in range(len(values)):
        if values[r] > -opposite[r]:
            return np.inf
    return 0.0
