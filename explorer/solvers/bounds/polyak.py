"""The next multipliers to try."""

import numpy as np

from explorer.model.arrays import Floats
from explorer.solvers.compiled.jit import kernel

_STEPS = 300
_AMBITION = 0.7
_RETREATS = 10


@kernel
def aim(
    costs: Floats, slopes: Floats, best: Floats, most: float, value: float, top: float, u: Floats
) -> float:
    """Polyak steps from `best` on the paths met so far, path k giving the bound costs[k] + slopes[k]·u.

    They aim between `value` and `top`, and lower whenever those paths forbid it. Returns the level reached.
    """
    for _ in range(_RETREATS):
        level = value + _AMBITION * (top - value)
        for r in range(len(u)):
            u[r] = best[r]
        for _ in range(_STEPS):
            worst, least = 0, np.inf
            for k in range(len(costs)):
                bound = costs[k]
                for r in range(len(u)):
                    bound += slopes[k, r] * u[r]
                if bound < least:
                    worst, least = k, bound
            if least >= level - 0.05 * (level - value):
                return level
            norm = 0.0
            for r in range(len(u)):
                norm += slopes[worst, r] ** 2 if u[r] > 0 or slopes[worst, r] > 0 else 0.0
            if not norm:
                break
            for r in range(len(u)):
                u[r] = min(max(u[r] + (level - least) / norm * slopes[worst, r], 0.0), most)
        top = value + (level - value) / 2
    return value
