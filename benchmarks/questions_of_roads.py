"""Time the questions that people ask of road networks, with the default algorithm, and print the table."""

import logging
import math
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median
from typing import Any

import click
import networkx as nx
import numpy as np
import roads

import explorer

Case = tuple[explorer.Instance, dict[str, Any]]
_LOOP = 140_000
"""The time of some 60 streets."""


def on_streets(side: int, seed: int, **settings: Any) -> explorer.Instance:
    source, sink, _ = roads.TRIPS[side]
    given = roads.streets(side, seed) | {"source": source, "sink": sink, "resources": ["time"]}
    return explorer.Instance.from_arrays(**given | settings)


def junctions(side: int, seed: int, count: int) -> list[int]:
    """At random, among those that lie on a loop in the largest part of the grid."""
    streets = roads.streets(side, seed)
    graph = nx.Graph(zip(streets["tail"].tolist(), streets["head"].tolist(), strict=True))
    joined = sorted(max(nx.biconnected_components(graph), key=len))
    return np.random.RandomState(seed).choice(joined, count, replace=False).tolist()


def tolls(seed: int) -> Iterator[Case]:
    time_of = roads.streets(350, seed)["use"]
    use = np.c_[time_of, np.random.RandomState(seed).randint(1, 1000, len(time_of))]
    for limit in np.linspace(280_000, 340_000, 10).round():
        yield (
            on_streets(350, seed, use=use, resources=["time", "toll"], upper=[roads.TRIPS[350][2], limit]),
            {},
        )


def stops(seed: int, count: int, in_order: bool) -> Iterator[Case]:
    source, sink, *via = junctions(200, seed, count + 2)
    yield on_streets(200, seed, source=source, sink=sink), {"via": via, "in_order": in_order}


def loops(seed: int) -> Iterator[Case]:
    for source in junctions(200, seed, 4):
        limits = {"at_least": {"time": _LOOP}, "upper": 1.05 * _LOOP, "elementary": True}
        yield (
            on_streets(200, seed, source=source, sink=None, round_trip=True, **limits),
            {"max_iterations": 1},
        )


def to_all(seed: int) -> Iterator[Case]:
    (source,), streets = junctions(350, seed, 1), roads.streets(350, seed)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        zip(*(streets[key].ravel().tolist() for key in ("tail", "head", "use")), strict=True)
    )
    limit = sorted(nx.single_source_dijkstra_path_length(graph, source).values())[350**2 // 10]
    yield on_streets(350, seed, source=source, sink=None, to_all=True, upper=limit), {}


def paying(seed: int, length: int, cycles: int) -> Iterator[Case]:
    """A two-way line with shortcuts, and some arcs back that pay more than the way forward costs."""
    rng, line = np.random.RandomState(seed), np.arange(length - 1)
    skips, backs = np.flatnonzero(rng.rand(length - 3) < 0.5), rng.choice(length - 3, cycles, replace=False)
    one, other = np.r_[line, skips], np.r_[line + 1, skips + 2]
    cost = np.r_[rng.randint(1, 10, len(line)), rng.randint(5, 25, len(skips))]
    arcs = np.r_[one, other, backs + 3], np.r_[other, one, backs], np.r_[cost, cost, np.full(cycles, -40)]
    yield explorer.Instance.from_arrays(*arcs, source=0, sink=length - 1, elementary=True), {}


WORKS = {
    "side 350, tolls at ten limits": tolls,
    "side 200, 12 stops in any order": lambda seed: stops(seed, 12, False),
    "side 200, 50 stops in order": lambda seed: stops(seed, 50, True),
    "side 200, a loop of a set length": loops,
    "side 350, to all within reach": to_all,
    "a line of 10,000 nodes, 5 cycles pay": lambda seed: paying(seed, 10_000, 5),
    "a line of 100,000 nodes, 5 cycles pay": lambda seed: paying(seed, 100_000, 5),
    "a line of 10,000 nodes, 50 cycles pay": lambda seed: paying(seed, 10_000, 50),
}


def timed(instance: explorer.Instance, options: dict[str, Any], cap: float) -> tuple[float, float]:
    """The seconds until a path or `infeasible`, and until a proof."""
    first = proof = math.inf
    with closing(explorer.iterate(instance, time_limit=cap, **options)) as iterations:
        for each in iterations:
            first = min(first, each.seconds if each.status != "unknown" else math.inf)
            proof = each.seconds if each.status in ("optimal", "infeasible") else math.inf
    return first, proof


def stored_and_checked(instance: explorer.Instance, options: dict[str, Any], cap: float) -> list[float]:
    with tempfile.TemporaryDirectory() as folder:
        db, began = Path(folder, "runs.duckdb"), time.perf_counter()
        explorer.solve(instance, time_limit=cap, store=db, **options)
        stored, verdict = time.perf_counter(), explorer.open(db).check(1)
        if not verdict.passed:
            raise click.ClickException(verdict.summary)
        return [stored - began, time.perf_counter() - stored]


@click.command(help=__doc__)
@click.option("--seeds", default=3, show_default=True, help="How many grids of each kind.")
@click.option("--cap", default=20.0, show_default=True, help="Seconds for one solve.")
def main(seeds: int, cap: float) -> None:
    logging.getLogger("explorer").setLevel(logging.ERROR)
    click.echo("| question | runs | a path, longest | a proof, median | longest | stored | checked |")
    click.echo("|---|--:|--:|--:|--:|--:|--:|")
    for name, make in WORKS.items():
        cases = [case for seed in range(1, seeds + 1) for case in make(seed)]
        firsts, proofs = zip(*(timed(*case, cap) for case in cases), strict=True)
        slowest = cases[int(np.argmax(proofs))]
        figures = [max(firsts), median(proofs), max(proofs), *stored_and_checked(*slowest, cap)]
        cells = " | ".join(f"{each:.2g}" if each < math.inf else "none" for each in figures)
        click.echo(f"| {name} | {len(cases)} | {cells} |")


if __name__ == "__main__":
    main()
