"""Time networks with cycles beside routepricer, check the answers, and print the table."""

import csv
import logging
import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

import click
import roads
from peers import Timing, arrays_of, time_one

import explorer

SOLVERS = ("auto", "default", "routepricer")
WORKS = ("spprclib", "duals", "longest-walk", "road-350", "road-1000")
_ROADS = {"road-350": 521012, "road-1000": 1505920}


def networks(work: str) -> Iterator[tuple[dict[str, Any], float]]:
    """Each with its optimum, and in whole numbers, which routepricer needs."""
    if work in _ROADS:
        yield roads.arrays(int(work.removeprefix("road-"))), _ROADS[work]
    elif work == "longest-walk":
        yield arrays_of(explorer.read(Path(__file__).parents[1] / "fixtures/faults/longest-walk.json")), -643
    elif not (folder := Path(os.environ.get("EXPLORER_DATA", ""), work)).is_dir():
        click.echo(f"skipping {work}: EXPLORER_DATA names no folder with {work}/", err=True)
    else:
        for name, cost, *_ in list(csv.reader((folder / "optima.csv").read_text().splitlines()))[1:]:
            if work == "duals":
                file = folder.with_name("solomon") / name.replace(".csv", ".txt")
                yield arrays_of(explorer.read(file, duals=folder / name), 1000), round(1000 * float(cost))
            elif name.endswith(".sppcc"):
                yield arrays_of(explorer.read(folder / name)), float(cost)


def row_of(work: str, solver: str, timings: list[Timing | str]) -> str:
    proved = [each for each in timings if isinstance(each, Timing)]
    seconds = sorted([each.solve for each in proved] + [math.inf] * (len(timings) - len(proved)))
    failures = ", ".join(sorted({each for each in timings if isinstance(each, str)}))
    middle, most = (f"{s:.2g}" if s < math.inf else failures for s in (median(seconds), seconds[-1]))
    most *= len(timings) > 1
    peak = f"{max(each.mib for each in proved):.0f}" if proved else ""
    return f"| {work} | {solver} | {len(proved)} of {len(timings)} | {middle} | {most} | {peak} |"


@click.command(help=__doc__)
@click.option("--work", "works", type=click.Choice(WORKS), multiple=True, default=WORKS)
@click.option("--solver", "solvers", multiple=True, default=SOLVERS, help="A peer, or an exact algorithm.")
@click.option("--repeats", default=3, show_default=True)
@click.option("--cap", default=60.0, show_default=True, help="Seconds for one solver on one network.")
@click.option("--verbose", is_flag=True, help="Also print each network's times.")
def main(works: tuple[str, ...], solvers: tuple[str, ...], repeats: int, cap: float, verbose: bool) -> None:
    logging.getLogger("explorer").setLevel(logging.ERROR)
    right = True
    click.echo("| work | solver | proved | median, s | longest, s | peak MiB |\n|---|---|--:|--:|--:|--:|")
    for work in works:
        timings: dict[str, list[Timing | str]] = {}
        for net, optimum in networks(work):
            for solver in solvers:
                timing = time_one(solver, net, repeats, cap)
                if isinstance(timing, Timing) and timing.answer != optimum:
                    timing, right = f"{timing.answer} for {optimum}", right and solver == "routepricer"
                if verbose or isinstance(timing, str):
                    said = timing if isinstance(timing, str) else f"{timing.solve:.3f} s"
                    click.echo(f"{net['name']}, {solver}: {said}", err=True)
                timings.setdefault(solver, []).append(timing)
        for solver, found in timings.items():
            click.echo(row_of(work, solver, found))
    click.echo("\nAll of explorer's answers are right." if right else "\nAn answer of explorer's is wrong.")
    sys.exit(0 if right else 1)


if __name__ == "__main__":
    main()
