"""Formulas in a table: a column `charge` that holds them, and cells that stand in place of a use."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from explorer.formats.options import ReadOptions
from explorer.formats.tables.arc_columns import ignored
from explorer.formats.tables.numbers import is_number
from explorer.formats.tables.objects import Opaque
from explorer.formats.tables.table import Cell, Table, as_text, is_blank, or_ignore
from explorer.model.errors import InputError
from explorer.model.formula_text import names_in
from explorer.model.names import key, matching

_CHARGES = ("charge", "reversecharge", "chargereverse")
_COMPUTES = re.compile(r"\b(max|min|step) *\(|[\w)] *[*+] *[\w(]|[a-z)] *(/| -) *\d", re.IGNORECASE)
"""Finds a formula whose names are all misspelt, but not text such as `n/a` or OpenStreetMap's `3 EUR/hgv`."""


class FormulaCells:
    """Text is a formula if it begins with =, is a formula's name, or has the name of one of the `columns`."""

    def __init__(self, columns: Sequence[str], options: ReadOptions) -> None:
        self._columns, self._options, self._named = columns, options, options.formulas or {}
        self._texts = [options.charge or ""]

    def _is_formula(self, cell: Cell) -> bool:
        if not isinstance(cell, str) or is_blank(cell) or is_number(cell):
            return False
        marked = cell.lstrip().startswith("=") or cell.strip() in self._named
        return marked or any(matching(name, self._columns) for name in names_in(cell))

    def charges(self, table: Table) -> tuple[Table, dict[int, str]]:
        """The table without its column of charges, and those by row. One of numbers is no such column."""
        left_out = ignored(table, self._options)
        named = [at for at, name in enumerate(table.header) if key(name) in _CHARGES and at not in left_out]
        if not any(self._charges_by_formula(table.columns[at]) for at in named):
            return table, {}
        at, *others = sorted(named, key=lambda at: key(table.header[at]) != "charge")
        for other in others if key(table.header[at]) == "charge" else [at]:
            raise InputError(
                f"{table.called(other)}: formulas are read from one column 'charge', for both ways; "
                f"give each arc a row of its own, {or_ignore(table.header[other])}"
            )
        cells = table.columns[at]
        texts = {cell: _text(cell) for cell in dict.fromkeys(cells) if not is_blank(cell) and cell == cell}
        self._texts += texts.values()
        return _blanked(table, at), {row: texts[cell] for row, cell in enumerate(cells) if cell in texts}

    def _charges_by_formula(self, cells: Sequence[Cell]) -> bool:
        texts = (cell for cell in dict.fromkeys(cells) if isinstance(cell, str) and not is_number(cell))
        return any(_COMPUTES.search(text) or self._is_formula(text) for text in texts)

    def as_maps(self, cells: Sequence[Cell]) -> Sequence[Cell]:
        """A resource's column, with each formula as the map that Python would give."""
        if not set(map(type, cells)) & {str, Opaque}:
            return cells
        distinct = dict.fromkeys(cells)
        maps: dict[Cell, Cell] = {
            cell: Opaque({"formula": _text(cell)}) for cell in distinct if self._is_formula(cell)
        }
        specs = (cell.value for cell in (*distinct, *maps.values()) if isinstance(cell, Opaque))
        self._texts += [str(spec.get("formula", "")) for spec in specs if isinstance(spec, Mapping)]
        return [maps.get(cell, cell) for cell in cells] if maps else cells

    def names(self) -> Iterable[str]:
        """What the formulas so far take for resources."""
        texts = dict.fromkeys(self._named.get(text.strip(), text) for text in self._texts)
        return dict.fromkeys(name for text in texts for name in names_in(text))


def _text(cell: Cell) -> str:
    return as_text(cell).removeprefix("=")


def _blanked(table: Table, at: int) -> Table:
    header, columns = list(table.header), list(table.columns)
    header[at], columns[at] = "", [""] * len(table.rows)
    return replace(table, header=header, columns=columns)
