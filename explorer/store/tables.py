"""The tables behind the public views. A change needs a migration, as docs/internals/developing.md explains.

There are no keys: they halve the rate of writing and block later changes. `explorer check` tests integrity.
"""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

metadata = sa.MetaData()

INT, LONG, FLAG, TEXT = sa.Integer(), sa.BigInteger(), sa.Boolean(), sa.String()
DOUBLE: TypeEngine[Any] = sa.Double()
FIXED: TypeEngine[Any] = sa.DECIMAL(18, 6)
VECTOR = sa.ARRAY(FIXED)
BIT_SET = sa.ARRAY(LONG)


def table(name: str, /, *, optional: str = "", **columns: TypeEngine[Any]) -> sa.Table:
    """Only the columns named in `optional` may be NULL."""
    nullable = optional.split()
    return sa.Table(
        name, metadata, *(sa.Column(key, kind, nullable=key in nullable) for key, kind in columns.items())
    )


counters = table("_counters", last_run=INT)

instances = table(
    "_instances",
    instance_id=INT,
    hash=TEXT,
    source_id=INT,
    sink_id=INT,
    elementary=FLAG,
    base_id=INT,
    base_hash=TEXT,
    optional="base_id base_hash",
)
costs = table("_costs", instance_id=INT, base_id=INT, arc=INT, cost=DOUBLE)
# The view `_nodes` has the rows of `_base_nodes` for every instance with that base, and so on.
resources = table(
    "_base_resources",
    instance_id=INT,
    resource=INT,
    name=TEXT,
    at_least=FIXED,
    no_wait=FLAG,
    max_duration=FIXED,
    optional="at_least no_wait max_duration",
)
nodes = table(
    "_base_nodes", instance_id=INT, node_id=INT, node=TEXT, is_integer=FLAG, lower=VECTOR, upper=VECTOR
)
arcs = table("_base_arcs", instance_id=INT, arc=INT, tail_id=INT, head_id=INT, cost=DOUBLE, use=VECTOR)
maps = table(
    "_base_maps",
    instance_id=INT,
    arc=INT,
    resource=INT,
    x=VECTOR,
    y=VECTOR,
    formula=INT,
    optional="x y formula",
)
formulas = table(
    "_base_formulas",
    instance_id=INT,
    formula=INT,
    text=TEXT,
    operations=sa.ARRAY(TEXT),
    numbers=sa.ARRAY(DOUBLE),
)
charges = table("_base_charges", instance_id=INT, arc=INT, node_id=INT, formula=INT, optional="arc node_id")
gaps = table("_base_gaps", instance_id=INT, node_id=INT, resource=INT, closes=FIXED, opens=FIXED)
coordinates = table("_base_coordinates", instance_id=INT, node_id=INT, x=DOUBLE, y=DOUBLE)
neighbours = table("_base_neighbours", instance_id=INT, node_id=INT, neighbour_id=INT)
visit_rules = table(
    "_visit_rules",
    instance_id=INT,
    rule=INT,
    kind=TEXT,
    node_ids=sa.ARRAY(INT),
    weights=sa.ARRAY(INT),
    parts=INT,
    price=DOUBLE,
    memory=sa.ARRAY(INT),
    optional="memory",
)
questions = table(
    "_questions",
    instance_id=INT,
    sources=sa.ARRAY(INT),
    sinks=sa.ARRAY(INT),
    through_sink=FLAG,
    max_arcs=LONG,
    stops=sa.ARRAY(INT),
    own_nodes=INT,
    own_arcs=INT,
    own_resources=INT,
    optional="max_arcs",
)

runs = table(
    "_runs",
    run=INT,
    kind=TEXT,
    instance_id=INT,
    instance=TEXT,
    algorithm=TEXT,
    requested_algorithm=TEXT,
    options=TEXT,
    trace=TEXT,
    status=TEXT,
    cost=DOUBLE,
    lower_bound=DOUBLE,
    iterations=INT,
    seconds=DOUBLE,
    stopped_by=TEXT,
    proof=TEXT,
    error=TEXT,
    job=TEXT,
    started_at=sa.DateTime(),
    version=TEXT,
    host=TEXT,
    pid=LONG,
    process_started=DOUBLE,
    handed_over=INT,
    run_name=TEXT,
    labels_made=LONG,
    optional="instance_id cost lower_bound stopped_by proof error job handed_over run_name labels_made",
)
iterations = table(
    "_iterations",
    run=INT,
    iteration=INT,
    round=INT,
    status=TEXT,
    upper_bound=DOUBLE,
    lower_bound=DOUBLE,
    estimate=DOUBLE,
    path=INT,
    labels=LONG,
    arcs=LONG,
    cells=LONG,
    b_size=LONG,
    p_size=LONG,
    m_size=LONG,
    seconds=DOUBLE,
    complete=FLAG,
    target=DOUBLE,
    optional="upper_bound lower_bound estimate path target",
)
paths = table("_paths", run=INT, path=INT, iteration=INT, rank=INT, cost=DOUBLE, optional="iteration rank")
path_steps = table(
    "_path_steps", run=INT, path=INT, step=INT, node_id=INT, arc=INT, resources=VECTOR, optional="arc"
)
node_costs = table("_node_costs", run=INT, node_id=INT, cost=DOUBLE)
start_corners = table("_start_corners", run=INT, place=INT, node_id=INT, corner=VECTOR)


def _traced(name: str, *, optional: str = "", **columns: TypeEngine[Any]) -> sa.Table:
    """A table of changes: each row names the iteration that wrote it."""
    return table(name, run=INT, round=INT, iteration=INT, **columns, optional=optional)


rounds = _traced(
    "_rounds",
    start=VECTOR,
    compared=sa.ARRAY(FLAG),
    heuristic=FLAG,
    prices=sa.ARRAY(DOUBLE),
    optional="heuristic prices",
)
hidden = _traced("_hidden", resource=INT, kind=TEXT, subject=INT)
round_nodes = _traced(
    "_round_nodes",
    node_id=INT,
    lower=VECTOR,
    upper=VECTOR,
    earliest=VECTOR,
    latest=VECTOR,
    reached=FLAG,
    useful=FLAG,
)
labels = _traced(
    "_labels",
    label=INT,
    node_id=INT,
    cost=DOUBLE,
    resources=VECTOR,
    parent=INT,
    arc=INT,
    lagrangian_cost=DOUBLE,
    optional="parent arc lagrangian_cost",
)
extensions = _traced("_extensions", label=INT)
pending = _traced("_pending", label=INT)
dominations = _traced("_dominations", label=INT, dominated_by=INT, optional="dominated_by")
cells = _traced(
    "_cells",
    cell=INT,
    node_id=INT,
    lower=VECTOR,
    upper=VECTOR,
    parent=INT,
    entry=INT,
    optional="parent entry",
)
marks = _traced("_marks", cell=INT, label=INT, optional="label")
cell_bounds = _traced("_cell_bounds", cell=INT, bound=DOUBLE, optional="bound")
entries = _traced(
    "_entries",
    entry=INT,
    cell=INT,
    arc=INT,
    parent=INT,
    tail_cell=INT,
    outcome=TEXT,
    dual=DOUBLE,
    reduced_cost=DOUBLE,
    optional="dual reduced_cost",
)
forward_bounds = _traced(
    "_forward_bounds", bound=INT, multipliers=sa.ARRAY(DOUBLE), resource=INT, optional="resource"
)
forward_steps = _traced("_forward_steps", bound=INT, node_id=INT, since=FIXED, value=DOUBLE)
reached = _traced("_reached", cell=INT, envelope=VECTOR, onward=DOUBLE, priced=DOUBLE, optional="priced")
# Only runs stored before schema 0003 have rows in these two.
lagrangians = _traced("_lagrangians", multipliers=sa.ARRAY(DOUBLE))
distances = _traced("_distances", node_id=INT, distance=DOUBLE, optional="distance")
completions = _traced(
    "_completions",
    completion=INT,
    multipliers=sa.ARRAY(DOUBLE),
    resource=INT,
    stops=sa.ARRAY(INT),
    ray=FLAG,
    optional="resource stops ray",
)
stop_distances = _traced("_stop_distances", completion=INT, node_id=INT, distances=sa.ARRAY(DOUBLE))
completion_steps = _traced("_completion_steps", completion=INT, node_id=INT, until=FIXED, value=DOUBLE)
multipliers = _traced(
    "_multipliers",
    node_id=INT,
    arc=INT,
    resource=INT,
    value=DOUBLE,
    subgradient=DOUBLE,
    optional="arc value subgradient",
)
samples = _traced("_samples", arc=INT, resource=INT, x=FIXED, y=FIXED)
critical_nodes = _traced("_critical_nodes", bit=INT, node_id=INT)
passes = _traced(
    "_passes", backward=FLAG, critical=INT, compared=sa.ARRAY(FLAG), counts=FLAG, optional="counts"
)
memories = _traced("_memories", backward=FLAG, node_id=INT, remembers=BIT_SET)
visited = _traced("_visited", label=INT, visited=BIT_SET)
penalties = _traced("_penalties", node_id=INT, penalty=DOUBLE)
label_counters = _traced("_label_counters", backward=FLAG, label=INT, counters=sa.ARRAY(INT))
backward_labels = _traced(
    "_backward_labels", label=INT, node_id=INT, cost=DOUBLE, resources=VECTOR, visited=BIT_SET
)
