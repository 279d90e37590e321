"""The nodes that a table's cells name."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from explorer.formats.tables.objects import Opaque
from explorer.formats.tables.table import FAILED, Cell, Table, as_text
from explorer.formats.text import File, naming
from explorer.model.arrays import Flags, Ints
from explorer.model.errors import InputError, listing, notice, unknown
from explorer.model.places import NodeId

# A column of integers with a gap in it is often saved as 1.0, 2.0...
_INTEGER = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:\.0)?")


class IdColumn(NamedTuple):
    table: Table
    at: int

    @property
    def cells(self) -> Sequence[Cell]:
        return self.table.columns[self.at]

    def place(self, cell: Cell) -> str:
        return self.table.place(self.cells.index(cell), self.at)


class Numbered(NamedTuple):
    nodes: list[NodeId]
    """Those of the table of nodes come first, in its order."""
    tail: Ints
    head: Ints
    """By row of the table of arcs."""


def clean(cell: Cell) -> str:
    """An id without the differences that no one can see."""
    return unicodedata.normalize("NFC", as_text(cell)).replace("\u00a0", " ")


def number(tails: IdColumn, heads: IdColumn, listed: IdColumn | None, exempt: Iterable[NodeId]) -> Numbered:
    """Only `exempt` need no listing."""
    texts: dict[Cell, str] = {**_texts(tails), **_texts(heads), **(_texts(listed) if listed else {})}
    if all(map(_INTEGER.fullmatch, texts.values())):
        texts = {cell: text.removesuffix(".0") for cell, text in texts.items()}
        ids: dict[str, NodeId] = {text: int(text) for text in texts.values()}
    else:
        ids = {text: text for text in texts.values()}
    if tails.table.from_python:
        own = dict.fromkeys([*tails.cells, *heads.cells])
        ids |= {texts[cell]: _own_id(cell, texts[cell]) for cell in own}
    index = _index(listed, texts, ids) if listed else {}
    unlisted = {clean(node) for node in exempt if node is not None}
    for cell in dict.fromkeys(end for pair in zip(tails.cells, heads.cells, strict=True) for end in pair):
        text = texts[cell]
        if listed and text not in index and text not in unlisted:
            place = (tails if cell in tails.cells else heads).place(cell)
            raise InputError(
                f"{place}: {unknown('node', ids[text], index)}; list every node in {listed.table.path}"
            )
        index.setdefault(text, len(index))
    positions = {cell: index[text] for cell, text in texts.items()}
    tail, head = (np.array([positions[cell] for cell in ends.cells], np.int32) for ends in (tails, heads))
    return Numbered([ids[text] for text in index], tail, head)


def _own_id(cell: Cell, text: str) -> NodeId:
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    return text if isinstance(cell, str) else cell


def _texts(column: IdColumn) -> dict[Cell, str]:
    texts = {cell: clean(cell) for cell in dict.fromkeys(column.cells)}
    for cell, text in texts.items():
        if not text or cell != cell or text in FAILED or isinstance(cell, Opaque):
            with naming(column.table.path):
                raise InputError(f"{column.place(cell)}: expected a node, found {text or 'an empty cell'}")
    return texts


def _index(listed: IdColumn, texts: dict[Cell, str], ids: dict[str, NodeId]) -> dict[str, int]:
    table, index = listed.table, dict[str, int]()
    for row, cell in enumerate(listed.cells):
        first = index.setdefault(texts[cell], row)
        if first != row:
            with naming(table.path):
                raise InputError(
                    f"{table.place(row, listed.at)}: repeated node id {ids[texts[cell]]!r}, "
                    f"first at {table.row_word} {table.rows[first]}"
                )
    return index


def mention_twins(path: File, ids: Iterable[NodeId]) -> None:
    seen: dict[str, str] = {}
    for node in ids:
        if isinstance(node, str):
            bare = node
            if not node.isascii():
                bare = "".join(c for c in unicodedata.normalize("NFKD", node) if not unicodedata.combining(c))
            bare = "".join(bare.casefold().split()).strip(".,;:'\"`").removesuffix(".0").lstrip("0")
            if (twin := seen.setdefault(bare, node)) != node:
                notice(f"{path}: {twin!r} and {node!r} look alike, and are read as different nodes")
                return


def check_strays(table: Table, numbered: Numbered, constrained: Flags) -> None:
    """A row that no arc names is harmless, unless its constraint was meant for a node that has none."""
    nodes, rows = numbered.nodes, len(table.rows)
    named = np.zeros(len(nodes), np.bool_)
    named[numbered.tail] = named[numbered.head] = True
    if not (strays := np.flatnonzero(constrained & ~named[:rows]).tolist()):
        return
    bare = [
        node
        for at in np.flatnonzero(~constrained & named[:rows])[:1000]
        if isinstance(node := nodes[at], str)
    ]
    for row in strays[:100]:
        stray = nodes[row]
        alike = difflib.get_close_matches(stray[:200], bare, n=1) if isinstance(stray, str) else []
        # c1 and c11 are no slip.
        alike = [node for node in alike if re.sub(r"\d", "", node) != re.sub(r"\d", "", str(stray))]
        if meant := [*nodes[rows:], *alike]:
            place = "" if table.row_name else f"{table.row_word} {table.rows[row]}: "
            raise InputError(
                f"{place}no arc names node {stray!r}, and nothing is given for {listing(map(repr, meant))}; "
                "mend the id, or list that node too, or leave this one out"
            )
    notice(f"{table.path}: no arc names {listing((repr(nodes[row]) for row in strays), 5)}")
