"""Networks to and from networkx graphs."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from explorer.formats import totals
from explorer.formats.document import Arc, Document, Node, Windows, draft, to_document
from explorer.formats.draft import Draft
from explorer.formats.schema import conform
from explorer.model import limits, numeric, validation
from explorer.model.errors import InputError, listing, notice, unknown
from explorer.model.instance import Instance
from explorer.model.places import NodeId

if TYPE_CHECKING:
    import networkx as nx

_HEADER = ("name", "resources", "source", "sink", "elementary", "neighbours", "at_least", "windows")
_SETTINGS = (*_HEADER, "limit", "max_res", "min_res")
_MISSPELT = {"uses": "use", "usage": "use", "window": "windows"}


class _Edge(NamedTuple):
    tail: Any
    head: Any
    data: dict[str, Any]

    def __str__(self) -> str:
        return f"edge {self.tail!r} -> {self.head!r}"


def from_networkx(graph: nx.DiGraph, source: NodeId | None, sink: NodeId | None, **keywords: Any) -> Instance:
    """Keywords win over the graph's attributes of the same names."""
    settings = _settings(graph, keywords | {"source": source, "sink": sink})
    validation.size(len(graph), graph.number_of_edges())
    edges = [_Edge(*edge) for edge in graph.edges(data=True)]
    _check_attributes(graph, edges)
    # A graph lists its edges by tail; `arc` restores the order that `to_networkx` started from.
    if all(isinstance(edge.data.get("arc", 0), int) for edge in edges):
        edges.sort(key=lambda edge: edge.data.get("arc", np.inf))
    cspy = any("res_cost" in edge.data for edge in edges)
    if not cspy and settings.keys() & {"max_res", "min_res"}:
        raise InputError("max_res and min_res need the edge attribute 'res_cost'; otherwise use windows=")
    document = conform({key: settings[key] for key in _HEADER if key in settings} | {"arcs": []}, Document)
    document.nodes = [_node(node, data, at) for at, (node, data) in enumerate(graph.nodes(data=True))]
    if cspy:
        document.resources = document.resources or [f"r{r}" for r in range(len(_res_cost(edges[0])))]
    elif "resources" not in settings:
        document.resources = _named_resources(document, edges, settings)
    document.arcs = _arcs(edges, document.resources or [], cspy)
    found = draft(document)
    limit = _mapping(settings.get("limit", {}), "limit")
    if cspy:
        limit = _apply_cspy(found, document, settings) | limit
    return found.build(limit=limit)


def to_networkx(instance: Instance) -> nx.MultiDiGraph:
    import networkx as nx

    document = to_document(instance, callables=True)
    graph = nx.MultiDiGraph()
    shared = document.pop("windows", {})
    for node in document.pop("nodes"):
        windows = {name: list(window) for name, window in shared.items()} | node.pop("windows", {})
        graph.add_node(node.pop("id"), windows=windows, **node)
    for at, arc in enumerate(document.pop("arcs")):
        graph.add_edge(arc["tail"], arc["head"], arc=at, cost=arc["cost"], use=arc.get("use", {}))
    graph.graph.update(document)
    return graph


def _settings(graph: nx.DiGraph, keywords: dict[str, Any]) -> dict[str, Any]:
    if not hasattr(graph, "is_directed"):
        raise InputError(f"expected a networkx graph, found {type(graph).__name__}")
    if not graph.is_directed():
        raise InputError("the graph is undirected; graph.to_directed() gives each edge both directions")
    for key in keywords:
        if key not in _SETTINGS:
            raise InputError(unknown("keyword", key, _SETTINGS))
    settings = {end.lower(): end for end in ("Source", "Sink") if end in graph}
    for given in (graph.graph, keywords):
        settings |= {key: _plain(given[key]) for key in _SETTINGS if given.get(key) is not None}
    return settings


def _plain(value: Any, depth: int = 0) -> Any:
    """With Python's own numbers, lists and dicts in place of NumPy's and others'."""
    if depth > limits.MAX_NESTING:
        raise InputError(f"an attribute's nesting is past the limit of {limits.MAX_NESTING} levels")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_plain(key) if isinstance(key, str) else key: _plain(value[key], depth + 1) for key in value}
    if isinstance(value, list | tuple | set):
        return [_plain(each, depth + 1) for each in value]
    if isinstance(value, Real) and not isinstance(value, Integral):
        return float(value)
    return value


def _mapping(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{place}: expected a dict with a value per resource, found {value!r}")
    return dict(value)


def _check_attributes(graph: nx.DiGraph, edges: list[_Edge]) -> None:
    """Graphs may carry any attributes, but these slips would drop a constraint without a word."""
    keys = {key for edge in edges for key in edge.data} | {k for _, data in graph.nodes.items() for k in data}
    for wrong, right in _MISSPELT.items():
        if wrong in keys and right not in keys:
            raise InputError(f"unknown attribute {wrong!r}; did you mean {right!r}?")


def _node(node: object, data: Mapping[str, Any], at: int) -> Node:
    windows = conform(_plain(data.get("windows", {})), Windows, f"node {node!r}, windows")
    # A graph may use these two names for anything.
    point: list[Any] = [data.get(axis) for axis in "xy"]
    placed = all(
        isinstance(value, Real) and -limits.MAX_COST <= cast(float, value) <= limits.MAX_COST
        for value in point
    )
    return Node(validation.node_id(node, at), windows, *(map(float, point) if placed else ()))


def _named_resources(document: Document, edges: list[_Edge], settings: dict[str, Any]) -> list[str]:
    """With no list of resources: those under `use`, and edge attributes that something bounds."""
    names = dict.fromkeys(
        name for edge in edges for name in _mapping(edge.data.get("use", {}), f"{edge}, use")
    )
    numerical = dict.fromkeys(
        key for edge in edges for key, value in edge.data.items() if isinstance(value, Real | Decimal)
    )
    bounded = {
        *_windowed(document),
        *(document.at_least or {}),
        *_mapping(settings.get("limit", {}), "limit"),
    }
    names |= dict.fromkeys(key for key in numerical if key in bounded)
    unused = [key for key in numerical if key not in ("arc", _cost_key(edges, cspy=False))]
    if unused and not names:
        notice(f"the graph has no resources; to take {listing(unused)} as such, pass resources=[...]")
    return list(names)


def _windowed(document: Document) -> set[str]:
    return {
        *(document.windows or {}),
        *(name for node in document.nodes or [] for name in node.windows or {}),
    }


def _cost_key(edges: list[_Edge], cspy: bool) -> str:
    keys = ("weight", "cost") if cspy else ("cost", "weight")
    return next((key for key in keys if any(key in edge.data for edge in edges)), keys[0])


def _arcs(edges: list[_Edge], resources: list[str], cspy: bool) -> list[Arc]:
    key = _cost_key(edges, cspy)
    flat = [name for name in resources if name not in ("arc", "use", key)]
    arcs = []
    for edge in edges:
        cost = edge.data.get(key)
        if cost is None:
            raise InputError(f"{edge}: the attribute {key!r} is missing")
        if type(cost) is not float:
            cost = numeric.number(cost, f"{edge}, {key}")
        if cspy:
            values = _res_cost(edge)
            if len(values) != len(resources):
                raise InputError(
                    f"{edge}: res_cost has {len(values)} entries, for {len(resources)} resources"
                )
            use = dict(zip(resources, values, strict=True))
        elif "use" in edge.data:
            use = edge.data["use"]
            use = use if type(use) is dict else _mapping(use, f"{edge}, use")
            use = {name: edge.data[name] for name in flat if name in edge.data} | use
        else:
            use = {name: edge.data[name] for name in resources if name in edge.data}
        arcs.append(Arc(edge.tail, edge.head, cost, use))
    return arcs


def _res_cost(edge: _Edge) -> list[Any]:
    values = edge.data.get("res_cost")
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(values, list | tuple):
        raise InputError(f"{edge}: res_cost must be a list with a number per resource, not {values!r}")
    return list(values)


def _apply_cspy(found: Draft, document: Document, settings: dict[str, Any]) -> dict[str, float]:
    """Turn `min_res` into minimums on the totals, and return `max_res` as limits."""
    names, windowed = found.resources, _windowed(document)
    if "max_res" not in settings and "limit" not in settings and not windowed:
        raise InputError("a graph with 'res_cost' needs its limits: pass max_res=[...], as to cspy")
    most, least = (_per_resource(settings, key, len(names)) for key in ("max_res", "min_res"))
    ends = validation.ends(tuple(found.nodes), *found.ends())
    at_least = {}
    for r, name in enumerate(names):
        if least and most and least[r] > most[r]:
            raise InputError(
                f"min_res[{r}] is {float(least[r]):.12g}, above max_res[{r}], {float(most[r]):.12g}"
            )
        use = found.use[:, r]
        falls = name not in windowed and (use < 0).any() and (np.abs(use) <= limits.MAX_RESOURCE).all()
        if falls:
            found.lower[:, r] = totals.floors(found, r, *ends)
        if least and least[r] > (found.lower[ends[1], r] if falls else 0):
            at_least[name] = least[r]
        if least and falls and found.lower[:, r].min() < least[r] <= 0:
            notice(f"min_res[{r}] binds the path's total only; cspy may also drop paths that dip below it")
    found.at_least = at_least | dict(found.at_least)
    return dict(zip(names, most, strict=False))


def _per_resource(settings: dict[str, Any], key: str, count: int) -> list[float]:
    if key not in settings:
        return []
    values = numeric.amounts(settings[key], key)
    if values.shape != (count,) or np.isnan(values.astype(np.float64)).any():
        raise InputError(f"{key}: expected {count} numbers, one per entry of res_cost")
    return list(values.tolist())
