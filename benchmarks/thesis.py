"""Redo the thesis's column generation experiments on generated problems, and draw where ADBS pays."""

import logging
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import click
from figure import draw

from explorer import colgen
from explorer.analysis.pricing import compare_pricing
from explorer.store.colgen_writing import problem_hash
from explorer.store.reading import connect, query

Sizes = tuple[int, ...]

REFERENCES = {"apd": "apd", "apd-nd": "apd-nd"}
# Two markings, and so one sweep between them.
RULES = {
    name: f"apd-nd; {name} arcs-per-node={arcs} max-iterations=2"
    for name, arcs in (("adbs-d", 2), ("adbs-i", 1), ("adbs", 3))
}
THESIS = {
    "adbs-d": {"am_percent": (71, 81), "t_percent": (15, 38)},
    "adbs-i": {"am_percent": (42, 59), "t_percent": (8, 21)},
    "adbs": {"am_percent": (22, 64), "t_percent": (24, 27)},
}
"""The ranges in its tables 5.14 and 6.1 to 6.5."""
FRESH = " --fresh-cells"
SCHEDULES = {
    **REFERENCES,
    "adbs-d": RULES["adbs-d"],
    "adbs-d, afresh": RULES["adbs-d"] + FRESH,
    # It takes over only once adbs-d finds no column.
    "adbs-d, then apd": RULES["adbs-d"] + "; apd from=9999",
    "auto": "auto",
    "adbs-l": "apd-nd; adbs-l",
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
        f"SELECT c.pricing || if((r.options ->> 'fresh_cells') = 'true', '{FRESH}', ''), max(run)"
        " FROM colgen_runs c JOIN runs r USING (run) WHERE problem_hash = ? AND objective IS NULL"
        " AND c.status IN ('optimal', 'feasible') AND c.stopped_by IS NULL"
        " AND (r.options ->> 'plain_duals') = 'true' GROUP BY ALL"
    )
    stored = dict(query(db, finished, [problem_hash(problem)]).rows) if db.exists() else {}
    for name, schedule in schedules.items():
        if schedule not in stored:
            click.echo(f"{problem.name}: {name}", err=True)
            pricing, fresh, _ = schedule.partition(FRESH)
            solution = colgen.solve(
                problem, pricing, store=db, lp_only=True, threads=1, plain_duals=True, fresh_cells=bool(fresh)
            )
            if solution.stopped_by:
                raise click.Abort
            stored[schedule] = solution.run
    with connect(db) as connection:
        rows = compare_pricing(connection, [stored[schedule] for schedule in schedules.values()]).dicts()
    by_run = {row["run"]: row for row in rows}
    return {name: by_run[stored[schedule]] for name, schedule in schedules.items()}


def table(*rows: list[object]) -> Iterator[str]:
    for number, row in enumerate(rows):
        yield "| " + " | ".join(map(str, row)) + " |"
        if number == 0:
            yield "|---" * len(row) + "|"
    yield ""


def percent(value: float | None) -> str:
    return "-" if value is None else f"{value + 0.0:.0f}"


def where_it_pays(
    db: Path, tasks: int, depots: int, seed: int, windows: Sizes, flights: Sizes, output: Path
) -> Iterator[str]:
    """Tables 5.14 and 6.1 to 6.5, over the windows' width and on crew pairing."""
    problems = {
        (f"Vehicles, {tasks:,} tasks", "width of the windows, minutes"): {
            width: colgen.vehicle_scheduling(tasks, depots=depots, window=width, seed=seed)
            for width in windows
        },
        ("Crew pairing, four resources", "flights"): {
            size: colgen.crew_pairing(size, seed=seed) for size in flights
        },
    }
    panels = {
        title: {x: figures(db, problem, REFERENCES | RULES) for x, problem in each.items()}
        for title, each in problems.items()
    }
    draw(output, panels, THESIS)
    for (_, across), curves in panels.items():
        yield from table(
            [
                across,
                "`apd-nd` above the optimum",
                "T of `apd-nd`, s",
                "T of `apd`, s",
                *(f"`{name}`" for name in RULES),
            ],
            *(
                [
                    x,
                    f"{rows['apd-nd']['lp_objective'] / rows['apd']['lp_objective'] - 1:.1%}",
                    *(f"{rows[name]['pricing_cpu_seconds']:.1f}" for name in ("apd-nd", "apd")),
                    *(
                        f"{percent(rows[name]['am_percent'])} at {percent(rows[name]['t_percent'])}"
                        for name in RULES
                    ),
                ]
                for x, rows in curves.items()
            ),
        )


def schedules(db: Path, seed: int) -> Iterator[str]:
    """What keeping the cells gains, and which exact schedule is fastest, where the windows are wide."""
    found = figures(db, colgen.vehicle_scheduling(400, depots=1, window=240, seed=seed), SCHEDULES)
    yield from table(
        ["pricing", "iterations", "searches", "labels per search", "T, s", "%AM", "%T"],
        *(
            [
                name,
                row["iterations"],
                f"{row['searches']:,}",
                f"{row['labels'] // row['searches']:,}",
                f"{row['pricing_cpu_seconds']:.1f}",
                *(percent(row[key]) for key in ("am_percent", "t_percent")),
            ]
            for name, row in found.items()
        ),
    )


def steps(db: Path, sizes: Sizes) -> Iterator[str]:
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
@click.option(
    "--only", type=click.Choice(["figure", "schedules", "steps"]), help="Run one of the experiments."
)
@click.option(
    "--tasks", default=1000, show_default=True, help="Per vehicle scheduling problem of the figure."
)
@click.option("--depots", default=1, show_default=True)
@click.option("--window", "windows", multiple=True, default=(30, 60, 120, 180, 240), show_default=True)
@click.option(
    "--flights", multiple=True, default=(112, 225, 406, 800), show_default=True, help="Per crew problem."
)
@click.option("--seed", default=0, show_default=True)
@click.option("-o", "--output", type=Path, default="experiments.svg", show_default=True, help="The figure.")
@click.option("--db", type=Path, default="thesis.duckdb", show_default=True, help="Runs in it are reused.")
def main(
    only: str | None,
    tasks: int,
    depots: int,
    windows: Sizes,
    flights: Sizes,
    seed: int,
    output: Path,
    db: Path,
) -> None:
    """Redo the thesis's experiments, on one thread. Run it again to resume."""
    # Some runs have no %AM, and need no notice of it.
    logging.getLogger("explorer").setLevel(logging.ERROR)
    experiments = {
        "figure": where_it_pays(db, tasks, depots, seed, windows, flights, output),
        "schedules": schedules(db, seed),
        "steps": steps(db, flights[:3]),
    }
    for name, lines in experiments.items():
        if only in (None, name):
            click.echo("\n".join(lines))


if __name__ == "__main__":
    main()
