"""A network from a table of arcs and, if there is one, a table of nodes. Graphs come this way too."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.formats.draft import Draft
from explorer.formats.options import ReadOptions
from explorer.formats.tables import arc_columns, describing, directions, ids, trimming
from explorer.formats.tables.arc_values import ArcValues
from explorer.formats.tables.columns import Roles
from explorer.formats.tables.formula_cells import FormulaCells
from explorer.formats.tables.node_columns import SIDES, Meaning, NodeColumns, Stated
from explorer.formats.tables.node_values import NodeValues
from explorer.formats.tables.pairs import Windows
from explorer.formats.tables.table import Table
from explorer.formats.text import naming
from explorer.formats.units import Units
from explorer.model import validation
from explorer.model.arrays import Flags
from explorer.model.errors import InputError, unknown
from explorer.model.names import key, matching
from explorer.model.places import listed_nodes


@dataclass(frozen=True)
class Graph:
    """What a graph says beyond its attributes. Its table of nodes is no sign that it has windows."""

    undirected: Flags
    settings: Sequence[str] = ()
    """The names of its own attributes."""
    numbered: ids.Numbered | None = None
    """Given for networkx, whose attributes become resources only when something names them."""
    uses: Mapping[int, str] = field(default_factory=dict)
    """The edges' columns that hold a resource's uses, with its name."""
    stated: Stated = field(default_factory=dict)
    shared: Mapping[str, Windows] = field(default_factory=dict)
    """The windows of the nodes that have none."""


def draft(
    arcs: Table, nodes: Table | None, options: ReadOptions, units: Units, graph: Graph | None = None
) -> Draft:
    return _Reader(arcs, nodes, options, units, graph).draft()


class _Reader:
    def __init__(
        self, arcs: Table, nodes: Table | None, options: ReadOptions, units: Units, graph: Graph | None
    ) -> None:
        self._options, self._units, self._graph = options, units, graph or Graph(np.zeros(0, np.bool_))
        self._networkx, self._id = self._graph.numbered is not None, None
        at_nodes = nodes.header if nodes else []
        every = [*arcs.header, *at_nodes, *self._graph.settings]
        for name in options.ignore or ():
            if not matching(name, every):
                raise InputError(f"--ignore: {unknown('column', name, filter(None, every))}")
        roles = Roles({"cost": options.cost_column}) if self._networkx else Roles.of_arcs(options)
        self._roles = roles.find(arcs.header)
        if graph is None:
            ends = self._roles["tail"], self._roles["head"]
            arcs = trimming.without_total(trimming.without_units(arcs, ends), ends)
        if not (arcs.rows or self._networkx):
            raise InputError("the table has a header but no arcs")
        if nodes is not None and not self._networkx:
            with naming(nodes.path):
                self._id = Roles.of_nodes(options).find(nodes.header)["id"]
            if graph is None:
                nodes = trimming.without_units(nodes, [self._id])
                nodes = trimming.without_total(nodes, [self._id], [arcs.columns[at] for at in ends])
        self._formulas = FormulaCells([*arcs.header, *at_nodes, *self._graph.uses.values()], options)
        arcs, self._charges = self._formulas.charges(arcs) if self._may_charge(arcs) else (arcs, {})
        nodes, self._node_charges = (None, {}) if nodes is None else self._formulas.charges(nodes)
        self._width, self._nodes, self._separate = len(arcs.header), nodes, graph is None
        if nodes is not None:
            wanted = [
                *(options.resources or ()),
                *options.limited,
                *self._formulas.names(),
                *(options.window or ()),
                *self._named_by_graph(),
            ]
            wanted = [name for name in wanted if name not in self._graph.uses.values()]
            arcs = arc_columns.with_node_resources(arcs, nodes, wanted, options)
        self._reverse = directions.reverse_columns(arcs, self._roles["cost"], options)
        # To leave out the nodes' `time` must not cost the arcs theirs.
        own = replace(options, ignore=[name for name in options.ignore or () if not matching(name, at_nodes)])
        self._arcs = arc_columns.find(arcs, self._roles, self._graph.uses, own)
        for at in self._reverse.values():
            self._arcs.names[at] = ""
        self._arcs.numeric = [
            at for at in self._arcs.numeric if self._arcs.names[at] or at in self._arcs.listed
        ]

    def _may_charge(self, arcs: Table) -> bool:
        return "charge" not in (key(arcs.header[at]) for at in self._roles.values())

    def _with_formulas(self, needed: list[int]) -> list[int]:
        """A column that a formula reads is needed too, and may hold further formulas."""
        arcs, seen = self._arcs, list[int]()
        columns = list(arcs.table.columns)
        while True:
            read = (at for name in self._formulas.names() for at in arcs.named(name)[:1])
            if not (fresh := [at for at in dict.fromkeys([*needed, *read]) if at not in seen]):
                arcs.table = replace(arcs.table, columns=columns)
                return seen
            seen += fresh
            for at in (*fresh, *(self._reverse[at] for at in fresh if at in self._reverse)):
                columns[at] = self._formulas.as_maps(columns[at])

    def _named_by_graph(self) -> list[str]:
        return [*(name for _, name in self._graph.stated.values()), *self._graph.shared]

    def draft(self) -> Draft:
        arcs, nodes, options = self._arcs, self._nodes, self._options
        meanings: list[Meaning] = []
        if nodes is not None:
            with naming(nodes.path):
                meanings = NodeColumns(
                    nodes, self._id, arcs, self._graph.stated, options, self._separate
                ).meanings
        # A column that something bounds is a resource, however little it looks like one.
        bound = [at for name in (*options.limited, *self._graph.shared) for at in self._columns_of(name)]
        bound += [each.resource for each in meanings if each.kind in SIDES]
        needed = self._with_formulas([*arcs.listed, *(sorted(bound) if self._networkx else bound)])
        wanted = needed if self._networkx else list(dict.fromkeys([*arcs.numeric, *needed]))
        numbered = self._graph.numbered or self._number()
        validation.size(len(numbered.nodes), len(numbered.tail), len(needed))
        values = ArcValues(arcs, self._names(wanted), needed, self._reverse, options, self._units)
        found = values.read(numbered, self._graph.undirected, self._charges)
        resources = {at: r for r, at in enumerate(values.resources)}
        arc_columns.refuse_constraints(
            arcs, {*self._roles.values(), *needed, *values.others}, [*resources], options
        )
        meanings = [each for each in meanings if each.resource < 0 or each.resource in resources]
        used = {each.resource for each in meanings if each.kind in ("use", "service")}
        found.unused = [
            name for name, at in zip(found.resources, resources, strict=True) if at in values.empty - used
        ]
        table, width = arcs.table, self._width
        found.columns = describing.arcs(
            table, self._roles, values, width, self._graph.uses if self._networkx else None
        )
        if nodes is not None:
            with naming(nodes.path):
                nodes = replace(nodes, usual_decimal=nodes.usual_decimal or values.decimal)
                reader = NodeValues(nodes, meanings, resources, found, options.decimal, self._units)
                reader.read({arcs.named(name)[0]: window for name, window in self._graph.shared.items()})
                found.node_charges = {found.nodes[row]: text for row, text in self._node_charges.items()}
                reader.constrained[list(self._node_charges)] = True
                ids.check_strays(nodes, numbered, reader.constrained)
            found.columns += describing.nodes(
                nodes, self._id, meanings, values.resources, self._graph.stated, self._separate
            )
            found.columns += describing.charges("nodes", nodes, len(self._node_charges), self._separate)
        found.columns += describing.charges("arcs", table, len(self._charges), self._separate)
        ids.mention_twins(arcs.table.path, found.nodes)
        by_name = {node.lower(): node for node in found.nodes if isinstance(node, str)}
        return replace(found, source=by_name.get("source"), sink=by_name.get("sink"))

    def _columns_of(self, name: str) -> list[int]:
        if not (found := self._arcs.named(name)):
            known = [self._arcs.names[at] for at in self._arcs.numeric]
            raise InputError(f"{name!r} is limited, but nothing uses it: {unknown('resource', name, known)}")
        return found[:1] if self._networkx else found

    def _number(self) -> ids.Numbered:
        tails, heads = (ids.IdColumn(self._arcs.table, self._roles[end]) for end in ("tail", "head"))
        listed = None if self._nodes is None or self._id is None else ids.IdColumn(self._nodes, self._id)
        ends = [end for end in (self._options.source, self._options.sink) if end is not None]
        return ids.number(
            tails, heads, listed, [node for end in ends for node in (str(end), *listed_nodes(end))]
        )

    def _names(self, columns: list[int]) -> dict[int, str]:
        """A graph's resources keep their names as the user spelt them."""
        names = [self._arcs.names[at] for at in columns]
        if self._networkx:
            return dict(zip(columns, names, strict=True)) | dict(
                zip(self._arcs.listed, self._options.resources or (), strict=False)
            )
        return dict(zip(columns, arc_columns.resource_names(names), strict=True))
