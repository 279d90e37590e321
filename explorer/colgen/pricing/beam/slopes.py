"""Charges as if they were linear in the resources, which lets a beam see what a label has yet to pay."""

from functools import partial
from typing import NamedTuple

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.pricing.beam.kernels import charge_path
from explorer.colgen.pricing.beam.lanes import Lanes
from explorer.model.arrays import Fixed, Floats
from explorer.model.instance import Instance
from explorer.solvers.network.prepared import prepare
from explorer.solvers.resources.arrays import MAPPED

_PATHS, _PLACES = 30, 8
"""They are measured on so many paths, at so many places of each."""
_PUSH = 8
"""A value is raised by one part in so many."""


class Slopes(NamedTuple):
    by_resource: Floats
    """What a millionth adds to the charges."""
    by_lane: Floats
    """What that makes of its uses, in the place of its least charges."""


def plain(use: Fixed) -> Fixed:
    """0 for a map or a formula."""
    return np.where(use < MAPPED, use, 0)


def measure_slopes(instance: Instance, lanes: Lanes, batch: Batch, held: int) -> Slopes:
    """From what a little more of each resource adds to these paths' charges, leaving out resource `held`."""
    net, use = prepare(instance).net, prepare(instance).use
    charge = partial(charge_path, net, use, instance.head, held)
    (rises, pushes), charges, uses = np.zeros((2, len(net.start))), [], []
    for at in range(0, len(batch.key), len(batch.key) // _PATHS + 1):
        arcs = batch.arcs[batch.first[at] : batch.first[at + 1]]
        values, other = np.tile(net.start, (2, len(arcs) + 1, 1))
        charges.append(charge(arcs, values))
        uses.append(plain(use[arcs]).sum(axis=0))
        for place in range(1, len(arcs), len(arcs) // _PLACES + 1):
            other[0] = values[place]
            before = charge(arcs[place:], other)
            for r, push in enumerate(np.abs(values[place] - net.start) // _PUSH):
                other[0] = values[place]
                other[0, r] += push
                rises[r] += charge(arcs[place:], other) - before
                pushes[r] += push
    slopes = rises / np.maximum(pushes, 1)
    # They prune, so they must not overrate a path.
    rated = np.array(uses) @ slopes
    slopes *= np.clip((np.array(charges)[rated > 0] / rated[rated > 0]).min(initial=1), 0, 1)
    return Slopes(slopes, plain(lanes.use) @ slopes - lanes.least_charge)
