"""`explorer solve`"""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.commands import variants
from explorer.cli.common import Form, db_option, example, rows_options
from explorer.cli.flags.reading import reading_options
from explorer.cli.flags.solving import solving_options, trace_option
from explorer.cli.printing.answer import answering, print_result, solve_in_view
from explorer.cli.printing.live import live_line
from explorer.model.errors import InputError, notice
from explorer.model.options import ALGORITHMS, DEFAULT, EXACT, Options, first_of

if TYPE_CHECKING:
    from explorer.model.records import Trace


@click.command(
    epilog=example(
        "explorer solve network.json --time-limit 10",
        "explorer solve arcs.csv --source A --sink B --limit time=480",
    )
)
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "-a",
    "--algorithm",
    default=DEFAULT,
    metavar="NAME",
    help=f"{', '.join(ALGORITHMS)}; or all, to compare them. "
    "By default adbs-l, and then auto if that takes too much work.",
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
    # Bad options are refused before a large file is read.
    chosen = variants.choose(options) if algorithm == "all" else [Options.of(algorithm, **options)]
    store = None if no_store else db
    with live_line("reading"):
        from explorer.formats import read

        instance = read(file, **reading)
    with answering(instance, form, options), _naming(file, db):
        if algorithm == "all":
            variants.compare(instance, chosen, store, trace, form)
            return
        result = solve_in_view(instance, algorithm, store, trace, options)
    print_result(result, instance, form, options)
    # The library suggests it only after `infeasible`, to spare programs a second search.
    if result.status == "optimal":
        from explorer.solvers.suggesting import suggest_through_sink

        with live_line("solving"):
            suggest_through_sink(instance, chosen[0], result)
    slow = result.stopped_by in ("time-limit", "max-labels", "interrupt")
    if slow and first_of(algorithm) in EXACT and result.algorithm != "apd-b" and len(instance.resources) > 1:
        notice("with several resources, -a auto is often faster")


@contextmanager
def _naming(file: Path, db: Path) -> Iterator[None]:
    """What a solver refuses is in the file; what the store refuses names the database already."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(f"{db}: "):
            raise
        raise InputError(f"{file}: {error}") from None
