"""A stored column generation run: its answer, and the pricing problem of any iteration."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from explorer.model.errors import InputError, listing, unknown
from explorer.model.instance import Instance, unpriced, with_arcs
from explorer.model.master.problem import Coefficients
from explorer.store.access import File
from explorer.store.reading import Connection, Rows, connect, fetch, find_run
from explorer.store.restoring import load_instance


def describe_colgen(file: File, run: int) -> tuple[dict[str, Any], Rows]:
    """The run's rows of `runs` and `colgen_runs` with its schedules, and its iterations."""
    with connect(file) as connection:
        found = _find(connection, run)
        found |= next(iter(fetch(connection, f"FROM colgen_runs WHERE run = {run}").dicts()), {})
        found["options"] = json.loads(found["options"])
        found["schedules"] = fetch(
            connection,
            "SELECT network, count::BIGINT AS count, cost, tasks, path, arcs, resources FROM colgen_schedules"
            f" WHERE run = {run} AND solution = 'integer' ORDER BY schedule",
        ).dicts()
        for schedule in found["schedules"]:
            schedule["resources"] = json.loads(schedule["resources"])
        sql = f"SELECT * EXCLUDE (run) FROM colgen_iterations WHERE run = {run} ORDER BY iteration"
        return found, fetch(connection, sql)


def pricing_instance(
    store: File, run: int, iteration: int | None = None, network: str | None = None
) -> Instance:
    """The network that an iteration priced, its costs reduced by the stored duals.

    By default the LP's last iteration, and the network that found the least reduced cost in it.
    """
    return rebuild(store, run, iteration, network)[0]


def rebuild(store: File, run: int, iteration: int | None, network: str | None) -> tuple[Instance, str]:
    """The pricing instance, and the stage that priced it."""
    with connect(store) as connection:
        problem = _find(connection, run)["instance"]
        iteration, phase, stage = _iteration(connection, run, iteration)
        network_id, network, instance_id = _network(connection, run, iteration, network)
        instance = load_instance(connection, instance_id, f"{problem}, {network}, iteration {iteration}")
        (duals,) = _arrays(
            connection, "dual FROM _colgen_duals", f"{run} AND iteration = {iteration} ORDER BY row_id"
        )
        coefficients = Coefficients(
            *_arrays(
                connection,
                "arc, row_id, value FROM _colgen_coefficients",
                f"{run} AND network_id = {network_id} ORDER BY rowid",
            )
        )
    cost = coefficients.reduced(unpriced(instance) if phase == "feasibility" else instance.cost, duals)
    # Closed arcs are left out, as are those that a dive had closed.
    return with_arcs(replace(instance, cost=cost), np.flatnonzero(np.isfinite(cost))), stage


def _find(connection: Connection, run: int) -> dict[str, Any]:
    found = find_run(connection, run)
    if found["kind"] != "colgen":
        known = listing(
            row[0] for row in fetch(connection, "SELECT run FROM colgen_runs ORDER BY 1 DESC").rows
        )
        raise InputError(f"run {run} is not one of column generation (those are: {known})")
    return found


def _iteration(connection: Connection, run: int, iteration: int | None) -> tuple[Any, ...]:
    sql = f"SELECT iteration, phase, pricing FROM _colgen_iterations WHERE run = {int(run)} ORDER BY 1"
    if not (rows := fetch(connection, sql).rows):
        raise InputError(f"run {run} ended before its first iteration")
    if iteration is None:
        return [row for row in rows if row[1] in ("lp", "feasibility") or row is rows[0]][-1]
    if iteration not in range(len(rows)):
        raise InputError(f"run {run} has no iteration {iteration!r}; it has 0 to {len(rows) - 1}")
    return rows[int(iteration)]


def _network(connection: Connection, run: int, iteration: int, network: str | None) -> tuple[Any, ...]:
    networks = fetch(
        connection,
        "SELECT network_id, network, instance_id FROM _colgen_networks JOIN _colgen_pricings"
        f" USING (run, network_id) WHERE run = {int(run)} AND iteration = {iteration}"
        " ORDER BY reduced_cost NULLS LAST, network_id",
    ).rows
    for found in networks:
        if network in (None, found[1]):
            return found
    raise InputError(unknown("network", network, (name for _, name, _ in sorted(networks))))


def _arrays(connection: Connection, columns: str, of_run: str) -> list[Any]:
    found = connection.execute(f"SELECT {columns} WHERE run = {of_run}").fetchnumpy()
    return [np.asarray(column) for column in found.values()]
