"""`explorer sql`"""

import sys
from pathlib import Path

import click

from explorer.cli.common import Form, db_option, example, rows_options
from explorer.cli.printing.rows import print_rows


@click.command(epilog=example('explorer sql "SELECT node, cost, resources FROM labels_at(1, 0)"'))
@click.argument("query")
@db_option
@rows_options
def sql(query: str, db: Path, form: Form) -> None:
    """Run read-only SQL on the database.

    A QUERY of - is read from standard input. It can change nothing, and can touch no other file.

    The main views: runs, iterations, paths, path_steps, nodes, arcs, resources, labels, cells, splits,
    entries, node_costs, colgen_runs, colgen_schedules, colgen_duals. docs/schema.md has them all.

    Macros of (run, k): labels_at, cells_at, m_set_at, p_set_at, b_set_at, network_at.
    """
    from explorer.store import reading

    if query == "-":
        query = sys.stdin.buffer.read().decode("utf-8-sig", "replace")
    print_rows(*reading.query(db, query), form)
