"""`explorer demo`"""

import shlex
from pathlib import Path

import click

from explorer.cli.common import DEFAULT_DB, db_option, example
from explorer.cli.printing.answer import answering, print_result, watch
from explorer.cli.printing.live import live_line
from explorer.cli.printing.terminal import say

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
    say(f"{file}: {len(instance.nodes)} nodes, {len(instance.tail)} arcs")
    say()
    with answering(instance, "table", {}), live_line("preparing"):
        result = watch(runner.iterate(instance, "adbs", store=db), err=False)
    print_result(result, instance, "table", {})
    assert result.run is not None
    where = "" if db == Path(DEFAULT_DB) else f" --db {shlex.quote(str(db))}"
    say()
    say(f"Step through it with: explorer replay {result.run}{where}")
    try:
        with live_line("writing the report"):
            write_report(db, [result.run], _REPORT, full_check=True)
    except MissingExtra as missing:
        notice(str(missing))
    else:
        say(f"Open the report in a browser: {_REPORT}")
