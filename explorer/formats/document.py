"""The document: a network as the dicts and lists of the JSON format."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from msgspec import UNSET, Struct, UnsetType

from explorer.formats.dates import Calendar
from explorer.formats.draft import Draft, SeveralWindows, Visits, hull
from explorer.formats.schema import conform
from explorer.formats.units import INFINITY, Units
from explorer.model import numeric, validation
from explorer.model.arrays import Amounts, Floats, Ints
from explorer.model.errors import InputError, listing, unknown
from explorer.model.fixed import assigned
from explorer.model.instance import Instance
from explorer.model.maps import MapSpec
from explorer.model.names import says_load, says_time
from explorer.model.places import NodeId, Places, PlainId
from explorer.model.questions import KEYWORDS
from explorer.model.visit_rules import KEYS

Windows: TypeAlias = dict[str, list[Any]]
"""A window or a list of them. Amounts are `Any`, since a `float` would lose digits."""


# A key that was left out stays UNSET, so that a document encodes to as many keys as it was read from.
class Node(Struct, forbid_unknown_fields=True, gc=False):
    id: PlainId
    windows: Windows | UnsetType = UNSET
    x: float | UnsetType = UNSET
    y: float | UnsetType = UNSET
    cost: float | str | UnsetType = UNSET
    use: dict[str, Any] | UnsetType = UNSET
    service_time: Any = UNSET
    charge: str | UnsetType = UNSET


class Arc(Struct, forbid_unknown_fields=True, gc=False):
    tail: PlainId
    head: PlainId
    cost: float | str
    use: dict[str, Any] | UnsetType = UNSET
    charge: str | UnsetType = UNSET


class Document(Struct, forbid_unknown_fields=True, kw_only=True):
    name: str | UnsetType = UNSET
    resources: list[str] | UnsetType = UNSET
    source: PlainId | list[PlainId] | UnsetType = UNSET
    sink: PlainId | list[PlainId] | UnsetType = UNSET
    round_trip: bool | UnsetType = UNSET
    to_all: bool | UnsetType = UNSET
    through_sink: bool | UnsetType = UNSET
    max_arcs: int | UnsetType = UNSET
    elementary: bool | UnsetType = UNSET
    neighbours: dict[Any, list[PlainId]] | UnsetType = UNSET
    at_least: dict[str, Any] | UnsetType = UNSET
    no_wait: list[str] | UnsetType = UNSET
    max_duration: dict[str, Any] | UnsetType = UNSET
    formulas: dict[str, str] | UnsetType = UNSET
    cuts: list[dict[str, Any]] | UnsetType = UNSET
    pairs: list[list[PlainId]] | UnsetType = UNSET
    together: list[list[PlainId]] | UnsetType = UNSET
    apart: list[list[PlainId]] | UnsetType = UNSET
    windows: Windows | UnsetType = UNSET
    nodes: list[Node] | UnsetType = UNSET
    arcs: list[Arc]


def from_document(document: object, name: str = "instance") -> Instance:
    """Build from a `Document` or its plain dicts and lists. `name` serves when it has none."""
    return draft(document if isinstance(document, Document) else conform(document, Document)).build(name)


def draft(document: Document, units: Units | None = None) -> Draft:
    units = units or Units()
    arcs, resources = document.arcs, document.resources or []
    nodes = document.nodes
    if nodes is UNSET:
        nodes = [Node(end) for end in dict.fromkeys(end for arc in arcs for end in (arc.tail, arc.head))]
    validation.size(len(nodes), len(arcs), len(resources))
    ids = tuple(node.id for node in nodes)
    tail = _positions([arc.tail for arc in arcs], ids, "tail")
    head = _positions([arc.head for arc in arcs], ids, "head")
    places = Places(ids, tuple(resources), tail, head)
    uses = [arc.use or {} for arc in arcs]
    use, maps = _uses(uses, places, places.arc, units)
    visits = _visits(nodes, places, units)
    stated = {*chain.from_iterable(uses), *(name for node in nodes for name in node.use or ())}
    lower, upper, several = _windows(document.windows or {}, nodes, places, units)
    return Draft(
        ids,
        resources,
        tail,
        head,
        _costs([arc.cost for arc in arcs], "arcs"),
        use,
        lower,
        upper,
        source=None if document.source is UNSET else document.source,
        sink=None if document.sink is UNSET else document.sink,
        asked={name: value for name in KEYWORDS if (value := getattr(document, name)) is not UNSET},
        maps=maps,
        at_least={
            name: numeric.amount(least, f"at_least, {name!r}")
            for name, least in (document.at_least or {}).items()
        },
        elementary=document.elementary or False,
        neighbours=None if document.neighbours is UNSET else document.neighbours,
        coordinates=_coordinates(nodes),
        name=None if document.name is UNSET else document.name,
        visits=visits,
        charges={at: arc.charge for at, arc in enumerate(arcs) if arc.charge is not UNSET},
        node_charges={node.id: node.charge for node in nodes if node.charge is not UNSET},
        formulas=document.formulas or {},
        windows=several,
        no_wait=document.no_wait or [],
        max_duration={
            name: units.value(most, name, "max_duration") if isinstance(most, str) else most
            for name, most in (document.max_duration or {}).items()
        },
        visit_lists={key: getattr(document, key) or [] for key in KEYS},
        unused=[
            name
            for r, name in enumerate(resources)
            if name not in stated and not (visits and visits.service[:, r].any())
        ],
    )


def _costs(costs: list[float | str], key: str) -> Floats:
    for at, cost in enumerate(costs) if str in set(map(type, costs)) else ():
        if isinstance(cost, str):
            if not INFINITY.fullmatch(cost):
                raise InputError(f'{key}[{at}].cost: expected a number, got text other than "inf"')
            costs[at] = -math.inf if cost[0] == "-" else math.inf
    return numeric.numbers(costs, "cost")


def _visits(nodes: list[Node], places: Places, units: Units) -> Visits | None:
    if all(node.cost is UNSET and node.use is UNSET and node.service_time is UNSET for node in nodes):
        return None

    def amounts(uses: list[dict[str, Any]]) -> Amounts:
        values, maps = _uses(uses, places, lambda at: f"node {nodes[at].id!r}", units)
        for at, name in maps:
            raise InputError(f"node {nodes[at].id!r}, use of {name!r}: only an arc can have a map")
        return values

    times = [name for name in places.resources if says_time(name)]
    times = times or [name for name in places.resources if not says_load(name)]
    if len(times) != 1 and any(node.service_time is not UNSET for node in nodes):
        raise InputError(f'"service_time" needs one resource that is a time, and there are: {listing(times)}')
    return Visits(
        _costs([node.cost or 0.0 for node in nodes], "nodes"),
        amounts([node.use or {} for node in nodes]),
        amounts([{} if node.service_time is UNSET else {times[0]: node.service_time} for node in nodes]),
    )


def _coordinates(nodes: list[Node]) -> Floats | None:
    if all(node.x is UNSET and node.y is UNSET for node in nodes):
        return None
    points = [[np.nan if value is UNSET else value for value in (node.x, node.y)] for node in nodes]
    return validation.coordinates(points, [node.id for node in nodes])


def _positions(ends: list[PlainId], ids: tuple[PlainId, ...], key: str) -> Ints:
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
    uses: Sequence[Mapping[str, Any]], places: Places, owner: Callable[[int], str], units: Units
) -> tuple[Amounts, dict[tuple[int, str], MapSpec]]:
    if not set(chain.from_iterable(uses)) <= set(places.resources):
        for arc, use in enumerate(uses):
            for name in use:
                places.resource(name, owner(arc))
    table = np.zeros((len(uses), len(places.resources)))
    maps = {}
    for r, name in enumerate(places.resources):
        column = [use.get(name, 0.0) for use in uses]
        if not set(map(type, column)) <= {int, float}:
            for arc, value in enumerate(column):
                if callable(value) or isinstance(value, Mapping):
                    maps[arc, name], column[arc] = value, 0.0
                elif isinstance(value, str):
                    column[arc] = units.value(value, name, f"{owner(arc)}, use of {name!r}")
                elif not isinstance(value, float):
                    column[arc] = numeric.amount(value, f"{owner(arc)}, use of {name!r}")
        table = assigned(table, np.s_[:, r], numeric.amounts(column, f"use of {name!r}"))
    return table, maps


def _windows(
    shared: Windows, nodes: list[Node], places: Places, units: Units
) -> tuple[Amounts, Amounts, SeveralWindows]:
    """The lower and upper bounds, and the windows of the nodes that have several."""
    several: SeveralWindows = {}

    def end(value: Any, name: str, place: str) -> Any:
        if isinstance(value, str):
            return units.value(value, name, place, bound=True)
        return value if type(value) in (int, float) else numeric.amount(value, f"{place} of {name!r}")

    def ends(given: list[Any], name: str, place: str) -> list[list[Any]]:
        if not all(isinstance(each, list | tuple) and len(each) == 2 for each in _listed(given)):
            raise InputError(f"{place} of {name!r}: expected [lower, upper], or a list of such windows")
        return [
            [end(low, name, place), np.inf if high is None else end(high, name, place)]
            for low, high in _listed(given)
        ]

    every = chain(shared.values(), *(node.windows.values() for node in nodes if node.windows))
    texts = (each for given in every for window in _listed(given) for each in window if isinstance(each, str))
    units.calendar = Calendar(map(str.strip, texts))
    bounds = np.empty((len(nodes), len(places.resources), 2))
    bounds[:] = 0, np.inf
    for name, given in shared.items():
        where, windows = np.s_[:, places.resource(name, "windows")], ends(given, name, "windows")
        bounds = assigned(bounds, where, numeric.amounts(hull(windows), "windows"))
        if len(windows) > 1:
            several |= {
                (at, name): windows for at, node in enumerate(nodes) if name not in (node.windows or ())
            }
    rows, columns, own = [], [], []
    for at, node in enumerate(nodes):
        for name, given in node.windows.items() if node.windows else ():
            place = f"node {node.id!r}, windows"
            rows.append(at)
            columns.append(places.resource(name, place))
            own.append(hull(windows := ends(given, name, place)))
            if len(windows) > 1:
                several[at, name] = windows
    if own:
        bounds = assigned(bounds, (rows, columns), numeric.amounts(own, "windows"))
    return bounds[:, :, 0], bounds[:, :, 1], several


def _listed(given: list[Any]) -> list[Any]:
    return given if given and all(isinstance(each, list | tuple) for each in given) else [given]
