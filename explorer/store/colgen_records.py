"""The rows of a column generation run's iterations and tree."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sqlalchemy as sa

from explorer.model.master.results import ArcSet, Drop, NewCuts, Record, Round, Step, TreeNode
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
        (tables.cut_duals, [(step.iteration, *pair) for step in steps for pair in step.cut_duals.items()]),
        (
            tables.pricings,
            [(step.iteration, at, *each) for step in steps for at, each in enumerate(step.networks)],
        ),
        (tables.columns, [(step.iteration, *column) for step in steps for column in step.columns]),
    ):
        _insert_rows(connection, table, run, rows)


def insert_tree(connection: sa.Connection, run: int, records: Sequence[Record]) -> None:
    """All the records but the steps."""
    nodes, drops = (
        [r for r in records if isinstance(r, TreeNode)],
        [r for r in records if isinstance(r, Drop)],
    )
    rows = [
        (
            *(node.tree_node, node.parent, node.decision, node.lower, node.upper, node.outcome, node.bound),
            node.objective,
            node.split.column if node.split else None,
        )
        for node in nodes
    ]
    _insert_rows(connection, tables.tree, run, rows)
    _insert_arcs(connection, tables.split_arcs, run, {n.tree_node: n.split.arcs for n in nodes if n.split})
    _insert_rows(connection, tables.drops, run, [(*each[:4], each.listed) for each in drops])
    _insert_arcs(
        connection, tables.drop_arcs, run, {each.dropped_at: each.arcs for each in drops if each.arcs}
    )
    _insert_rows(connection, tables.rounds, run, [each for each in records if isinstance(each, Round)])
    cuts = [
        (number, each.round, *cut[:-1], cut.memory and sorted(cut.memory), each.uncounted)
        for each in records
        if isinstance(each, NewCuts)
        for number, cut in each.cuts.items()
    ]
    _insert_rows(connection, tables.cuts, run, cuts)


def _insert_arcs(connection: sa.Connection, table: sa.Table, run: int, arcs: dict[int, ArcSet]) -> None:
    """They are by the table's second column."""
    if arcs:
        network, arc = (np.concatenate(column) for column in zip(*arcs.values(), strict=True))
        owners = {table.c[1].name: np.repeat(list(arcs), [len(each.arc) for each in arcs.values()])}
        insert(connection, table, run=run, network_id=network, arc=arc, **owners)


def _insert_rows(connection: sa.Connection, table: sa.Table, run: int, rows: Sequence[Sequence[Any]]) -> None:
    """Each row has the table's columns in their order, but for `run`."""
    if rows:
        columns = {
            # JSON, in which lists travel, has no infinity.
            column.name: np.array(values, np.float64) if isinstance(column.type, sa.Double) else list(values)
            for column, values in zip(list(table.c)[1:], zip(*rows, strict=True), strict=True)
        }
        insert(connection, table, run=run, **columns)
