"""`explorer why`"""

import dataclasses
from pathlib import Path

import click

from explorer.cli.answer import print_charges
from explorer.cli.common import Form, chosen_run, db_option, example, printable, rows_options
from explorer.cli.path_text import path_in
from explorer.cli.rows import print_rows, to_json
from explorer.cli.terminal import say, terminal_width, wrapped

_PROSE = 100
"""The longest line that is easy to read."""


@click.command(
    epilog=example(
        "explorer why --path 'depot > clinic > dairy'",
        "explorer why 1 --path depot,clinic --iteration 0",
    )
)
@click.argument("run", type=int, required=False)
@click.option(
    "--path", metavar="'A > B > ...'", help="Its nodes from the source on, as they are printed or as A,B,..."
)
@click.option("--arcs", metavar="N,N,...", help="Its arcs instead, by position, to tell parallel arcs apart.")
@click.option("--iteration", type=int, help="As things stood after this iteration.  [default: the last]")
@db_option
@rows_options
def why(
    run: int | None, path: str | None, arcs: str | None, iteration: int | None, db: Path, form: Form
) -> None:
    """Say where a path stopped in a run, and why.

    With no RUN, it takes the latest. --json prints one object, and --csv the path's steps.
    """
    from explorer.analysis import lookup
    from explorer.analysis.why import why as explain
    from explorer.store.reading import connect

    positions, run = None if arcs is None else _arcs(arcs), chosen_run(db, run)
    with connect(db) as connection:
        known = lookup.node_names(connection, lookup.path_run(connection, run))
        nodes = None if path is None else path_in(path, known)
        answer = explain(connection, run, nodes, positions, iteration)
    if form == "json":
        click.echo(to_json(dataclasses.asdict(answer)))
        return
    columns = ["node", "arc", "cost", *answer.steps[0]["resources"], "label"]
    rows = [
        [at["node"], at["arc"], at["cost"], *at["resources"].values(), at["label"]] for at in answer.steps
    ]
    print_rows(columns, rows, form)
    if form == "table":
        print_charges([(at["node"], each) for at in answer.steps for each in at.get("charges", ())])
    verdict = printable(f"{answer.reason}: {answer.message}")
    if form == "csv":
        say(verdict, err=True)
    else:
        click.echo("\n".join(["", *wrapped(verdict, min(terminal_width() or _PROSE, _PROSE))]))


def _arcs(text: str) -> list[int]:
    try:
        return [int(arc) for arc in text.split(",")]
    except ValueError:
        raise click.BadParameter("give whole numbers, such as 0,4,7", param_hint="--arcs") from None
