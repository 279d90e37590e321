"""`explorer compare`"""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.common import Form, db_option, example, rows_options
from explorer.cli.printing.as_flags import as_flags
from explorer.cli.printing.rows import print_rows
from explorer.cli.printing.terminal import say

if TYPE_CHECKING:
    from explorer.store.reading import Rows


@click.command(epilog=example("explorer compare 1 2", "explorer compare 1 2 3 --by-iteration --csv"))
@click.argument("runs", metavar="RUN...", type=int, nargs=-1, required=True)
@click.option("--by-iteration", is_flag=True, help="One row per iteration and run, not one per run.")
@db_option
@rows_options
def compare(runs: tuple[int, ...], by_iteration: bool, db: Path, form: Form) -> None:
    """Show runs side by side.

    For two runs on one instance, it also names the first iteration and node at which they part.
    """
    print_comparison(db, runs, form, by_iteration)


def print_comparison(db: Path, runs: Iterable[int], form: Form, by_iteration: bool = False) -> None:
    from explorer.analysis import comparison
    from explorer.store.reading import connect

    with connect(db) as connection:
        found = comparison.find_runs(connection, runs)
        rows = (comparison.by_iteration if by_iteration else comparison.compare)(connection, found)
        parting = None if by_iteration and form != "table" else comparison.parting(connection, found)
    if form == "table":
        _print(rows, one_instance=len({each["instance"] for each in found}) == 1)
        if parting:
            say()
            say(parting["how"])
    else:
        print_rows(*comparison.with_parting(rows, parting), form)


def _print(rows: "Rows", one_instance: bool) -> None:
    """Without the columns that would say nothing."""
    records = rows.dicts()
    columns = [
        name
        for name in rows.columns
        if not (name == "instance" and one_instance)
        and (name != "options" or any(each[name] for each in records))
    ]
    print_rows(columns, ([_brief(name, each[name]) for name in columns] for each in records))


def _brief(name: str, value: Any) -> Any:
    if isinstance(value, dict):
        return as_flags(value)
    if isinstance(value, float) and name.endswith("seconds"):
        return round(value, 4)
    return float(f"{value:.6g}") if isinstance(value, float) and name in ("gap", "excess") else value
