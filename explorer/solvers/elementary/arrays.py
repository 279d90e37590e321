"""A pass as kernels see it. A backward pass has its resources negated, so that they too grow."""

import math
from typing import NamedTuple

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.model.neighbours import Neighbours
from explorer.solvers.compiled.pausing import Meter
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.elementary.outlook import Outlooks
from explorer.solvers.labels.arrays import Labels, Sets, Tally
from explorer.solvers.labels.keys import Keys
from explorer.solvers.resources.arrays import Arcs, Net
from explorer.solvers.resources.counters import Counting


class Front(NamedTuple):
    """A pass's labels. Its sets grow toward their cheap end, where most new labels belong."""

    labels: Labels
    sets: Sets
    keys: Keys
    lead: Fixed
    """Beside each entry of the sets, the first word of its label's `visited`."""
    top: Floats
    """Per node, a cost above which no label can be dominated any more."""
    visited: Fixed
    """Per label, as are the rest: the words of a bit set over the critical nodes."""
    depth: Ints
    allowed: Flags
    """Whether its path is feasible and, once it is extended, whether it has no forbidden cycle."""
    partner: Ints
    """The cheapest opposite label that it can join, or -1."""
    counters: Fixed
    tag: Fixed
    """The tags are beside the entries of the sets."""
    counting: Counting | None


class Bits(NamedTuple):
    bit: Ints
    """Of each node; -1 unless it is critical."""
    remembers: Fixed
    """Per node, the words of what a label keeps on entering it."""
    limits: Fixed
    """By resource, ascending: the values above which one more critical node is out of reach."""
    beyond: Fixed
    """By resource and number of limits passed, the words of the nodes that are then out of reach."""
    next_use: Fixed
    """By node and resource, what the next arc is sure to add before those limits apply."""


class Buckets(NamedTuple):
    """By node and stretch of the main resource."""

    floor: Floats
    """The least that the rest of a path costs."""
    cost: Floats
    resources: Fixed
    visited: Fixed
    counters: Fixed
    """These four are of the cheapest arrival so far, which dominates most of the others."""


class Waiting(NamedTuple):
    """A heap of the labels to extend, by the main resource and then by cost."""

    main: Fixed
    cost: Floats
    label: Ints


class Trail(NamedTuple):
    """Room for one path, and for the best."""

    nodes: Ints
    arcs: Ints
    best: Ints
    """The arcs of the best allowed path that the pass has met, in its direction."""
    place: Ints


class PassState(Scalars):
    backward: bool
    heuristic: bool
    bounded: bool
    """Whether there is an opposite pass."""
    opposite_counts: bool = False
    """Whether that pass's labels keep every visit rule, and so have paid the cuts at their own nodes."""
    main: int
    """-1 if every resource can fall; the number of arcs then takes its place."""
    base: int
    shift: int
    """A value's bucket is (value - base) >> shift."""
    deepest: int
    """The pass ends at a label whose path has more arcs."""
    cutoff: float
    gap: float
    least_cutoff: float = -math.inf
    label: int = 0
    """The one to extend, or -1. If the pass ends early, it is the reason."""
    arc: int = -1
    """Where its extension was paused."""
    binding: int = -1
    """A resource that is not compared, yet has refused an arrival going forward."""
    waiting: int = 0
    now: int = -(2**62)
    """How far the main resource has come, if dominance compares it."""
    watches_laps: bool = False
    """Whether it also ends at a label that goes round and round."""
    spacing: int = 0
    """The heuristic extends no two labels of a node that are nearer than this in the main resource."""
    best: int = 0
    """The length of `Trail.best`."""


class Onward(NamedTuple):
    """A backward pass, as the forward pass that it bounds sees it."""

    front: Front
    buckets: Buckets
    own: PassState


class PassSpace(NamedTuple):
    net: Net
    arcs: Arcs
    """Those by which the pass leaves each node."""
    neighbours: Neighbours
    front: Front
    opposite: Front
    bits: Bits
    buckets: Buckets
    outlooks: Outlooks
    ranks: Fixed
    """By node, if labels wait by these in place of the main resource. Otherwise empty."""
    next_due: Fixed
    """By node, the least main resource of the next label to extend, if labels are spaced. Otherwise empty."""
    waiting: Waiting
    trail: Trail
    values: Fixed
    """Two rows: an arrival's resources, and their negation."""
    words: Fixed
    """Two rows: the nodes that it has visited, and those that another label may have."""
    counters: Fixed
    """The arrival's."""
    own: PassState
    tally: Tally
    meter: Meter
