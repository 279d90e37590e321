"""`explorer demo`"""

from pathlib import Path

import click

from explorer.cli.answer import print_iteration, print_result
from explorer.cli.common import db_option, example, printable


@click.command(epilog=example("explorer demo"))
@db_option
def demo(db: Path) -> None:
    """Solve and store the ten-node teaching example."""
    from explorer import runner
    from explorer.formats import read
    from explorer.model.bundled import bundled

    file = bundled("fixtures") / "teaching.json"
    instance = read(file)
    click.echo(printable(f"{file}: {len(instance.nodes)} nodes, {len(instance.tail)} arcs\n".strip()) + "\n")
    steps = runner.iterate(instance, "adbs", store=db)
    result = runner.exhaust(steps, lambda iteration: print_iteration(iteration, err=False))
    click.echo()
    print_result(result)
