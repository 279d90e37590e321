"""An instance as the dicts and lists of the JSON format."""

import math
from collections.abc import Callable
from itertools import chain
from typing import Any

from explorer.model.errors import InputError
from explorer.model.fixed import NO_BOUND, to_exact
from explorer.model.instance import Instance, constraints_of, places_in, question_of, visit_rules_of
from explorer.model.places import NodeId, plain_id
from explorer.model.visit_lists import written


def to_document(instance: Instance, *, for_python: bool = False) -> dict[str, Any]:
    """Plain dicts and lists that `from_document` reads back.

    Only `for_python` do they keep callables, infinite costs, and ids that are neither text nor integers.
    """
    shown: Callable[[NodeId], NodeId] = (lambda node: node) if for_python else plain_id
    ids, names = list(map(shown, instance.nodes)), instance.resources
    document: dict[str, Any] = {"name": instance.name, "resources": list(names)}
    question = question_of(instance)
    for key, own in (("source", question.sources), ("sink", () if question.round_trip else question.sinks)):
        if own:
            document[key] = [ids[node] for node in own] if len(own) > 1 else ids[own[0]]
    document |= question.keywords()
    if instance.elementary:
        document["elementary"] = True
    if (neighbours := instance.neighbours) is not None:
        document["neighbours"] = {
            str(node): list(map(shown, others)) for node, others in neighbours.items() if others
        }
    constraints = constraints_of(instance)
    if constraints.at_least:
        document["at_least"] = {names[r]: to_exact(least) for r, least in constraints.at_least.items()}
    rules = constraints.rules
    if rules.no_wait:
        document["no_wait"] = [names[r] for r in rules.no_wait]
    if rules.max_duration:
        document["max_duration"] = {names[r]: to_exact(most) for r, most in rules.max_duration.items()}
    document |= written(visit_rules_of(instance), ids)
    nodes: list[dict[str, Any]] = [{"id": node} for node in ids]
    for node, formula in rules.node_charges.items():
        nodes[node]["charge"] = formula.text
    if instance.coordinates is not None:
        for entry, (x, y) in zip(nodes, instance.coordinates.tolist(), strict=True):
            entry |= {} if math.isnan(x) else {"x": _plain(x), "y": _plain(y)}
    for r, name in enumerate(names):
        bounds = list(zip(constraints.lower[:, r].tolist(), constraints.upper[:, r].tolist(), strict=True))
        owners = nodes if len(set(bounds)) > 1 else [document]
        for owner, (lower, upper) in zip(owners, bounds, strict=False):
            if (lower, upper) != (0, NO_BOUND):
                window = [to_exact(lower), None if upper == NO_BOUND else to_exact(upper)]
                owner.setdefault("windows", {})[name] = window
    for (node, r), gaps in rules.gaps.items():
        ends = [constraints.lower[node, r], *chain.from_iterable(gaps), constraints.upper[node, r]]
        bounds_written = [None if end == NO_BOUND else to_exact(end) for end in ends]
        nodes[node].setdefault("windows", {})[names[r]] = [
            bounds_written[at : at + 2] for at in range(0, len(ends), 2)
        ]
    return document | {"nodes": nodes, "arcs": _arcs(instance, ids, for_python)}


def _plain(value: float) -> float:
    return int(value) if value.is_integer() else value


def _arcs(instance: Instance, ids: list[NodeId], for_python: bool) -> list[dict[str, Any]]:
    names = instance.resources
    arcs: list[dict[str, Any]] = [
        {
            "tail": ids[tail],
            "head": ids[head],
            "cost": _plain(cost) if for_python or cost < math.inf else "inf",
        }
        for tail, head, cost in zip(
            instance.tail.tolist(), instance.head.tolist(), instance.cost.tolist(), strict=True
        )
    ]
    constraints = constraints_of(instance)
    for r, name in enumerate(names):
        for entry, use in zip(arcs, constraints.use[:, r].tolist(), strict=True):
            if use:
                entry.setdefault("use", {})[name] = to_exact(use)
    for (arc, r), extension in constraints.maps.items():
        if callable(extension) and not for_python:
            place = places_in(instance).use(arc, r)
            raise InputError(
                f"{place}: a Python callable cannot be written as JSON; give it as points or a formula"
            )
        arcs[arc].setdefault("use", {})[names[r]] = extension if callable(extension) else extension.spec()
    for arc, formula in constraints.rules.arc_charges.items():
        arcs[arc]["charge"] = formula.text
    return arcs
