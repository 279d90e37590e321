"""Give `explorer colgen` a minute on each of the classic vehicle routing problems."""

import re
from pathlib import Path
from statistics import fmean, median

import click
from colgen_optima import Answer, judge, rows, run

_ROOT = """
    SELECT coalesce(max(bound), max(lower_bound)) AS root
    FROM colgen_runs LEFT JOIN (FROM colgen_tree WHERE tree_node = 0) USING (run)
"""


def solve(folder: Path, row: dict[str, str], seconds: float) -> Answer:
    """A root that has dropped paths bounds only the others, so its bound counts up to the optimum."""
    best = float(row["integer_optimum"])
    answer = judge(
        run(folder / row["file"], "--time-limit", seconds, query=_ROOT), row.get("lp_optimum"), best
    )
    proved, root = answer["status"] == "optimal", answer["asked"]["root"] or 0
    root = best if proved and answer["tree_nodes"] <= 1 else min(root, best)
    answer |= {
        "proved": proved,
        "root": 100 * (1 - root / best),
        "below": 100 * (1 - (answer["lower_bound"] or 0) / best),
    }
    click.echo(
        f"{row['file']}: {answer['status']} in {answer['seconds']:.1f} s, {answer['excess']:.2f}% above, "
        f"bound {answer['below']:.2f}% and root {answer['root']:.2f}% below, "
        f"{answer['tree_nodes']:,} tree nodes, {answer['cuts']:,} cuts, {answer['mib']:.0f} MiB",
        err=True,
    )
    return answer


def print_row(name: str, answers: list[Answer]) -> None:
    times = [each["seconds"] for each in answers if each["proved"]]
    excess = [each["excess"] for each in answers if not each["proved"]]
    cells = (
        f"{len(times)} of {len(answers)}",
        f"{median(times):.1f} s" if times else "-",
        f"{fmean(excess):.2f}% and {max(excess):.2f}%" if excess else "-",
        f"{fmean(each['root'] for each in answers):.2f}%",
    )
    click.echo(f"| {name} | {' | '.join(cells)} |")


@click.command()
@click.argument("pattern", default="")
@click.option("--data", type=Path, envvar="EXPLORER_DATA", required=True, help="Holds the public files.")
@click.option("--seconds", default=60.0, show_default=True, help="The time limit of each run.")
def main(pattern: str, data: Path, seconds: float) -> None:
    """Solve the files whose names begin with a match of PATTERN. A wrong answer ends it with exit code 1."""
    sets = {"capacitated": rows(data / "capacitated"), "solomon": rows(data / "solomon", customers="100")}
    click.echo(
        "| problems | proved | median time to a proof | unproved: mean and worst excess | root's gap |\n"
        + "|---" * 5
        + "|"
    )
    for name, listed in sets.items():
        if chosen := [row for row in listed if re.match(pattern, row["file"])]:
            print_row(name, [solve((data / name).resolve(), row, seconds) for row in chosen])


if __name__ == "__main__":
    main()
