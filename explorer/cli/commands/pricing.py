"""`explorer pricing`"""

from pathlib import Path
from typing import Any

import click

from explorer.cli.common import Form, db_option, example, rows_options
from explorer.cli.flags.solving import solving_options
from explorer.cli.printing.answer import answering, print_result, solve_in_view
from explorer.cli.printing.live import live_line
from explorer.cli.printing.output import write_output


@click.command(
    epilog=example(
        "explorer pricing 1 --iteration 12 --network 'depot 2' -a adbs",
        "explorer pricing 1 -o network.json",
    )
)
@click.argument("run", type=int)
@click.option("--iteration", type=int, metavar="K", help="By default, the LP's last.")
@click.option("--tree-node", type=int, metavar="N", help="Take the last iteration of this tree node.")
@click.option("--network", metavar="NAME", help="By default, the one with the least reduced cost.")
@click.option("-a", "--algorithm", metavar="NAME", help="By default, the iteration's own, with its options.")
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="Write it as JSON instead of solving it."
)
@db_option
@rows_options
@solving_options
def pricing(
    run: int,
    iteration: int | None,
    tree_node: int | None,
    network: str | None,
    algorithm: str | None,
    output: Path | None,
    db: Path,
    form: Form,
    options: dict[str, Any],
) -> None:
    """Solve a pricing problem of a `colgen` run again, with a full trace.

    It is stored as a new run, for `replay`, `why` and `check`. A path's cost is its reduced cost.
    """
    if output is not None and (algorithm or options or form != "table"):
        raise click.UsageError("-o writes the network without solving it, so it takes no flags for solving")
    with live_line("reading"):
        from explorer.colgen.settings import Settings
        from explorer.formats import dumps
        from explorer.store.colgen_reading import rebuild

        instance, stage = rebuild(db, run, iteration, network, tree_node)
    if output is not None:
        write_output(dumps(instance).encode(), output, keep=[db])
        return
    if algorithm is None:
        own = Settings(pricing=stage).stages()[0].options
        algorithm, options = own.algorithm, own.keywords() | {"paths": None} | options
    with answering(instance, form, options):
        result = solve_in_view(instance, algorithm, db, "full", options)
    print_result(result, instance, form, options)
