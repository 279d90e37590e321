"""What shortcuts and algorithms may ask of a network's resources."""

from typing import NamedTuple

from explorer.model.arrays import Fixed, Flags
from explorer.solvers.resources.arrays import MAPPED, Network


class Traits(NamedTuple):
    """Each has a flag for every resource."""

    adds: Flags
    """It grows by at least its use, so a bound may keep it or price it."""
    rising: Flags
    """It adds, and no arc lowers it."""
    waits: Flags
    """Its lower bounds rise from the source's."""


def traits_of(net: Network, least_use: Fixed, most_use: Fixed) -> Traits:
    adds = most_use < MAPPED
    return Traits(adds, adds & (least_use >= 0), net.lower.max(axis=0) > net.start)


def has_maps(net: Network) -> bool:
    """Also for a network that a bound derives, which has no Traits."""
    return len(net.maps.first) > 1
