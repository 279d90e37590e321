"""A stored column generation run: its answer, and the pricing problem of any iteration."""

import json
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.errors import InputError, listing, notice, unknown
from explorer.model.instance import Instance, with_arcs
from explorer.model.master.cuts import Cut, NodeTasks, with_cuts
from explorer.model.master.link_formulas import FormulaTerm, LinkCharges
from explorer.model.master.plan import Plan
from explorer.model.master.problem import Coefficients, MasterRows, Problem
from explorer.model.master.rebuilding import rebuilt
from explorer.model.master.results import Schedule
from explorer.store.access import File
from explorer.store.reading import Connection, Rows, connect, fetch, find_run, is_ruled
from explorer.store.restoring import formula_of, load_instance, master_hash

_SPLIT_COLUMNS = """(
    SELECT t.run, t.tree_node, c.arcs, c.network_id
    FROM _colgen_tree t JOIN _colgen_columns c ON c.run = t.run AND c.column_id = t.split_column
)"""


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
        found["slacks"] = stored_slacks(connection, run, "integer")
        if found["schedules"] and is_ruled(connection, run):
            plan = stored_plan(connection, run)
            for schedule, each in zip(found["schedules"], plan.schedules, strict=True):
                schedule |= plan.outcome(each)
        sql = f"SELECT * EXCLUDE (run) FROM colgen_iterations WHERE run = {run} ORDER BY iteration"
        return found, fetch(connection, sql)


def stored_slacks(connection: Connection, run: int, solution: str) -> list[dict[str, Any]]:
    """What the `integer` or the `lp` solution leaves open or over, in the order of the master's rows."""
    sql = """
        SELECT s.* EXCLUDE (run, solution) FROM colgen_slacks s JOIN _colgen_rows w USING (run, kind, name)
        WHERE run = ? AND solution = ? ORDER BY w.row_id
    """
    return fetch(connection, sql, [int(run), solution]).dicts()


def stored_plan(connection: Connection, run: int) -> Plan:
    """The run's integer solution, or else its LP's."""
    of_run = f"WHERE run = {_find(connection, run)['run']}"
    sql = f"""
        SELECT network, count, cost, tasks, path, arcs, resources, column_id AS "column"
        FROM colgen_schedules JOIN colgen_runs USING (run)
        {of_run} AND solution = if(objective IS NULL, 'lp', 'integer') ORDER BY schedule
    """
    rows = fetch(connection, sql).dicts()
    schedules = [Schedule(**row | {"resources": json.loads(row["resources"])}) for row in rows]
    used = {schedule.network for schedule in schedules}
    sql = f"SELECT network_id, network, instance_id FROM _colgen_networks {of_run} ORDER BY 1"
    networks = [
        (load_instance(connection, instance_id, name, to_solve=False), _coefficients(connection, run, at))
        for at, name, instance_id in fetch(connection, sql).rows
        if name in used
    ]
    names = fetch(connection, f"SELECT kind, name FROM _colgen_rows {of_run} ORDER BY row_id").rows
    return Plan(schedules, networks, names)


def pricing_instance(
    store: File,
    run: int,
    iteration: int | None = None,
    network: str | None = None,
    *,
    tree_node: int | None = None,
) -> Instance:
    """The network that an iteration priced, its costs reduced by the stored duals.

    By default the last iteration of the LP or of `tree_node`, and the network that found the least reduced
    cost in it.
    """
    return rebuild(store, run, iteration, network, tree_node)[0]


def rebuild(
    store: File, run: int, iteration: int | None, network: str | None, tree_node: int | None
) -> tuple[Instance, str]:
    """The pricing instance, and the stage that priced it."""
    with connect(store) as connection:
        problem = _find(connection, run)["instance"]
        iteration, stage = _iteration(connection, run, iteration, tree_node)
        network_id, network, instance_id = _network(connection, run, iteration, network)
        instance = load_instance(connection, instance_id, f"{problem}, {network}, iteration {iteration}")
        reduced, _, bounded = stored_prices(connection, run, iteration, network_id, instance)
        sql = "FROM _colgen_drops_before WHERE run = ? AND iteration = ? AND listed IS NOT NULL"
        if fetch(connection, sql, [int(run), iteration]).rows:
            stage = "exact"
            notice(
                "this iteration priced only a list of the columns that a better solution can use, "
                "so the network may have paths that are cheaper than the run's"
            )
    if count := len(bounded):
        notice(
            f"this tree node bounds {count} of the network's columns one by one, which arcs' costs cannot "
            f"say; the cheapest other path is among those of --k-best {count + 1}"
        )
    # Closed arcs are left out, as are those that a dive or a tree node had closed.
    return with_arcs(reduced, np.flatnonzero(np.isfinite(reduced.cost))), stage


class StoredPrices(NamedTuple):
    """What one network was priced under."""

    reduced: Instance
    """With its costs reduced by the duals of all the rows, and with the subset-row cuts."""
    size: Floats
    """By arc, the absolute values of those terms."""
    bounded: list[tuple[Any, ...]]
    """The arcs of each column that decisions bound by itself, and the sum of their duals."""


def stored_prices(
    connection: Connection, run: int, iteration: int, network: int, instance: Instance
) -> StoredPrices:
    of_iteration = f"{int(run)} AND iteration = {int(iteration)}"
    of_network = f"{of_iteration} AND network_id = {int(network)}"
    ((phase,),) = fetch(connection, f"SELECT phase FROM _colgen_iterations WHERE run = {of_iteration}").rows
    (duals,) = _arrays(connection, "dual FROM _colgen_duals", f"{of_iteration} ORDER BY row_id")
    charges = LinkCharges(instance, _formulas(connection, run, network))
    instance = charges.under(duals, free=phase.endswith("feasibility"))
    own = instance.cost
    coefficients = _coefficients(connection, run, network)
    above = "FROM _colgen_decision_duals JOIN {} USING (run, tree_node)".format
    extra = np.zeros(len(own))
    np.subtract.at(
        extra,
        *_arrays(connection, f"arc, dual {above('_colgen_split_arcs')}", f"{of_network} ORDER BY tree_node"),
    )
    dropped = "arc FROM _colgen_drops_before JOIN _colgen_drop_arcs USING (run, dropped_at)"
    extra[_arrays(connection, dropped, of_network)[0]] = np.inf
    sql = f"SELECT arcs, sum(dual) {above(_SPLIT_COLUMNS)} WHERE run = {of_network} GROUP BY ALL ORDER BY ALL"
    size = coefficients._replace(value=np.abs(coefficients.value)).reduced(np.abs(own), -np.abs(duals))
    size += np.abs(extra)
    if cuts := stored_cuts(connection, run, iteration):
        ((tasks,),) = fetch(
            connection, f"SELECT count(*) FROM _colgen_rows WHERE run = {int(run)} AND kind = 'task'"
        ).rows
        nodes = NodeTasks(instance, coefficients, tasks)
        capacity, subsets = (
            (
                [cut for _, cut, _ in cuts if cut.kind == kind],
                np.array([dual for _, cut, dual in cuts if cut.kind == kind]),
            )
            for kind in ("capacity", "subset-row")
        )
        credits = nodes.credits(*capacity)
        extra, size, instance = extra - credits, size + credits, with_cuts(instance, nodes.rules(*subsets))
    return StoredPrices(
        replace(instance, cost=coefficients.reduced(own, duals) + extra), size, fetch(connection, sql).rows
    )


def stored_cuts(connection: Connection, run: int, iteration: int) -> list[tuple[int, Cut, float]]:
    """Those that have a dual in the iteration, each between its number and that dual."""
    sql = """
        SELECT cut, kind, row_ids, bound, load, weights, parts, memory, dual
        FROM _colgen_cut_duals JOIN _colgen_cuts USING (run, cut) WHERE run = ? AND iteration = ? ORDER BY cut
    """
    return [
        (
            number,
            Cut(kind, tuple(tasks), bound, load, tuple(weights), parts, memory and frozenset(memory)),
            dual,
        )
        for number, kind, tasks, bound, load, weights, parts, memory, dual in fetch(
            connection, sql, [int(run), int(iteration)]
        ).rows
    ]


def stored_problem(connection: Connection, run: int) -> Problem:
    """The whole problem of a run. A task's id is text, unless it is the integer id of a node."""
    name, rows = _find(connection, run)["instance"], _rows(connection, run)
    return rebuilt(name, rows, _instances(connection, run, to_solve=True))


def stored_problem_hash(connection: Connection, run: int) -> str:
    """Of the problem as it now stands in the tables."""
    return master_hash(_rows(connection, run), _instances(connection, run, to_solve=False))


def _instances(connection: Connection, run: int, to_solve: bool) -> list[Instance]:
    sql = f"SELECT network, instance_id FROM _colgen_networks WHERE run = {int(run)} ORDER BY network_id"
    networks, loaded = fetch(connection, sql).rows, dict[int, Instance]()
    for name, number in networks:
        if number not in loaded:
            loaded[number] = load_instance(connection, number, name, to_solve=to_solve)
    return [replace(loaded[number], name=name) for name, number in networks]


def _rows(connection: Connection, run: int) -> MasterRows:
    of_run = f"WHERE run = {int(run)}"
    prices = """coalesce(under, 'inf'), coalesce("over", 'inf')"""
    rows = fetch(
        connection, f"SELECT kind, name, lower, upper, {prices} FROM _colgen_rows {of_run} ORDER BY row_id"
    ).rows
    networks = fetch(connection, f"SELECT network_id FROM _colgen_networks {of_run} ORDER BY 1").rows
    lower, upper, under, over = np.array([row[2:] for row in rows]).T
    return MasterRows(
        tuple(row[:2] for row in rows),
        lower,
        upper,
        under,
        over,
        range(sum(row[0] == "task" for row in rows), len(rows) - len(networks)),
        tuple(_coefficients(connection, run, at) for (at,) in networks),
        tuple(_formulas(connection, run, at) for (at,) in networks),
    )


def _coefficients(connection: Connection, run: int, network: int) -> Coefficients:
    of_network = f"{int(run)} AND network_id = {int(network)} ORDER BY place"
    return Coefficients(*_arrays(connection, "arc, row_id, value FROM _colgen_coefficients", of_network))


def _formulas(connection: Connection, run: int, network: int) -> tuple[FormulaTerm, ...]:
    sql = "SELECT arcs, row_id, text, operations, numbers FROM _colgen_formulas"
    rows = fetch(connection, f"{sql} WHERE run = {int(run)} AND network_id = {int(network)}").rows
    groups = [(arcs, row, formula_of(*program)) for arcs, row, *program in rows]
    terms = (FormulaTerm(arc, row, formula) for arcs, row, formula in groups for arc in arcs)
    return tuple(sorted(terms, key=lambda term: term[:2]))


def _find(connection: Connection, run: int) -> dict[str, Any]:
    found = find_run(connection, run)
    if found["kind"] != "colgen":
        known = listing(
            row[0] for row in fetch(connection, "SELECT run FROM colgen_runs ORDER BY 1 DESC").rows
        )
        raise InputError(f"run {run} is not one of column generation (those are: {known})")
    return found


def _iteration(
    connection: Connection, run: int, iteration: int | None, tree_node: int | None
) -> tuple[Any, ...]:
    sql = "SELECT iteration, pricing, phase, tree_node FROM _colgen_iterations WHERE run = ? ORDER BY 1"
    if not (rows := fetch(connection, sql, [int(run)]).rows):
        raise InputError(f"run {run} ended before its first iteration")
    if iteration is not None and tree_node is not None:
        raise InputError("--iteration and --tree-node both say which iteration; give one of the two")
    if own := [row for row in rows if tree_node is not None and row[3] == tree_node]:
        return own[-1][:2]
    if tree_node:
        solved = listing(sorted({0, *(row[3] for row in rows if row[3])}))
        raise InputError(f"run {run} has no iteration in tree node {tree_node!r} (those with one: {solved})")
    if iteration is None:
        return [row for row in rows if row[2] in ("lp", "estimate", "feasibility") or row is rows[0]][-1][:2]
    if iteration not in range(len(rows)):
        raise InputError(f"run {run} has no iteration {iteration!r}; it has 0 to {len(rows) - 1}")
    return rows[int(iteration)][:2]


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
