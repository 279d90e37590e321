"""Redo the thesis's column generation experiments on generated problems, and print the tables."""

import logging
from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import mean
from typing import Any

import click

from explorer import colgen
from explorer.analysis.pricing import compare_pricing
from explorer.store.colgen_writing import problem_hash
from explorer.store.reading import connect, query

# The thesis's "two iterations" are two sweeps, and so three markings: G^0, G^1 and G^2.
TWICE = "max-iterations=3"
SCHEDULES = {
    "apd": "apd",
    "apd-nd": "apd-nd",
    "adbs": f"apd-nd; adbs from=40 arcs-per-node=3 {TWICE}",
    "adbs-i": f"apd-nd; adbs-i from=50 arcs-per-node=1 {TWICE}",
    "adbs-d": f"apd-nd; adbs-d from=40 arcs-per-node=1 {TWICE}; adbs-d from=70 arcs-per-node=2 {TWICE}",
    "adbs-d, on stalling": "apd-nd; adbs-d arcs-per-node=2 max-iterations=2",
    "apd, on stalling": "apd-nd; apd",
}
STEPS = ("1e-08", "1e-06", "0.0001", "0.001", "0.009", "0.01", "0.02", "0.03", "0.1")
PROJECTIONS = {
    "apd": "apd",
    "apd-nd on flight time": "apd-nd dominance=flight time",
    **{f"ns, {step}/k": f"ns relax=work,flights,duties step={step}" for step in STEPS},
}


def figures(db: Path, problem: colgen.Problem, schedules: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    """Each schedule's row of `explorer compare`. Only what the database lacks is solved."""
    finished = (
        "SELECT pricing, max(run) FROM colgen_runs WHERE problem_hash = ? AND objective IS NULL"
        " AND status IN ('optimal', 'feasible') AND stopped_by IS NULL GROUP BY pricing"
    )
    stored = dict(query(db, finished, [problem_hash(problem)]).rows) if db.exists() else {}
    for name, pricing in schedules.items():
        if pricing not in stored:
            click.echo(f"{problem.name}: {name}", err=True)
            solution = colgen.solve(problem, pricing, store=db, lp_only=True, threads=1)
            if solution.stopped_by:
                raise click.Abort
            stored[pricing] = solution.run
    with connect(db) as connection:
        rows = compare_pricing(connection, [stored[pricing] for pricing in schedules.values()]).dicts()
    by_pricing = {row["pricing"]: row for row in rows}
    return {name: by_pricing[pricing] for name, pricing in schedules.items()}


def table(*rows: list[object]) -> Iterator[str]:
    for number, row in enumerate(rows):
        yield "| " + " | ".join(map(str, row)) + " |"
        if number == 0:
            yield "|---" * len(row) + "|"
    yield ""


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value + 0.0:.0f}"


def cells(row: dict[str, Any]) -> list[object]:
    seconds = row["pricing_cpu_seconds"]
    return [
        row["iterations"],
        f"{row['searches']:,}",
        f"{row['labels'] / 1e6:.1f}",
        f"{seconds:.1f}",
        f"{1000 * seconds / row['searches']:.1f}",
        f"{row['lp_objective']:,.1f}",
        *(percent(row[key]) for key in ("am_percent", "t_percent")),
    ]


def vehicles(db: Path, tasks: int, depots: int, seeds: tuple[int, ...]) -> Iterator[str]:
    """Tables 5.14 and 6.1 to 6.5."""
    found = [figures(db, colgen.vehicle_scheduling(tasks, depots=depots, seed=s), SCHEDULES) for s in seeds]
    headings = [
        "iterations",
        "searches",
        "labels (millions)",
        "T (s)",
        "ms per search",
        "LP value",
        "%AM",
        "%T",
    ]
    yield from table(
        ["seed", "pricing", *headings],
        *(
            [seed, name, *cells(row)]
            for seed, rows in zip(seeds, found, strict=True)
            for name, row in rows.items()
        ),
    )

    def spread(name: str, key: str) -> str:
        values = [rows[name][key] for rows in found if rows[name][key] is not None]
        return f"{mean(values):.0f} ({min(values):.0f} to {max(values):.0f})" if values else "-"

    yield from table(
        ["pricing", "%AM", "%T"],
        *([name, spread(name, "am_percent"), spread(name, "t_percent")] for name in list(SCHEDULES)[2:]),
    )


def pairings(db: Path, sizes: tuple[int, ...]) -> Iterator[str]:
    """Tables 4.1 to 4.9: how far above the optimum the LP ends, and its pricing time."""
    found = [figures(db, colgen.crew_pairing(size), PROJECTIONS) for size in sizes]

    def cell(rows: dict[str, dict[str, Any]], name: str) -> str:
        value, seconds = rows[name]["lp_objective"], rows[name]["pricing_cpu_seconds"]
        excess = max(100 * (value / rows["apd"]["lp_objective"] - 1), 0)
        return (f"{value:,.1f}" if name == "apd" else f"+{excess:.2f}%") + f", {seconds:.1f} s"

    yield from table(
        ["pricing", *(f"{size} flights" for size in sizes)],
        *([name, *(cell(rows, name) for rows in found)] for name in PROJECTIONS),
    )


@click.command()
@click.option("--only", type=click.Choice(["vehicles", "pairing"]), help="Run one of the two experiments.")
@click.option("--tasks", default=1000, show_default=True, help="Per vehicle scheduling problem.")
@click.option("--depots", default=5, show_default=True)
@click.option("--seed", "seeds", multiple=True, default=(0, 1), show_default=True, help="One per problem.")
@click.option(
    "--flights", multiple=True, default=(112, 225, 406), show_default=True, help="Per crew problem."
)
@click.option("--db", type=Path, default="thesis.duckdb", show_default=True, help="Runs in it are reused.")
def main(
    only: str | None, tasks: int, depots: int, seeds: tuple[int, ...], flights: tuple[int, ...], db: Path
) -> None:
    """Redo the thesis's experiments, on one thread. Run it again to resume."""
    logging.getLogger("explorer").setLevel(
        logging.ERROR
    )  # the crew runs have no %AM, and need no notice of it
    if only != "pairing":
        click.echo("\n".join(vehicles(db, tasks, depots, seeds)))
    if only != "vehicles":
        click.echo("\n".join(pairings(db, flights)))


if __name__ == "__main__":
    main()
