"""Cycles among predecessors: via[i] is what the value of i came from, or -1."""

from explorer.model.arrays import Ints
from explorer.solvers.compiled.jit import step


@step
def cycle_from(via: Ints, stamp: Ints, start: int) -> int:
    """A node of the cycle that `via` leads into from `start`; -1 if there is none, or it was met before."""
    at = start
    while at >= 0 and stamp[at] < 0:
        stamp[at] = start
        at = via[at]
    return at if at >= 0 and stamp[at] == start else -1


@step
def loops(via: Ints, count: int, stamp: Ints) -> bool:
    """Whether following `via` ever comes back, which shortest distances do only on a negative cycle."""
    for i in range(count):
        stamp[i] = -1
    for i in range(count):  # noqa: SIM110 (Numba compiles no generator)
        if cycle_from(via, stamp, i) >= 0:
            return True
    return False
