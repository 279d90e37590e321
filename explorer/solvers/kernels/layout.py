"""The arrays that the kernels work on."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats, Ints

# Values beyond every window, spaced so that adding a use to one never overflows.
DEAD = -2 * 10**18
UNREACHED = 2 * 10**18
CLOSED = 3 * 10**18
MAPPED = 4 * 10**18
"""A use of MAPPED + k stands for map k."""

# Why a kernel returned.
DONE, PAUSED, FULL, NEGATIVE_CYCLE = range(4)
# Which labels a marking extends. The last two tidy up after one that was cut short: SALVAGE takes the
# cheapest way into the sink, and MARKS_ONLY extends nothing.
EVERY_LABEL, MARKS, BEAM, SALVAGE, MARKS_ONLY = range(5)
# How a sweep ranks the arcs into a node when it may split for only some.
UNCAPPED, FIRST_MET, ARC_COST, REDUCED_COST = range(4)
# Positions in records.OUTCOMES.
SPLIT, BOUND, CAPPED, NO_LABEL, DELTA, NODE_GAP = range(6)

CHUNK = 256
"""Labels extended together along one arc: few enough to stay in the cache."""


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


class Labels(NamedTuple):
    cost: Floats
    resources: Fixed
    node: Ints
    parent: Ints
    arc: Ints
    extended: Ints
    """In which iteration; negative if not yet."""
    dominated: Ints
    by: Ints
    chosen: Ints
    """M, in the order chosen."""


class Batches(NamedTuple):
    """The labels that each node chose on its last visit: a stretch of `chosen`, cheapest first."""

    first: Ints
    end: Ints
    cost: Floats
    """Of the cheapest; +inf with none."""


class Sets(NamedTuple):
    """Each node's label set: a stretch of one pool, sorted by cost and then by resources."""

    first: Fixed
    size: Ints
    room: Ints
    changed: Flags
    cost: Floats
    key: Fixed
    label: Ints
    promise: Floats


class Keys(NamedTuple):
    """How a label's resources are packed, coarsely, into one word that settles most comparisons."""

    base: Fixed
    shift: Fixed
    top: Fixed
    offset: Fixed
    compared: Flags
    guard: int
    partial: bool
    exact: bool
    """One resource, so the key loses nothing."""


class Cells(NamedTuple):
    node: Ints
    lower: Fixed
    corner: Fixed
    mark: Ints
    value: Floats
    """V"""
    bound: Floats
    """L"""
    onward: Floats
    """W"""
    least: Floats
    """What L cannot fall below in this pass."""
    via: Ints
    via_arc: Ints
    """The cell and in-arc that gave L, or -1."""
    parent: Ints
    entry: Ints
    slot: Ints
    """Its leaf in the tree; -1 once split."""
    next: Ints
    due: Flags
    visits: Ints


class Tree(NamedTuple):
    """The k-d trees: node i's root is slot i. A leaf has axis -1 and its cell as `child`."""

    head: Ints
    """The first of each node's linked cells."""
    axis: Ints
    cut: Fixed
    child: Ints
    """The lower side; the upper is the next slot."""
    up: Ints
    """Room for the way back from a leaf."""


class Entries(NamedTuple):
    cell: Ints
    arc: Ints
    parent: Ints
    tail_cell: Ints
    outcome: Ints
    dual: Floats
    reduced_cost: Floats


class Guide(NamedTuple):
    """What the bound pass and the sweep know about each node."""

    earliest: Fixed
    cheapest: Floats
    """The least V among its cells."""
    floor: Floats
    """The least L among its cells."""
    distance: Floats
    """π; empty without a Lagrangian bound."""
    multipliers: Floats
    due: Flags
    changed: Fixed
    seen: Fixed
    taken: Ints
    score: Floats
    """Per in-arc; -inf once chosen."""


class Completions(NamedTuple):
    """Bound f has node i's steps from first[f, i] to first[f, i + 1], cheapest first."""

    multipliers: Floats
    first: Fixed
    until: Fixed
    value: Floats
    floor: Floats
    """No completion from the node costs less."""
    resource: int


class Penalties(NamedTuple):
    """Chapter 4's terms u·(T - b), per node or per arc. No rows: none."""

    multipliers: Floats
    upper: Fixed
    excess: Fixed
    """The largest T - b met on each arc."""
    per_arc: bool


Run: TypeAlias = Any
"""A record of RUN: counts, settings, and the place at which a kernel resumes."""

_COUNTS = "labels pool cells slots entries b_size chosen work ticks"
_SETTINGS = "iteration until selection width rule quota enough filtered tracing watch"
_PLACE = "position passes again node chunk wanted cursor stride cell scoring overflow"
RUN = np.dtype(
    [(name, np.int64) for name in f"{_COUNTS} {_SETTINGS} {_PLACE}".split()]
    + [(name, np.float64) for name in ("cutoff", "gap", "noise", "delta", "node_gap")],
    align=True,
)
