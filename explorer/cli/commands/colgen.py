"""`explorer colgen`"""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.common import Form, by_task_option, db_option, example, rows_options
from explorer.cli.flags.path_text import path_in
from explorer.cli.flags.reading import READING
from explorer.cli.flags.rule_files import rules_in
from explorer.cli.flags.solving import RULE
from explorer.cli.printing.colgen_answer import ProgressLines, print_solution
from explorer.cli.printing.live import live_line
from explorer.cli.printing.output import write_output
from explorer.model.errors import InputError, StoreError, notice
from explorer.model.options import flag
from explorer.system.files import refuse_to_replace

if TYPE_CHECKING:
    from explorer.model.master.results import Solution

_OPTIONS: dict[str, dict[str, Any]] = {
    "pricing": {
        "metavar": "'NAME [from=K] [OPTION=VALUE...]'",
        "multiple": True,
        "help": "auto (the default), beam, exact, or an algorithm of `solve` with its options. Repeat it "
        "for a schedule: a stage takes over at iteration from=K, or else when the one before it stalls.",
    },
    "select": {**RULE, "help": "The selection rule of each stage that is adbs."},
    "dominates": {**RULE, "help": "The dominance rule of each stage that is apd."},
    "fresh_cells": {"is_flag": True, "help": "Start every search by ADBS afresh, with no cells kept."},
    "plain_duals": {
        "is_flag": True,
        "help": "Price under the master's own duals, neither smoothed nor estimated.",
    },
    "lp_only": {"is_flag": True, "help": "Stop at the LP, with no integer solution."},
    "time_limit": {
        "type": float,
        "metavar": "SECONDS",
        "help": "Improve the solution for this long, unless it is proved before.",
    },
    "max_iterations": {"type": int, "metavar": "N", "help": "End the LP after N iterations."},
    "columns": {
        "type": int,
        "metavar": "N",
        "help": "Take at most N per network and iteration. [default: 200, or on a large master its rows]",
    },
    "mip_time": {"type": float, "metavar": "SECONDS", "help": "For each MIP; 0 skips them. [default: 10]"},
    "branch_time": {
        "type": float,
        "metavar": "SECONDS",
        "help": "For cutting and branching; 0 skips them. [default: the time limit's rest, or else 10]",
    },
    "no_cuts": {"is_flag": True, "help": "Only branch, with no cuts and no list of columns."},
    "threads": {
        "type": int,
        "metavar": "N",
        "help": "Price N networks at once, and under a time limit dive on N. [default: one per core]",
    },
}


def _settings(command: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(command)
    def gathered(*args: Any, **values: Any) -> Any:
        options = {name: values.pop(name) for name in _OPTIONS}
        return command(*args, options=options | {"pricing": options["pricing"] or None}, **values)

    for name, settings in reversed(_OPTIONS.items()):
        click.option(flag(name), **settings)(gathered)
    return gathered


@click.command(
    epilog=example(
        "explorer colgen problem.json",
        "explorer colgen problem.json --start plan.csv --fix 1-5,8 --forbid a,b",
        "explorer colgen csp50.txt --crews 27",
        "explorer colgen R101.txt --customers 25 -o R101.sol",
        "explorer colgen P-n16-k8.vrp --vehicles 8 --branch-time 60",
        "explorer colgen problem.json --pricing apd-nd --pricing 'adbs-d from=40'",
    )
)
@click.argument("file", metavar="PROBLEM", type=click.Path(path_type=Path))
@click.option(
    "--start",
    metavar="FILE|RUN",
    help="Begin from a solution: the answer of --json, the table of --by-task, a .sol, or a stored run.",
)
@click.option("--fix", metavar="N,N-M|all", multiple=True, help="Keep these schedules of the start.")
@click.option(
    "--forbid", metavar="A,B", multiple=True, help="Bar task B from coming next after A. Repeatable."
)
@_settings
@db_option
@click.option("--no-store", is_flag=True, help="Leave the database alone.")
@rows_options
@by_task_option
@click.option("--crews", type=int, metavar="K", help="The number of duties, for the OR-Library crew format.")
@click.option("--vehicles", type=int, metavar="K", help="Ask for exactly K routes, for a routing file.")
@click.option("--charge", **READING["charge"])
@click.option("--no-wait", **READING["no_wait"])
@click.option("--max-duration", **READING["max_duration"])
@click.option("--formulas", **READING["formulas"])
@click.option("--customers", **READING["customers"])
@click.option("--ng", **READING["ng"])
@click.option("--distance", **READING["distance"])
@click.option("--encoding", **READING["encoding"])
@click.option("--clock-unit", **READING["clock_unit"])
@click.option(
    "-o", "--output", type=click.Path(path_type=Path), help="Write a routing file's routes as a CVRPLIB .sol."
)
def colgen(
    file: Path,
    start: str | None,
    fix: tuple[str, ...],
    forbid: tuple[str, ...],
    options: dict[str, Any],
    db: Path,
    no_store: bool,
    form: Form,
    by_task: bool,
    output: Path | None,
    **reading: Any,
) -> None:
    """Cover tasks with paths by column generation, and store the run.

    PROBLEM is JSON, an OR-Library crew scheduling file, an MDVSP file, or a routing file in the format of
    Solomon, CVRPLIB, Li and Lim, or Cordeau.
    A limit or Ctrl-C gives the best so far.
    """
    with live_line("reading"):
        from explorer.colgen.settings import Settings
        from explorer.formats.master.problems import read
        from explorer.formats.master.routes import RoutingProblem
        from explorer.model.master.plan import Plan

        pricing, rules = rules_in("; ".join(options.pop("pricing", None) or ["auto"]))
        settings = Settings.of(rules, pricing=pricing, **options)  # before a large file is read
        problem = read(file, **reading)
    if output is not None and (settings.lp_only or not isinstance(problem, RoutingProblem)):
        raise InputError(
            "-o writes routes, so it needs a routing file with one depot, and does not apply with --lp-only"
        )
    if output is not None:
        refuse_to_replace(output, keep=[file, db])

    def answer(solution: "Solution") -> None:
        if str(output) != "-":
            print_solution(solution, form, Plan.of(problem, solution), by_task)
        if output is not None and isinstance(problem, RoutingProblem):
            if solution.objective is None:
                notice(f"{output} is not written, since there are no routes")
            else:
                write_output(problem.solution_text(solution).encode(), output, keep=[file, db])

    with live_line("preparing"):
        from explorer.colgen.planning.request import Request
        from explorer.colgen.running import fulfil

        tasks = dict.fromkeys(map(str, problem.tasks))
        pairs = [path_in(text, tasks, "--forbid") for text in forbid]
        is_run = start and start.isdecimal() and len(start) < 10 and not Path(start).is_file()
        request = Request(problem, int(start) if start and is_run else start, fix or None, pairs, db)
    try:
        with live_line("preparing"), ProgressLines(settings.mip_time) as progress:
            solution = fulfil(request, settings, None if no_store else db, progress)
    except InputError as error:
        raise error if str(error).startswith(f"{db}: ") else InputError(f"{file}: {error}") from None
    except StoreError as error:
        if error.result is not None:
            answer(error.result)  # type: ignore[arg-type]
        raise
    answer(solution)
