"""Time adbs-l beside the fastest exact method, taking turns in one process, and print the table."""

import sys
import time
from statistics import geometric_mean, median
from typing import Any

import click
from contenders import peak_mib
from peers import WORKS, networks

import explorer

ALGORITHMS = ("auto", "adbs-l")


def solved(net: dict[str, Any], algorithm: str) -> tuple[float, explorer.Result]:
    """A new instance each time, so that no solve uses what another prepared."""
    instance = explorer.Instance.from_arrays(**net, nodes=range(len(net["lower"])))
    began = time.perf_counter()
    result = explorer.solve(instance, algorithm)
    return time.perf_counter() - began, result


def medians(net: dict[str, Any], repeats: int) -> list[float]:
    """The seconds of each algorithm. The default must finish by ADBS, and all must agree."""
    results = [solved(net, algorithm)[1] for algorithm in (*ALGORITHMS, "default")]
    if len({(each.status, each.cost) for each in results}) > 1:
        sys.exit(f"{net['name']}: the answers differ: {[(each.status, each.cost) for each in results]}")
    if results[-1].handed_over:
        click.echo(f"{net['name']}: the default handed over", err=True)
    turns = [[solved(net, algorithm)[0] for algorithm in ALGORITHMS] for _ in range(repeats)]
    return [median(times) for times in zip(*turns, strict=True)]


@click.command(help=__doc__)
@click.option("--work", "works", type=click.Choice(WORKS), multiple=True, default=WORKS)
@click.option("--seed", "seeds", multiple=True, default=(1, 2, 3, 4), show_default=True)
@click.option("--repeats", default=9, show_default=True)
def main(works: tuple[str, ...], seeds: tuple[int, ...], repeats: int) -> None:
    click.echo("| work | `auto`, ms | `adbs-l`, ms | ratio by seed | geometric mean |\n|---|--:|--:|--:|--:|")
    for work in works:
        totals = [
            [
                sum(times)
                for times in zip(*(medians(net, repeats) for net in networks(work, seed)), strict=True)
            ]
            for seed in (seeds[:1] if work == "rcsp" else seeds)
        ]
        if all(totals):
            ratios = [ours / theirs for theirs, ours in totals]
            times = (
                ", ".join(f"{1000 * each:.0f}" for each in column) for column in zip(*totals, strict=True)
            )
            shown = ", ".join(f"{ratio:.1f}" for ratio in ratios)
            click.echo(f"| {work} | {' | '.join(times)} | {shown} | {geometric_mean(ratios):.1f} |")
    click.echo(f"\nAll answers agree. The process peaked at {peak_mib():.0f} MiB.")


if __name__ == "__main__":
    main()
