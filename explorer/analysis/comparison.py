"""Runs side by side, and where two of them part."""

import json
from collections.abc import Iterable
from typing import Any

from explorer.analysis.lookup import Run, find_run, resource_names
from explorer.analysis.scripts import ask
from explorer.analysis.wording import box, priced
from explorer.model.errors import InputError
from explorer.store.reading import Connection, Rows


def find_runs(connection: Connection, runs: Iterable[int]) -> list[Run]:
    """Each once, and all of one kind."""
    found = {each["run"]: each for each in (find_run(connection, run) for run in runs)}
    if not found:
        raise InputError("name the runs to compare")
    kinds = {each["kind"]: run for run, each in found.items()}
    if len(kinds) > 1:
        raise InputError(
            f"run {kinds['colgen']} is column generation and run {kinds['path']} a shortest path; "
            "compare runs of one kind"
        )
    return list(found.values())


def compare(connection: Connection, runs: list[Run]) -> Rows:
    """One row per run."""
    numbers = [each["run"] for each in runs]
    if runs[0]["kind"] == "colgen":
        from explorer.analysis.pricing import compare_pricing

        return compare_pricing(connection, numbers)
    columns, rows = ask(connection, "compare/runs", runs=numbers)
    at = columns.index("options")
    return Rows(columns, [(*row[:at], json.loads(row[at]), *row[at + 1 :]) for row in rows])


def by_iteration(connection: Connection, runs: list[Run]) -> Rows:
    if runs[0]["kind"] != "path":
        raise InputError("--by-iteration is for shortest path runs; `explorer show` lists a run's iterations")
    return ask(connection, "compare/iterations", runs=[each["run"] for each in runs])


def parting(connection: Connection, runs: list[Run]) -> dict[str, Any] | None:
    """The `iteration` and `node` at which two runs on one instance part, and `how`. None for other runs."""
    if len(runs) != 2 or runs[0]["kind"] != "path" or runs[0]["instance_hash"] != runs[1]["instance_hash"]:
        return None
    numbers = [each["run"] for each in runs]
    if any(each["trace"] != "full" for each in runs):
        return _nowhere("to see where the two part, solve both with --trace full")
    for first in ask(connection, "compare/parting", runs=numbers).dicts():
        other = sum(numbers) - first["run"]
        if first["deed"] == "cuts":
            deed = f"has the cell {box(first['resources'], first['upper'])}"
        else:
            names = resource_names(connection, runs[numbers.index(first["run"])])
            deed = f"{first['deed']} label {first['id']} {priced(first['cost'], first['resources'], names)}"
        place = f"they part in iteration {first['iteration']} at node {first['node']}"
        how = f"{place}: run {first['run']} {deed}, and run {other} does not"
        return {"iteration": first["iteration"], "node": first["node"], "how": how}
    short, long = sorted(runs, key=lambda each: each["iterations"])
    if short["iterations"] == long["iterations"]:
        return _nowhere("they never part: both have the same labels and cells in every iteration")
    how = f"they part in iteration {short['iterations']}, which only run {long['run']} goes on to"
    return _nowhere(how) | {"iteration": short["iterations"]}


def with_parting(rows: Rows, found: dict[str, Any] | None) -> Rows:
    if found is None:
        return rows
    where = found["iteration"], found["node"]
    return Rows([*rows.columns, "parting_iteration", "parting_node"], [(*row, *where) for row in rows.rows])


def _nowhere(how: str) -> dict[str, Any]:
    return {"iteration": None, "node": None, "how": how}
