"""Run explorer beside routepricer and cspy, check that the answers agree, and print the table."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import click
import numpy as np
import pricing
import psutil

import explorer
from explorer.model.instance import constraints_of

SOLVERS = ("auto", "apd", "routepricer", "cspy")
WORKS = ("rcsp", "windows-75k", "windows-350k", "counters-75k", "tight-75k")
MOST_GIB = 6


class Timing(NamedTuple):
    answer: float | str
    build: float
    solve: float
    mib: float


def networks(work: str, seed: int) -> Iterator[dict[str, Any]]:
    if work != "rcsp":
        yield pricing.arrays(work, seed)
        return
    files = sorted(Path(os.environ.get("EXPLORER_DATA", ""), "rcsp").glob("rcsp*.txt"))
    if not files:
        click.echo("skipping rcsp: EXPLORER_DATA names no folder with rcsp/rcsp*.txt", err=True)
    for file in files:
        yield arrays_of(explorer.read(file))


def arrays_of(instance: explorer.Instance, scale: int = 1) -> dict[str, Any]:
    """The keywords of `Instance.from_arrays`, in numbers that `scale` makes whole."""
    constraints = constraints_of(instance)
    return {
        "name": instance.name,
        "tail": instance.tail,
        "head": instance.head,
        "cost": np.rint(instance.cost * scale),
        "source": constraints.source,
        "sink": constraints.sink,
        "elementary": instance.elementary,
        **{key: getattr(constraints, key) // (10**6 // scale) for key in ("use", "lower", "upper")},
    }


def run_capped(command: list[str], folder: Path, cap: float) -> tuple[bytes, str]:
    """Its output, and how it ended. Memory is capped too, since a peer can fill the machine's."""
    deadline = time.monotonic() + cap
    with psutil.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        while True:
            try:
                return process.communicate(timeout=0.1)[0], f"failed (exit {process.returncode})"
            except subprocess.TimeoutExpired:
                late = time.monotonic() > deadline
                if late or process.memory_info().rss > MOST_GIB * 2**30:
                    process.kill()
                    return process.communicate()[0], f"> {cap:g}" if late else f"> {MOST_GIB} GiB"


def time_one(solver: str, net: dict[str, Any], repeats: int, cap: float) -> Timing | str:
    """The medians, or why there are none."""
    script = Path(__file__).with_name("contenders.py")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "network.npz")
        np.savez(file, **{key: value for key, value in net.items() if key != "resources"})
        command = [sys.executable, str(script), solver, str(file), str(repeats), str(cap)]
        output, failure = run_capped(command, file.parent, cap)
    rows = [json.loads(line[7:]) for line in output.splitlines() if line.startswith(b"RESULT ")]
    if not rows:
        return failure
    if rows[0]["answer"] in ("feasible", "unknown"):
        return "no proof"
    times = (median(row[key] for row in rows) for key in ("build", "solve"))
    return Timing(rows[0]["answer"], *times, rows[0]["mib"])


def rows_of(work: str, timings: dict[str, list[Timing | str]]) -> Iterator[str]:
    totals = {
        solver: next((each for each in runs if isinstance(each, str)), None)
        or Timing("", sum(t.build for t in runs), sum(t.solve for t in runs), max(t.mib for t in runs))
        for solver, runs in timings.items()
    }
    reference = totals.get("routepricer")
    for solver, total in totals.items():
        if isinstance(total, str):
            yield f"| {work} | {solver} | {total} | | | |"
            continue
        ratio = f"{reference.solve / total.solve:.3g}" if isinstance(reference, Timing) else ""
        yield f"| {work} | {solver} | {total.solve:.3g} | {ratio} | {total.build:.2g} | {total.mib:.0f} |"


@click.command(help=__doc__)
@click.option("--work", "works", type=click.Choice(WORKS), multiple=True, default=WORKS)
@click.option("--solver", "solvers", multiple=True, default=SOLVERS, help="A peer, or an exact algorithm.")
@click.option("--repeats", default=21, show_default=True)
@click.option("--cap", default=60.0, show_default=True, help="Seconds for one solver on one network.")
@click.option("--seed", default=1, show_default=True, help="Of the pricing networks.")
def main(works: tuple[str, ...], solvers: tuple[str, ...], repeats: int, cap: float, seed: int) -> None:
    agreed = True
    click.echo("| work | solver | solve, s | speed against routepricer | build, s | peak MiB |")
    click.echo("|---|---|--:|--:|--:|--:|")
    for work in works:
        timings: dict[str, list[Timing | str]] = {}
        for net in networks(work, seed):
            found = {solver: time_one(solver, net, repeats, cap) for solver in solvers}
            answers = {solver: each.answer for solver, each in found.items() if isinstance(each, Timing)}
            if len(set(answers.values())) > 1:
                agreed = False
                click.echo(f"{net['name']}: the answers differ: {answers}", err=True)
            for solver, timing in found.items():
                timings.setdefault(solver, []).append(timing)
        for row in rows_of(work, timings):
            click.echo(row)
    click.echo("\nAll answers agree." if agreed else "\nThe answers differ.")
    sys.exit(0 if agreed else 1)


if __name__ == "__main__":
    main()
