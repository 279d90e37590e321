"""Minimums on a path's total, which uses that were rounded down would miss."""

import math

import numpy as np

from explorer.model.arrays import Amounts, Ints
from explorer.model.connectivity import paths_can_cycle
from explorer.model.constraints import Constraints
from explorer.model.fixed import SCALE, as_fraction


def eased_minimums(
    constraints: Constraints, tail: Ints, head: Ints, given: Amounts, elementary: bool
) -> dict[int, int]:
    """Each minimum, less the most that a path's total can have lost of the `given` uses."""
    eased = {}
    for r, least in constraints.at_least.items():
        use = constraints.use[:, r]
        lost = np.zeros(len(use))
        for arc in np.flatnonzero((given[:, r] != use / SCALE) | (np.abs(use) > 2**50)).tolist():
            lost[arc] = float(as_fraction(given[arc, r]) * SCALE - int(use[arc]))
        lost[lost < 1e-4] = 0  # noise
        at_nodes = np.zeros(len(constraints.lower))
        np.maximum.at(at_nodes, tail, lost)
        loss = float(at_nodes.sum())
        if loss and use.min() >= 0 and use[lost > 0].min() >= SCALE // 1000:
            # A share of the total bounds the loss of a walk too, however often it repeats a node.
            share = max(least, 0) * float((lost / np.maximum(use + lost, 1)).max())
            repeats = not elementary and paths_can_cycle(len(at_nodes), tail, head, constraints.sink)
            loss = share if repeats else min(loss, share)
        eased[r] = least - math.ceil(loss)
    return eased
