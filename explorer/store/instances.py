"""Instances, stored once per content."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sqlalchemy as sa

from explorer.model.constraints import Constraints
from explorer.model.formulas import OPERATIONS, OPPOSITE, RESOURCE, Formula
from explorer.model.instance import Instance, constraints_of, question_of, visit_rules_of
from explorer.model.maps import Points
from explorer.model.visit_rules import VisitRules
from explorer.store import tables
from explorer.store.bulk import Part, Put, insert_together
from explorer.store.engine import driver
from explorer.store.restoring import hashes_of


def store_instance(connection: sa.Connection, instance: Instance) -> int:
    return store_instances(connection, [instance])[0]


def store_instances(connection: sa.Connection, instances: Sequence[Instance]) -> list[int]:
    """Each one's `instance_id`, whether it is new or was there already.

    Of those that differ only in their costs and visit rules, the first is the base, whose rows all share.
    """
    hashes, native = {each: hashes_of(each) for each in instances}, driver(connection)
    # Hashes are hexadecimal, and so safe as text.
    wanted = ", ".join({f"'{digest}'" for pair in hashes.values() for digest in pair} or ["NULL"])
    ids = dict(
        native.execute(f"SELECT hash, instance_id FROM _instances WHERE hash IN ({wanted})").fetchall()
    )
    sql = f"SELECT DISTINCT base_hash, base_id FROM _instances WHERE base_hash IN ({wanted})"
    bases = dict(native.execute(sql).fetchall())
    ((number,),) = native.execute("SELECT coalesce(max(instance_id), 0) FROM _instances").fetchall()
    parts: list[Part] = []

    def put(table: sa.Table, /, **columns: Any) -> None:
        parts.append((table, {"instance_id": number, **columns}))

    for instance, (digest, base_hash) in hashes.items():
        if digest in ids:
            continue
        ids[digest] = number = number + 1
        base, constraints = bases.setdefault(base_hash, number), constraints_of(instance)
        put(
            tables.instances,
            hash=digest,
            source_id=int(constraints.source),
            sink_id=int(constraints.sink),
            elementary=instance.elementary,
            base_id=base,
            base_hash=base_hash,
        )
        if base == number:
            _put_base(put, instance, constraints)
        else:
            put(
                tables.costs,
                base_id=base,
                arc=np.arange(len(instance.cost), dtype=np.int32),
                cost=instance.cost,
            )
        _put_visit_rules(put, visit_rules_of(instance))
        if own := (question := question_of(instance)).own:
            sizes = {f"own_{name}": size for name, size in own._asdict().items()}
            put(
                tables.questions,
                **{name: [value] for name, value in question._asdict().items() if name != "own"},
                **sizes,
            )
    insert_together(connection, parts)
    return [ids[hashes[each][0]] for each in instances]


def _put_base(put: Put, instance: Instance, constraints: Constraints) -> None:
    positions = range(len(instance.resources))
    put(
        tables.resources,
        resource=[position + 1 for position in positions],
        name=list(instance.resources),
        at_least=[constraints.at_least.get(position) for position in positions],
        no_wait=[position in constraints.rules.no_wait for position in positions],
        max_duration=[constraints.rules.max_duration.get(position) for position in positions],
    )
    put(
        tables.nodes,
        node_id=np.arange(len(instance.nodes)),
        node=[str(node) for node in instance.nodes],
        is_integer=np.array([type(node) is int for node in instance.nodes]),
        lower=constraints.lower,
        upper=constraints.upper,
    )
    put(
        tables.arcs,
        arc=np.arange(len(instance.tail)),
        tail_id=instance.tail,
        head_id=instance.head,
        cost=instance.cost,
        use=constraints.use,
    )
    if (points := instance.coordinates) is not None:
        placed = np.flatnonzero(~np.isnan(points[:, 0]))
        x, y = points[placed].T
        put(tables.coordinates, node_id=placed, x=x, y=y)
    if near := constraints.neighbours:
        put(tables.neighbours, node_id=near.node, neighbour_id=near.other)
    _put_rules(put, constraints)


def _put_visit_rules(put: Put, listed: VisitRules) -> None:
    put(
        tables.visit_rules,
        rule=list(range(1, len(listed) + 1)),
        kind=[each.kind for each in listed],
        node_ids=[each.nodes for each in listed],
        weights=[each.weights for each in listed],
        parts=[each.parts for each in listed],
        price=[each.price for each in listed],
        memory=[each.memory and sorted(each.memory) for each in listed],
    )


def formula_columns(formulas: Sequence[Formula]) -> dict[str, list[Any]]:
    """In a program, as everywhere in SQL, resources count from 1."""
    return {
        "text": [each.text for each in formulas],
        "operations": [[OPERATIONS[op] for op, _ in each.program] for each in formulas],
        "numbers": [[n + (op in (RESOURCE, OPPOSITE)) for op, n in each.program] for each in formulas],
    }


def _put_rules(put: Put, constraints: Constraints) -> None:
    """And the maps."""
    maps, rules, formulas = constraints.maps, constraints.rules, constraints.formulas()
    numbers = {each.text: at for at, each in enumerate(formulas)}
    put(
        tables.formulas,
        formula=list(numbers.values()),
        **formula_columns(formulas),
    )
    for key, charges in (("arc", rules.arc_charges), ("node_id", rules.node_charges)):
        formula = [numbers[each.text] for each in charges.values()]
        put(tables.charges, formula=formula, **{key: list(charges)})
    gaps = [(node, r + 1, *gap) for (node, r), each in rules.gaps.items() for gap in each]
    node, resource, closes, opens = np.array(gaps, np.int64).reshape(-1, 4).T
    put(
        tables.gaps,
        node_id=node,
        resource=resource,
        closes=closes,
        opens=opens,
    )
    put(
        tables.maps,
        arc=[int(arc) for arc, _ in maps],
        resource=[int(resource) + 1 for _, resource in maps],
        x=[each.x if isinstance(each, Points) else None for each in maps.values()],
        y=[each.y if isinstance(each, Points) else None for each in maps.values()],
        formula=[numbers[each.text] if isinstance(each, Formula) else None for each in maps.values()],
    )
