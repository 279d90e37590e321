"""`explorer demo`"""

import shlex
from pathlib import Path

import click

from explorer.cli.answer import answering, print_iteration, print_result
from explorer.cli.common import DEFAULT_DB, db_option, example, printable

_REPORT = Path("explorer-demo.html")


@click.command(epilog=example("explorer demo"))
@db_option
def demo(db: Path) -> None:
    """Solve and store the ten-node teaching example.

    With the `report` extra, it also writes explorer-demo.html.
    """
    from explorer import runner
    from explorer.formats import read
    from explorer.model.errors import notice
    from explorer.report import MissingExtra, write_report
    from explorer.system.bundled import bundled

    file = bundled("fixtures") / "teaching.json"
    instance = read(file)
    click.echo(printable(f"{file}: {len(instance.nodes)} nodes, {len(instance.tail)} arcs") + "\n")
    with answering("table"):
        steps = runner.iterate(instance, "adbs", store=db)
        result = runner.exhaust(steps, lambda iteration: print_iteration(iteration, err=False))
    click.echo()
    print_result(result)
    assert result.run is not None
    where = "" if db == Path(DEFAULT_DB) else f" --db {shlex.quote(str(db))}"
    click.echo(f"\nStep through it with: explorer replay {result.run}{printable(where)}")
    try:
        write_report(db, [result.run], _REPORT, full_check=True)
    except MissingExtra as missing:
        notice(str(missing))
    else:
        click.echo(f"Open the report in a browser: {_REPORT}")
