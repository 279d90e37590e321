"""The nodes that a table's cells name."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from explorer.formats.tables.table import FAILED, Cell, Table, as_text
from explorer.formats.text import naming
from explorer.model.arrays import Ints
from explorer.model.errors import InputError, notice, unknown
from explorer.model.places import NodeId

# A column of integers with a gap in it is often saved as 1.0, 2.0...
_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:\.0)?")


class Column(NamedTuple):
    table: Table
    at: int

    @property
    def cells(self) -> Sequence[Cell]:
        return self.table.columns[self.at]

    def place(self, cell: Cell) -> str:
        return self.table.place(self.cells.index(cell), self.at)


def clean(cell: Cell) -> str:
    """An id without the differences that no one can see."""
    return unicodedata.normalize("NFC", as_text(cell)).replace("\u00a0", " ")


def number(
    tails: Column, heads: Column, listed: Column | None, exempt: Iterable[NodeId | None]
) -> tuple[list[NodeId], Ints, Ints]:
    """The ids, the listed ones first, and each arc's ends as positions. Only `exempt` need no listing."""
    ids: dict[Cell, NodeId] = {**_texts(tails), **_texts(heads), **(_texts(listed) if listed else {})}
    if all(_INTEGER.fullmatch(str(text)) for text in ids.values()):
        ids = {cell: int(str(text).removesuffix(".0")) for cell, text in ids.items()}
    index = _index(listed, ids) if listed else {}
    unlisted = {clean(str(node)) for node in exempt if node is not None}
    for cell in dict.fromkeys(end for pair in zip(tails.cells, heads.cells, strict=True) for end in pair):
        node = ids[cell]
        if listed and node not in index and str(node) not in unlisted:
            place = (tails if cell in tails.cells else heads).place(cell)
            raise InputError(
                f"{place}: {unknown('node', node, index)}; list every node in {listed.table.path}"
            )
        index.setdefault(node, len(index))
    _mention_twins(tails.table, index)
    positions = {cell: index[node] for cell, node in ids.items()}
    tail, head = (np.array([positions[cell] for cell in ends.cells], np.int32) for ends in (tails, heads))
    return list(index), tail, head


def _texts(column: Column) -> dict[Cell, str]:
    texts = {cell: clean(cell) for cell in dict.fromkeys(column.cells)}
    for cell, text in texts.items():
        if not text or cell != cell or text in FAILED:
            with naming(column.table.path):
                raise InputError(f"{column.place(cell)}: expected a node, found {text or 'an empty cell'}")
    return texts


def _index(listed: Column, ids: dict[Cell, NodeId]) -> dict[NodeId, int]:
    table, index = listed.table, dict[NodeId, int]()
    for row, cell in enumerate(listed.cells):
        first = index.setdefault(ids[cell], row)
        if first != row:
            with naming(table.path):
                raise InputError(
                    f"{table.place(row, listed.at)}: repeated node id {ids[cell]!r}, "
                    f"first at {table.row_word} {table.rows[first]}"
                )
    return index


def _mention_twins(table: Table, ids: Iterable[NodeId]) -> None:
    seen: dict[str, str] = {}
    for node in ids:
        if isinstance(node, str):
            bare = "".join(c for c in unicodedata.normalize("NFKD", node) if not unicodedata.combining(c))
            twin = seen.setdefault("".join(bare.casefold().split()).removesuffix(".0").lstrip("0"), node)
            if twin != node:
                notice(f"{table.path}: {twin!r} and {node!r} look alike, and are read as different nodes")
                return
