"""What a solve returns."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from explorer.model.errors import brief
from explorer.model.frames import Columns, frame, with_resources
from explorer.model.places import NodeId

Status: TypeAlias = Literal["optimal", "infeasible", "feasible", "unknown"]

TOLERANCE = 1e-9
"""Bounds and proofs take costs x and y as equal within TOLERANCE × max(1, |x|, |y|)."""


@dataclass(frozen=True, slots=True)
class Charge:
    """What a formula or a cut added to a path's cost."""

    step: int
    """The position in the path of the node that was entered."""
    kind: Literal["arc", "node", "cut"]
    """Whether it is that node's charge, that of the arc into it, or the price of a cut that it is in."""
    formula: str
    """Or the cut's name."""
    amount: float


@dataclass(frozen=True, slots=True)
class Path:
    """A feasible path from the source to the sink."""

    cost: float
    nodes: list[NodeId]
    arcs: list[int]
    """Positions among the instance's arcs, which tell parallel arcs apart."""
    resources: list[dict[str, float]]
    """The value of each resource at each of the nodes. Under `max_duration`, the first is when to leave."""
    charges: list[Charge] = field(default_factory=list)
    """They are part of the cost."""

    def __repr__(self) -> str:
        return f"Path(cost={self.cost!r}, nodes={brief(self.nodes)}, {len(self.arcs):,} arcs)"

    def to_pandas(self) -> Any:
        """A row per node: `step`, `node`, the `arc` by which it arrives, and a column per resource."""
        return frame(self._columns(), "pandas").astype({"arc": "Int64"})

    def to_polars(self) -> Any:
        """As `to_pandas`."""
        return frame(self._columns(), "polars")

    def _columns(self) -> Columns:
        steps: Columns = {"step": list(range(len(self.nodes))), "node": self.nodes, "arc": [None, *self.arcs]}
        return with_resources(steps, self.resources)


@dataclass(frozen=True, slots=True, kw_only=True)
class Iteration:
    """The figures of one iteration: marking k, which gives G^k, and the sweep over it."""

    iteration: int
    round: int
    """An elementary instance is solved in rounds, each from empty label sets. A hand-over begins one too."""
    status: Status
    """What the run would answer if it ended here."""
    upper_bound: float | None
    lower_bound: float | None
    estimate: float | None
    """The value of chapter 4's relaxation, which is no bound."""
    best: Path | None
    """The cheapest path so far."""
    labels: int
    arcs: int
    cells: int
    b_size: int
    p_size: int
    m_size: int
    seconds: float
    """Solving time since the run began."""
    complete: bool
    """False when the iteration was cut short."""
    target: float | None = None
    """The filtered sweep looked only for paths that cost less."""
    algorithm: str = ""
    """The run's, but for the iterations before a hand-over."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """The answer. `optimal` and `infeasible` are given only with a proof."""

    algorithm: str
    status: Status
    paths: list[Path]
    """The cheapest distinct paths that the search met, cheapest first."""
    lower_bound: float | None
    iterations: int
    seconds: float
    stopped_by: str | None = None
    """`time-limit`, `max-iterations`, `max-labels`, `gap` or `interrupt`; None if the algorithm ended."""
    run: int | None = None
    """The run's number in the store."""
    handed_over: int | None = None
    """The iteration from which `algorithm` went on, if none was named and ADBS had not finished."""
    costs: dict[NodeId, float] | None = None
    """With `to_all`, the cheapest feasible cost to each node that a path reaches."""

    @property
    def cost(self) -> float | None:
        return self.paths[0].cost if self.paths else None

    @property
    def path(self) -> list[NodeId] | None:
        return self.paths[0].nodes if self.paths else None

    @property
    def resources(self) -> dict[str, float] | None:
        """The value of each resource at the sink."""
        return self.paths[0].resources[-1] if self.paths else None

    def __repr__(self) -> str:
        names = ("status", "cost", "lower_bound", "stopped_by", "algorithm", "iterations", "run")
        shown = [f"{name}={value!r}" for name in names if (value := getattr(self, name)) is not None]
        shown += [f"path={brief(self.paths[0].nodes)}"] if self.paths else []
        shown += [f"{len(self.paths):,} paths"] * (len(self.paths) > 1)
        shown += [] if self.costs is None else [f"costs to {len(self.costs):,} nodes"]
        return f"Result({', '.join(shown)})"

    def to_pandas(self) -> Any:
        """A row per path: `rank`, `cost`, `nodes`, `arcs`, and each resource's value at the sink.

        With `to_all`, a row per `node` that is reached, with its `cost`.
        """
        return frame(self._columns(), "pandas")

    def to_polars(self) -> Any:
        """As `to_pandas`."""
        return frame(self._columns(), "polars")

    def _columns(self) -> Columns:
        if self.costs is not None:
            return {"node": list(self.costs), "cost": list(self.costs.values())}
        own = {name: [getattr(path, name) for path in self.paths] for name in ("cost", "nodes", "arcs")}
        ranked = {"rank": list(range(1, len(self.paths) + 1))} | own
        return with_resources(ranked, [path.resources[-1] for path in self.paths])
