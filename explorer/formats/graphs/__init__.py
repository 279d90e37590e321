"""Networks to and from networkx graphs, whose attributes are read as the columns of two tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.formats.finishing import finished
from explorer.formats.graphs import cspy
from explorer.formats.graphs.edges import Edges
from explorer.formats.graphs.nodes import node_table, shared_windows
from explorer.formats.graphs.records import NAME
from explorer.formats.options import GRAPH, ReadOptions
from explorer.formats.tables import attributes, tabular
from explorer.formats.tables.ids import Numbered
from explorer.formats.text import naming
from explorer.formats.units import Units
from explorer.formats.writing.document import to_document
from explorer.model import validation
from explorer.model.errors import InputError
from explorer.model.formula_text import names_in
from explorer.model.instance import Instance
from explorer.model.places import Nodes
from explorer.model.questions import KEYWORDS
from explorer.model.visit_rules import KEYS

if TYPE_CHECKING:
    import networkx as nx

_OWN = ("name", "neighbours", "windows", "max_res", "min_res")
"""The keywords that no file takes."""
_SETTINGS = (*_OWN, "resources", "source", "sink", *KEYWORDS, "elementary", "at_least", "limit")
"""The graph's attributes that stand for keywords."""
_RULES = {"no_wait": list | tuple | str, "max_duration": Mapping, "formulas": Mapping}
_RULES |= dict.fromkeys(KEYS, list | tuple)
"""Those that do only with such a value."""


def is_graph(given: object) -> bool:
    return callable(getattr(given, "is_directed", None))


def from_networkx(graph: nx.Graph, source: Nodes, sink: Nodes, **keywords: Any) -> Instance:
    """Keywords win over the graph's attributes of the same names."""
    if not is_graph(graph):
        raise InputError(f"expected a networkx graph, found {type(graph).__name__}")
    settings = {name: graph.graph[name] for name in _SETTINGS if graph.graph.get(name) is not None}
    settings |= {
        name: graph.graph[name] for name, kind in _RULES.items() if isinstance(graph.graph.get(name), kind)
    }
    if not isinstance(settings.get("name"), str):
        settings.pop("name", None)
    settings = {end.lower(): end for end in ("Source", "Sink") if end in graph} | settings
    if sink is not None or keywords.get("round_trip") or keywords.get("to_all"):
        settings = {
            name: each for name, each in settings.items() if name not in ("sink", "round_trip", "to_all")
        }
    settings |= {
        name: each for name, each in (keywords | {"source": source, "sink": sink}).items() if each is not None
    }
    options = ReadOptions.of(settings, _OWN)
    options.refuse_all_but(GRAPH - {"format"}, "a graph")
    if not isinstance(settings.get("elementary", False), bool | np.bool_):
        raise InputError(f"elementary: expected True or False, found {settings['elementary']!r}")
    validation.size(len(graph), graph.number_of_edges())
    with naming(NAME):
        return _instance(graph, settings, options)


def to_networkx(instance: Instance) -> nx.MultiDiGraph:
    import networkx as nx

    document = to_document(instance, for_python=True)
    graph = nx.MultiDiGraph()
    shared = document.pop("windows", {})
    for node in document.pop("nodes"):
        windows = {name: list(window) for name, window in shared.items()} | node.pop("windows", {})
        graph.add_node(node.pop("id"), windows=windows, **node | _charge(node))
    for at, arc in enumerate(document.pop("arcs")):
        graph.add_edge(
            arc["tail"], arc["head"], arc=at, cost=arc["cost"], use=arc.get("use", {}), **_charge(arc)
        )
    graph.graph.update(document)
    return graph


def _charge(entry: dict[str, Any]) -> dict[str, str]:
    """A formula that reads like a number needs its mark."""
    return {"charge": "=" * (not names_in(entry["charge"])) + entry["charge"]} if "charge" in entry else {}


def _instance(graph: nx.Graph, settings: dict[str, Any], options: ReadOptions) -> Instance:
    ids, units = [validation.node_id(node, at) for at, node in enumerate(graph)], Units(options.clock_unit)
    (nodes, stated), shared = node_table(graph, ids), shared_windows(settings.get("windows", {}))
    windowed = [*(name for kind, name in stated.values() if kind == "windows"), *shared]
    edges = Edges(
        graph, options, nodes.header, windowed, [name for kind, name in stated.values() if kind == "use"]
    )
    if not edges.are_cspys and settings.keys() & {"max_res", "min_res"}:
        raise InputError("max_res and min_res need the edge attribute 'res_cost'; otherwise use limit=")
    undirected, numbered = (
        np.full(len(edges.tail), not graph.is_directed()),
        Numbered(ids, edges.tail, edges.head),
    )
    known = tabular.Graph(undirected, list(map(str, graph.graph)), numbered, edges.uses, stated, shared)
    found = tabular.draft(edges.table, nodes, replace(options, cost_column=edges.cost), units, known)
    question = found.question(options.source, options.sink, options.question)
    found.name, found.neighbours = settings.get("name"), settings.get("neighbours")
    # In the draft, `elementary` does not displace the neighbours, and to give both is an error.
    found.elementary, options = bool(options.elementary), replace(options, elementary=None)
    if edges.are_cspys:
        limit = cspy.apply(found, len(edges.uses), settings, windowed, question)
        options = replace(options, limit=limit | dict(options.limit or {}))
    attributes.refuse_unmet(
        graph.graph, (*_SETTINGS, *settings), [*edges.table.header, *nodes.header], found, options
    )
    return finished(found, "instance", options, units)
