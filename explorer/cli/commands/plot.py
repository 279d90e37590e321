"""`explorer plot`"""

from pathlib import Path

import click

from explorer.cli.common import db_option, example
from explorer.cli.printing.live import live_line
from explorer.cli.printing.terminal import say

_CHARTS = "map front gantt duals tree bounds time growth objective gap cuts pricing tradeoff".split()  # noqa: SIM905


@click.command(
    epilog=example(
        "explorer plot --chart map -o routes.pdf",
        "explorer plot 1 2 --chart bounds -o bounds.svg",
        "explorer plot 1 --node garage --iteration 1 -o garage.png",
    )
)
@click.argument("runs", metavar="[RUN]...", type=int, nargs=-1)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    default="plot.svg",
    show_default=True,
    help="The figure: .svg, .png or .pdf.",
)
@click.option(
    "--chart", "charts", type=click.Choice(_CHARTS), multiple=True, help="Only this one. Repeatable."
)
@click.option("--node", metavar="NAME", help="Draw the labels at this node.")
@click.option("--iteration", type=int, metavar="K", help="With --node.  [default: the last]")
@click.option("--resource", metavar="NAME", help="With --node.  [default: the first]")
@db_option
def plot(
    runs: tuple[int, ...],
    output: Path,
    charts: tuple[str, ...],
    node: str | None,
    iteration: int | None,
    resource: str | None,
    db: Path,
) -> None:
    """Save the charts of runs as a figure for a paper.

    A run whose nodes have coordinates has a `map`. Shortest path runs have `bounds` (by iteration), `time`
    (bounds by time) and `growth` (of G^k), and those with --front have `front`.

    Column generation has `gantt` (its schedules), `duals`, `tree`, `objective` (by time), `gap` (the bounds
    in the tree), `cuts` (what each round gained), `pricing` (labels made) and `tradeoff` (%AM against %T).

    Several runs are overlaid. With no RUN, it draws the latest.
    """
    with live_line("drawing"):
        from explorer.report import write_figure

        write_figure(db, runs, output, charts=charts, node=node, iteration=iteration, resource=resource)
    say(f"wrote {output}")
