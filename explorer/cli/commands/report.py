"""`explorer report`"""

from pathlib import Path

import click

from explorer.cli.common import db_option, example
from explorer.cli.printing.live import live_line
from explorer.cli.printing.terminal import say


@click.command(epilog=example("explorer report 1 2 -o report.html --open"))
@click.argument("runs", metavar="[RUN]...", type=int, nargs=-1)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default="report.html",
    show_default=True,
    help="The page.",
)
@click.option("--open", "show", is_flag=True, help="Show the page in a browser.")
@click.option(
    "--node",
    "nodes",
    metavar="NAME",
    multiple=True,
    help="Include this node however large the run. Repeatable.",
)
@click.option("--full-check", is_flag=True, help="Wait for `check` to finish however long it takes.")
@db_option
def report(
    runs: tuple[int, ...], output: Path, show: bool, nodes: tuple[str, ...], full_check: bool, db: Path
) -> None:
    """Write a page that shows runs: the answer, then each iteration.

    The page is one file and works offline. With no RUN, it shows the latest.
    """
    import webbrowser

    with live_line("writing the report"):
        from explorer.report import write_report

        write_report(db, runs, output, nodes=nodes, full_check=full_check)
    say(f"wrote {output} ({output.stat().st_size / 1e6:.1f} MB)")
    if show and not webbrowser.open(address := output.resolve().as_uri()):
        say(f"found no browser to start; open {address} in one", err=True)
