"""What shortcuts and algorithms may ask of a network's resources."""

import math
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats
from explorer.model.constraints import Constraints
from explorer.model.fixed import NO_BOUND, SCALE
from explorer.model.formulas import RESOURCE, Formula
from explorer.model.maps import is_reset
from explorer.solvers.resources.arrays import MAPPED, MIRROR, STRICT_MIRROR, Net


class Traits(NamedTuple):
    """The arrays have an entry for every resource."""

    adds: Flags
    """It grows by at least its use, so a bound may keep it or price it."""
    rising: Flags
    """It adds, and no arc lowers it."""
    waits: Flags
    """Its lower bounds rise from the source's."""
    steers: Flags
    """Another resource's value, or whether an arc is open, depends on it."""
    ruled: Flags
    """It steers, is charged for, or has a rule of its own, so dominance must not forget it."""
    prices: Floats
    """If it may be traded, the most that a millionth of it can cost. NaN otherwise."""
    reversible: bool
    """No arc is coupled, so a way back from the sink is a path's end, at its true cost."""


def traits_of(net: Net, constraints: Constraints, least_use: Fixed, most_use: Fixed) -> Traits:
    adds, (steers, ruled) = most_use < MAPPED, np.zeros((2, len(net.start)), np.bool_)
    prices = np.full(len(adds), np.nan)
    if tables := net.rules:
        adds &= ~np.isin(tables.kind, (MIRROR, STRICT_MIRROR))
        uses = {(r, id(each)): each for (_, r), each in constraints.maps.items()}
        for (r, _), each in uses.items():
            steers[list(each.reads() - {r}) if isinstance(each, Formula) else []] = True
        steers[list(constraints.rules.no_wait)] = True
        ruled[[r for each in constraints.formulas() for r in each.reads()]] = True
        ruled |= steers | (tables.kind > 0)
        for r in range(constraints.use.shape[1] if constraints.rules.charged and len(adds) > 1 else 0):
            own = [each for (resource, _), each in uses.items() if resource == r]
            gentle = all(
                each.slope(RESOURCE, r) <= 1 if isinstance(each, Formula) else is_reset(each) for each in own
            )
            prices[r] = _price(constraints, r) if gentle and not steers[r] else np.nan
    waits, reversible = net.lower.max(axis=0) > net.start, not (tables and tables.coupled.any())
    return Traits(adds, adds & (least_use >= 0), waits, steers, ruled, prices, reversible)


def _price(constraints: Constraints, r: int) -> float:
    """Of a resource whose excess no arc enlarges. Nothing may bound it, and only the sink charge for it."""
    rules = constraints.rules
    on_the_way = [
        *rules.arc_charges.values(),
        *(f for n, f in rules.node_charges.items() if n != constraints.sink),
    ]
    if (
        (constraints.upper[:, r] != NO_BOUND).any()
        or r in rules.max_duration
        or any(resource == r for _, resource in rules.gaps)
        or any(r in each.reads() for each in {id(each): each for each in on_the_way}.values())
    ):
        return math.nan
    slope = end.slope(RESOURCE, r) if (end := rules.node_charges.get(constraints.sink)) else 0.0
    return slope / SCALE if slope < math.inf else math.nan


def has_maps(net: Net) -> bool:
    """Also for a network that a bound derives, which has no Traits."""
    return len(net.maps.first) > 1
