"""The runs that a page or a figure shows."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from explorer.analysis.lookup import latest_run
from explorer.model.errors import InputError, unknown
from explorer.model.options import flag
from explorer.store.reading import Connection, fetch, find_run


class Run(NamedTuple):
    number: int
    facts: dict[str, Any]
    """Its row of `runs`."""
    iterations: list[dict[str, Any]]
    """Its rows of `iterations`, or of `colgen_iterations`."""

    @property
    def colgen(self) -> bool:
        return bool(self.facts["kind"] == "colgen")

    @property
    def subject(self) -> str:
        """The hash of its instance, or of its problem."""
        return str(self.facts["problem_hash" if self.colgen else "instance_hash"])

    @property
    def traced(self) -> bool:
        """Whether labels and cells were stored."""
        return not self.colgen and self.facts["trace"] == "full" and bool(self.iterations)

    @property
    def method(self) -> str:
        """The algorithm, or the pricing schedule, and the options."""
        options = json.loads(self.facts["options"])
        words = [options.pop("pricing", "auto") if self.colgen else self.facts["algorithm"]]
        words += (flag(name) + f" {_typed(value)}" * (value is not True) for name, value in options.items())
        return " ".join(words)


def read_runs(connection: Connection, numbers: Sequence[int]) -> list[Run]:
    """Each run once, in the order given; the latest if none is."""
    runs = []
    for number in dict.fromkeys(numbers or [latest_run(connection)["run"]]):
        facts = find_run(connection, number)
        view = "(SELECT i.*, o.heuristic FROM iterations i LEFT JOIN rounds o USING (run, round))"
        if facts["kind"] == "colgen":
            view = "colgen_iterations"
            columns = "problem_hash, objective, unmet, tree_nodes, lp_status, lp_objective"
            sql = f"SELECT {columns} FROM colgen_runs WHERE run = {facts['run']}"
            facts |= fetch(connection, sql).dicts()[0]
        rows = fetch(connection, f"FROM {view} WHERE run = {facts['run']} ORDER BY iteration")
        runs.append(Run(facts["run"], facts, rows.dicts()))
    return runs


def check_nodes(connection: Connection, runs: Sequence[Run], nodes: Sequence[str]) -> None:
    """Each node must be in the network of some run."""
    if not nodes:
        return
    numbers = [run.number for run in runs if not run.colgen]
    if not numbers:
        raise InputError("--node is for shortest path runs, and these are column generation")
    sql = f"SELECT node FROM nodes WHERE list_contains({numbers}, run) ORDER BY run, position"
    known = dict.fromkeys(row[0] for row in fetch(connection, sql).rows)
    for node in nodes:
        if node not in known:
            raise InputError(f"--node: {unknown('node', node, known)}")


def _typed(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_typed, value)) or "''"
    return f"{value:g}" if isinstance(value, float) else str(value)
