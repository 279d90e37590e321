"""A master problem as the dicts and lists of its JSON format."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeAlias

from msgspec import UNSET, Struct, UnsetType, structs

from explorer.formats import document
from explorer.formats.finishing import Finish
from explorer.formats.master import likeness
from explorer.formats.units import Units
from explorer.formats.writing.document import to_document as instance_document
from explorer.model.errors import InputError, listing, notice, unknown
from explorer.model.instance import Instance
from explorer.model.master.problem import Network, Problem, Range, TaskId, distinct, rows_of

Price: TypeAlias = float | UnsetType | None
"""Null says that the side is hard, whatever the problem's price."""


class Node(document.Node, forbid_unknown_fields=True, gc=False):
    tasks: list[TaskId] | UnsetType = UNSET


class Arc(document.Arc, forbid_unknown_fields=True, gc=False):
    tasks: list[TaskId] | UnsetType = UNSET
    links: dict[str, float | dict[str, str]] | UnsetType = UNSET


class NetworkDocument(document.Document, forbid_unknown_fields=True, kw_only=True):
    like: str | UnsetType = UNSET
    costs: list[likeness.NewCost] | UnsetType = UNSET
    fleet: Range | UnsetType = UNSET
    nodes: list[Node] | UnsetType = UNSET  # type: ignore[assignment]
    arcs: list[Arc] = UNSET  # type: ignore[assignment]


class Task(Struct, forbid_unknown_fields=True):
    id: TaskId
    cover: Range | UnsetType = UNSET
    under: Price = UNSET
    over: Price = UNSET


class Link(Struct, forbid_unknown_fields=True):
    range: Range
    under: Price = UNSET
    over: Price = UNSET


class ProblemDocument(Struct, forbid_unknown_fields=True, kw_only=True):
    name: str | UnsetType = UNSET
    cover: Range | UnsetType = UNSET
    under: Price = UNSET
    over: Price = UNSET
    tasks: list[TaskId | Task]
    links: dict[str, Range | Link] | UnsetType = UNSET
    networks: list[NetworkDocument]


def from_document(given: ProblemDocument, name: str, units: Units, finish: Finish) -> Problem:
    """`name` serves when the document has none."""
    tasks = [task if isinstance(task, Task) else Task(task) for task in given.tasks]
    distinct((task.id for task in tasks), "task")
    return Problem(
        {task.id: {"cover": task.cover or given.cover or (1, 1), **_prices(task)} for task in tasks},
        _networks(given.networks, units, finish),
        links={
            link: {"range": row.range, **_prices(row)} if isinstance(row, Link) else row
            for link, row in (given.links or {}).items()
        },
        name=name if given.name is UNSET else given.name,
        **_prices(given),
    )


def _prices(given: Task | Link | ProblemDocument) -> dict[str, float | None]:
    return {side: price for side in ("under", "over") if (price := getattr(given, side)) is not UNSET}


def _networks(documents: list[NetworkDocument], units: Units, finish: Finish) -> list[Network]:
    networks: list[Network] = []
    earlier: dict[str, tuple[NetworkDocument, Network]] = {}
    ends = {str(end) for each in documents for end in (each.source, each.sink)}
    for at, own in enumerate(documents):
        try:
            if own.like is not UNSET and own.like not in earlier:
                raise InputError(f"like: {unknown('earlier network', own.like, earlier)}")
            given = own if own.like is UNSET else _filled_in(own, earlier[own.like][0])
            network = _network(given, f"network {at + 1}", units, finish)
        except InputError as error:
            raise InputError(f"networks[{at}]: {error}") from None
        if own.like is not UNSET:
            network = _sharing(network, earlier[own.like][1])
        elif own.nodes is UNSET:
            _notice_dead_ends(network.instance, ends)
        earlier[network.name] = given, network
        networks.append(network)
    return networks


def _filled_in(own: NetworkDocument, base: NetworkDocument) -> NetworkDocument:
    for key in ("arcs", "resources"):
        if getattr(own, key) is not UNSET:
            raise InputError(
                f"with 'like' it has the {key} of {own.like!r}; 'costs' can change or close arcs"
            )
    nodes = base.nodes or list(
        map(Node, dict.fromkeys(end for arc in base.arcs for end in (arc.tail, arc.head)))
    )
    return structs.replace(
        likeness.overridden(base, own),
        name=own.name,
        nodes=likeness.with_nodes(nodes, own.nodes or ()),
        arcs=likeness.with_costs(base.arcs, own.costs or ()),
        costs=UNSET,
    )


def _sharing(network: Network, base: Network) -> Network:
    keys = ("node_tasks", "arc_tasks", "links")
    own = {key: getattr(network, key) for key in keys if getattr(network, key) != getattr(base, key)}
    return replace(base.like(network.instance, fleet=network.fleet), **own)


def _network(given: NetworkDocument, name: str, units: Units, finish: Finish) -> Network:
    for key in ("arcs", "source", "sink"):
        if getattr(given, key) is UNSET:
            raise InputError(f"the key {key!r} is missing")
    if given.costs is not UNSET:
        raise InputError("'costs' changes the arcs of an earlier network, which 'like' must name")
    instance = finish(draft := document.draft(given, units), name)
    links: dict[str, dict[int, float | dict[str, str]]] = {}
    for position, arc in enumerate(given.arcs):
        for link, value in arc.links.items() if arc.links else ():
            if isinstance(value, dict):
                value = {key: draft.formulas.get(text.strip(), text) for key, text in value.items()}
            links.setdefault(link, {})[position] = value
    return Network(
        instance,
        fleet=given.fleet or (0, None),
        node_tasks={node.id: node.tasks for node in given.nodes or () if node.tasks is not UNSET},
        arc_tasks={position: arc.tasks for position, arc in enumerate(given.arcs) if arc.tasks},
        links=links,
    )


def _notice_dead_ends(instance: Instance, ends: set[str]) -> None:
    """Without a list of nodes, a misspelt id makes a new node, and its arc is lost to every path.

    `ends` has the sources and the sinks of all the networks, since others may share these arcs.
    """
    passable = {*instance.tail.tolist()} & {*instance.head.tolist()}
    if dead := [
        repr(node) for at, node in enumerate(instance.nodes) if at not in passable and str(node) not in ends
    ]:
        notice(
            f"network {instance.name!r}: arcs only enter or only leave {listing(dead)}; is an id misspelt?"
        )


def to_document(problem: Problem) -> dict[str, Any]:
    """Plain dicts and lists that read back as the same problem."""
    rows = rows_of(problem)
    ranges = [list(map(_plain, ends)) for ends in zip(rows.lower.tolist(), rows.upper.tolist(), strict=True)]
    prices = [
        {side: _plain(price) for side, price in (("under", under), ("over", over)) if price < math.inf}
        for under, over in zip(rows.under.tolist(), rows.over.tolist(), strict=True)
    ]
    usual = prices[0] if all(each == prices[0] for each in prices[: len(problem.tasks)]) else {}
    tasks = [
        {"id": task, **own}
        if (own := ({} if cover == [1, 1] else {"cover": cover}) | ({} if usual else price))
        else task
        for task, cover, price in zip(problem.tasks, ranges, prices, strict=False)
    ]
    links = {
        link: {"range": ranges[row], **prices[row]} if prices[row] else ranges[row]
        for link, row in zip(problem.links, rows.links, strict=True)
    }
    written = list(map(_network_document, problem.networks, ranges[rows.first_fleet :]))
    networks = [_shortened(problem.networks, written, at) for at in range(len(written))]
    return {
        "name": problem.name,
        **usual,
        "tasks": tasks,
        **({"links": links} if links else {}),
        "networks": networks,
    }


def _shortened(networks: tuple[Network, ...], written: list[dict[str, Any]], at: int) -> dict[str, Any]:
    """As `like` the first network with which it shares its arcs, if that can state it."""
    first = next(k for k, each in enumerate(networks) if each.instance.head is networks[at].instance.head)
    return (first < at and likeness.difference(written[first], written[at])) or written[at]


def _plain(number: float) -> float | None:
    return None if math.isinf(number) else int(number) if number.is_integer() else number


def _network_document(network: Network, fleet: list[Any]) -> dict[str, Any]:
    written = {"name": network.name, "fleet": fleet} | instance_document(network.instance)
    nodes: Any = {str(node["id"]): node for node in written["nodes"]}
    arcs: Any = written["arcs"]
    for node, tasks in network.node_tasks.items():
        nodes[str(node)]["tasks"] = list(tasks)
    for arc, tasks in network.arc_tasks.items():
        arcs[arc]["tasks"] = list(tasks)
    for link, terms in network.links.items():
        for arc, value in terms.items():
            arcs[arc].setdefault("links", {})[link] = (
                dict(value) if isinstance(value, Mapping) else float(value)
            )
    return written
