"""Rows that are no data: units under the header, and totals at the end."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from explorer.formats.tables.numbers import is_bound, is_number
from explorer.formats.tables.table import Cell, Table, as_text, sample
from explorer.formats.units import unit_named
from explorer.model.errors import notice
from explorer.model.names import key, without_unit


def without_units(table: Table, ids: Collection[int]) -> Table:
    """The units join their columns' names. `ids` are the columns that name nodes."""
    first = [as_text(cells[0]) for cells in table.columns if cells]
    if len(table.rows) < 2 or any(map(is_bound, filter(None, first))):
        return table
    # Above a column of numbers, a unit cannot be a node's name or a remark.
    named = [
        at
        for at, text in enumerate(first)
        if at not in ids and unit_named(text) and any(map(is_bound, sample(table.columns[at][1:100])))
    ]
    if not (named or (any(first) and not any(first[at] for at in ids))):
        return table
    notice(f"{table.path}: {table.row_word} {table.rows[0]} holds units")
    header = [
        f"{without_unit(name)} ({first[at].strip('()[]')})" if at in named else name
        for at, name in enumerate(table.header)
    ]
    return replace(table.only_rows(slice(1, None)), header=header)


def without_total(table: Table, ids: Collection[int], ends: Iterable[Sequence[Cell]] | None = None) -> Table:
    """For a table of nodes, `ends` are the arcs' tails and heads, which may name a node `Total`."""
    last = [as_text(cells[-1]) for cells in table.columns if cells]
    said = [at for at, text in enumerate(last) if key(text) in ("total", "totals", "grandtotal", "sum")]
    # A spreadsheet may have summed the ids too, but then the word stands under the rows' numbers.
    numbered = said[:1] == [0] and 0 not in ids and len(table.rows) > 1 and is_number(table.columns[0][0])
    names = {last[at] for at in said if at in ids}
    stray = names and ends and names.isdisjoint(as_text(cell) for cells in ends for cell in set(cells))
    if numbered or stray or (said and any(not last[at] for at in ids)):
        notice(f"{table.path}: {table.row_word} {table.rows[-1]} holds totals and is left out")
        return table.only_rows(slice(-1))
    return table
