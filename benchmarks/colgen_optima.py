"""Run `explorer colgen` on the public problems with known optima and on a large generated one."""

import csv
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import click

MDVSP_LP = {"n50m2s0": 214727, "n50m4s1": 174445.5, "n100m3s0": 347933, "n150m4s0": 427422}
INFEASIBLE = {("csp300.txt", "129")}
"""A model that lists every duty has no solution either."""
EXPLORER = [sys.executable, "-m", "explorer"]
Answer = dict[str, Any]
_FIRST = """
    SELECT round(min(seconds), 1) AS seconds, arg_min(upper_bound, seconds) AS cost FROM colgen_iterations
    WHERE upper_bound <= 1.5 * (SELECT objective FROM colgen_runs)
"""
"""The first solution of any use. Leaving every task open may be a solution too."""


def run(*arguments: object, query: str = _FIRST) -> Answer:
    """The answer of the whole command, with what it took and the query's one row. It must pass `check`."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        command = [*EXPLORER, "colgen", *map(str, arguments), "--json"]
        with subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as process:
            answer = json.load(process.stdout)
            _, _, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - began
        if subprocess.run([*EXPLORER, "check", "1"], cwd=folder, capture_output=True, check=False).returncode:
            raise click.ClickException(f"the run of {arguments} fails its check")
        (asked,) = json.loads(subprocess.check_output([*EXPLORER, "sql", query, "--json"], cwd=folder))
    return answer | {
        "asked": asked,
        "wall": wall,
        "mib": usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    }


def judge(answer: Answer, lp: float | str | None, best: float | str) -> Answer:
    objective, best = answer["objective"], float(best)
    wrong = answer["lp_status"] == "optimal" and lp and abs(answer["lp_objective"] - float(lp)) > 5e-3
    wrong = wrong or answer["status"] == "infeasible" or (answer["lower_bound"] or 0) > best + 1e-6
    if wrong or (objective is not None and objective < best - 1e-6):
        raise click.ClickException(f"expected {lp} and {best}, not {answer | {'schedules': '...'}}")
    return answer if objective is None else answer | {"excess": 100 * max(objective / best - 1, 0)}


def print_row(name: str, answers: list[Answer]) -> None:
    """Of several answers, the worst of each figure."""
    excess = [each["excess"] for each in answers if "excess" in each]
    proved = sum(each["status"] in ("optimal", "infeasible") for each in answers)
    nodes, wall, mib = (max(each[key] for each in answers) for key in ("tree_nodes", "wall", "mib"))
    above = f"{max(excess):.3f}%" if excess else "-"
    click.echo(f"| {name} | {above} | {proved} of {len(answers)} | {nodes:,} | {wall:.1f} | {mib:.0f} |")


def rows(folder: Path, pattern: str = "", **equal: str) -> list[dict[str, str]]:
    listed = csv.DictReader((folder / "optima.csv").read_text().splitlines())
    return [row for row in listed if re.match(pattern, row["file"]) and row.items() >= equal.items()]


def crew(data: Path) -> None:
    answers = []
    for row in rows(data / "crew"):
        answer = run(data / "crew" / row["file"], "--crews", row["crews"])
        if (row["file"], row["crews"]) not in INFEASIBLE:
            answer = judge(answer, row["lp_optimum"], row["integer_optimum"])
        elif answer["status"] != "infeasible":
            raise click.ClickException(f"expected {row} to be infeasible")
        answers.append(answer)
    print_row("crew", answers)


def mdvsp(data: Path) -> None:
    def solve(row: dict[str, str], *flags: str) -> Answer:
        answer = run(data / "mdvsp" / row["file"], *flags)
        return judge(answer, MDVSP_LP.get(Path(row["file"]).stem), row["integer_optimum"])

    print_row("the small MDVSP files", [solve(row) for row in rows(data / "mdvsp", "n")])
    for row in rows(data / "mdvsp", "m"):
        print_row(f"{row['file']}, LP", [solve(row, "--lp-only")])
        print_row(row["file"], [solve(row)])


def solomon(data: Path) -> None:
    def solve(name: str, pattern: str, customers: int, *flags: str) -> None:
        answers = []
        for row in rows(data / "solomon", pattern, customers=str(customers)):
            answer = run(data / "solomon" / row["file"], "--customers", customers, *flags)
            answers.append(judge(answer, row["lp_optimum"], row["integer_optimum"]))
        print_row(f"{name}, {customers} customers", answers)

    solve("C1, R1 and RC1", "(C|R|RC)1", 25)
    solve("LP of R101 to R106 and RC101 to RC103", "R10[1-6]|RC10[1-3]", 100, "--lp-only")
    solve("LP of R201 and RC201", "RC?201", 100, "--lp-only")
    solve("R101 to R103, R105, C101 to C103 and RC101", "R10[1235]|C10[1-3]|RC101", 100)


def cvrplib(data: Path) -> None:
    for row in rows(data / "cvrplib"):
        answer = run(data / "cvrplib" / row["file"], "--vehicles", row["vehicles"])
        print_row(row["file"], [judge(answer, None, row["integer_optimum"])])


def generated(tasks: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "problem.json")
        subprocess.run(
            [*EXPLORER, "generate", "vehicles", f"--tasks={tasks}", "--depots=5", "-o", file], check=True
        )
        print_row(f"{tasks:,} tasks, 5 depots, LP", [lp := run(file, "--lp-only")])
        print_row("the same with --plain-duals", [run(file, "--lp-only", "--plain-duals")])
        for name, flags in (("in full", []), ("with --time-limit 30", ["--time-limit=30"])):
            answer = run(file, *flags)
            excess = 100 * (answer["objective"] / lp["lp_objective"] - 1)
            print_row(f"{name}, against the LP", [answer | {"excess": excess}])


PUBLIC = {part.__name__: part for part in (crew, mdvsp, solomon, cvrplib)}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice([*PUBLIC, "generated"]))
@click.option("--data", type=Path, envvar="EXPLORER_DATA", help="Holds a folder for each public part.")
@click.option("--tasks", default=1000, show_default=True, help="Of the generated problem.")
def main(parts: tuple[str, ...], data: Path | None, tasks: int) -> None:
    """Check and time column generation. A wrong answer ends it with exit code 1."""
    parts = parts or (*PUBLIC, "generated")
    if data is None and parts != ("generated",):
        raise click.UsageError("give --data, or set EXPLORER_DATA")
    click.echo("| problem | above the optimum | proved | tree nodes | wall (s) | MiB |\n" + "|---" * 6 + "|")
    for name in parts:
        if name == "generated":
            generated(tasks)
        else:
            PUBLIC[name](data.resolve())


if __name__ == "__main__":
    main()
