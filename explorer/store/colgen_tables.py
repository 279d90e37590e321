"""The tables of column generation runs."""

import sqlalchemy as sa

from explorer.store.tables import DOUBLE, FLAG, INT, LONG, TEXT, table

runs = table(
    "_colgen_runs",
    run=INT,
    problem_hash=TEXT,
    pricing=TEXT,
    lp_status=TEXT,
    lp_objective=DOUBLE,
    objective=DOUBLE,
    unmet=sa.ARRAY(TEXT),
    optional="lp_objective objective unmet",
)
networks = table(
    "_colgen_networks",
    run=INT,
    network_id=INT,
    network=TEXT,
    instance_id=INT,
    coefficients_of=INT,
    optional="coefficients_of",
)
rows = table(
    "_colgen_rows",
    run=INT,
    row_id=INT,
    kind=TEXT,
    name=TEXT,
    lower=DOUBLE,
    upper=DOUBLE,
    under=DOUBLE,
    over=DOUBLE,
    optional="under over",
)
coefficients = table("_colgen_own_coefficients", run=INT, network_id=INT, arc=INT, row_id=INT, value=DOUBLE)
formulas = table(
    "_colgen_formulas",
    run=INT,
    network_id=INT,
    row_id=INT,
    text=TEXT,
    operations=sa.ARRAY(TEXT),
    numbers=sa.ARRAY(DOUBLE),
    arcs=sa.ARRAY(INT),
)
iterations = table(
    "_colgen_iterations",
    run=INT,
    iteration=INT,
    phase=TEXT,
    pricing=TEXT,
    objective=DOUBLE,
    artificial=DOUBLE,
    lower_bound=DOUBLE,
    upper_bound=DOUBLE,
    master_columns=INT,
    master_seconds=DOUBLE,
    pricing_seconds=DOUBLE,
    seconds=DOUBLE,
    tree_node=INT,
    optional="lower_bound upper_bound tree_node",
)
pricings = table(
    "_colgen_pricings",
    run=INT,
    iteration=INT,
    network_id=INT,
    algorithm=TEXT,
    reduced_cost=DOUBLE,
    bound=DOUBLE,
    searches=INT,
    labels=LONG,
    cpu_seconds=DOUBLE,
    optional="reduced_cost",
)
duals = table("_colgen_duals", run=INT, iteration=INT, row_id=INT, dual=DOUBLE)
columns = table(
    "_colgen_columns",
    run=INT,
    iteration=INT,
    column_id=INT,
    network_id=INT,
    cost=DOUBLE,
    reduced_cost=DOUBLE,
    arcs=sa.ARRAY(INT),
)
schedules = table(
    "_colgen_schedules", run=INT, solution=TEXT, schedule=INT, column_id=INT, count=DOUBLE, resources=TEXT
)
slacks = table("_colgen_slacks", run=INT, solution=TEXT, row_id=INT, side=TEXT, amount=DOUBLE)
tree = table(
    "_colgen_tree",
    run=INT,
    tree_node=INT,
    parent=INT,
    decision=TEXT,
    lower=DOUBLE,
    upper=DOUBLE,
    outcome=TEXT,
    bound=DOUBLE,
    objective=DOUBLE,
    split_column=INT,
    optional="parent decision objective split_column",
)
split_arcs = table("_colgen_split_arcs", run=INT, tree_node=INT, network_id=INT, arc=INT)
drops = table(
    "_colgen_drops",
    run=INT,
    tree_node=INT,
    dropped_at=INT,
    since=INT,
    margin=DOUBLE,
    listed=INT,
    optional="listed",
)
drop_arcs = table("_colgen_drop_arcs", run=INT, dropped_at=INT, network_id=INT, arc=INT)
decision_duals = table("_colgen_decision_duals", run=INT, iteration=INT, tree_node=INT, dual=DOUBLE)
cuts = table(
    "_colgen_cuts",
    run=INT,
    cut=INT,
    round=INT,
    kind=TEXT,
    row_ids=sa.ARRAY(INT),
    bound=INT,
    load=TEXT,
    weights=sa.ARRAY(INT),
    parts=INT,
    memory=sa.ARRAY(INT),
    uncounted=sa.ARRAY(INT),
    optional="load memory",
)
cut_duals = table("_colgen_cut_duals", run=INT, iteration=INT, cut=INT, dual=DOUBLE)
rounds = table(
    "_colgen_rounds",
    run=INT,
    round=INT,
    tree_node=INT,
    iteration=INT,
    added=INT,
    held=INT,
    before=DOUBLE,
    after=DOUBLE,
    taken_back=FLAG,
    optional="after",
)
