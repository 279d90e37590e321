"""Run `explorer colgen` under a time limit on real timetables and on nurse rosters."""

import tempfile
from pathlib import Path

import click
import rosters
import schedules
from colgen_optima import run

from explorer.formats.master.problems import dumps

MAKERS = {
    "duties": schedules.duties,
    "buses": schedules.buses,
    "pairing": schedules.pairing,
    "roster": rosters.roster,
}
OPTIMA = {"duties 120": 6436, "buses 120": 5215, "pairing 1 2": 75660.25, "roster 1": 607}
"""From models that list every path."""
BEST_KNOWN = (828, 1001, 1716, 1143, 1950, 1056, 1300, 439, 4631, 3443, 4040)
KNOWN = OPTIMA | {f"roster {number}": value for number, value in enumerate(BEST_KNOWN, 2)}
PROBLEMS = ("duties", "buses", "pairing 1", "pairing 3", "pairing 7 7", *KNOWN, "pairing 7")
SECONDS = {"pairing 7": 900}


def as_json(name: str, data: Path) -> str:
    kind, *which = name.split()
    return dumps(MAKERS[kind](data / "schedules", *which))


@click.command()
@click.argument("names", nargs=-1)
@click.option("--data", type=Path, envvar="EXPLORER_DATA", required=True, help="Holds the folder schedules.")
@click.option("--time-limit", type=float, help="[default: 60, and 900 for pairing 7]")
@click.option("--write", type=Path, help="Write the problem to this file, and do not solve it.")
def main(names: tuple[str, ...], data: Path, time_limit: float | None, write: Path | None) -> None:
    """NAMES are such as duties, 'buses 120' for one route, or 'pairing 7 7' for airline 7's first week.

    A run that fails `explorer check`, or contradicts a known value, ends it with exit code 1.
    """
    if write:
        if len(names) != 1:
            raise click.UsageError("--write takes one problem")
        write.write_text(as_json(names[0], data))
        return
    header = "problem", "solution", "best known", "bound", "gap", "status", "first", "solving, s", "MiB"
    click.echo(f"| {' | '.join(header)} |\n" + "|---" * len(header) + "|")
    for name in names or PROBLEMS:
        with tempfile.TemporaryDirectory() as folder:
            (file := Path(folder, "problem.json")).write_text(as_json(name, data))
            answer = run(file, "--time-limit", time_limit or SECONDS.get(name, 60))
        objective, bound, known = answer["objective"], answer["lower_bound"], KNOWN.get(name)
        if known and (bound > known + 1e-6 or (name in OPTIMA and objective < known - 1e-6)):
            raise click.ClickException(f"{name}: {objective} with a bound of {bound}, against {known}")
        row = f"`{name}`", f"{objective:,.10g}", f"{known:,}" if known else "", f"{bound:,.0f}"
        first = f"{answer['asked']['cost'] / objective - 1:+.0%} at {answer['asked']['seconds']} s"
        row += f"{answer['gap']:.2%}", answer["status"], first, f"{answer['seconds']:.1f}"
        click.echo(f"| {' | '.join(row)} | {answer['mib']:,.0f} |")


if __name__ == "__main__":
    main()
