"""The plain records that solvers yield and the store writes.

Nodes and arcs are positions in the instance, resources are millionths, and -1 stands for "none".
Labels, cells and entries of B are numbered from 0 through the whole run.
Arrays of resources have a column per resource of the round: the instance's, then the hidden ones.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.model.fixed import SCALE
from explorer.model.results import Iteration

Trace: TypeAlias = Literal["full", "summary"]
Proof: TypeAlias = Literal["closure", "marks", "bounds"]


class Hidden(NamedTuple):
    """A resource that the solver adds.

    `at_least`: minus the total use of resource `subject`. `visits`: the visits to critical node `subject`.
    `via`: 1 until node `subject` has been visited, and then 0. For resource `subject`, `mirror` is minus its
    value, `duration` the least since leaving, and `departure` minus the latest value at which to leave.
    For visit rule `subject`, `cut` is its count, and `first` and `second` each follow one of its two nodes.
    """

    kind: Literal["at_least", "via", "visits", "mirror", "duration", "departure", "cut", "first", "second"]
    subject: int


class Round(NamedTuple):
    """The model that the iterations of one round solve."""

    hidden: tuple[Hidden, ...]
    start: Fixed
    """The resources of the label at the source."""
    lower: Fixed
    upper: Fixed
    earliest: Fixed
    """No path reaches the node below this. Meaningless where `reached` is false."""
    latest: Fixed
    """No path goes on to the sink from above this. Meaningless where `useful` is false."""
    reached: Flags
    useful: Flags
    compared: Flags
    """The resources that dominance compares."""
    heuristic: bool = False
    """No path repeats a node, yet dominance ignores the nodes visited."""
    prices: Floats | None = None
    """For each resource that dominance trades, what a unit of excess counts for; NaN for the others."""


class Labels(NamedTuple):
    label: Ints
    node: Ints
    cost: Floats
    resources: Fixed
    parent: Ints
    arc: Ints
    lagrangian_cost: Floats | None = None
    """What chapter 4's dominance compares in place of the cost."""


class Dominations(NamedTuple):
    """Labels that left their label set."""

    label: Ints
    by: Ints
    """-1: a completion bound ruled it out (`apd-b`), or the next pass began (chapter 4)."""


class Cells(NamedTuple):
    """New cells, with inclusive bounds. A cell leaves the partition when another names it as parent."""

    cell: Ints
    node: Ints
    lower: Fixed
    upper: Fixed
    parent: Ints
    entry: Ints
    """The entry of B that caused the split."""


class Corners(NamedTuple):
    """Where a search cuts its windows before it begins, on the instance's own resources."""

    node: Ints
    corner: Fixed

    @classmethod
    def none(cls, resources: int) -> "Corners":
        return cls(np.empty(0, np.int32), np.empty((0, resources), np.int64))


class Marks(NamedTuple):
    """The cells of G^k that are new, or whose mark changed, at the end of the marking."""

    cell: Ints
    label: Ints


class Entries(NamedTuple):
    """Entries of B, in the order met: `parent` extended along `arc` is relatively infeasible for `cell`."""

    entry: Ints
    cell: Ints
    arc: Ints
    parent: Ints
    tail_cell: Ints
    """λ, the cell that `parent` marks. Either cell may have been made earlier in the same sweep."""
    outcome: Ints
    """See outcomes.py."""
    dual: Floats
    """F_i(g): +inf where no label fits g, NaN where the rule does not compute it."""
    reduced_cost: Floats


class CellBounds(NamedTuple):
    """L, for the cells of G^k that are new or whose L changed. +inf: no path; NaN: no bound."""

    cell: Ints
    bound: Floats


class Tour(NamedTuple):
    """With stops left, H(i) is no less than the least distance[i, s] + onward[state, s] of any stop s."""

    stops: Ints
    weights: Fixed
    """By resource, what 1 of it adds to a label's state."""
    distance: Floats
    """By node, to each stop and then to the sink."""
    onward: Floats
    """By state, from each stop that can be the next; +inf for the others."""

    def state_of(self, values: Fixed) -> int:
        return int(values // SCALE @ self.weights)


class Bound(NamedTuple):
    """A completion bound or a forward bound, as steps, with multipliers in users' units.

    H(i, x) is the least `value` among node i's steps with x <= `until`, and +inf if there is none.
    Going on to the sink from i with resources T costs at least H(i, T[resource]) + u·(T - latest[sink]).
    Coming from the source to i within g costs at least H(i, -g[resource]) - u·(g - start).
    """

    multipliers: Floats
    resource: int
    """-1 where H depends on no resource: a node then has at most one step, until NO_BOUND."""
    node: Ints
    until: Fixed
    value: Floats
    tour: Tour | None = None
    is_ray: bool = False
    """If so, H leaves out the costs, and a label for which the bound is above 0 cannot keep the limits."""


class Reached(NamedTuple):
    """The cells that a sweep reached, which prove the lower bound that it gave."""

    cell: Ints
    envelope: Fixed
    onward: Floats
    """W"""
    priced: Floats
    """W^u, under the latest forward bound's multipliers; NaN where the sweep carries none."""


class Critical(NamedTuple):
    """The nodes that got a bit in this round. They keep it for the rest of the run."""

    bit: Ints
    node: Ints


class TracedPass(NamedTuple):
    """The relaxation that a round's backward or forward labels keep to. A bit set is a row of words."""

    backward: bool
    critical: int
    """How many nodes have a bit."""
    compared: Flags
    remembers: Fixed
    """Per node, what a label keeps of its visited nodes on entering it."""
    counts: bool = True
    """If not, its labels keep no visit rule but the pairs."""


class BackwardLabels(NamedTuple):
    """The ways to the sink that a backward pass kept, each with the most that a path may hold at its node."""

    label: Ints
    node: Ints
    cost: Floats
    resources: Fixed
    visited: Fixed


class Penalties(NamedTuple):
    """What a round adds to every arc into these nodes. The sink's is minus the sum of the others."""

    node: Ints
    penalty: Floats


class Counters(NamedTuple):
    """By label and visit rule: a cut's remainder in parts, or 1 for the first node plus 2 for the second."""

    backward: bool
    label: Ints
    counters: Ints


class Multipliers(NamedTuple):
    """Chapter 4's multipliers after this iteration's step, and the subgradient that the step followed."""

    node: Ints
    arc: Ints
    """-1 with multipliers per node; otherwise `node` is the arc's head."""
    resource: Ints
    value: Floats
    subgradient: Floats


class Samples(NamedTuple):
    """Values of callable maps, newly asked for. A `y` of NO_BOUND means that the arc is closed at x."""

    arc: Ints
    resource: Ints
    x: Fixed
    y: Fixed


@dataclass(slots=True)
class Changes:
    """What one iteration did, in the order in which it happened. None is the same as no rows."""

    round: Round | None = None
    """In a round's first iteration. No label, cell or bound of an earlier round is then left."""
    first_cells: Cells | None = None
    """With `round`: the partition that its first marking uses. These have no parent."""
    completions: list[Bound] = field(default_factory=list)
    forward_bounds: list[Bound] = field(default_factory=list)
    """Each of either kind holds from this iteration to the end of the round."""
    multipliers: Multipliers | None = None
    penalties: Penalties | None = None
    critical: Critical | None = None
    passes: list[TracedPass] = field(default_factory=list)
    backward_labels: BackwardLabels | None = None
    labels: Labels | None = None
    visited: Fixed | None = None
    """With `passes`, a bit set for each of the labels."""
    counters: list[Counters] = field(default_factory=list)
    extended: Ints | None = None
    """The labels that joined M."""
    dominations: Dominations | None = None
    marks: Marks | None = None
    cell_bounds: CellBounds | None = None
    entries: Entries | None = None
    reached: Reached | None = None
    cells: Cells | None = None
    """Made by the sweep, and so part of the next iteration's partition unless split again."""
    pending: Ints | None = None
    """P: the labels that the sweep marked and that are not extended yet."""
    samples: Samples | None = None


class Record(NamedTuple):
    iteration: Iteration
    changes: Changes | None
    """None unless the trace is full."""
    labels_made: int
    """Since the run began."""
