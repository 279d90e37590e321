"""Run `explorer colgen` on the public problems with known optima and on a large generated one."""

import csv
import json
import os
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


def run(*arguments: object) -> dict[str, Any]:
    """The answer of the whole command, storing included, with what it took."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        command = [*EXPLORER, "colgen", *map(str, arguments), "--json"]
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) as process:
            answer = json.load(process.stdout)
            _, _, usage = os.wait4(process.pid, 0)
    mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return answer | {"wall": time.perf_counter() - began, "cpu": usage.ru_utime + usage.ru_stime, "mib": mib}


def judge(answer: dict[str, Any], lp: float | None, best: float) -> dict[str, Any]:
    wrong_lp = answer["lp_status"] != "optimal" or (
        lp is not None and abs(answer["lp_objective"] - lp) > 1e-4
    )
    objective = answer["objective"]
    if (
        wrong_lp
        or objective is None
        or objective < best
        or (answer["status"] == "optimal" and objective > best)
    ):
        raise click.ClickException(f"expected {lp} and {best}, not {answer | {'schedules': '...'}}")
    return answer | {"excess": 100 * (objective / best - 1)}


def print_row(name: str, answers: list[dict[str, Any]]) -> None:
    excess = [each["excess"] for each in answers if "excess" in each]
    proved = sum(each["status"] in ("optimal", "infeasible") for each in answers)
    wall, cpu, mib = (max(each[key] for each in answers) for key in ("wall", "cpu", "mib"))
    above = f"{max(excess):.3f}%" if excess else "-"
    click.echo(f"| {name} | {above} | {proved} of {len(answers)} | {wall:.1f} | {cpu:.1f} | {mib:.0f} |")


def crew(folder: Path) -> None:
    answers = []
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        answer = run(folder / row["file"], "--crews", row["crews"])
        if (row["file"], row["crews"]) not in INFEASIBLE:
            answer = judge(answer, float(row["lp_optimum"]), float(row["integer_optimum"]))
        elif answer["status"] != "infeasible":
            raise click.ClickException(f"expected {row} to be infeasible")
        answers.append(answer)
    print_row(f"crew, worst of {len(answers)}", answers)


def mdvsp(folder: Path) -> None:
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        name = Path(row["file"]).stem
        print_row(name, [judge(run(folder / row["file"]), MDVSP_LP.get(name), float(row["integer_optimum"]))])


def generated(tasks: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "problem.json")
        subprocess.run(
            [*EXPLORER, "generate", "vehicles", f"--tasks={tasks}", "--depots=5", "-o", file], check=True
        )
        print_row(f"{tasks:,} tasks, 5 depots, `--lp-only`", [run(file, "--lp-only")])
        answer = run(file)
        print_row("the same in full, against its LP bound", [answer | {"excess": 100 * answer["gap"]}])


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(["crew", "mdvsp", "generated"]))
@click.option(
    "--data", type=Path, envvar="EXPLORER_DATA", help="Holds crew/ and mdvsp/, each with optima.csv."
)
@click.option("--tasks", default=1000, show_default=True, help="Of the generated problem.")
def main(parts: tuple[str, ...], data: Path | None, tasks: int) -> None:
    """Check and time column generation. A wrong answer ends it with exit code 1."""
    parts = parts or ("crew", "mdvsp", "generated")
    if data is None and parts != ("generated",):
        raise click.UsageError("give --data, or set EXPLORER_DATA")
    click.echo("| problem | above the optimum | proved | wall (s) | CPU (s) | MiB |\n" + "|---" * 6 + "|")
    for name, part in (("crew", crew), ("mdvsp", mdvsp)):
        if name in parts:
            part(data.resolve() / name)
    if "generated" in parts:
        generated(tasks)


if __name__ == "__main__":
    main()
