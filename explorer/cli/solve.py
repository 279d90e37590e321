"""`explorer solve`"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.answer import as_object, print_iteration, print_result
from explorer.cli.common import Form, db_option, example, rows_options
from explorer.cli.reading import reading_options
from explorer.cli.rows import print_rows, to_json
from explorer.cli.solving import solving_options, trace_option
from explorer.model.errors import InputError, StoreError
from explorer.model.options import ALGORITHMS, Options

if TYPE_CHECKING:
    from explorer.model.records import Trace
    from explorer.model.results import Result


@click.command(
    epilog=example(
        "explorer solve network.json --time-limit 10",
        "explorer solve arcs.csv --source A --sink B --limit time=480",
    )
)
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "-a", "--algorithm", default="adbs-l", show_default=True, metavar="NAME", help=f"{', '.join(ALGORITHMS)}."
)
@db_option
@click.option("--no-store", is_flag=True, help="Leave the database alone.")
@trace_option("full")
@rows_options
@solving_options
@reading_options
def solve(
    file: Path,
    algorithm: str,
    db: Path,
    no_store: bool,
    trace: "Trace",
    form: Form,
    options: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Find a cheapest feasible path, and store the run.

    A limit or Ctrl-C gives the best path so far.
    """
    from explorer.formats import read

    Options.of(algorithm, **options)  # before a large file is read
    instance = read(file, **reading)
    from explorer import runner

    store = None if no_store else db
    try:
        with _naming(file, db):
            if sys.stderr.isatty():
                steps = runner.iterate(instance, algorithm, store=store, trace=trace, **options)
                result = runner.exhaust(steps, print_iteration)
                click.echo(err=True)
            else:
                result = runner.solve(instance, algorithm, store=store, trace=trace, **options)
    except StoreError as error:
        if error.result is not None:
            _print(error.result, form)  # type: ignore[arg-type]
        raise
    _print(result, form)


@contextmanager
def _naming(file: Path, db: Path) -> Iterator[None]:
    """What a solver refuses is in the file; what the store refuses names the database already."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{db}: "):
            raise
        raise InputError(f"{file}: {error}") from None


def _print(result: "Result", form: Form) -> None:
    if form == "json":
        click.echo(to_json(as_object(result)))
    elif form == "csv":
        names = list(result.resources or ())
        steps = [
            [result.status, rank, path.cost, node, *at.values()]
            for rank, path in enumerate(result.paths, 1)
            for node, at in zip(path.nodes, path.resources, strict=True)
        ]
        print_rows(["status", "rank", "cost", "node", *names], steps or [[result.status, *[None] * 3]], form)
    else:
        print_result(result)
