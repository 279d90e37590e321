"""A network as kernels see it."""

from typing import NamedTuple

from explorer.model.arrays import Fixed, Floats, Ints

# Values beyond every window, spaced so that adding a use to one never overflows.
DEAD = -2 * 10**18
UNREACHED = 2 * 10**18
CLOSED = 3 * 10**18
MAPPED = 4 * 10**18
"""A use of MAPPED + k stands for map k."""


class Arcs(NamedTuple):
    """The arcs out of, or into, node i are those from first[i] to first[i + 1]."""

    first: Ints
    other: Ints
    arc: Ints
    use: Fixed
    cost: Floats


class Maps(NamedTuple):
    """Map k has the points from first[k] to first[k + 1]. With none it is asked of the callback."""

    first: Fixed
    x: Fixed
    y: Fixed
    callback: int


class Network(NamedTuple):
    source: int
    sink: int
    acyclic: bool
    order: Ints
    """Topological, but for arcs that close a cycle."""
    start: Fixed
    lower: Fixed
    upper: Fixed
    maps: Maps
