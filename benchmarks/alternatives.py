"""Time the K cheapest paths, a front and a node to visit, beside the optimum alone."""

import logging
import os
from collections.abc import Iterator
from pathlib import Path

import click
import pricing
import roads

import explorer


def instances() -> Iterator[explorer.Instance]:
    for side in (200, 350):
        yield explorer.Instance.from_arrays(**roads.arrays(side))
    for name in ("windows-75k", "tight-75k"):
        yield explorer.Instance.from_arrays(**pricing.arrays(name))
    folder = Path(os.environ.get("EXPLORER_DATA", ""), "spprclib")
    for name in ("A-n80-k10-14", "B-n45-k6-54") if folder.is_dir() else ():
        yield explorer.read(folder / f"{name}.sppcc")


@click.command(help=__doc__)
@click.option("--cap", default=60.0, show_default=True, help="Seconds for one question.")
def main(cap: float) -> None:
    logging.getLogger("explorer").setLevel(logging.ERROR)
    click.echo("| work | optimum | via | K = 10 | K = 100 | K = 1,000 | front | its points |")
    click.echo("|---|" + "--:|" * 7)
    for instance in instances():
        via = instance.nodes[len(instance.nodes) // 2 + 7]
        questions = [
            {},
            {"via": via},
            *({"k_best": k} for k in (10, 100, 1000)),
            {"front": instance.resources[0]},
        ]
        results = [explorer.solve(instance, "auto", cap, **question) for question in questions]
        times = [f"over {cap:g}" if each.stopped_by else f"{each.seconds:.2g}" for each in results]
        points = f"{len(results[-1].paths):,}" + " or more" * bool(results[-1].stopped_by)
        click.echo(f"| {instance.name} | {' | '.join(times)} | {points} |")


if __name__ == "__main__":
    main()
