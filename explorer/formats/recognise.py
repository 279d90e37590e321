"""Tells a file's format from its content, and hands it to that format's reader."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from explorer.formats import document, orlib, strict_json
from explorer.formats.draft import Draft
from explorer.formats.options import ALWAYS, FORMATS, GRAPH, ReadOptions
from explorer.formats.routing import cordeau, duals, li_lim, pricing, solomon, tsplib
from explorer.formats.routing.lines import widths
from explorer.formats.routing.problem import Routing
from explorer.formats.sources import Source
from explorer.formats.tables import delimited, dimacs, tabular, tntp
from explorer.formats.tables.columns import Roles
from explorer.formats.tables.numbers import is_number
from explorer.formats.tables.table import Table
from explorer.formats.text import naming
from explorer.formats.units import Units
from explorer.model.errors import InputError
from explorer.model.names import key

ROUTING = {"solomon": solomon, "cvrplib": tsplib, "li-lim": li_lim, "cordeau": cordeau}
"""Each reader has `recognises` and `parse`."""
_FOR_ROUTING = ALWAYS | {"encoding", "ng", "duals", "customers", "distance"}
_NODES = {"nodes", "id_column", "window", "ng"}
_ROADS = GRAPH - _NODES | {"encoding"}
_TABLE = GRAPH - _NODES | {"tail_column", "head_column", "decimal"}
_FOR_ARCS = {
    "csv": _TABLE | {"encoding", "columns"},
    "xlsx": _TABLE | {"sheet"},
    "parquet": _TABLE,
    "frame": _TABLE | {"columns"},
    "tntp": _ROADS,
    "dimacs": _ROADS - {"cost_column"} | {"resource_file"},
}
_FOR_NODES = {"text": {"encoding", "decimal"}, "xlsx": {"nodes_sheet"}}
"""The options that apply to each kind of table."""
_HEADLESS = "for a list of arcs without a header, name its columns with --columns from,to,cost"


def format_of(source: Source, options: ReadOptions) -> str:
    """A key of FORMATS, or `frame`."""
    if source.kind == "text" and options.format not in ("parquet", "xlsx"):
        return options.format or ("csv" if options.columns else _guess(source, options))
    if options.format not in (None, source.kind):
        found = {"frame": "a DataFrame", "text": "text"}.get(source.kind) or FORMATS[source.kind]
        raise InputError(f"--format says {options.format}, but this is {found}")
    return source.kind


def _guess(source: Source, options: ReadOptions) -> str:
    text = source.text
    if tntp.recognises(text):
        return "tntp"
    if re.match(r"\s*<[?!A-Za-z]", text):
        return "graphml"
    if re.match(r'\s*(\{|\[\s*[\[{"\]])', text):
        return "json"
    if dimacs.recognises(text):
        return "dimacs"
    roles = Roles.of_arcs(options)
    dialect = delimited.guess_dialect(text, roles)
    named, filled = dialect.score
    for name, reader in ROUTING.items() if named < len(roles.given) else ():
        if reader.recognises(text):
            return name
    if named < 2 and orlib.recognises(text):
        return "or-library"
    if named < len(roles.given) and Path(source.name).suffix.lower() == ".json":
        return "json"
    if named < 2 and (filled < 3 or not delimited.is_table(text, dialect)):
        raise InputError(
            "this is not JSON, GraphML, a table of arcs with a header such as from,to,cost, or any format "
            f"that can be told from its content; --format takes {', '.join(FORMATS)}{_if_headless(text)}"
        )
    return "csv"


def load(source: Source, kind: str, options: ReadOptions, units: Units) -> Draft:
    if kind == "json":
        options.refuse_all_but(ALWAYS | {"source", "sink", "encoding", "ng"}, "JSON")
        return document.draft(strict_json.decode(source.text, document.Document), units)
    if kind == "graphml":
        from explorer.formats.tables import graphml

        options.refuse_all_but(GRAPH | {"encoding"}, "GraphML")
        return graphml.parse(source.text, source.name, options, units)
    if kind in ROUTING:
        options.refuse_all_but(
            _FOR_ROUTING | ({"decimal"} if options.duals is not None else set()), "a routing file"
        )
        return _routing(ROUTING[kind].parse(source.text), source, options, units)
    if kind == "or-library":
        return _or_library(source.text, options)
    return _tables(source, kind, options, units)


def _or_library(text: str, options: ReadOptions) -> Draft:
    start = orlib.start(text) or 0
    try:
        options.refuse_all_but(ALWAYS | {"encoding"}, FORMATS["or-library"])
        return orlib.parse("\n" * text.count("\n", 0, start) + text[start:], options)
    except InputError as error:
        raise InputError(f"{error}{'' if options.format else _if_headless(text[start:])}") from None


def _if_headless(text: str) -> str:
    """Advice for a text whose first lines are all alike."""
    return f"; {_HEADLESS}" * (len(set(widths(text)[:20][:-1])) <= 1)


def _routing(routing: Routing, source: Source, options: ReadOptions, units: Units) -> Draft:
    if routing.other_depots:
        raise InputError(
            "it has a network for each depot, so it is a master problem, which `explorer colgen` takes"
        )
    kept, profits = routing.first(options.customers), None
    if isinstance(options.duals, Mapping):
        profits = duals.from_mapping(options.duals, routing, kept)
    elif duals.is_array(options.duals):
        profits = duals.from_array(options.duals, routing, kept)
    elif options.duals is not None:
        given = Source(options.duals, "duals", options.encoding)
        with naming(given.name):
            profits = duals.from_table(
                given.table(duals.ROLES, usual=list(duals.ROLES.given)), routing, kept, options.decimal, units
            )
    found = pricing.draft(kept, profits, options.distance)
    pricing.describe(kept, profits is not None, options.distance, source.name)
    return found


def _tables(source: Source, kind: str, options: ReadOptions, units: Units) -> Draft:
    nodes = None
    if options.nodes is not None:
        nodes = Source(options.nodes, "nodes", options.encoding)
    elif kind == "xlsx" and (options.nodes_sheet is not None or "nodes" in map(key, source.workbook.names)):
        nodes = source
    _refuse_idle_options(kind, nodes, options)
    if kind == "tntp":
        arcs, options = tntp.parse(source.text, source.name, options)
    else:
        arcs = _dimacs(source, options) if kind == "dimacs" else _arcs(source, kind, options)
    return tabular.draft(arcs, _nodes(nodes, kind, options) if nodes else None, options, units)


def _refuse_idle_options(kind: str, nodes: Source | None, options: ReadOptions) -> None:
    applicable = _FOR_ARCS[kind] | (_NODES | _FOR_NODES.get(nodes.kind, set()) if nodes else set())
    called = FORMATS[kind] if kind in ("tntp", "dimacs") else "this kind of table"
    options.refuse_all_but(applicable | _NODES, called)
    options.refuse_all_but(applicable, "a table of arcs without --nodes")


def _arcs(source: Source, kind: str, options: ReadOptions) -> Table:
    roles, names = Roles.of_arcs(options), options.columns
    if names and kind == "csv":
        return delimited.headless(source.text, source.name, names)
    arcs = source.table(roles, options.sheet)
    if kind == "csv" and all(map(is_number, arcs.header[2:])) and not roles.score(arcs.header)[0]:
        raise InputError(f"the first row is no header; {_HEADLESS}")
    if names and len(names) != len(arcs.header):
        raise InputError(f"--columns names {len(names)} columns, and there are {len(arcs.header)}")
    return replace(arcs, header=list(names)) if names else arcs


def _dimacs(source: Source, options: ReadOptions) -> Table:
    arcs = dimacs.arcs(source.text, source.name)
    for name, given in (options.resource_file or {}).items():
        other = Source(given, name, options.encoding)
        with naming(other.name):
            arcs = dimacs.with_resource(arcs, name, dimacs.arcs(other.text, other.name))
    return arcs


def _nodes(source: Source, kind: str, options: ReadOptions) -> Table:
    """`kind` is the arcs' format."""
    with naming(source.name):
        if source.kind == "text" and dimacs.recognises(source.text):
            return dimacs.coordinates(source.text, source.name)
        if source.kind == "text" and kind == "tntp":
            source.text = tntp.nodes(source.text)
            return source.table(Roles.of_nodes(options), usual=("node", "x", "y"))
        return source.table(Roles.of_nodes(options), options.nodes_sheet)
