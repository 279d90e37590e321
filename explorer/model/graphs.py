"""Networks to and from networkx graphs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.model.document import Document, draft, to_document
from explorer.model.errors import InputError, unknown
from explorer.model.instance import Instance, NodeId
from explorer.model.schema import conform

if TYPE_CHECKING:
    import networkx as nx

_SETTINGS = ("name", "resources", "source", "sink", "elementary", "at_least", "windows")


def from_networkx(graph: nx.DiGraph, source: NodeId | None, sink: NodeId | None, **settings: Any) -> Instance:
    for key in settings.keys() - set(_SETTINGS):
        raise InputError(unknown("keyword", key, _SETTINGS))
    given = {
        key: value
        for key, value in (settings | {"source": source, "sink": sink}).items()
        if value is not None
    }
    header = {key: graph.graph[key] for key in _SETTINGS if key in graph.graph} | given
    edges = sorted(graph.edges(data=True), key=lambda edge: edge[2].get("arc", np.inf))
    nodes = [{"id": node, "windows": data.get("windows", {})} for node, data in graph.nodes(data=True)]
    arcs = [
        {"tail": t, "head": h, "cost": data.get("cost"), "use": data.get("use", {})} for t, h, data in edges
    ]
    return draft(conform(header | {"nodes": nodes, "arcs": arcs}, Document)).build()


def to_networkx(instance: Instance) -> nx.MultiDiGraph:
    import networkx as nx

    document = to_document(instance, callables=True)
    graph = nx.MultiDiGraph()
    shared = document.pop("windows", {})
    for node in document.pop("nodes"):
        windows = {name: list(window) for name, window in shared.items()} | node.get("windows", {})
        graph.add_node(node["id"], windows=windows)
    for at, arc in enumerate(document.pop("arcs")):
        graph.add_edge(arc["tail"], arc["head"], arc=at, cost=arc["cost"], use=arc.get("use", {}))
    graph.graph.update(document)
    return graph
