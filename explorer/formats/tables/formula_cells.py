"""Formulas in a table: a column `charge` that holds them, and cells that stand in place of a use."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from explorer.formats.options import Options
from explorer.formats.tables.arc_columns import ignored
from explorer.formats.tables.numbers import is_number, mostly_numbers
from explorer.formats.tables.objects import Opaque
from explorer.formats.tables.table import Cell, Table, as_text, is_blank
from explorer.model.formula_text import names_in
from explorer.model.names import key, matching


class FormulaCells:
    """Text is a formula if it begins with =, is a formula's name, or has the name of one of the `columns`."""

    def __init__(self, columns: Sequence[str], options: Options) -> None:
        self._columns, self._options, self._named = columns, options, options.formulas or {}
        self._texts = [options.charge or ""]

    def _is_formula(self, cell: Cell) -> bool:
        if not isinstance(cell, str) or is_blank(cell) or is_number(cell):
            return False
        marked = cell.lstrip().startswith("=") or cell.strip() in self._named
        return marked or any(matching(name, self._columns) for name in names_in(cell))

    def charges(self, table: Table) -> tuple[Table, dict[int, str]]:
        """The table without its column of charges, and those by row. One of numbers is no such column."""
        for at, name in enumerate(table.header):
            if key(name) != "charge" or at in ignored(table, self._options):
                continue
            cells = table.columns[at]
            distinct = dict.fromkeys(cells)
            computes = not mostly_numbers(cells) and any(re.search(r"[*+(]", str(cell)) for cell in distinct)
            if computes or any(map(self._is_formula, distinct)):
                texts = {cell: _text(cell) for cell in distinct if not is_blank(cell) and cell == cell}
                self._texts += texts.values()
                return _blanked(table, at), {
                    row: texts[cell] for row, cell in enumerate(cells) if cell in texts
                }
        return table, {}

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
