"""From stored rows back to the model's objects, and the hash that tells two instances apart."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from explorer.model.arrays import Array
from explorer.model.constraints import Constraints, Rules
from explorer.model.errors import InputError
from explorer.model.formulas import OPERATIONS, Formula
from explorer.model.instance import (
    Instance,
    assembled,
    constraints_of,
    derived,
    has_rules,
    question_of,
    visit_rules_of,
    with_question,
    with_visit_rules,
)
from explorer.model.maps import Points
from explorer.model.master.link_formulas import grouped
from explorer.model.master.problem import MasterRows
from explorer.model.neighbours import Neighbours
from explorer.model.options import Options
from explorer.model.places import Places, plain_id
from explorer.model.questions import Question, Sizes
from explorer.model.records import Corners
from explorer.model.visit_rules import VisitRule, VisitRules
from explorer.store.reading import Connection, fetch, find_run


def content_hash(instance: Instance) -> str:
    """Of everything but the name. A callable counts by its place alone: its values belong to the run."""
    return _hash(instance, _outline(instance) + _outline_of_visits(instance), instance.cost)


def hashes_of(instance: Instance) -> tuple[str, str]:
    """That, and one that leaves out the costs and the visit rules."""
    outline = _outline(instance)
    whole = _hash(instance, outline + _outline_of_visits(instance), instance.cost)
    return whole, _hash(instance, outline, instance.cost[:0])


def _outline(instance: Instance) -> list[str]:
    """The items of a JSON list."""
    constraints, (maps, *rules) = constraints_of(instance), derived(instance, _maps_and_rules)
    ends = [int(constraints.source), int(constraints.sink)]
    nodes, minimums = [plain_id(node) for node in instance.nodes], sorted(constraints.at_least.items())
    first = [nodes, instance.resources, len(instance.tail), ends, instance.elementary, minimums]
    outline = [*map(json.dumps, first), maps]
    # Only where they are given, so that every other instance keeps the hash that it has always had.
    if constraints.neighbours:
        outline.append(json.dumps([each.tolist() for each in constraints.neighbours]))
    if instance.coordinates is not None:
        outline.append(json.dumps({"coordinates": (instance.coordinates + 0.0).tolist()}))
    if not (question := question_of(instance)).is_plain:
        outline.append(json.dumps({"question": question}))
    return outline + rules


def _outline_of_visits(instance: Instance) -> list[str]:
    visits = [(*each[:-1], each.memory and sorted(each.memory)) for each in visit_rules_of(instance)]
    return [json.dumps({"visits": visits})] if visits else []


def _hash(instance: Instance, outline: list[str], cost: Array) -> str:
    constraints, digest = constraints_of(instance), hashlib.sha256(f"[{', '.join(outline)}]".encode())
    for array, kind in (
        (instance.tail, "<i4"),
        (instance.head, "<i4"),
        (cost + 0.0, "<f8"),  # -0.0 is 0.0
        (constraints.lower, "<i8"),
        (constraints.upper, "<i8"),
        (constraints.use, "<i8"),
    ):
        digest.update(np.ascontiguousarray(array, dtype=kind).reshape(-1).data)
    return digest.hexdigest()[:32]


def _maps_and_rules(instance: Instance) -> list[str]:
    constraints = constraints_of(instance)
    maps = [
        [int(arc), int(resource), *((each.x, each.y) if isinstance(each, Points) and each.x else ())]
        for (arc, resource), each in sorted(constraints.maps.items())
    ]
    return list(map(json.dumps, [maps, _outline_of_rules(constraints)] if has_rules(instance) else [maps]))


def _outline_of_rules(constraints: Constraints) -> list[Any]:
    rules = constraints.rules
    placed: list[Mapping[Any, object]] = [constraints.maps, rules.arc_charges, rules.node_charges]
    return [
        sorted((each.text, each.program) for each in constraints.formulas()),
        [
            sorted((key, each.text) for key, each in kind.items() if isinstance(each, Formula))
            for kind in placed
        ],
        sorted(rules.gaps.items()),
        rules.no_wait,
        sorted(rules.max_duration.items()),
    ]


def master_hash(rows: MasterRows, instances: Sequence[Instance]) -> str:
    """Of a master problem, but for its name."""
    digest = hashlib.sha256(json.dumps([rows.names, list(map(content_hash, instances))]).encode())
    for array in (rows.lower, rows.upper, *(a for arrays in rows.coefficients for a in arrays)):
        digest.update((array + 0.0).astype("<f8").tobytes())
    # Only where they are given, so that every other problem keeps the hash that it has always had.
    if (rows.under != np.inf).any() or (rows.over != np.inf).any():
        digest.update(np.array([rows.under, rows.over], "<f8").tobytes())
    if any(rows.formulas):
        listed = [
            [(row, f.text, f.program, arcs) for (row, f), arcs in grouped(each).items()]
            for each in rows.formulas
        ]
        digest.update(json.dumps(listed).encode())
    return digest.hexdigest()[:32]


def instance_of(connection: Connection, run: int, *, to_solve: bool = True) -> Instance:
    """The instance that a run solved, as it was posed."""
    name = find_run(connection, run)["instance"]
    ((instance_id,),) = fetch(connection, f"SELECT instance_id FROM _runs WHERE run = {int(run)}").rows
    if instance_id is None:
        raise InputError(f"run {run} has no single network stored with it")
    return load_instance(connection, instance_id, name, to_solve=to_solve)


def stored_question(connection: Connection, run: int) -> Question:
    sql = "SELECT instance_id, source_id, sink_id FROM _runs JOIN _instances USING (instance_id)"
    ((instance_id, source, sink),) = fetch(connection, f"{sql} WHERE run = {int(run)}").rows
    return _question(connection, instance_id) or Question((source,), (sink,))


def _question(connection: Connection, instance_id: int) -> Question | None:
    sql = f"SELECT * EXCLUDE (instance_id) FROM _questions WHERE instance_id = {int(instance_id)}"
    for sources, sinks, through_sink, max_arcs, stops, *own in fetch(connection, sql).rows:
        return Question(tuple(sources), tuple(sinks), through_sink, max_arcs, tuple(stops), Sizes(*own))
    return None


def options_of(connection: Connection, run: int) -> Options:
    """As they were given, so `auto` stays `auto`."""
    find_run(connection, run)
    sql = f"SELECT requested_algorithm, options FROM _runs WHERE run = {int(run)}"
    ((algorithm, options),) = fetch(connection, sql).rows
    return Options.of(algorithm, **json.loads(options))


def start_of(connection: Connection, run: int) -> Corners | None:
    """The corners of the cells that the run was given to start from."""
    corner = f"list_transform(corner, lambda v: {_fixed('v')})"
    sql = f"SELECT node_id, {corner} FROM _start_corners WHERE run = {int(run)} ORDER BY place"
    if rows := fetch(connection, sql).rows:
        nodes, corners = zip(*rows, strict=True)
        return Corners(np.array(nodes, np.int32), np.array(corners, np.int64))
    return None


def load_instance(connection: Connection, instance_id: int, name: str, *, to_solve: bool = True) -> Instance:
    """Exactly as it was stored. One with Python callables can only be looked at: they become empty maps."""
    where = f"WHERE instance_id = {int(instance_id)}"

    def rows(columns: str, table: str, order: str) -> list[tuple[Any, ...]]:
        return fetch(connection, f"SELECT {columns} FROM {table} {where} ORDER BY {order}").rows

    def arrays(scalars: list[str], vectors: list[str], table: str, order: str) -> list[Array]:
        terms = [_fixed(f"{vector}[{index + 1}]") for vector in vectors for index in range(len(resources))]
        named = ", ".join(f"{term} AS c{place}" for place, term in enumerate([*scalars, *terms]))
        found = connection.execute(f"SELECT {named} FROM {table} {where} ORDER BY {order}").fetchnumpy()
        columns = [np.asarray(column) for column in found.values()]
        shape = len(vectors), len(resources), len(columns[0])
        blocks = np.array(columns[len(scalars) :], dtype=np.int64).reshape(shape)
        return [*columns[: len(scalars)], *(np.ascontiguousarray(block.T) for block in blocks)]

    ((source, sink, elementary),) = rows("source_id, sink_id, elementary", "_instances", "1")
    resources = rows(f"name, {_fixed('at_least')}", "_resources", "resource")
    formulas = {
        number: formula_of(*rest)
        for number, *rest in rows("formula, text, operations, numbers", "_formulas", "1")
    }
    points = ", ".join(f"list_transform({axis}, lambda v: {_fixed('v')})" for axis in "xy")
    maps = rows(f"arc, resource - 1, {points}, formula", "_maps", "arc, resource")
    if to_solve and any(x is None and formula is None for _, _, x, _, formula in maps):
        raise InputError(f"instance {name!r} has Python callables, which a database cannot hold")
    nodes = rows("node, is_integer", "_nodes", "node_id")
    _, lower, upper = arrays(["node_id"], ["lower", "upper"], "_nodes", "node_id")
    tail, head, cost, use = arrays(["tail_id", "head_id", "cost"], ["use"], "_arcs", "arc")
    ids = tuple(int(node) if is_integer else node for node, is_integer in nodes)
    pairs, coordinates = rows("node_id, neighbour_id", "_neighbours", "1"), None
    if placed := rows("node_id, x, y", "_coordinates", "1"):
        coordinates = np.full((len(ids), 2), np.nan)
        coordinates[[node for node, _, _ in placed]] = np.array(placed)[:, 1:]
    constraints = Constraints(
        source,
        sink,
        lower,
        upper,
        use,
        maps={
            (arc, r): Points(tuple(x or ()), tuple(y or ())) if formula is None else formulas[formula]
            for arc, r, x, y, formula in maps
        },
        at_least={index: least for index, (_, least) in enumerate(resources) if least is not None},
        neighbours=Neighbours.of_pairs(len(ids), *np.array(pairs).T) if pairs else None,
        rules=_rules(rows, formulas),
    )
    places = Places(ids, tuple(resource for resource, _ in resources), tail, head)
    listed = tuple(
        VisitRule(kind, tuple(own), tuple(weights), parts, price, memory and frozenset(memory))
        for kind, own, weights, parts, price, memory in rows(
            "kind, node_ids, weights, parts, price, memory", "_visit_rules", "rule"
        )
    )
    instance = assembled(name, places, cost, elementary, constraints, coordinates)
    if question := _question(connection, instance_id):
        instance = with_question(instance, question)
    return with_visit_rules(instance, VisitRules(listed))


def formula_of(text: str, operations: list[str], numbers: list[float]) -> Formula:
    pairs = zip(operations, numbers, strict=True)
    return Formula(
        text, tuple((OPERATIONS.index(op), n - (op in ("resource", "opposite"))) for op, n in pairs)
    )


def _rules(rows: Callable[[str, str, str], list[tuple[Any, ...]]], formulas: Mapping[int, Formula]) -> Rules:
    charges = rows("arc, node_id, formula", "_charges", "ALL")
    resources = rows(f"resource - 1, no_wait, {_fixed('max_duration')}", "_resources", "1")
    gaps: dict[tuple[int, int], tuple[tuple[int, int], ...]] = {}
    for node, r, closes, opens in rows(
        f"node_id, resource - 1, {_fixed('closes')}, {_fixed('opens')}", "_gaps", "ALL"
    ):
        gaps[node, r] = (*gaps.get((node, r), ()), (closes, opens))
    return Rules(
        {arc: formulas[formula] for arc, _, formula in charges if arc is not None},
        {node: formulas[formula] for _, node, formula in charges if node is not None},
        gaps,
        tuple(r for r, no_wait, _ in resources if no_wait),
        {r: most for r, _, most in resources if most is not None},
    )


def _fixed(term: str) -> str:
    return f"_millionths({term})::BIGINT"
