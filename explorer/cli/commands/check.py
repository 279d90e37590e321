"""`explorer check`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from explorer.cli.common import Form, chosen_run, db_option, example, rows_options
from explorer.cli.printing.live import live_line
from explorer.cli.printing.rows import print_rows, print_table
from explorer.cli.printing.terminal import say

if TYPE_CHECKING:
    from explorer.analysis.checks import Finding, Verdict


@click.command(
    epilog=example(
        "explorer check", "explorer check 1 --list", "explorer check --all", "explorer check 2 --pricing"
    )
)
@click.argument("runs", metavar="[RUN]...", type=int, nargs=-1)
@click.option("--all", "every", is_flag=True, help="Check every stored run.")
@click.option("--list", "listed", is_flag=True, help="List every check, and not only those that fail.")
@click.option(
    "--pricing",
    is_flag=True,
    help="For a run of colgen, also solve again and prove the pricing problems on which its bound rests.",
)
@db_option
@rows_options
def check(runs: tuple[int, ...], every: bool, listed: bool, pricing: bool, db: Path, form: Form) -> None:
    """Verify a run's invariants and its proof, in SQL.

    With no RUN, it checks the latest. The exit code is 1 if any check finds a violation.
    """
    if every and runs:
        raise click.UsageError("name a run, or give --all, but not both")
    from explorer.analysis.database import Database
    from explorer.store.reading import connect, fetch, find_run

    if not (every or runs):
        runs = (chosen_run(db, None),)
    with connect(db) as connection:
        numbers = [find_run(connection, run)["run"] for run in dict.fromkeys(runs)]
        if every:
            numbers = [run for (run,) in fetch(connection, "SELECT run FROM runs ORDER BY run").rows]
    database, verdicts = Database(db), []
    for run in numbers:
        # A connection for each, so that writers get a turn.
        with live_line(f"checking run {run}"):
            verdicts.append(database.check(run, pricing=pricing))
        if form == "table":
            _print(verdicts[-1], listed)
        else:
            say(f"run {run}: {verdicts[-1].summary}", err=True)
    if not numbers:
        say("there is no run to check", err=True)
    if form != "table":
        rows = (
            [verdict.run, each.name, each.outcome, each.violations, each.meaning, each.examples]
            for verdict in verdicts
            for each in _findings(verdict)
        )
        print_rows(["run", "check", "outcome", "violations", "meaning", "examples"], rows, form)
    if not all(verdict.passed for verdict in verdicts):
        raise SystemExit(1)


def _findings(verdict: "Verdict") -> list["Finding"]:
    """With one more for the labels that a user's rule dropped."""
    from explorer.analysis.checks import Finding

    if not verdict.dropped:
        return verdict.findings
    meaning = "The first labels that a user's rule dropped without true dominance, which is no violation."
    return [*verdict.findings, Finding("dropped", "passed", meaning, 0, verdict.dropped)]


def _print(verdict: "Verdict", listed: bool) -> None:
    if listed and verdict.findings:
        rows = ([each.name, each.outcome, each.meaning] for each in verdict.findings)
        print_table(["check", "outcome", "what must hold"], rows)
        say()
    for each in verdict.findings:
        if each.examples:
            count = f"{each.violations:,} violation" + "s" * (each.violations > 1)
            say(f"run {verdict.run}, {each.name}: {count}")
            say(f"  what must hold: {each.meaning}", indent=4)
            print_table(list(each.examples[0]), [list(row.values()) for row in each.examples], indent=2)
            say()
    if verdict.dropped:
        print_table(list(verdict.dropped[0]), [list(row.values()) for row in verdict.dropped])
        say()
    say(f"run {verdict.run}: {verdict.summary}", indent=2)
