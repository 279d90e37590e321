"""The numbers in a table of arcs: costs, uses and maps, in each direction."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np

from explorer.formats.draft import Draft
from explorer.formats.options import ReadOptions
from explorer.formats.tables import directions
from explorer.formats.tables.arc_columns import ArcColumns
from explorer.formats.tables.directions import Directions
from explorer.formats.tables.ids import Numbered
from explorer.formats.tables.numbers import Numbers
from explorer.formats.tables.objects import Opaque
from explorer.formats.tables.table import sample
from explorer.formats.units import Units, unit_of_column
from explorer.model import limits
from explorer.model.arrays import Amounts, Flags
from explorer.model.errors import InputError, notice
from explorer.model.fixed import assigned
from explorer.model.maps import MapSpec
from explorer.model.names import key

_OSMNX_UNITS = {"traveltime": "seconds", "length": "m"}


class ArcValues:
    """`names` are the resources by column. One that is not `needed` is left out if it cannot be read."""

    def __init__(
        self,
        arcs: ArcColumns,
        names: Mapping[int, str],
        needed: Collection[int],
        reverse: Mapping[int, int],
        options: ReadOptions,
        units: Units,
    ) -> None:
        self._cost, self._needed, self._reverse = arcs.cost, needed, reverse
        self._options, self._units = options, units
        self.resources = dict(names)
        self.others = {back: f"{arcs.table.header[at]} the other way" for at, back in reverse.items()}
        """The columns that say which arcs there are, with what each says."""
        self.empty: set[int] = set()
        """The resources that no row gives."""
        self._maps: dict[int, dict[int, MapSpec]] = {}
        self._table = replace(arcs.table, columns=list(arcs.table.columns))
        for at in (*needed, *(reverse[at] for at in needed if at in reverse)):
            self._take_maps(at)
        try:
            self._numbers = self._numbers_of(names)
        except InputError:
            self._numbers = self._numbers_of(needed)
        self.decimal = self._numbers.proven

    def _numbers_of(self, resources: Collection[int]) -> Numbers:
        columns = [self._cost, *resources]
        columns += [self._reverse[at] for at in columns if at in self._reverse]
        return Numbers(self._table, dict.fromkeys(columns), self._options.decimal, self._units)

    def _take_maps(self, at: int) -> None:
        cells = self._table.columns[at]
        if Opaque in set(map(type, cells)):
            self._maps[at] = {row: cell.value for row, cell in enumerate(cells) if isinstance(cell, Opaque)}
            self._table.columns[at] = [0 if isinstance(cell, Opaque) else cell for cell in cells]

    def read(self, numbered: Numbered, undirected: Flags, charges: Mapping[int, str]) -> Draft:
        """With no windows yet. `charges` are by row."""
        table, ways = self._table, self._directions(undirected)
        for at, name in ({self._cost: table.header[self._cost]} | self.resources).items():
            osmnx = _OSMNX_UNITS.get(key(name)) if "osmid" in table.header else None
            if unit := unit_of_column(table.header[at]) or osmnx:
                self._units.of[name] = unit
            self._numbers.adopt_unit(at, name, times=True)
        name = self.resources.get(self._cost, table.header[self._cost])
        gated = self._cost == directions.gate_of(table, self._cost, self._reverse)
        cost = self._both_ways(self._cost, name, ways, "cost", -1 if gated else None).astype(np.float64)
        uses = {at: values for at in list(self.resources) if (values := self._use(at, ways)) is not None}
        self.resources = {at: self.resources[at] for at in uses}
        names = list(self.resources.values())
        for name in names:
            if names.count(name) > 1:
                raise InputError(f"{names.count(name)} columns are named {name!r}; rename one")
        use = np.zeros((len(cost), len(uses)))
        for r, values in enumerate(uses.values()):
            use = assigned(use, np.s_[:, r], values)
        maps = {
            (arc, name): each
            for at, name in self.resources.items()
            for arc, each in ways.by_arc(
                self._maps.get(at, {}), self._maps.get(self._reverse.get(at, at), {})
            ).items()
        }
        tail, head = ways.spread(numbered.tail, numbered.head), ways.spread(numbered.head, numbered.tail)
        shape = len(numbered.nodes), len(names)
        windows = np.zeros(shape), np.full(shape, np.inf)
        by_arc = ways.by_arc(charges, charges)
        return Draft(numbered.nodes, names, tail, head, cost, use, *windows, maps=maps, charges=by_arc)

    def _directions(self, undirected: Flags) -> Directions:
        table = self._table
        if (gate := directions.gate_of(table, self._cost, self._reverse)) is not None:
            if undirected.any():
                raise InputError(
                    f"undirected edges have no direction for {table.called(self._reverse[gate])}"
                )
            self.others.setdefault(gate, "whether the arc exists")
            return directions.by_reverse_cost(table, gate, self._reverse[gate], self._numbers)
        if self._options.two_way:
            undirected, marks = directions.two_way_rows(table, self._options)
            self.others |= dict.fromkeys(marks, "whether there is no arc back")
        elif undirected.any():
            notice(f"{table.path}: each of the {undirected.sum():,} undirected edges gives an arc each way")
        return Directions(np.arange(len(table.rows)), np.flatnonzero(undirected))

    def _both_ways(
        self, at: int, name: str, ways: Directions, kind: Literal["cost", "use"], blank: float | None
    ) -> Amounts:
        forward = backward = self._numbers.read(at, name, kind, blank)
        if at in self._reverse:
            backward = self._numbers.read(self._reverse[at], name, kind, blank)
        return ways.spread(forward, backward)

    def _use(self, at: int, ways: Directions) -> Amounts | None:
        table, name = self._table, self.resources[at]
        try:
            values = self._both_ways(at, name, ways, "use", 0)
        except InputError as error:
            if at in self._needed:
                raise
            notice(f"{table.path}: {error}; nothing bounds {name!r}, so it is left out")
            return None
        if at not in self._needed and np.abs(values.astype(np.float64)).sum() > limits.MAX_RESOURCE:
            return None  # A path's total of it could overflow, for nothing.
        if table.rows and not sample(table.columns[at]):
            self.empty.add(at)
        for own in {at, self._reverse.get(at, at)}:
            if "" in table.columns[own]:
                place = table.place(table.columns[own].index(""), own)
                notice(f"{table.path}: {place}: an empty use counts as 0")
        return values
