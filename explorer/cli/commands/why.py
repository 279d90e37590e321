"""`explorer why`"""

import dataclasses
from pathlib import Path
from typing import Any

import click

from explorer.cli.common import Form, chosen_run, db_option, example, printable, rows_options
from explorer.cli.flags.path_text import path_in
from explorer.cli.printing.answer import print_charges
from explorer.cli.printing.live import live_line
from explorer.cli.printing.rows import print_rows, to_json
from explorer.cli.printing.terminal import say, terminal_width, wrapped

_PROSE = 100
"""The longest line that is easy to read."""


@click.command(
    epilog=example(
        "explorer why --path 'depot > clinic > dairy'",
        "explorer why 1 --path depot,clinic --iteration 0",
        "explorer why 2 --tasks a,b,c --force",
    )
)
@click.argument("run", type=int, required=False)
@click.option(
    "--path", metavar="'A > B > ...'", help="Its nodes from the source on, as they are printed or as A,B,..."
)
@click.option("--arcs", metavar="N,N,...", help="Its arcs instead, by position, to tell parallel arcs apart.")
@click.option("--tasks", metavar="A,B,...", help="For column generation, a schedule's tasks in their order.")
@click.option("--network", metavar="NAME", help="With --tasks, its network.  [default: any]")
@click.option("--force", is_flag=True, help="With --tasks, look for the best plan that has the schedule.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="For --force.  [default: 10]")
@click.option(
    "--iteration",
    type=int,
    help="As things stood after this iteration.  [default: the last, or the LP's last]",
)
@db_option
@rows_options
def why(
    run: int | None,
    path: str | None,
    arcs: str | None,
    tasks: str | None,
    iteration: int | None,
    db: Path,
    form: Form,
    **asked: Any,
) -> None:
    """Say where a path stopped in a run and why, or what a schedule would cost.

    With no RUN, it takes the latest. --json prints one object, and --csv the path's steps.
    """
    if tasks is not None and path is None and arcs is None:
        _why_schedule(db, chosen_run(db, run), tasks, form, iteration=iteration, **asked)
        return
    if tasks is not None or any(value is not None and value is not False for value in asked.values()):
        raise click.UsageError(
            "--network, --force and --time-limit go with --tasks, and --path and --arcs do not"
        )
    from explorer.analysis import lookup
    from explorer.analysis.why import why as explain
    from explorer.store.reading import connect

    positions, run = None if arcs is None else _arcs(arcs), chosen_run(db, run)
    with connect(db) as connection:
        known = lookup.node_names(connection, lookup.find_run(connection, run))
        nodes = None if path is None else path_in(path, known)
        answer = explain(connection, run, nodes, positions, iteration)
    if form == "json":
        click.echo(to_json(dataclasses.asdict(answer)))
        return
    columns = ["node", "arc", "cost", *answer.steps[0]["resources"], "label"]
    rows = [
        [at["node"], at["arc"], at["cost"], *at["resources"].values(), at["label"]] for at in answer.steps
    ]
    if "counters" in answer.steps[0]:
        columns.append("counters")
        for row, at in zip(rows, answer.steps, strict=True):
            row.append("; ".join(f"{rule} {held}" for rule, held in at["counters"].items()))
    print_rows(columns, rows, form)
    if form == "table":
        print_charges([(at["node"], each) for at in answer.steps for each in at.get("charges", ())])
    _conclude(f"{answer.reason}: {answer.message}", form)


def _why_schedule(db: Path, run: int, tasks: str, form: Form, **asked: Any) -> None:
    with live_line("reading"):
        from explorer.analysis import lookup
        from explorer.analysis.why_schedule import why_schedule
        from explorer.store.reading import connect

        with connect(db) as connection:
            known = lookup.master_names(connection, lookup.colgen_run(connection, run), "task")
        answer = why_schedule(db, run, path_in(tasks, known, "--tasks"), **asked)
    if form == "json":
        click.echo(to_json(dataclasses.asdict(answer)))
        return
    if steps := answer.steps:
        rows = [[at["node"], at["arc"], at["cost"], *at["resources"].values()] for at in steps]
        print_rows(["node", "arc", "cost", *steps[0]["resources"]], rows, form)
    for at, line in enumerate(f"{answer.reason}: {answer.message}".split("\n")):
        _conclude(line, form, apart=bool(steps) and not at)
    if answer.changes and form == "table":
        click.echo()
        changes = [
            [c["change"], c["network"], c["cost"], " > ".join(map(str, c["tasks"]))] for c in answer.changes
        ]
        print_rows(["change", "network", "cost", "tasks"], changes)


def _conclude(verdict: str, form: Form, apart: bool = True) -> None:
    if form == "csv":
        say(printable(verdict), err=True)
    else:
        lines = wrapped(printable(verdict), min(terminal_width() or _PROSE, _PROSE))
        click.echo("\n" * apart + "\n".join(lines))


def _arcs(text: str) -> list[int]:
    try:
        return [int(arc) for arc in text.split(",")]
    except ValueError:
        raise click.BadParameter("give whole numbers, such as 0,4,7", param_hint="--arcs") from None
