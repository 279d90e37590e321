"""`explorer check`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from explorer.cli.common import Form, db_option, example, rows_options
from explorer.cli.rows import print_rows, table

if TYPE_CHECKING:
    from explorer.analysis.checks import Verdict


@click.command(epilog=example("explorer check 1", "explorer check --all"))
@click.argument("runs", metavar="[RUN]...", type=int, nargs=-1)
@click.option("--all", "every", is_flag=True, help="Check every stored run.")
@db_option
@rows_options
def check(runs: tuple[int, ...], every: bool, db: Path, form: Form) -> None:
    """Verify a run's invariants and its proof, in SQL.

    The exit code is 1 if any check finds a violation.
    """
    if every == bool(runs):
        raise click.UsageError("name a run, or give --all" + ", but not both" * every)
    from explorer.analysis import checks
    from explorer.store.reading import connect, fetch, find_run

    with connect(db) as connection:
        numbers = [find_run(connection, run)["run"] for run in dict.fromkeys(runs)]
        if every:
            numbers = [run for (run,) in fetch(connection, "SELECT run FROM runs ORDER BY run").rows]
    verdicts = []
    for run in numbers:
        with connect(db) as connection:  # one for each, so that writers get a turn
            verdicts.append(checks.check(connection, run))
        if form == "table":
            _print(verdicts[-1], in_full=len(runs) == 1)
        else:
            click.echo(f"run {run}: {verdicts[-1].summary}", err=True)
    if not numbers:
        click.echo("there is no run to check", err=True)
    if form != "table":
        rows = (
            [verdict.run, each.name, each.outcome, each.violations, each.meaning, each.examples]
            for verdict in verdicts
            for each in verdict.findings
        )
        print_rows(["run", "check", "outcome", "violations", "meaning", "examples"], rows, form)
    if not all(verdict.passed for verdict in verdicts):
        raise SystemExit(1)


def _print(verdict: "Verdict", in_full: bool) -> None:
    if in_full and verdict.findings:
        rows = ([each.name, each.outcome, each.meaning] for each in verdict.findings)
        print_rows(["check", "outcome", "what must hold"], rows)
        click.echo()
    for each in verdict.findings:
        if each.examples:
            click.echo(
                f"run {verdict.run}, {each.name}: {each.violations:,} violation" + "s" * (each.violations > 1)
            )
            for line in table(list(each.examples[0]), [list(row.values()) for row in each.examples]):
                click.echo(f"  {line}")
            click.echo()
    click.echo(f"run {verdict.run}: {verdict.summary}")
