"""The keywords of the public functions, for editors and type checkers. None stands for the default."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict

from explorer.model.fixed import Amount
from explorer.model.own_rules import Dominates, Select
from explorer.model.places import NodeId, Nodes
from explorer.model.visit_lists import Cuts, Twos

Limits: TypeAlias = Mapping[str, Amount | str]
"""By resource. Text is a time on the clock."""


class QuestionKeywords(TypedDict, total=False):
    """Of both reading and solving."""

    round_trip: bool | None
    to_all: bool | None
    through_sink: bool | None
    max_arcs: int | None


class SolveKeywords(QuestionKeywords, total=False):
    """Of `solve` and `iterate`."""

    max_iterations: int | None
    max_labels: int | None
    gap: float | None
    paths: int | None
    k_best: int | None
    below: float | None
    one_per_set: bool | None
    front: str | None
    via: Nodes
    in_order: bool | None
    dominance: Sequence[str] | None
    arcs_per_node: int | None
    delta: float | None
    bound_filter: bool | None
    finish: bool | None
    lagrangian_steps: int | None
    node_gap: float | None
    presplit: bool | None
    relax: Sequence[str] | None
    multipliers: Literal["node", "arc"] | None
    strategy: Literal["1", "2", "3a", "3b", "3c", 1, 2] | None
    step: float | None
    step_rule: Literal["harmonic", "per-resource", "normalised"] | None
    select: Select | None
    dominates: Dominates | None
    name: str | None


class ColgenKeywords(TypedDict, total=False):
    """Of `colgen.solve`."""

    lp_only: bool | None
    columns: int | None
    max_iterations: int | None
    mip_time: float | None
    branch_time: float | None
    threads: int | None
    fresh_cells: bool | None
    plain_duals: bool | None
    no_cuts: bool | None
    select: Select | None
    dominates: Dominates | None


class GraphKeywords(QuestionKeywords, total=False):
    """Of `Instance.from_networkx`. The last five are for graphs alone."""

    limit: Limits | None
    at_least: Limits | None
    charge: str | None
    no_wait: Sequence[str] | None
    max_duration: Limits | None
    formulas: Mapping[str, str] | None
    cuts: Cuts | None
    pairs: Twos | None
    together: Twos | None
    apart: Twos | None
    elementary: bool | None
    ng: int | None
    cost_column: str | None
    weight: str | None
    resources: Sequence[str] | None
    window: Mapping[str, Sequence[str | None]] | None
    ignore: Sequence[str] | None
    two_way: bool | None
    clock_unit: str | None
    name: str | None
    neighbours: Mapping[Any, Iterable[NodeId]] | None
    windows: Mapping[str, Any] | None
    max_res: Iterable[float] | None
    min_res: Iterable[float] | None


class ReadKeywords(GraphKeywords, total=False):
    """Of `read`. A table may be a path, an open file or a DataFrame, which has no one type."""

    format: str | None
    source: Nodes
    sink: Nodes
    duals: Any
    customers: int | None
    distance: Literal["exact", "truncate", "round"] | None
    nodes: Any
    columns: Sequence[str] | None
    tail_column: str | None
    head_column: str | None
    id_column: str | None
    resource_file: Mapping[str, Any] | None
    sheet: str | None
    nodes_sheet: str | None
    decimal: Literal["point", "comma"] | None
    encoding: str | None
