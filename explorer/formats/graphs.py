"""Networks to and from networkx graphs, whose attributes are read as the columns of two tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.formats import cspy
from explorer.formats.finishing import finished
from explorer.formats.options import GRAPH, Options
from explorer.formats.tables import attributes, tabular
from explorer.formats.tables.ids import Numbered
from explorer.formats.tables.objects import cell_of, cells_of
from explorer.formats.tables.pairs import pair
from explorer.formats.tables.table import Cell, Table
from explorer.formats.text import naming
from explorer.formats.units import Units
from explorer.formats.writing.document import to_document
from explorer.model import validation
from explorer.model.errors import InputError, notice, unknown
from explorer.model.instance import Instance
from explorer.model.names import key, matching
from explorer.model.places import NodeId

if TYPE_CHECKING:
    import networkx as nx

_OWN = ("name", "neighbours", "windows", "max_res", "min_res")
"""The keywords that no file takes."""
_SETTINGS = (*_OWN, "resources", "source", "sink", "elementary", "at_least", "limit")
"""The graph's attributes that stand for keywords."""
_MISSPELT = {"uses": "use", "usage": "use", "window": "windows"}
_NAME = "graph"

Edge = tuple[NodeId, NodeId, dict[Any, Any]]


def is_graph(given: object) -> bool:
    return callable(getattr(given, "is_directed", None))


def from_networkx(graph: nx.Graph, source: NodeId | None, sink: NodeId | None, **keywords: Any) -> Instance:
    """Keywords win over the graph's attributes of the same names."""
    if not is_graph(graph):
        raise InputError(f"expected a networkx graph, found {type(graph).__name__}")
    settings = {name: graph.graph[name] for name in _SETTINGS if graph.graph.get(name) is not None}
    if not isinstance(settings.get("name"), str):
        settings.pop("name", None)
    settings = {end.lower(): end for end in ("Source", "Sink") if end in graph} | settings
    settings |= {
        name: each for name, each in (keywords | {"source": source, "sink": sink}).items() if each is not None
    }
    options = Options.of(settings, _OWN)
    options.refuse_all_but(GRAPH - {"format"}, "a graph")
    if not isinstance(settings.get("elementary", False), bool | np.bool_):
        raise InputError(f"elementary: expected True or False, found {settings['elementary']!r}")
    validation.size(len(graph), graph.number_of_edges())
    with naming(_NAME):
        return _Reader(graph, settings, options).instance()


def to_networkx(instance: Instance) -> nx.MultiDiGraph:
    import networkx as nx

    document = to_document(instance, for_python=True)
    graph = nx.MultiDiGraph()
    shared = document.pop("windows", {})
    for node in document.pop("nodes"):
        windows = {name: list(window) for name, window in shared.items()} | node.pop("windows", {})
        graph.add_node(node.pop("id"), windows=windows, **node)
    for at, arc in enumerate(document.pop("arcs")):
        graph.add_edge(arc["tail"], arc["head"], arc=at, cost=arc["cost"], use=arc.get("use", {}))
    graph.graph.update(document)
    return graph


class _Reader:
    def __init__(self, graph: nx.Graph, settings: dict[str, Any], options: Options) -> None:
        self._graph, self._settings, self._options = graph, settings, options
        self._ids = [validation.node_id(node, at) for at, node in enumerate(graph)]
        self._edges: list[Edge] = list(graph.edges(data=True))
        # A graph lists its edges by tail; `arc` restores the order that `to_networkx` started from.
        if all(isinstance(data.get("arc", 0), int) for _, _, data in self._edges):
            self._edges.sort(key=lambda edge: edge[2].get("arc", np.inf))
        self._records = [data for _, _, data in self._edges]
        self._cspy = any("res_cost" in data for data in self._records)
        if not self._cspy and settings.keys() & {"max_res", "min_res"}:
            raise InputError("max_res and min_res need the edge attribute 'res_cost'; otherwise use limit=")
        self._shared = {
            name: _window(each, name)
            for name, each in _mapping(settings.get("windows", {}), "windows").items()
        }

    def instance(self) -> Instance:
        graph, settings, units = self._graph, self._settings, Units(self._options.clock_unit)
        nodes, windows = self._node_table()
        arcs, uses, options = self._edge_table(nodes, [*windows.values(), *self._shared])
        index = {node: at for at, node in enumerate(graph)}
        ends = (np.array([index[edge[end]] for edge in self._edges], np.int32) for end in (0, 1))
        undirected, own = np.full(len(self._edges), not graph.is_directed()), list(map(str, graph.graph))
        known = tabular.Graph(undirected, own, Numbered(self._ids, *ends), uses, windows, self._shared)
        found = tabular.draft(arcs, nodes, options, units, known)
        found.source, found.sink = found.ends(options.source, options.sink)
        found.name, found.elementary = settings.get("name"), bool(options.elementary)
        found.neighbours = settings.get("neighbours")
        if self._cspy:
            windowed = [
                name
                for r, name in enumerate(found.resources)
                if name in (*windows.values(), *self._shared)
                or found.lower[:, r].any()
                or (found.upper[:, r] < np.inf).any()
            ]
            options = replace(
                options, limit=cspy.apply(found, settings, windowed) | dict(options.limit or {})
            )
        attributes.refuse_unmet(graph.graph, _SETTINGS, [*arcs.header, *nodes.header], found, options)
        # `elementary` is in the draft, so that it and `neighbours` cannot both be given.
        return finished(found, "instance", replace(options, elementary=None), units)

    def _edge_name(self, row: int) -> str:
        return f"{self._edges[row][0]!r} -> {self._edges[row][1]!r}"

    def _edge_table(self, nodes: Table, windowed: list[str]) -> tuple[Table, dict[int, str], Options]:
        """With the columns that hold uses under their resources' names, and the options with the cost named."""
        options = self._options
        named = [*(options.resources or ()), *options.limited, *windowed]
        columns = _columns(self._records, "edge", named, ("arc", "use", "res_cost"))
        usual = [
            name for name in (("weight", "cost") if self._cspy else ("cost", "weight")) if name in columns
        ]
        cost = options.cost_column or next(iter(usual), None)
        if not self._edges:
            columns = {name: [] for name in (cost or "cost", *named)}
        uses = self._cspy_uses() if self._cspy else self._uses(columns, cost)
        declared = any("use" in data for data in self._records)
        for name in options.resources or ():
            if (
                name in uses
                or matching(name, [*columns, *nodes.header])
                or (key(name) == "load" and "demand" in nodes.header)
            ):
                continue
            if not declared and matching(name, [*options.limited, *windowed]):
                raise InputError(
                    f"{name!r} is limited, but nothing uses it: {unknown('attribute', name, columns)}"
                )
            uses[name] = [""] * len(self._edges)
        header, cells = [*columns, *(f"use[{name!r}]" for name in uses)], [*columns.values(), *uses.values()]
        table = Table(_NAME, header, cells, range(len(self._edges)), "edge", "point", True, self._edge_name)
        return table, dict(enumerate(uses, len(columns))), replace(options, cost_column=cost)

    def _cspy_uses(self) -> dict[str, Sequence[Cell]]:
        names = self._options.resources
        first = cspy.res_cost(self._records[0].get("res_cost"), None, f"edge {self._edge_name(0)}")
        names = names or [f"r{r}" for r in range(len(first))]
        rows = [
            cspy.res_cost(data.get("res_cost"), len(names), f"edge {self._edge_name(row)}")
            for row, data in enumerate(self._records)
        ]
        return {name: cells_of([row[r] for row in rows]) for r, name in enumerate(names)}

    def _uses(self, columns: dict[str, Sequence[Cell]], cost: str | None) -> dict[str, Sequence[Cell]]:
        """From the dicts under `use`, where one that leaves a resource out falls back on the attribute."""
        dicts = [
            use
            if type(use := data.get("use", {})) is dict
            else _mapping(use, f"edge {self._edge_name(row)}, use")
            for row, data in enumerate(self._records)
        ]
        names, listed = list(dict.fromkeys(name for use in dicts for name in use)), self._options.resources
        for name in names:
            if not isinstance(name, str) or (listed is not None and name not in listed):
                row = next(row for row, use in enumerate(dicts) if name in use)
                raise InputError(f"edge {self._edge_name(row)}: {unknown('resource', name, listed or ())}")
        if cost in (listed or ()) and cost not in names and any("use" in data for data in self._records):
            names.append(cost)  # a resource that only shares the cost's name
        uses = {}
        for name in names:
            flat = columns.pop(name) if name in columns and name != cost else [""] * len(dicts)
            values = zip(dicts, flat, strict=True)
            uses[name] = cells_of([use.get(name, 0 if other == "" else other) for use, other in values])
        return uses

    def _node_table(self) -> tuple[Table, dict[int, str]]:
        """With the columns that hold windows under their resources' names."""
        ids, records = self._ids, [data for _, data in self._graph.nodes(data=True)]
        keyed = any(isinstance(data.get("windows"), Mapping) for data in records)
        columns = _columns(records, "node", (), ("windows",) * keyed)
        for name, cells in list(columns.items()):
            # NaN is how a graph made from a DataFrame says that a value is missing.
            columns[name] = ["" if cell != cell else cell for cell in cells]
            if all(
                isinstance(node, tuple) and cell in node
                for node, cell in zip(ids, cells, strict=True)
                if cell != ""
            ) and matching(name, ("time", "t")):
                del columns[name]  # It repeats a part of the ids, as in a time-expanded network.
        if "Sink" in self._graph and self._graph.nodes["Sink"].get("upper", "") in (0,):
            notice(f"{_NAME}: as in vrpy, an 'upper' of 0 at the 'Sink' is no bound")
            columns["upper"] = [
                "" if node == "Sink" else cell for node, cell in zip(ids, columns["upper"], strict=True)
            ]
        own = (
            [
                _mapping(data.get("windows", {}), f"node {node!r}, windows")
                for node, data in zip(ids, records, strict=True)
            ]
            if keyed
            else []
        )
        names = list(dict.fromkeys(name for windows in own for name in windows))
        header = [*columns, *(f"windows[{name!r}]" for name in names)]
        cells_by_column = [
            *columns.values(),
            *(cells_of([each.get(name, "") for each in own]) for name in names),
        ]
        table = Table(
            _NAME, header, cells_by_column, range(len(ids)), "node", "point", True, lambda row: repr(ids[row])
        )
        return table, dict(enumerate(names, len(columns)))


def _columns(
    records: list[dict[Any, Any]], kind: str, named: Sequence[str], apart: Sequence[str]
) -> dict[str, Sequence[Cell]]:
    for wrong, right in _MISSPELT.items():
        if any(isinstance(data.get(wrong), Mapping) for data in records if wrong in data):
            raise InputError(f"unknown {kind} attribute {wrong!r}; did you mean {right!r}?")
    return attributes.columns_of(records, kind, named, apart)


def _mapping(value: Any, place: str) -> dict[str, Any]:
    if not isinstance(value, Mapping) or not all(isinstance(name, str) for name in value):
        raise InputError(f"{place}: expected a dict with a value per resource, found {value!r}")
    return dict(value)


def _window(value: Any, name: str) -> tuple[Cell, Cell]:
    if not (both := pair(cell_of(value))):
        raise InputError(f"windows, {name!r}: expected (lower, upper), found {value!r}")
    return both
