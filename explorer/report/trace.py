"""A run's labels, cells and entries of B at chosen nodes. The page's script rebuilds each G^k from them."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from explorer.store.reading import Connection, Rows, fetch

_SMALL = 2_000
"""Nodes."""
_SAMPLE = 12
"""Labels for each node."""


class Load(NamedTuple):
    """What one node holds over the whole run."""

    cells: int
    labels: int
    values: int
    """About how many numbers its detail adds to the page."""
    changes: int
    """At least as many as its rows of `sizes`."""


def loads(connection: Connection, run: int, iterations: int) -> dict[int, Load]:
    """By the node's position. In a large network, only of those where anything happened."""
    sql = f"""
        WITH
        width AS (SELECT coalesce(max(resource), 0) AS r FROM resources WHERE run = {run}),
        parts AS (
            SELECT node, 0 AS cells, count(*) AS labels, sum(10 + r) AS values,
                   count(DISTINCT born) + count(DISTINCT dominated) AS changes, true AS active
            FROM labels, width WHERE run = {run} GROUP BY node
            UNION ALL
            SELECT node, count(*), 0, sum(7 + 2 * r + 2 * (coalesce(split, {iterations}) - since + 1)),
                   count(DISTINCT since),
                   count(parent) > 0 OR (SELECT count(*) FROM nodes WHERE run = {run}) <= {_SMALL}
            FROM cells, width WHERE run = {run} GROUP BY node
            UNION ALL
            SELECT node, 0, 0, sum(10 + 2 * r), 0, true FROM entries, width WHERE run = {run} GROUP BY node
            UNION ALL
            SELECT tail_node, 0, 0, sum(10 + 2 * r), 0, true FROM entries, width
            WHERE run = {run} AND outcome = 'split' GROUP BY tail_node
        )
        SELECT position, sum(cells), sum(labels), sum(values), sum(changes)
        FROM parts JOIN nodes USING (node) WHERE run = {run} GROUP BY position HAVING bool_or(active)
    """
    return {row[0]: Load(*row[1:]) for row in fetch(connection, sql).rows}


def sizes(connection: Connection, run: int, nodes: Collection[int]) -> Rows:
    """By how much the numbers of cells and of live labels change, per node and iteration."""
    sql = f"""
        WITH events(node, round, iteration, cells, labels) AS (
            SELECT node, round, unnest([since, split + 1]), unnest([1, -1]), 0 FROM cells WHERE run = {run}
            UNION ALL
            SELECT node, round, unnest([born, dominated]), 0, unnest([1, -1]) FROM labels WHERE run = {run}
        )
        SELECT position AS node, round, iteration, sum(cells) AS cells, sum(labels) AS labels
        FROM events JOIN ({_among(run, nodes)}) USING (node)
        WHERE iteration IS NOT NULL GROUP BY ALL HAVING sum(events.cells) <> 0 OR sum(events.labels) <> 0
        ORDER BY ALL
    """
    return fetch(connection, sql)


def detail(connection: Connection, run: int, nodes: Collection[int], also: Sequence[int]) -> dict[str, Rows]:
    """All that happened at these nodes, the labels elsewhere that explain it, and `also` these labels."""
    chosen, everywhere = _among(run, nodes), f"SELECT node, position FROM nodes WHERE run = {run}"
    each_k = f"(SELECT iteration AS k FROM iterations WHERE run = {run})"
    queries = {
        "cells": f"""
            SELECT cell, position AS node, round, lower::DOUBLE[] AS lower, upper::DOUBLE[] AS upper, parent,
                   entry, since, split
            FROM cells JOIN ({chosen}) USING (node) WHERE run = {run} ORDER BY cell
        """,
        # Only where a cell's mark or bound differs from the iteration before.
        "marks": f"""
            SELECT cell, k AS iteration, mark, bound, bound = 'inf' AS unreached
            FROM {each_k}, cells_at({run}, k) WHERE node IN (SELECT node FROM ({chosen}))
            WINDOW past AS (PARTITION BY cell ORDER BY k)
            QUALIFY mark IS DISTINCT FROM lag(mark) OVER past OR bound IS DISTINCT FROM lag(bound) OVER past
            ORDER BY cell, k
        """,
        "pending": f"""
            SELECT k AS iteration, label FROM {each_k}, p_set_at({run}, k)
            WHERE node IN (SELECT node FROM ({chosen})) ORDER BY ALL
        """,
        "entries": f"""
            SELECT e.entry, iteration, position AS node, e.cell, c.upper::DOUBLE[] AS corner, e.parent, cost,
                   resources::DOUBLE[] AS resources, outcome, arc, reduced_cost
            FROM entries e
            JOIN ({everywhere}) n ON n.node = e.node
            JOIN cells c ON c.run = e.run AND c.cell = e.cell
            WHERE e.run = {run} AND (
                e.node IN (SELECT node FROM ({chosen}))
                OR outcome = 'split' AND tail_node IN (SELECT node FROM ({chosen})))
            ORDER BY e.entry
        """,
    }
    tables = {name: fetch(connection, sql) for name, sql in queries.items()}
    parent = tables["entries"].columns.index("parent")
    wanted = _with_ancestors(
        connection, run, nodes, [*also, *(row[parent] for row in tables["entries"].rows)]
    )
    sql = f"""
        SELECT label, position AS node, round, cost, resources::DOUBLE[] AS resources, parent, arc, born,
               extended, dominated, dominated_by,
               label IN (SELECT label FROM dropped_by_rule WHERE run = {run}) AS by_rule
        FROM labels JOIN ({everywhere}) USING (node) WHERE run = {run} AND label IN ({_listed(wanted)})
        ORDER BY label
    """
    held = f"""
        SELECT * FROM (
            SELECT label, generate_subscripts(counters, 1) - 1 AS rule, unnest(counters) AS held
            FROM _label_counters WHERE run = {run} AND NOT backward AND label IN ({_listed(wanted)})
        ) WHERE held > 0 ORDER BY ALL
    """
    return tables | {"labels": fetch(connection, sql), "counters": fetch(connection, held)}


def children(connection: Connection, run: int, nodes: Collection[int]) -> list[int]:
    """The labels that were made from those at these nodes."""
    here = f"SELECT label FROM labels JOIN ({_among(run, nodes)}) USING (node) WHERE run = {run}"
    return [
        row[0]
        for row in fetch(
            connection, f"SELECT label FROM labels WHERE run = {run} AND parent IN ({here})"
        ).rows
    ]


def samples(connection: Connection, run: int, nodes: Sequence[int], most: int) -> list[int]:
    """Up to `most` labels, shared among the first of these nodes: enough to draw G^k around each."""
    sql = f"""
        SELECT label FROM labels JOIN ({_among(run, nodes[:most])}) USING (node) WHERE run = {run}
        QUALIFY row_number() OVER (
            PARTITION BY node ORDER BY round DESC, dominated IS NOT NULL, extended IS NULL, cost, label
        ) <= {max(1, min(_SAMPLE, most // max(1, len(nodes))))}
    """
    return [row[0] for row in fetch(connection, sql).rows]


def _with_ancestors(connection: Connection, run: int, nodes: Collection[int], also: list[int]) -> list[int]:
    """Walked here: a recursive query would scan every label once per arc of the longest path."""
    sql = f"""
        SELECT label, coalesce(parent, label) AS parent,
               node IN (SELECT node FROM ({_among(run, nodes)})) AS here
        FROM labels WHERE run = {run}
    """
    labels: dict[str, Any] = connection.execute(sql).fetchnumpy()
    parents = np.zeros(labels["label"].max(initial=0) + 1, dtype=np.int64)
    parents[labels["label"]] = labels["parent"]
    kept = np.zeros(len(parents), dtype=bool)
    front = np.append(labels["label"][labels["here"]], also).astype(np.int64)
    while len(front := np.unique(front[~kept[front]])):
        kept[front] = True
        front = parents[front]
    return [int(label) for label in np.flatnonzero(kept)]


def _among(run: int, positions: Collection[int]) -> str:
    return f"SELECT node, position FROM nodes WHERE run = {run} AND position IN ({_listed(positions)})"


def _listed(numbers: Collection[int]) -> str:
    """As one string, which DuckDB parses far faster than as many literals or parameters."""
    return f"SELECT unnest('{sorted(numbers)}'::BIGINT[])"
