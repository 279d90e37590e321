"""`explorer query`"""

from pathlib import Path
from typing import Any

import click

from explorer.cli.common import Form, chosen_run, db_option, example, rows_options
from explorer.cli.printing.rows import print_rows


@click.command(
    epilog=example("explorer query", "explorer query bounds", "explorer query front --run 1 --node hotel")
)
@click.argument("name", required=False)
@click.option("--run", type=int, help="The run.  [default: the latest]")
@click.option("--iteration", type=int, help="An iteration, from 0.")
@click.option("--node", help="A node's id.")
@click.option("--label", type=int, help="A label's number.")
@click.option("--algorithms", metavar="NAME,...", help="The algorithms to compare.  [default: all]")
@click.option("--shift", type=float, metavar="SECONDS", help="Of a geometric mean.  [default: 0.01]")
@click.option("--sql", "as_sql", is_flag=True, help="Print the query's SQL instead of running it.")
@db_option
@rows_options
def query(name: str | None, as_sql: bool, db: Path, form: Form, **parameters: Any) -> None:
    """Run a query of the library, or list them.

    A query that needs a run takes the latest by default. One that is listed with [--run] covers all runs.
    """
    from explorer.analysis import library
    from explorer.store.reading import connect

    if name is None:
        if as_sql or any(value is not None for value in parameters.values()):
            raise click.UsageError("name a query; `explorer query` alone lists them")
        print_rows(*library.list_queries(), form)
        return
    found = library.find_query(name)
    if as_sql:
        click.echo(found.sql, nl=False)
        return
    if found.parameters.get("run"):
        parameters["run"] = chosen_run(db, parameters["run"])
    with connect(db) as connection:
        rows = library.run_query(connection, name, **parameters)
    print_rows(*rows, form)
