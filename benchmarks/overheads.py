"""Time new costs, the trace, the first path, ten times the arcs, whole commands, and opening a report."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any

import click
import numpy as np
import pricing
import roads
from peers import Timing, time_one

import explorer
from explorer import colgen
from explorer.formats import dumps
from explorer.model.options import Options
from explorer.report import write_report
from explorer.solvers import Search

TEACHING = Path(__file__).resolve().parent.parent / "fixtures" / "teaching.json"
_WATCH = """(function watch() {
    const blank = document.querySelector(".charts [id^=chart-]:empty");
    if (document.querySelector(".profiles svg")) window.shown ??= performance.now();
    if (window.shown && !blank) window.drawn = performance.now();
    else requestAnimationFrame(watch);
})()"""
Rows = Iterator[tuple[str, str]]


def seconds(action: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        action()
        times.append(time.perf_counter() - began)
    return median(times)


def network(name: str) -> explorer.Instance:
    return explorer.Instance.from_arrays(**pricing.arrays(name))


def repricing(_: Path) -> Rows:
    instance = network("windows-350k")
    for algorithm in ("auto", "adbs-l"):
        yield _repricing(instance, algorithm)


def _repricing(instance: explorer.Instance, algorithm: str) -> tuple[str, str]:
    pairs = [
        (
            seconds(lambda: explorer.solve(instance, algorithm), 1),
            seconds(lambda: explorer.solve(instance.with_costs(instance.cost), algorithm), 1),
        )
        for _ in range(41)
    ]
    plain, repriced = np.median(pairs, axis=0)
    return (
        f"`with_costs` and `{algorithm}` again, windows-350k",
        f"{repriced / plain - 1:+.0%} on {plain:.3g} s",
    )


def tracing(folder: Path) -> Rows:
    instance, stores = network("windows-350k"), (folder / f"trace-{n}.duckdb" for n in range(9))
    plain = seconds(lambda: explorer.solve(instance))
    stored = seconds(lambda: explorer.solve(instance.with_costs(instance.cost), store=next(stores)))
    yield "a full trace of windows-350k into a new database", f"{stored - plain:.2f} s on top"


def first_path(_: Path) -> Rows:
    for algorithm in ("auto", "adbs-l"):
        results = [explorer.solve(network("tight-75k"), algorithm, max_iterations=1) for _ in range(5)]
        assert all(result.path for result in results)
        yield f"a first path on tight-75k by `{algorithm}`", f"{median(r.seconds for r in results):.2g} s"


def scaling(_: Path) -> Rows:
    for name in ("windows-350k", "windows-3500k"):
        arrays = pricing.arrays(name)
        instance = explorer.Instance.from_arrays(**arrays)
        (record,) = Search(instance, Options.of("apd"), "full")
        assert record.changes and record.changes.labels
        extensions = np.bincount(instance.tail)[record.changes.labels.node[record.changes.extended]].sum()
        timing = time_one("apd", arrays, 7, 120)
        assert isinstance(timing, Timing), timing
        yield (
            f"`apd` on {len(instance.tail):,} arcs, {extensions:,} extensions",
            f"{timing.solve / extensions * 1e9:.2g} ns and {timing.mib * 2**20 / extensions:.2g} bytes each",
        )


def commands(folder: Path) -> Rows:
    def command(*arguments: Any, repeats: int = 5, **variables: str) -> str:
        line = [sys.executable, "-m", "explorer", *map(str, arguments)]
        # An installed package has its bytecode.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""} | variables
        taken = seconds(
            lambda: subprocess.run(line, cwd=folder, env=environment, check=True, capture_output=True),
            repeats,
        )
        return f"{taken:.2g} s"

    yield (
        "the first `solve` ever, compiling",
        command("solve", TEACHING, repeats=1, NUMBA_CACHE_DIR=str(folder)),
    )
    for algorithm in ("auto", "default"):
        tour, cache = TEACHING.with_name("tour.json"), str(folder / algorithm)
        yield (
            f"the first elementary `solve` ever, by {algorithm}",
            command("solve", tour, "-a", algorithm, "--no-store", repeats=1, NUMBA_CACHE_DIR=cache),
        )
    yield "a small `solve`", command("solve", TEACHING)
    yield "the same into a new database", command("solve", TEACHING, "--db", "new.duckdb", repeats=1)
    yield "`--help`", command("--help")
    yield "`runs`", command("runs")
    yield "`sql`", command("sql", "FROM iterations")
    for name in ("windows-75k", "windows-350k", "tight-75k"):
        (folder / f"{name}.json").write_text(dumps(network(name)), encoding="utf-8")
        database = ("--db", f"{name}.duckdb")
        yield f"`solve {name}.json`, stored in full", command("solve", f"{name}.json", *database, repeats=1)
        yield f"`check` of {name}", command("check", 1, *database, repeats=1)
        yield f"`report` of {name}", command("report", 1, *database, repeats=1)


def pages(folder: Path) -> Rows:
    """A page draws the answer first, and then loads Plotly for the charts."""
    if not (chromium := shutil.which("chromium")):
        click.echo("skipping pages: there is no `chromium` on the PATH", err=True)
        return
    from playwright.sync_api import sync_playwright

    store, file = folder / "pages.duckdb", folder / "page.html"
    runs = {
        "road-350": explorer.solve(explorer.Instance.from_arrays(**roads.arrays(350)), store=store).run,
        "tight-75k": explorer.solve(network("tight-75k"), store=store).run,
    }
    if (solomon := Path(os.environ.get("EXPLORER_DATA", ""), "solomon", "R101.txt")).is_file():
        runs["R101, by `colgen`"] = colgen.solve(colgen.read(solomon), store=store).run

    def opening() -> list[float]:
        with browser.new_page() as page:
            page.add_init_script(_WATCH)
            page.goto(file.as_uri())
            page.wait_for_function("() => window.drawn")
            return list(page.evaluate("[shown, drawn]"))

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        for name, run in runs.items():
            writing = seconds(partial(write_report, store, [run], file), repeats=1)
            answer, charts = np.median([opening() for _ in range(5)], axis=0) / 1000
            yield f"the page of {name}", f"{file.stat().st_size / 1e6:.1f} MB, written in {writing:.2g} s"
            yield "its answer on the screen, and then all its charts", f"{answer:.2g} s and {charts:.2g} s"


PARTS = {part.__name__: part for part in (repricing, tracing, first_path, scaling, commands, pages)}


@click.command(help=__doc__)
@click.option("--part", "parts", type=click.Choice(PARTS), multiple=True, default=tuple(PARTS))
def main(parts: tuple[str, ...]) -> None:
    click.echo("| work | measured |\n|---|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for part in parts:
            for work, measured in PARTS[part](Path(folder)):
                click.echo(f"| {work} | {measured} |")


if __name__ == "__main__":
    main()
