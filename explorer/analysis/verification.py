"""Solving a stored run again, and finding the first row in which the two differ."""

import math
import tempfile
from contextlib import closing
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from explorer.analysis.lookup import Run, path_run
from explorer.analysis.wording import number
from explorer.model.errors import InputError
from explorer.model.instance import Instance
from explorer.model.options import Options
from explorer.model.records import Corners
from explorer.model.results import TOLERANCE
from explorer.store.access import File
from explorer.store.reading import Connection, connect, fetch
from explorer.store.restoring import content_hash, instance_of, options_of, start_of
from explorer.store.versions import package_version

# In the order in which an iteration fills them: what a row is, and the columns that order the rows.
_TABLES = {
    "_rounds": ("round", "round"),
    "_hidden": ("hidden resource", "resource"),
    "_round_nodes": ("window", "node_id"),
    "_completions": ("completion bound", "completion"),
    "_completion_steps": ("completion step", "completion, node_id, until"),
    "_stop_distances": ("node's distances to the stops", "completion, node_id"),
    "_penalties": ("penalty", "node_id"),
    "_critical_nodes": ("critical node", "bit"),
    "_passes": ("pass", "backward"),
    "_memories": ("memory", "backward, node_id"),
    "_backward_labels": ("backward label", "label"),
    "_labels": ("label", "label"),
    "_visited": ("label's visited nodes", "label"),
    "_label_counters": ("label's counters", "backward, label"),
    "_extensions": ("extended label", "label"),
    "_dominations": ("dominated label", "label"),
    "_marks": ("mark", "cell"),
    "_forward_bounds": ("forward bound", "bound"),
    "_forward_steps": ("forward step", "bound, node_id, since"),
    "_cell_bounds": ("cell's bound", "cell"),
    "_entries": ("entry of B", "entry"),
    "_reached": ("reached cell", "cell"),
    "_cells": ("cell", "cell"),
    "_pending": ("label of P", "label"),
    "_multipliers": ("multiplier", "node_id, arc, resource"),
    "_paths": ("best path", "path"),
    "_iterations": ("summary", "round"),
}
_UNREPEATABLE = {"_iterations": ", seconds", "_paths": ", rank"}


@dataclass(frozen=True, slots=True)
class Repetition:
    run: int
    same: bool
    message: str


def verify(file: File, run: int) -> Repetition:
    """The database is not held, nor changed, while the instance is solved."""
    from explorer import runner

    with connect(file) as connection:
        found = path_run(connection, run)
        instance, options = instance_of(connection, run), options_of(connection, run)
        start = start_of(connection, run)
    for option, rule in options.own_rules().items():
        raise InputError(
            f"run {found['run']} was solved with --{option} {rule.text}, and nothing in a database is "
            "ever run; solve it again with that rule, and compare the two runs"
        )
    if content_hash(instance) != found["instance_hash"]:
        return Repetition(found["run"], False, "the stored instance no longer matches its hash")
    # Where a clock or a person ended the run, nothing can end it at the same point again.
    timed = found["stopped_by"] in ("time-limit", "interrupt")
    ended = not timed and found["status"] not in ("running", "interrupted", "failed")
    if found["version"] != package_version():
        return _answers_only(found, instance, options, start, ended)
    count = found["iterations"] - timed
    if count < 1:
        return Repetition(found["run"], True, "it has no whole iteration to compare")
    untimed = replace(options, time_limit=None)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "again.duckdb")
        with closing(runner.steps_of(instance, untimed, copy, found["trace"], start)) as steps:
            for _ in islice(steps, count + ended):
                pass
        with connect(file) as stored, connect(copy) as again:
            repeated = path_run(again, 1)
            sides = (stored, found), (again, repeated)
            difference = _first_difference(sides, count + ended) or (ended and _other_answer(sides))
    if difference:
        return Repetition(found["run"], False, difference)
    extent = f"{count:,} iteration" + "s" * (count != 1) + ("" if ended else ", up to where it was stopped")
    return Repetition(found["run"], True, f"solving again gives the same run ({extent})")


def _answers_only(
    found: Run, instance: Instance, options: Options, start: Corners | None, ended: bool
) -> Repetition:
    """Another version may search otherwise, reach another path of the same cost, or stop elsewhere."""
    from explorer import runner

    finished = ended and found["stopped_by"] is None
    given = options.given()
    given["time_limit"] = None if ended else max(found["seconds"] or 0.0, 1.0)
    if finished:
        given["max_iterations"] = None
    result = runner.exhaust(
        runner.steps_of(instance, Options.of(options.algorithm, **given), None, "summary", start)
    )
    stored = _Answer(found["status"], found["cost"], found["lower_bound"])
    again = _Answer(result.status, result.cost, result.lower_bound)
    if finished and result.stopped_by is None:
        same = stored.status == again.status and _equal(stored.cost, again.cost)
        verdict = "they are the same" if same else "they differ"
    else:
        same = not (stored.refutes(again) or again.refutes(stored))
        verdict = "a limit or a stop came first, and " + (
            "neither contradicts the other" if same else "they contradict each other"
        )
    return Repetition(
        found["run"],
        same,
        f"it was stored by version {found['version']} and this is {package_version()}, so only the answers "
        f"are compared: {verdict} (stored {stored}; solved again {again})",
    )


class _Answer(NamedTuple):
    status: str
    cost: float | None
    lower_bound: float | None

    def refutes(self, other: "_Answer") -> bool:
        bound = math.inf if other.status == "infeasible" else other.lower_bound
        if self.cost is None or bound is None:
            return False
        return self.cost < bound and not _equal(self.cost, bound)

    def __str__(self) -> str:
        return self.status + ("" if self.cost is None else f" at {_value(self.cost)}")


def _equal(one: float | None, other: float | None) -> bool:
    if one is None or other is None:
        return one is other
    return math.isclose(one, other, rel_tol=TOLERANCE, abs_tol=TOLERANCE)


Sides = tuple[tuple[Connection, Run], ...]


def _first_difference(sides: Sides, count: int) -> str | None:
    """Checksums find the iteration and the table, so that only those rows are fetched."""
    stored, again = (_checksums(*side, count) for side in sides)
    if not (differing := stored ^ again):
        return None
    iteration, place, *_ = min(differing)
    table, (kind, order) = list(_TABLES.items())[place]
    listings = (
        fetch(connection, f"{_rows(table, run)} AND iteration = {iteration} ORDER BY {order}").dicts()
        for connection, run in sides
    )
    old, new = next(pair for pair in zip_longest(*listings) if repr(pair[0]) != repr(pair[1]))
    connection, run = sides[0]
    nodes = dict(fetch(connection, f"SELECT position, node FROM nodes WHERE run = {run['run']}").rows)
    rows = f"stored {_row(old, nodes)}; solved again {_row(new, nodes)}"
    return f"the first difference is in iteration {iteration}, {kind}: {rows}"


def _rows(table: str, run: Run) -> str:
    return f"SELECT * EXCLUDE (run{_UNREPEATABLE.get(table, '')}) FROM {table} WHERE run = {run['run']}"


def _checksums(connection: Connection, run: Run, count: int) -> set[tuple[Any, ...]]:
    sql = " UNION ALL ".join(
        f"SELECT iteration, {place}, count(*), sum(hash(t::VARCHAR)) FROM ({_rows(table, run)}) t"
        f" WHERE iteration < {count} GROUP BY iteration"
        for place, table in enumerate(_TABLES)
    )
    return set(fetch(connection, sql).rows)


def _row(row: dict[str, Any] | None, nodes: dict[int, str]) -> str:
    if row is None:
        return "none"
    terms = [
        f"node {nodes.get(value, value)}" if name == "node_id" else f"{name} {_value(value)}"
        for name, value in row.items()
        if name not in ("round", "iteration") and value is not None
    ]
    return f"({', '.join(terms)})"


def _value(value: Any) -> str:
    """With all a double's digits, since the last may be the difference."""
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return number(value) if isinstance(value, Decimal) else str(value).removesuffix(".0")


def _other_answer(sides: Sides) -> str | None:
    answers = []
    for connection, run in sides:
        sql = (
            f"SELECT cost, arcs, nodes FROM paths WHERE run = {run['run']} AND rank IS NOT NULL ORDER BY rank"
        )
        figures = {
            name: run[name] for name in ("algorithm", "status", "cost", "lower_bound", "stopped_by", "proof")
        }
        answers.append(figures | {"paths": [list(row) for row in fetch(connection, sql).rows]})
    stored, again = answers
    for name in stored:
        if stored[name] != again[name]:
            values = f"stored {_value(stored[name])}; solved again {_value(again[name])}"
            return f"the answer differs in its {name}: {values}"
    return None
