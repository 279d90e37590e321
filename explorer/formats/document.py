"""The document: a network as the dicts and lists of the JSON format."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from msgspec import UNSET, Struct, UnsetType

from explorer.formats.clock import Clock
from explorer.formats.draft import Draft
from explorer.formats.schema import conform
from explorer.model import numeric, validation
from explorer.model.arrays import Amounts, Floats, Ints
from explorer.model.errors import InputError, unknown
from explorer.model.fixed import NO_BOUND, assigned, to_exact
from explorer.model.instance import Instance, constraints_of, places_in
from explorer.model.maps import MapSpec, Points
from explorer.model.places import NodeId, Places, PlainId

Windows: TypeAlias = dict[str, tuple[Any, Any]]
"""Amounts are `Any` here, since msgspec would make a double of a `float` and lose digits."""


# A key that was left out stays UNSET, so that a document encodes to as many keys as it was read from.
class Node(Struct, forbid_unknown_fields=True, gc=False):
    id: PlainId
    windows: Windows | UnsetType = UNSET
    x: float | UnsetType = UNSET
    y: float | UnsetType = UNSET


class Arc(Struct, forbid_unknown_fields=True, gc=False):
    tail: PlainId
    head: PlainId
    cost: float
    use: dict[str, Any] | UnsetType = UNSET


class Document(Struct, forbid_unknown_fields=True, kw_only=True):
    name: str | UnsetType = UNSET
    resources: list[str] | UnsetType = UNSET
    source: PlainId | UnsetType = UNSET
    sink: PlainId | UnsetType = UNSET
    elementary: bool | UnsetType = UNSET
    neighbours: dict[Any, list[PlainId]] | UnsetType = UNSET
    at_least: dict[str, Any] | UnsetType = UNSET
    windows: Windows | UnsetType = UNSET
    nodes: list[Node] | UnsetType = UNSET
    arcs: list[Arc]


def from_document(document: object, name: str = "instance") -> Instance:
    """Build from a `Document` or its plain dicts and lists. `name` serves when it has none."""
    return draft(document if isinstance(document, Document) else conform(document, Document)).build(name)


def draft(document: Document, clock: Clock | None = None) -> Draft:
    clock = clock or Clock()
    arcs, resources = document.arcs, document.resources or []
    nodes = document.nodes
    if nodes is UNSET:
        nodes = [Node(end) for end in dict.fromkeys(end for arc in arcs for end in (arc.tail, arc.head))]
    validation.size(len(nodes), len(arcs), len(resources))
    ids = tuple(node.id for node in nodes)
    tail = _positions([arc.tail for arc in arcs], ids, "tail")
    head = _positions([arc.head for arc in arcs], ids, "head")
    places = Places(ids, tuple(resources), tail, head)
    use, maps = _uses([arc.use or {} for arc in arcs], places, clock)
    return Draft(
        ids,
        resources,
        tail,
        head,
        numeric.numbers([arc.cost for arc in arcs], "cost"),
        use,
        *_windows(document.windows or {}, nodes, places, clock),
        source=None if document.source is UNSET else document.source,
        sink=None if document.sink is UNSET else document.sink,
        maps=maps,
        at_least={
            name: numeric.amount(least, f"at_least, {name!r}")
            for name, least in (document.at_least or {}).items()
        },
        elementary=document.elementary or False,
        neighbours=None if document.neighbours is UNSET else document.neighbours,
        coordinates=_coordinates(nodes),
        name=None if document.name is UNSET else document.name,
    )


def _coordinates(nodes: list[Node]) -> Floats | None:
    if all(node.x is UNSET and node.y is UNSET for node in nodes):
        return None
    points = [[np.nan if value is UNSET else value for value in (node.x, node.y)] for node in nodes]
    return validation.coordinates(points, [node.id for node in nodes])


def _positions(ends: list[NodeId], ids: tuple[NodeId, ...], key: str) -> Ints:
    index: dict[NodeId, int] = {node: at for at, node in enumerate(ids)}
    strangers = set(ends) - index.keys()
    if strangers:
        # 7 and "7" are one node, as they are in the store.
        texts = {str(node): at for node, at in index.items()}
        index |= {end: texts[str(end)] for end in strangers if str(end) in texts}
    try:
        return np.array([index[end] for end in ends], dtype=np.int32)
    except KeyError as error:
        (end,) = error.args
        raise InputError(f"arcs[{ends.index(end)}].{key}: {unknown('node', end, ids)}") from None


def _uses(
    uses: Sequence[Mapping[str, Any]], places: Places, clock: Clock
) -> tuple[Amounts, dict[tuple[int, str], MapSpec]]:
    if not set(chain.from_iterable(uses)) <= set(places.resources):
        for arc, use in enumerate(uses):
            for name in use:
                places.resource(name, places.arc(arc))
    table = np.zeros((len(uses), len(places.resources)))
    maps = {}
    for r, name in enumerate(places.resources):
        column = [use.get(name, 0.0) for use in uses]
        if not set(map(type, column)) <= {int, float}:
            for arc, value in enumerate(column):
                if callable(value) or isinstance(value, Mapping):
                    maps[arc, name], column[arc] = value, 0.0
                elif isinstance(value, str):
                    column[arc] = clock.value(value, name, places.use(arc, r))
                elif not isinstance(value, float):
                    column[arc] = numeric.amount(value, places.use(arc, r))
        table = assigned(table, np.s_[:, r], numeric.amounts(column, f"use of {name!r}"))
    return table, maps


def _windows(shared: Windows, nodes: list[Node], places: Places, clock: Clock) -> tuple[Amounts, Amounts]:
    def end(value: Any, name: str, place: str) -> Any:
        if isinstance(value, str):
            return clock.value(value, name, place)
        return value if type(value) in (int, float) else numeric.amount(value, f"{place} of {name!r}")

    def ends(window: Sequence[Any], name: str, place: str) -> list[Any]:
        return [end(window[0], name, place), np.inf if window[1] is None else end(window[1], name, place)]

    bounds = np.empty((len(nodes), len(places.resources), 2))
    bounds[:] = 0, np.inf
    for name, window in shared.items():
        where = np.s_[:, places.resource(name, "windows")]
        bounds = assigned(bounds, where, numeric.amounts(ends(window, name, "windows"), "windows"))
    rows, columns, own = [], [], []
    for at, node in enumerate(nodes):
        for name, window in node.windows.items() if node.windows else ():
            place = f"node {node.id!r}, windows"
            rows.append(at)
            columns.append(places.resource(name, place))
            own.append(ends(window, name, place))
    if own:
        bounds = assigned(bounds, (rows, columns), numeric.amounts(own, "windows"))
    return bounds[:, :, 0], bounds[:, :, 1]


def to_document(instance: Instance, *, callables: bool = False) -> dict[str, Any]:
    """Plain dicts and lists that `from_document` reads back. A callable map is an error unless allowed."""
    ids, names = instance.nodes, instance.resources
    document: dict[str, Any] = {
        "name": instance.name,
        "resources": list(names),
        "source": instance.source,
        "sink": instance.sink,
    }
    if instance.elementary:
        document["elementary"] = True
    if (neighbours := instance.neighbours) is not None:
        document["neighbours"] = {str(node): others for node, others in neighbours.items() if others}
    constraints = constraints_of(instance)
    if constraints.at_least:
        document["at_least"] = {names[r]: to_exact(least) for r, least in constraints.at_least.items()}
    nodes: list[dict[str, Any]] = [{"id": node} for node in ids]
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
    return document | {"nodes": nodes, "arcs": _arcs(instance, callables)}


def _plain(value: float) -> float:
    return int(value) if value.is_integer() else value


def _arcs(instance: Instance, callables: bool) -> list[dict[str, Any]]:
    ids, names = instance.nodes, instance.resources
    arcs: list[dict[str, Any]] = [
        {"tail": ids[tail], "head": ids[head], "cost": _plain(cost)}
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
        if not (callables or isinstance(extension, Points)):
            place = places_in(instance).use(arc, r)
            raise InputError(f"{place}: a Python callable cannot be written as JSON; give it as points")
        spec = extension.spec() if isinstance(extension, Points) else extension
        arcs[arc].setdefault("use", {})[names[r]] = spec
    return arcs
