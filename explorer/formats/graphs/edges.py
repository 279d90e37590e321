"""A graph's edges as a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from explorer.formats.graphs import cspy, vrpy
from explorer.formats.graphs.records import NAME, by_resource, columns_of
from explorer.formats.options import ReadOptions
from explorer.formats.tables.numbers import mostly_numbers
from explorer.formats.tables.objects import cells_of
from explorer.formats.tables.table import Cell, Table
from explorer.formats.tables.vocabulary import LOADS, resembles
from explorer.model.errors import InputError, unknown
from explorer.model.names import key, matching

if TYPE_CHECKING:
    import networkx as nx


class Edges:
    """The nodes have the attributes `at_nodes`, and dicts that name the resources `windowed` and `used`."""

    def __init__(
        self, graph: nx.Graph, options: ReadOptions, at_nodes: list[str], windowed: list[str], used: list[str]
    ) -> None:
        self._edges, self._options = list(graph.edges(data=True)), options
        # A graph lists its edges by tail; `arc` restores the order that `to_networkx` started from.
        if all(isinstance(data.get("arc", 0), int) for _, _, data in self._edges):
            self._edges.sort(key=lambda edge: edge[2].get("arc", np.inf))
        index = {node: at for at, node in enumerate(graph)}
        self.tail, self.head = (
            np.array([index[edge[end]] for edge in self._edges], np.int32) for end in (0, 1)
        )
        self._records: list[dict[Any, Any]] = [data for _, _, data in self._edges]
        self.are_cspys = any("res_cost" in data for data in self._records)
        self._have_dicts = any("use" in data for data in self._records)
        self._bounded = [*options.limited, *windowed]
        named = [*(options.resources or ()), *self._bounded]
        self._columns = columns = columns_of(self._records, "edge", named, ("arc", "use", "res_cost"))
        if vrpy.applies(graph) and "cost" in columns:
            columns["cost"] = vrpy.costs(columns["cost"])
        usual = (
            name for name in (("weight", "cost") if self.are_cspys else ("cost", "weight")) if name in columns
        )
        self.cost = options.cost_column or next(usual, None)
        if not self._edges:
            columns |= {name: [] for name in (self.cost or "cost", *named)}
        uses = self._from_lists() if self.are_cspys else self._from_dicts(used)
        uses |= {name: [""] * len(self._edges) for name in self._unused([*uses], at_nodes)}
        self.uses = dict(enumerate(uses, len(columns)))
        """The columns that hold the uses of a resource, with its name."""
        header, cells = [*columns, *(f"use[{name!r}]" for name in uses)], [*columns.values(), *uses.values()]
        self.table = Table(NAME, header, cells, range(len(self._edges)), "edge", "point", True, self._name)

    def _name(self, row: int) -> str:
        return f"{self._edges[row][0]!r} -> {self._edges[row][1]!r}"

    def _from_lists(self) -> dict[str, Sequence[Cell]]:
        first = cspy.res_cost(self._records[0].get("res_cost"), None, f"edge {self._name(0)}")
        names = self._options.resources or [f"r{r}" for r in range(len(first))]
        rows = [
            cspy.res_cost(data.get("res_cost"), len(names), f"edge {self._name(row)}")
            for row, data in enumerate(self._records)
        ]
        return {name: cells_of([row[r] for row in rows]) for r, name in enumerate(names)}

    def _from_dicts(self, used: list[str]) -> dict[str, Sequence[Cell]]:
        """Those under `use`. One that leaves a resource out falls back on the attribute of that name."""
        options, given = self._options, (data.get("use", {}) for data in self._records)
        dicts = [
            use if type(use) is dict else by_resource(use, f"edge {self._name(row)}, use")
            for row, use in enumerate(given)
        ]
        names = list(dict.fromkeys(name for use in dicts for name in use))
        self._check_names(names, dicts)
        # `to_networkx` leaves out uses of 0, also of a resource that only shares the cost's name.
        if self._have_dicts and not options.cost_column and self.cost not in options.limited:
            names += [name for name in options.resources or () if name == self.cost]
        # Beside dicts, text under `charge` is the arcs' charges, even if a resource has that name too.
        charged = self._have_dicts and not mostly_numbers(self._columns.get("charge", ()))
        names += [name for name in options.resources or () if charged and name == "charge"]
        uses = {}
        for name in dict.fromkeys([*names, *used]):
            own = name in self._columns and name != self.cost and not (charged and name == "charge")
            flat = self._columns.pop(name) if own else [""] * len(dicts)
            values = zip(dicts, flat, strict=True)
            uses[name] = cells_of([use.get(name, 0 if other == "" else other) for use, other in values])
        return uses

    def _check_names(self, names: list[Any], dicts: list[Mapping[str, Any]]) -> None:
        listed = self._options.resources
        for name in names:
            known = isinstance(name, str) and (listed is None or name in listed)
            if known and listed is None and name not in self._bounded:
                # A slip would make a resource of its own, which nothing bounds.
                alike = [other for other in self._bounded if other in names and resembles(name, other)]
                known = all(any(name in use and other in use for use in dicts) for other in alike)
            if not known:
                row = next(row for row, use in enumerate(dicts) if name in use)
                raise InputError(
                    f"edge {self._name(row)}: {unknown('resource', name, listed or self._bounded)}"
                )

    def _unused(self, uses: list[str], at_nodes: list[str]) -> list[str]:
        """The listed resources that no attribute stands for."""
        unused = [
            name
            for name in self._options.resources or ()
            if name not in uses
            and not matching(name, [*self._columns, *at_nodes])
            and not (key(name) in LOADS and matching("demand", at_nodes))
        ]
        for name in unused:
            if not self._have_dicts and matching(name, self._bounded):
                hint = unknown("attribute", name, [*uses, *self._columns])
                raise InputError(f"{name!r} is limited, but nothing uses it: {hint}")
        return unused
