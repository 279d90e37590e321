"""A network as kernels see it."""

from typing import NamedTuple

from explorer.model.arrays import Fixed, Flags, Floats, Ints

# Values beyond every window, spaced so that adding a use to one never overflows.
DEAD = -2 * 10**18
UNREACHED = 2 * 10**18
CLOSED = 3 * 10**18
MAPPED = 4 * 10**18
"""A use of MAPPED + k stands for map k."""
FORMULA = 5 * 10**18
"""A use of FORMULA + k stands for the formula whose code begins at k."""
# How a resource is extended, after its use or map.
PLAIN, MIRROR, STRICT_MIRROR, DURATION, DEPARTURE = range(5)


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


class RuleTables(NamedTuple):
    """Its types are the same for all rules, so that a new one compiles nothing."""

    code: Floats
    arc_charge: Ints
    node_charge: Ints
    """Where each charge's code begins, or -1."""
    cost: Floats
    """By arc, without charges. `Arcs.cost` has them at the least that they can be."""
    coupled: Flags
    """By arc, whether it must be tried to know what it costs, or which values arrive under a corner."""
    kind: Ints
    subject: Ints
    """By resource: its kind, and the resource that it follows."""
    lower: Fixed
    upper: Fixed
    """The windows, as no search has narrowed or turned them."""
    first_gap: Ints
    gaps: Fixed
    """Node i's are from first_gap[i] to first_gap[i + 1]: a resource, a closing, and the next opening."""
    cuts: Fixed
    cut_price: Floats
    """By cut that is a hidden resource: that resource and the count that makes a whole; and its price."""


class Net(NamedTuple):
    source: int
    sink: int
    acyclic: bool
    order: Ints
    """Topological, but for arcs that close a cycle."""
    start: Fixed
    lower: Fixed
    upper: Fixed
    maps: Maps
    rules: RuleTables | None = None
    """Kernels ask through an `optional_step`, so a network with none compiles none of their code."""
