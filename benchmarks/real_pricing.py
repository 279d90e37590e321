"""The thesis's %AM and %T on real networks, with the beam beside ADBS on kept cells."""

import logging
from pathlib import Path

import click
import schedules
from thesis import RULES, percent, table

from explorer import colgen
from explorer.colgen.loop import Generation
from explorer.colgen.settings import Settings

# Plain `apd` takes many seconds for one search of `duties`, so the exact reference has completion bounds.
SCHEDULES = {"apd-nd": "apd-nd", "apd-b": "apd-b", **RULES, "beam": "beam"}


def measure(problem: colgen.Problem, pricing: str, seconds: float) -> tuple[float, float, bool]:
    """The LP's value, the CPU seconds of pricing, and whether it ended by itself."""
    generation = Generation(problem, Settings(pricing=pricing, lp_only=True, threads=1, time_limit=seconds))
    spent = sum(each.cpu_seconds for step in generation for each in step.networks)
    return generation.result().lp_objective, spent, not generation.result().stopped_by


@click.command(help=__doc__)
@click.argument("name", type=click.Choice(["duties", "pairing"]))
@click.option("--data", type=Path, envvar="EXPLORER_DATA", required=True, help="Holds the folder schedules.")
@click.option("--time-limit", default=300.0, show_default=True, help="For each LP.")
def main(name: str, data: Path, time_limit: float) -> None:
    logging.getLogger("explorer").setLevel(logging.ERROR)
    folder = data / "schedules"
    problem = schedules.duties(folder) if name == "duties" else schedules.pairing(folder, "1")
    found = {key: measure(problem, pricing, time_limit) for key, pricing in SCHEDULES.items()}
    (worst, least, _), (best, most, _) = found["apd-nd"], found["apd-b"]
    rows = (
        [
            f"`{key}`",
            f"{value:,.0f}",
            f"{spent:.1f}",
            percent(100 * (worst - value) / (worst - best)),
            percent(100 * (spent - least) / (most - least)),
            "yes" if ended else "no",
        ]
        for key, (value, spent, ended) in found.items()
    )
    click.echo("\n".join(table(["pricing", "LP", "T, s", "%AM", "%T", "finished"], *rows)))


if __name__ == "__main__":
    main()
