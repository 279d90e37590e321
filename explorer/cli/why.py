"""`explorer why`"""

import csv
import dataclasses
import textwrap
from pathlib import Path

import click

from explorer.cli.common import Form, db_option, example, printable, rows_options
from explorer.cli.rows import print_rows, to_json


@click.command(epilog=example("explorer why 1 --path depot,clinic,dairy,florist --iteration 0"))
@click.argument("run", type=int)
@click.option(
    "--path", metavar="A,B,...", help='Its nodes from the source on. Write an id with a comma as "x,y".'
)
@click.option("--arcs", metavar="N,N,...", help="Its arcs instead, by position, to tell parallel arcs apart.")
@click.option("--iteration", type=int, help="As things stood after this iteration.  [default: the last]")
@db_option
@rows_options
def why(run: int, path: str | None, arcs: str | None, iteration: int | None, db: Path, form: Form) -> None:
    """Say where a path stopped in a run, and why.

    --json prints one object, and --csv the path's steps.
    """
    from explorer.analysis.why import why as explain
    from explorer.store.reading import connect

    nodes, positions = None if path is None else _nodes(path), None if arcs is None else _arcs(arcs)
    with connect(db) as connection:
        answer = explain(connection, run, nodes, positions, iteration)
    if form == "json":
        click.echo(to_json(dataclasses.asdict(answer)))
        return
    columns = ["node", "arc", "cost", *answer.steps[0]["resources"], "label"]
    rows = [
        [at["node"], at["arc"], at["cost"], *at["resources"].values(), at["label"]] for at in answer.steps
    ]
    print_rows(columns, rows, form)
    verdict = printable(f"{answer.reason}: {answer.message}")
    if form == "csv":
        click.echo(verdict, err=True)
    else:
        click.echo("\n" + textwrap.fill(verdict, 100, break_long_words=False, break_on_hyphens=False))


def _nodes(text: str) -> list[str]:
    try:
        (nodes,) = csv.reader([text], skipinitialspace=True, strict=True)
    except csv.Error:
        hint = 'put an id that holds a comma, a quote or a line break in double quotes, and write " as ""'
        raise click.BadParameter(hint, param_hint="--path") from None
    return nodes


def _arcs(text: str) -> list[int]:
    try:
        return [int(arc) for arc in text.split(",")]
    except ValueError:
        raise click.BadParameter("give whole numbers, such as 0,4,7", param_hint="--arcs") from None
