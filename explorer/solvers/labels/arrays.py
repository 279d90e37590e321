"""A search's labels as kernels see them."""

from typing import NamedTuple

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.solvers.compiled.pausing import Meter
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.labels.keys import Keys
from explorer.solvers.network.agenda import Heap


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


class Sets(NamedTuple):
    """Each node's label set: a stretch of one pool, sorted by cost and then by resources."""

    first: Fixed
    size: Ints
    room: Ints
    changed: Flags
    """Since the node last chose."""
    cost: Floats
    key: Fixed
    label: Ints


class Choices(NamedTuple):
    """The labels that each node chose on its last visit: a stretch of `chosen`, cheapest first."""

    first: Ints
    end: Ints
    cost: Floats
    """Of the cheapest; +inf with none."""


class Tally(Scalars):
    labels: int = 1
    pool: int = 1
    chosen: int = 0
    """How much is used of the labels, of the sets' pool, and of `chosen`."""
    wanted: int = 0
    """The labels for which room was last asked."""
    iteration: int = 0
    overflow: int = -1
    """arc × resources + resource, where a total passed the limit of the numbers."""
    noise: float
    """See CostedNetwork."""


class Visit(Scalars):
    """Where a marking stands: at a node, on one of its in-arcs, and in a chunk of that tail's choice."""

    passes: int = 0
    again: bool = False
    """Whether another pass over the nodes is needed."""
    position: int = 0
    node: int = -1
    chosen_before: int = 0
    arc: int = 0
    stride: int = 1
    stop: int = 0
    done: int = 0
    """The labels of the tail's choice that have been taken along this arc."""
    first: int = 0
    end: int = 0
    """The chunk, as a stretch of `chosen`."""
    choosing: bool = True
    """If not, the node only takes one tail's choice."""
    made_before: int = 1
    ahead: int = 0
    ahead_end: int = 0
    """The arcs along which the last choice is still to be taken."""


class Ahead(NamedTuple):
    """For going best first: where each node's arcs lead, their positions among the in-arcs, and the order.

    A label's turn comes by its cost, plus its resources at these prices, plus its node's potential.
    """

    first: Ints
    head: Ints
    arc: Ints
    prices: Floats
    potential: Floats
    heap: Heap


class Workspace(NamedTuple):
    labels: Labels
    sets: Sets
    keys: Keys
    choices: Choices
    ahead: Ahead | None
    """None when the work goes by node."""
    values: Fixed
    """Room for one label's resources."""
    tally: Tally
    visit: Visit
    meter: Meter
