"""What column generation yields and returns.

Networks are positions in the problem. Duals follow the master's rows: tasks, links, then fleets.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple, TypeAlias

from explorer.model.arrays import Floats, Ints
from explorer.model.errors import brief
from explorer.model.master.cuts import Cut
from explorer.model.master.problem import TaskId
from explorer.model.places import NodeId
from explorer.model.results import Status

Phase: TypeAlias = Literal[
    "start",
    "lp",
    "estimate",
    "feasibility",
    "dive",
    "improve",
    "anneal",
    "mip",
    "cut",
    "branch",
    "branch-feasibility",
]
Outcome: TypeAlias = Literal["branched", "integer", "pruned", "infeasible", "unproved", "open"]
"""docs/internals/colgen.md explains the phases and the outcomes."""


class NewColumn(NamedTuple):
    column: int
    """Columns are numbered from 0 through the whole run."""
    network: int
    cost: float
    reduced_cost: float
    arcs: list[int]


class Priced(NamedTuple):
    """One network's pricing in one iteration."""

    algorithm: str
    reduced_cost: float | None
    """The least that was found; None without a path."""
    bound: float
    """No path has a lower reduced cost: -inf from a heuristic, +inf if there is no path."""
    searches: int
    labels: int
    cpu_seconds: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Step:
    """One iteration: every network priced under one set of duals."""

    iteration: int
    phase: Phase
    pricing: str
    """The stage of the pricing schedule, as `--pricing` takes it."""
    objective: float
    """The master's, artificial columns included."""
    artificial: float
    """How much of the rows the artificial columns still supply."""
    lower_bound: float | None
    upper_bound: float | None
    master_columns: int
    master_seconds: float
    pricing_seconds: float
    seconds: float
    """Since the run began."""
    duals: Floats = field(repr=False)
    """-inf for a task or fleet that a dive has used up."""
    networks: list[Priced] = field(repr=False)
    columns: list[NewColumn] = field(repr=False)
    tree_node: int | None = None
    decision_duals: dict[int, float] = field(default_factory=dict, repr=False)
    """By the tree node whose split it is; -inf where the decision closes arcs."""
    cut_duals: dict[int, float] = field(default_factory=dict, repr=False)
    """By the cut's number, those that are not 0."""


class ArcSet(NamedTuple):
    network: Ints
    arc: Ints


class Split(NamedTuple):
    """What a tree node's two children bound: the flow on some arcs, or else the count of one column."""

    arcs: ArcSet
    column: int | None


class Drop(NamedTuple):
    """A tree node drops paths whose reduced cost is `margin` or more, in iteration `dropped_at`."""

    tree_node: int
    dropped_at: int
    since: int
    """The first iteration that may lack them."""
    margin: float
    arcs: ArcSet | None = None
    listed: int | None = None
    """It drops all the paths on some arcs, or else all but a list of so many."""


class NewCuts(NamedTuple):
    """Those of a round that the run has not had before. They come before its first iteration."""

    round: int
    cuts: dict[int, Cut]
    """By their numbers."""
    uncounted: list[int]
    """The networks in whose paths no subset-row cut has a coefficient."""


class Round(NamedTuple):
    """A round of cuts that has ended. Rounds are numbered from 1 through the whole run."""

    round: int
    tree_node: int
    iteration: int
    """Its first."""
    added: int
    held: int
    """How many cuts it added to the master, and how many that had then."""
    before: float
    after: float | None
    """The LP's value. There is none after it if the LP was not solved to its end."""
    taken_back: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class TreeNode:
    """A tree node whose outcome is final. The root is 0."""

    tree_node: int
    parent: int | None
    decision: str | None
    lower: float
    upper: float
    """These two bound what the parent's split counts."""
    outcome: Outcome
    bound: float
    objective: float | None
    split: Split | None = field(repr=False)


Record: TypeAlias = Step | TreeNode | NewCuts | Round | Drop


@dataclass(frozen=True, slots=True, kw_only=True)
class Schedule:
    """A path that a solution uses."""

    network: str
    count: float
    """How many times: a whole number, except in the LP's solution."""
    cost: float
    tasks: list[TaskId]
    path: list[NodeId]
    arcs: list[int]
    resources: list[dict[str, float]]
    """The value of each resource at each node of the path."""
    column: int

    def __repr__(self) -> str:
        figures = f"network={self.network!r}, count={self.count!r}, cost={self.cost!r}"
        return f"Schedule({figures}, tasks={brief(self.tasks)})"


@dataclass(frozen=True, slots=True, kw_only=True)
class Slack:
    """A task or a link that a solution leaves under or over its range, at a price."""

    kind: str
    name: TaskId
    side: Literal["under", "over"]
    amount: float
    price: float
    cost: float
    """The amount times the price."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Solution:
    """The answer. `optimal` and `infeasible` are given only with a proof."""

    status: Status
    """Of the integer problem, or of the LP when only that was asked for."""
    objective: float | None
    schedules: list[Schedule]
    lp_status: Status
    lp_objective: float | None
    """The LP's value over the generated columns. It is a bound only if `lp_status` is `optimal`."""
    lp_schedules: list[Schedule]
    lower_bound: float | None
    unmet: list[str]
    """The tasks, links and fleets that still needed artificial columns."""
    iterations: int
    seconds: float
    stopped_by: str | None = None
    """`time-limit`, `max-iterations` or `interrupt`; None if the run ended by itself."""
    run: int | None = None
    tree_nodes: int = 0
    open_tree_nodes: int = 0
    """Those that a limit left unsolved."""
    slacks: list[Slack] = field(default_factory=list)
    """What the integer solution leaves open or over. `objective` includes the cost."""
    lp_slacks: list[Slack] = field(default_factory=list)
    restrictions: list[str] = field(default_factory=list)
    """The flags `--fix` and `--forbid`, under which alone the status and the bounds hold."""
    cuts: int = 0
    """How many the run has found."""

    @property
    def gap(self) -> float | None:
        """(objective - lower_bound) / |objective|."""
        if self.objective is None or self.lower_bound is None:
            return None
        excess = max(self.objective - self.lower_bound, 0.0)
        return excess and excess / (abs(self.objective) or abs(self.lower_bound))

    def __repr__(self) -> str:
        names = (
            "status",
            "objective",
            "lower_bound",
            "lp_status",
            "lp_objective",
            "stopped_by",
            "iterations",
            "run",
        )
        shown = [f"{name}={value!r}" for name in names if (value := getattr(self, name)) is not None]
        return f"Solution({', '.join(shown)}, {len(self.schedules):,} schedules)"
