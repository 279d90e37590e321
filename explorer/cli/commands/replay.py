"""`explorer replay`"""

import dataclasses
import sys
from functools import partial
from pathlib import Path

import click

from explorer.cli.common import Form, chosen_run, db_option, example, rows_options
from explorer.cli.printing.live import live_line
from explorer.cli.printing.rows import print_rows
from explorer.cli.printing.terminal import is_terminal, say, terminal_width


@click.command(epilog=example("explorer replay 1 --iteration 0 --node hotel", "explorer replay 1 --verify"))
@click.argument("run", type=int, required=False)
@click.option("--iteration", type=int, help="Only this iteration.")
@click.option("--node", help="Only what happens at this node, or to this task, link or network.")
@click.option(
    "--verify", is_flag=True, help="Solve the stored instance again, and name the first difference."
)
@db_option
@rows_options
def replay(
    run: int | None, iteration: int | None, node: str | None, verify: bool, db: Path, form: Form
) -> None:
    """Tell what each iteration did, in order.

    With no RUN, it takes the latest. On a terminal it steps forward and back; piped, it prints everything.
    Of column generation it tells the phases, the duals that moved, the new columns, the bounds and the tree.
    With --verify, the exit code is 1 if the run differs.
    """
    if verify and (iteration is not None or node is not None):
        raise click.UsageError("--verify compares the whole run, and takes no --iteration or --node")
    run = chosen_run(db, run)
    if verify:
        _verify(db, run, form)
        return
    from explorer.analysis import library, lookup, narration
    from explorer.cli.printing.stepping import Story, step_through
    from explorer.store.reading import connect, is_ruled

    with live_line("reading"), connect(db) as connection:
        events = library.events(connection, run, iteration, node)
        found = lookup.find_run(connection, run)
        names, ruled = lookup.resource_names(connection, found), is_ruled(connection, run)
    of_paths = partial(narration.describe, names=names, ruled=ruled)
    describe = narration.describe_colgen if found["kind"] == "colgen" else of_paths
    if form != "table":
        print_rows(*events, form)
    elif not events.rows:
        say(f"run {run} has no {'such event' if found['iterations'] else 'iteration'} stored", err=True)
    elif _on_terminal():
        step_through(Story(events, describe))
    else:
        story = Story(events, describe)
        for start in range(0, len(story), 1000):
            click.echo("\n".join(story.lines(start, start + 1000, terminal_width())))


def _on_terminal() -> bool:
    return sys.stdin.isatty() and is_terminal()


def _verify(db: Path, run: int, form: Form) -> None:
    from explorer.analysis.verification import verify

    with live_line("comparing"):
        repetition = verify(db, run)
    if form == "table":
        say(f"run {run}: {repetition.message}", indent=2)
    else:
        fields = dataclasses.asdict(repetition)
        print_rows(list(fields), [list(fields.values())], form)
    if not repetition.same:
        raise SystemExit(1)
