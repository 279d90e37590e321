"""The rows of a column generation run's iterations and tree nodes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sqlalchemy as sa

from explorer.model.master.results import ArcSet, Step, TreeNode
from explorer.store import colgen_tables as tables
from explorer.store.bulk import insert


def insert_steps(connection: sa.Connection, run: int, steps: Sequence[Step]) -> None:
    names = [name for name in tables.iterations.c.keys() if name != "run"]  # noqa: SIM118
    _insert_rows(
        connection, tables.iterations, run, [[getattr(step, name) for name in names] for step in steps]
    )
    duals = np.array([step.duals for step in steps])
    insert(
        connection,
        tables.duals,
        run=run,
        iteration=np.repeat([step.iteration for step in steps], duals.shape[1]),
        row_id=np.tile(np.arange(duals.shape[1]), len(steps)),
        dual=duals.ravel(),
    )
    for table, rows in (
        (
            tables.decision_duals,
            [(step.iteration, *pair) for step in steps for pair in step.decision_duals.items()],
        ),
        (
            tables.pricings,
            [(step.iteration, at, *each) for step in steps for at, each in enumerate(step.networks)],
        ),
        (tables.columns, [(step.iteration, *column) for step in steps for column in step.columns]),
    ):
        _insert_rows(connection, table, run, rows)


def insert_tree_nodes(connection: sa.Connection, run: int, nodes: Sequence[TreeNode]) -> None:
    rows = [
        (
            *(node.tree_node, node.parent, node.decision, node.lower, node.upper, node.outcome, node.bound),
            node.objective,
            node.split.column if node.split else None,
            *((node.dropped.iteration, node.dropped.margin) if node.dropped else (None, None)),
        )
        for node in nodes
    ]
    _insert_rows(connection, tables.tree, run, rows)
    _insert_arcs(connection, tables.split_arcs, run, {n.tree_node: n.split.arcs for n in nodes if n.split})
    _insert_arcs(
        connection, tables.dropped_arcs, run, {n.tree_node: n.dropped.arcs for n in nodes if n.dropped}
    )


def _insert_arcs(connection: sa.Connection, table: sa.Table, run: int, arcs: dict[int, ArcSet]) -> None:
    if arcs:
        network, arc = (np.concatenate(column) for column in zip(*arcs.values(), strict=True))
        nodes = np.repeat(list(arcs), [len(each.arc) for each in arcs.values()])
        insert(connection, table, run=run, tree_node=nodes, network_id=network, arc=arc)


def _insert_rows(connection: sa.Connection, table: sa.Table, run: int, rows: Sequence[Sequence[Any]]) -> None:
    """Each row has the table's columns in their order, but for `run`."""
    if rows:
        columns = {
            # JSON, in which lists travel, has no infinity.
            column.name: np.array(values, np.float64) if isinstance(column.type, sa.Double) else list(values)
            for column, values in zip(list(table.c)[1:], zip(*rows, strict=True), strict=True)
        }
        insert(connection, table, run=run, **columns)
