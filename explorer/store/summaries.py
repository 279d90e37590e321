"""What `runs` and `show` tell about stored runs."""

import json
from typing import Any

from explorer.model.answering import unposed
from explorer.model.profiles import outcome_of_rules
from explorer.store.access import File
from explorer.store.reading import Rows, connect, fetch, find_run, is_ruled
from explorer.store.restoring import instance_of


def list_runs(file: File) -> Rows:
    """The view `runs`, with the options parsed."""
    with connect(file) as connection:
        columns, rows = fetch(connection, "FROM runs ORDER BY run")
    at = columns.index("options")
    return Rows(columns, [(*row[:at], json.loads(row[at]), *row[at + 1 :]) for row in rows])


def describe_run(file: File, run: int) -> tuple[dict[str, Any], Rows]:
    """A run's row with its `paths`, best first, and its iterations."""
    with connect(file) as connection:
        found = find_run(connection, run)
        where = f"WHERE run = {int(run)}"
        iterations = fetch(connection, f"FROM iterations {where} ORDER BY iteration")
        names = fetch(
            connection,
            f"SELECT name FROM _runs JOIN _resources USING (instance_id) {where} ORDER BY resource",
        )
        if fetch(connection, f"FROM _runs JOIN _questions USING (instance_id) {where} AND sinks = []").rows:
            sql = (
                f"SELECT node, is_integer, cost FROM _node_costs JOIN _run_nodes USING (run, node_id) {where}"
            )
            rows = fetch(connection, f"{sql} ORDER BY cost, node_id").rows
            found["costs"] = [
                {"node": int(node) if whole else node, "cost": cost} for node, whole, cost in rows
            ]
        steps = fetch(
            connection,
            "SELECT rank, cost, node, is_integer, arc, resources"
            " FROM _paths JOIN _own_steps USING (run, path) JOIN _run_nodes USING (run, node_id)"
            f" {where} AND rank IS NOT NULL ORDER BY rank, step",
        )
        ruled = steps.rows and is_ruled(connection, run)
        instance = unposed(instance_of(connection, run, to_solve=False)) if ruled else None
    paths: dict[int, dict[str, Any]] = {}
    for rank, cost, node, is_integer, arc, values in steps.rows:
        path = paths.setdefault(rank, {"cost": cost, "path": [], "arcs": [], "resources": []})
        path["path"].append(int(node) if is_integer else node)
        path["resources"].append({name: value for (name,), value in zip(names.rows, values, strict=False)})
        if arc is not None:
            path["arcs"].append(arc)
    for path in paths.values():
        path |= outcome_of_rules(instance, path["arcs"], path["resources"]) if instance else {}
    return found | {"options": json.loads(found["options"]), "paths": list(paths.values())}, iterations
