"""Tells a file's format from its content, and hands it to that format's reader."""

import re
from collections.abc import Mapping
from pathlib import Path

from explorer.formats import document, orlib, strict_json
from explorer.formats.clock import Clock
from explorer.formats.draft import Draft
from explorer.formats.options import Options
from explorer.formats.routing import duals, pricing, solomon, tsplib
from explorer.formats.routing.problem import Routing
from explorer.formats.tables import delimited, tabular
from explorer.formats.tables.columns import Roles, key
from explorer.formats.tables.table import Table
from explorer.formats.text import File, decode, naming, read_bytes
from explorer.model.errors import InputError

_ALWAYS = {"limit", "at_least", "elementary", "clock_unit"}
_JSON = _ALWAYS | {"source", "sink", "encoding", "ng"}
_GRAPHML = _JSON - {"ng"} | {"cost_column", "resources", "window"}
_ROUTING = _ALWAYS | {"encoding", "ng", "duals", "customers", "distance"}
_TABLE = _ALWAYS | {"source", "sink", "tail_column", "head_column", "cost_column", "resources", "decimal"}
_NODES = {"nodes", "id_column", "window"}

_PARQUET, _WORKBOOK = b"PAR1", b"PK\x03\x04"
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an xls workbook or one with a password; save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
}


def load(path: File, options: Options, clock: Clock) -> tuple[Draft, Options]:
    """The draft, and the options with their names spelt as it spells them."""
    data = _content(path)
    if data.startswith((_PARQUET, _WORKBOOK)):
        return _tables(data, path, options, clock)
    if re.match(rb"\s*<\?xml", data[:300]):
        from explorer.formats.tables.graphml import declared_encoding

        text = decode(data, path, options.encoding or declared_encoding(data))
    else:
        text = decode(data, path, options.encoding)
    del data
    if re.match(r"\s*<[?!A-Za-z]", text):
        from explorer.formats.tables import graphml

        options.refuse_all_but(_GRAPHML, "GraphML")
        found = graphml.parse(text, path, options, clock)
        return found, tabular.respelt(options, found)
    if not re.match(r'\s*(\{|\[\s*[\[{"\]])', text):
        roles = Roles.of_arcs(options)
        named, filled = delimited.guess_dialect(text, roles).score
        for reader in (solomon, tsplib) if named < len(roles.given) else ():
            if reader.recognises(text):
                options.refuse_all_but(_ROUTING | ({"decimal"} if options.duals else set()), "a routing file")
                return _routing(reader.parse(text), path, options, clock), options
        if named < 2 and (start := orlib.start(text)) is not None:
            options.refuse_all_but(_ALWAYS | {"encoding"}, "the OR-Library format")
            return orlib.parse("\n" * text.count("\n", 0, start) + text[start:], options), options
        if named == len(roles.given) or Path(path).suffix.lower() != ".json":
            if filled < 3 and named < 2:
                raise InputError(
                    "this is not JSON, GraphML, the OR-Library format, a routing file or a table of arcs "
                    "with a header such as from,to,cost"
                )
            return _tables(text, path, options, clock)
    options.refuse_all_but(_JSON, "JSON")
    return document.draft(strict_json.decode(text, document.Document), clock), options


def _content(path: File) -> bytes:
    data = read_bytes(path)
    if not data or data.isspace():
        raise InputError("the file is empty")
    for start, kind in _REFUSED.items():
        if data.startswith(start):
            raise InputError(f"this file is {kind}")
    return data


def _routing(routing: Routing, path: File, options: Options, clock: Clock) -> Draft:
    kept, profits = routing.first(options.customers), None
    if isinstance(options.duals, Mapping):
        profits = duals.from_mapping(options.duals, routing, kept)
    elif options.duals is not None:
        with naming(options.duals):
            table = _table(_other(options.duals, options), options.duals, duals.ROLES, None)
            profits = duals.from_table(table, routing, kept, options.decimal, clock)
    return pricing.draft(kept, profits, options.distance, path)


def _other(path: File, options: Options) -> bytes | str:
    """The content of a second table."""
    data = _content(path)
    return data if data.startswith((_PARQUET, _WORKBOOK)) else decode(data, path, options.encoding)


def _tables(content: bytes | str, path: File, options: Options, clock: Clock) -> tuple[Draft, Options]:
    applicable = set(_TABLE)
    nodes = None
    if _is_workbook(content) and options.nodes is None:
        from explorer.formats.tables.workbook import Workbook

        book = Workbook(bytes(content), path)  # type: ignore[arg-type]
        arcs = book.table(Roles.of_arcs(options), options.sheet)
        if options.nodes_sheet is not None or "nodes" in map(key, book.names):
            nodes = book.table(Roles.of_nodes(options), options.nodes_sheet)
            applicable |= _NODES | {"nodes_sheet"}
    else:
        arcs = _table(content, path, Roles.of_arcs(options), options.sheet)
    applicable |= {"sheet"} if _is_workbook(content) else {"encoding"} if isinstance(content, str) else set()
    if options.nodes is not None:
        with naming(options.nodes):
            if isinstance(other := _other(options.nodes, options), str):
                applicable.add("encoding")
            nodes = _table(other, options.nodes, Roles.of_nodes(options), options.nodes_sheet)
        applicable |= _NODES | ({"nodes_sheet"} if _is_workbook(other) else set())
    options.refuse_all_but(applicable | _NODES, "this kind of table")
    options.refuse_all_but(applicable, "a table of arcs without --nodes")
    found = tabular.draft(arcs, nodes, options, clock)
    return found, tabular.respelt(options, found)


def _is_workbook(content: bytes | str) -> bool:
    return isinstance(content, bytes) and content.startswith(_WORKBOOK)


def _table(content: bytes | str, path: File, roles: Roles, sheet: str | None) -> Table:
    if isinstance(content, str):
        return delimited.parse(content, path, delimited.guess_dialect(content, roles))
    if _is_workbook(content):
        from explorer.formats.tables.workbook import Workbook

        return Workbook(content, path).table(roles, sheet)
    from explorer.formats.tables import parquet

    return parquet.parse(content, path)
