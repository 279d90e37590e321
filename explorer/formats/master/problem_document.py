"""A master problem as the dicts and lists of its JSON format."""

import math
from typing import Any, TypeAlias

from msgspec import UNSET, Struct, UnsetType

from explorer.formats import document
from explorer.formats.finishing import Finish
from explorer.formats.units import Units
from explorer.formats.writing.document import to_document as instance_document
from explorer.model.errors import InputError, listing, notice
from explorer.model.instance import Instance, constraints_of
from explorer.model.master.problem import Network, Problem, Range, TaskId, distinct, rows_of

Price: TypeAlias = float | UnsetType | None
"""Null says that the side is hard, whatever the problem's price."""


class Node(document.Node, forbid_unknown_fields=True, gc=False):
    tasks: list[TaskId] | UnsetType = UNSET


class Arc(document.Arc, forbid_unknown_fields=True, gc=False):
    tasks: list[TaskId] | UnsetType = UNSET
    links: dict[str, float] | UnsetType = UNSET


class NetworkDocument(document.Document, forbid_unknown_fields=True, kw_only=True):
    fleet: Range | UnsetType = UNSET
    nodes: list[Node] | UnsetType = UNSET  # type: ignore[assignment]
    arcs: list[Arc]  # type: ignore[assignment]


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
        [_network(network, at, units, finish) for at, network in enumerate(given.networks)],
        links={
            link: {"range": row.range, **_prices(row)} if isinstance(row, Link) else row
            for link, row in (given.links or {}).items()
        },
        name=name if given.name is UNSET else given.name,
        **_prices(given),
    )


def _prices(given: Task | Link | ProblemDocument) -> dict[str, float | None]:
    return {side: price for side in ("under", "over") if (price := getattr(given, side)) is not UNSET}


def _network(given: NetworkDocument, at: int, units: Units, finish: Finish) -> Network:
    try:
        for end in ("source", "sink"):
            if getattr(given, end) is UNSET:
                raise InputError(f"the key {end!r} is missing")
        instance = finish(document.draft(given, units), f"network {at + 1}")
    except InputError as error:
        raise InputError(f"networks[{at}]: {error}") from None
    if given.nodes is UNSET:
        _notice_dead_ends(instance)
    links: dict[str, dict[int, float]] = {}
    for position, arc in enumerate(given.arcs):
        for link, value in arc.links.items() if arc.links else ():
            links.setdefault(link, {})[position] = value
    return Network(
        instance,
        fleet=given.fleet or (0, None),
        node_tasks={node.id: node.tasks for node in given.nodes or () if node.tasks is not UNSET},
        arc_tasks={position: arc.tasks for position, arc in enumerate(given.arcs) if arc.tasks},
        links=links,
    )


def _notice_dead_ends(instance: Instance) -> None:
    """Without a list of nodes, a misspelt id makes a new node, and its arc is lost to every path."""
    constraints = constraints_of(instance)
    passable = {*instance.tail.tolist()} & {*instance.head.tolist()} | {
        constraints.source,
        constraints.sink,
    }
    if ends := [repr(node) for at, node in enumerate(instance.nodes) if at not in passable]:
        notice(
            f"network {instance.name!r}: arcs only enter or only leave {listing(ends)}; is an id misspelt?"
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
    networks = list(map(_network_document, problem.networks, ranges[rows.first_fleet :]))
    return {
        "name": problem.name,
        **usual,
        "tasks": tasks,
        **({"links": links} if links else {}),
        "networks": networks,
    }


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
            arcs[arc].setdefault("links", {})[link] = float(value)
    return written
