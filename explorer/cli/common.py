"""What the commands share."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, TypeAlias

import click

from explorer.model.errors import notice

Form: TypeAlias = Literal["table", "json", "csv"]

DEFAULT_DB = "explorer.duckdb"

db_option = click.option(
    "--db",
    type=click.Path(path_type=Path, readable=False),
    default=DEFAULT_DB,
    show_default=True,
    help="The database.",
)


by_task_option = click.option(
    "--by-task", is_flag=True, help="Print a row for each task of the solution, with its times."
)


def rows_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add --json and --csv, and pass the choice as `form`, for `print_rows`."""

    @click.option("--json", "as_json", is_flag=True, help="Print JSON.")
    @click.option("--csv", "as_csv", is_flag=True, help="Print CSV.")
    @functools.wraps(command)
    def chosen(*args: Any, as_json: bool, as_csv: bool, **values: Any) -> Any:
        if as_json and as_csv:
            raise click.UsageError("give --json or --csv, not both")
        return command(*args, form="json" if as_json else "csv" if as_csv else "table", **values)

    return chosen


def chosen_run(db: Path, run: int | None) -> int:
    """That run, or else the latest, which a notice names."""
    if run is not None:
        return run
    from explorer.analysis.lookup import latest_run
    from explorer.store.reading import connect

    with connect(db) as connection:
        latest = latest_run(connection)
    notice(f"the latest run is {latest['run']} ({latest['instance']}, {latest['algorithm']})")
    return int(latest["run"])


def example(*commands: str) -> str:
    """The end of a command's help."""
    return "\b\nExample:" + "".join(f"\n  {command}" for command in commands)


def printable(text: str) -> str:
    """With control characters spelled out, so that a name cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)
