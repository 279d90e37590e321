"""The numbers in a table of nodes: windows, costs and uses, and coordinates."""

import reprlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from explorer.formats.dates import Calendar
from explorer.formats.draft import Draft, Visits, hull
from explorer.formats.tables.node_columns import SIDES, Meaning
from explorer.formats.tables.numbers import Numbers
from explorer.formats.tables.pairs import Windows, windows
from explorer.formats.tables.table import Cell, Table, is_blank, or_ignore
from explorer.formats.units import Units, unit_in_brackets
from explorer.model.arrays import Amounts, Flags
from explorer.model.errors import InputError, notice
from explorer.model.fixed import added, assigned
from explorer.model.names import key


class NodeValues:
    """Reads them into `found`. `resources` has each one's position there, by its column among the arcs."""

    def __init__(
        self,
        nodes: Table,
        meanings: Sequence[Meaning],
        resources: Mapping[int, int],
        found: Draft,
        decimal: str | None,
        units: Units,
    ) -> None:
        self._resources, self._found, self._units = resources, found, units
        self._meanings = [each._replace(column=at) for at, each in enumerate(meanings)]
        header = [nodes.header[each.column] for each in meanings]
        self._table = replace(nodes, header=header, columns=[_cells(nodes, each) for each in meanings])
        self._several = {
            (row, each.resource): found
            for each in meanings
            if each.paired and each.kind == "lower"
            for row, found in _several(nodes.columns[each.column])
        }
        amounts = [each.column for each in self._meanings if each.kind not in ("x", "y")]
        self._numbers = Numbers(self._table, amounts, decimal, units)
        self.constrained: Flags = np.zeros(len(nodes.rows), np.bool_)
        """The rows that bound, cost or use something."""

    def read(self, shared: Mapping[int, Windows]) -> None:
        """`shared` are the windows of the nodes that have none of their own, by the resource's column."""
        bounds = [each for each in self._meanings if each.kind in SIDES]
        cells = [cell for each in bounds for cell in dict.fromkeys(self._table.columns[each.column])]
        cells += [
            end for each in (*shared.values(), *self._several.values()) for both in each for end in both
        ]
        self._units.calendar = Calendar(cell.strip() for cell in cells if isinstance(cell, str))
        for each in self._meanings:
            if each.resource >= 0:
                self._note_unit(each)
        for at, given in shared.items():
            self._set(range(len(self._found.nodes)), at, given, "of all")
        self._windows(bounds)
        for (row, at), given in self._several.items():
            self._set([row], at, given, f"of node {self._found.nodes[row]!r}")
        self._visits([each for each in self._meanings if each.kind in ("cost", "use", "service")])
        self._coordinates([each.column for each in self._meanings if each.kind in ("x", "y")])

    def _name(self, meaning: Meaning) -> str:
        return self._found.resources[self._resources[meaning.resource]]

    def _note_unit(self, meaning: Meaning) -> None:
        name, units = self._name(meaning), self._units
        unit = unit_in_brackets(self._table.header[meaning.column], name)
        if unit and units.of.setdefault(name, unit) != unit:
            raise InputError(
                f"{self._table.called(meaning.column)} is in {unit}, but {name!r} is in {units.of[name]}; "
                "convert one of them"
            )
        self._numbers.adopt_unit(meaning.column, name, times=False)

    def _set(self, rows: Sequence[int], at: int, given: Windows, whose: str) -> None:
        found, r = self._found, self._resources[at]
        name, sides = found.resources[r], list(zip(*given, strict=True))
        table = Table("", [name, name], [*sides], range(len(given)), "windows", row_name=lambda _: whose)
        numbers = Numbers(table, [], self._numbers.proven or "point", self._units)
        lower, upper = numbers.read(0, name, "lower", 0), numbers.read(1, name, "upper", np.inf)
        low, high = hull(every := np.column_stack([lower, upper]).tolist())
        found.lower = assigned(found.lower, np.s_[rows, r], np.array(low))
        found.upper = assigned(found.upper, np.s_[rows, r], np.array(high))
        if len(every) > 1:
            found.windows |= {(row, name): every for row in rows}

    def _windows(self, bounds: list[Meaning]) -> None:
        found, table = self._found, self._table
        ends = {"lower": found.lower, "upper": found.upper}
        origins = {side: np.full(found.lower.shape, -1) for side in SIDES}
        for each in bounds:
            side, r = SIDES[each.kind == "upper"], self._resources[each.resource]
            blank = 0 if side == "lower" else np.inf
            values = self._numbers.read(each.column, self._name(each), side, blank)
            rows = np.flatnonzero([not is_blank(cell) for cell in table.columns[each.column]])
            for row in rows[(origins[side][rows, r] >= 0) & (ends[side][rows, r] != values[rows])][
                :1
            ].tolist():
                raise InputError(
                    f"{table.place(row, each.column)}: {table.called(origins[side][row, r])} gives another "
                    f"{side} bound; choose with --window RESOURCE=LOWER,UPPER, or leave one out with --ignore"
                )
            ends[side], origins[side][rows, r] = assigned(ends[side], (rows, r), values[rows]), each.column
            self.constrained |= values != blank
            for row in rows.tolist() if found.windows else ():
                found.windows.pop((row, self._name(each)), None)  # the shared ones
        found.lower, found.upper = ends.values()
        for row, r in np.argwhere((found.lower > found.upper) & (origins["upper"] >= 0))[:1].tolist():
            raise InputError(
                f"{table.place(row, origins['upper'][row, r])}: the window is inverted, "
                f"lower {float(found.lower[row, r]):.12g} above upper {float(found.upper[row, r]):.12g}"
            )

    def _visits(self, amounts: list[Meaning]) -> None:
        found = self._found
        if not amounts:
            return
        cost = np.zeros(len(found.nodes))
        uses = {kind: np.zeros(found.lower.shape) for kind in ("use", "service")}
        for each in amounts:
            name = self._table.header[each.column] if each.kind == "cost" else self._name(each)
            values = self._numbers.read(each.column, name, "cost" if each.kind == "cost" else "use", 0)
            self.constrained |= values != 0
            values = np.append(values, np.zeros(len(cost) - len(values)))
            if each.kind == "cost":
                cost += values.astype(np.float64)
            elif each.kind == "use" and self._is_on_the_arcs(values, each):
                notice(
                    f"{self._table.path}: the arcs' {name!r} counts {self._table.called(each.column)} already"
                )
            else:
                own = np.s_[:, self._resources[each.resource]]
                uses[each.kind] = assigned(uses[each.kind], own, added(uses[each.kind][own], values))
        found.visits = Visits(cost, uses["use"], uses["service"])

    def _is_on_the_arcs(self, values: Amounts, meaning: Meaning) -> bool:
        """People copy a demand to the arcs that enter its node, and make times from their nodes' moments."""
        found, name, table = self._found, self._table.header[meaning.column], self._table
        if key(name) == "use":
            return False  # The dict under `use` leaves nothing to guess.
        use, cells = found.use[:, self._resources[meaning.resource]], table.columns[meaning.column]
        if (use != use[:1]).any() and any((values[ends] == use).all() for ends in (found.head, found.tail)):
            return True
        given = np.array([not is_blank(cell) for cell in cells] + [False] * (len(values) - len(cells)))
        inner = given[found.tail] & given[found.head]
        steps = (values[found.head] - values[found.tail])[inner].astype(np.float64)
        if key(name) not in ("time", "t") or not steps.any() or steps.min() < 0:
            return False
        if not np.allclose(steps, use[inner].astype(np.float64)):
            raise InputError(
                f"{table.called(meaning.column)} never falls along an arc, so it may be a moment and no use; "
                f"rename it service_time or latest, {or_ignore(name)}"
            )
        return True

    def _coordinates(self, axes: list[int]) -> None:
        """They constrain nothing, so a node whose coordinates cannot be read has none."""
        if not axes:
            return
        texts = (cell for at in axes for cell in self._table.columns[at] if isinstance(cell, str))
        numbers = Numbers(
            self._table, [], "comma" if any("," in text for text in texts) else "point", Units()
        )
        points = np.full((len(self._found.nodes), 2), np.nan)
        for axis, at in enumerate(axes):
            points[: len(self._table.rows), axis] = numbers.read(at, "", "coordinate", np.nan)
        points[np.isnan(points).any(axis=1)] = np.nan
        self._found.coordinates = points


def _several(cells: Sequence[Cell]) -> Iterator[tuple[int, Windows]]:
    """The rows that have more than one window."""
    found = {cell: each for cell in dict.fromkeys(cells) if len(each := windows(cell)) > 1}
    return ((row, found[cell]) for row, cell in enumerate(cells if found else ()) if cell in found)


def _cells(nodes: Table, meaning: Meaning) -> Sequence[Cell]:
    """Of a column of pairs, the half that is meant; of several windows, the first's."""
    cells = nodes.columns[meaning.column]
    if not meaning.paired:
        return cells
    halves: dict[Cell, Cell] = {}
    for cell in dict.fromkeys(cells):
        both = None if is_blank(cell) else next(iter(windows(cell)), None)
        if not (both or is_blank(cell) or meaning.kind in ("x", "y")):
            place = nodes.place(cells.index(cell), meaning.column)
            raise InputError(
                f"{place}: expected a window such as 0-60 or (0, 60), or several with ; between, "
                f"found {reprlib.repr(cell)}"
            )
        halves[cell] = both[meaning.kind in ("upper", "y")] if both else ""
    return [halves[cell] for cell in cells]
