"""GraphML, as a table of its edges and a table of its nodes."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, iterparse

from explorer.formats.draft import Draft
from explorer.formats.options import ReadOptions
from explorer.formats.tables import attributes, ids, tabular, vocabulary
from explorer.formats.tables.table import Table
from explorer.formats.text import File
from explorer.formats.units import Units
from explorer.model import limits, validation
from explorer.model.errors import InputError
from explorer.model.names import key

_TAIL, _HEAD, _ID = "edge source", "edge target", "node id"
_SETTINGS = ("name", "source", "sink", "elementary")
_TRUE = ("true", "1")


def declared_encoding(data: bytes) -> str | None:
    declared = re.match(rb"""\s*<\?xml[^>]{0,99}encoding\s*=\s*["']([\w.-]+)""", data[:300])
    # A declaration that can be read byte by byte is not in UTF-16, whatever it says.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def parse(text: str, path: File, options: ReadOptions, units: Units) -> Draft:
    root = _root(text)
    graphs = root.findall(".//{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise InputError("GraphML must hold exactly one graph, with no nested graphs and no hyperedges")
    graph = graphs[0]
    nodes, edges = graph.findall("{*}node"), graph.findall("{*}edge")
    validation.size(len(nodes), len(edges))
    chosen = {key(name) for pair in (options.window or {}).values() for name in pair if name}
    given = (options.cost_column or "", *(options.resources or ()), *options.limited)
    named = set(map(key, given))

    def is_bound(name: str) -> bool:
        return (
            key(name) in chosen or vocabulary.bound(name) is not None or vocabulary.window(name) is not None
        )

    def is_for_edges(name: str) -> bool:
        return not is_bound(name) or key(name) in named

    node_rows = _records(root, nodes, "node", {_ID: "id"}, is_bound)
    arc_rows = _records(root, edges, "edge", {_TAIL: "source", _HEAD: "target"}, is_for_edges)
    directed = "false" if graph.get("edgedefault") == "undirected" else "true"
    undirected = np.array([edge.get("directed", directed).lower() not in _TRUE for edge in edges], np.bool_)
    (settings,) = _records(root, [graph], "graph", {}, lambda _: True)
    tables = _table(path, arc_rows, "edge", given), _table(path, node_rows, "node", given)
    own = replace(options, tail_column=_TAIL, head_column=_HEAD, id_column=_ID, decimal="point")
    found = tabular.draft(*tables, own, units, tabular.Graph(undirected, list(settings)))
    attributes.refuse_unmet(settings, _SETTINGS, [*tables[0].header, *tables[1].header], found, options)
    found.name = settings.get("name") or None
    found.source = ids.clean(settings.get("source", "")) or found.source
    found.sink = ids.clean(settings.get("sink", "")) or found.sink
    found.elementary = settings.get("elementary", "").lower() in _TRUE
    return found


def _root(text: str) -> Element:
    depth = 0
    try:
        events = iterparse(io.StringIO(text.lstrip()), ("start", "end"), DefusedXMLParser(encoding="utf-8"))
        for event, element in events:
            depth += 1 if event == "start" else -1
            if depth > limits.MAX_NESTING:
                raise InputError(f"the nesting is past the limit of {limits.MAX_NESTING} levels")
            root: Element = element
    except DefusedXmlException:
        raise InputError("XML that declares entities is refused, as they can expand without limit") from None
    except ParseError as error:
        line, column = error.position
        line += text[: len(text) - len(text.lstrip())].count("\n")
        cause = str(error).rpartition(": line")[0]
        raise InputError(
            f"line {line}, column {column + 1}: the XML is not valid or is truncated ({cause})"
        ) from None
    if root.tag.rpartition("}")[2] != "graphml":
        raise InputError(f"this XML is not GraphML: its root is <{root.tag.rpartition('}')[2]}>")
    return root


def _records(
    root: Element, elements: list[Element], kind: str, own: dict[str, str], concerns: Callable[[str], bool]
) -> list[dict[str, str]]:
    """Each element's `own` attributes, then its data by name.

    A key for all kinds gives its default here if an element sets it, or its name `concerns` this kind.
    """
    names, defaults = {}, {}
    used = {data.get("key") for element in elements for data in element}
    for declared in root.iterfind("{*}key"):
        if (scope := declared.get("for") or "all") in (kind, "all"):
            names[declared.get("id")] = name = declared.get("attr.name") or declared.get("id", "")
            default = declared.findtext("{*}default")
            if default and (scope == kind or declared.get("id") in used or concerns(name)):
                defaults[name] = default.strip()
    records = []
    for number, element in enumerate(elements, start=1):
        record = {name: element.get(attribute, "") for name, attribute in own.items()}
        for data in element:
            if data.tag.rpartition("}")[2] != "data":
                continue
            if data.get("key") not in names:
                raise InputError(f"{kind} {number}: no <key> for {kind}s has the id {data.get('key')!r}")
            name = names[data.get("key")]
            if name in record:
                raise InputError(f"{kind} {number}: {name!r} is given twice")
            record[name] = (data.text or "").strip()
        records.append(record | {name: value for name, value in defaults.items() if name not in record})
    return records


def _table(path: File, records: list[dict[str, str]], kind: str, named: Sequence[str]) -> Table:
    if not records:
        raise InputError(f"the graph has no {kind}s")
    columns = attributes.columns_of(records, kind, named)
    return Table(path, list(columns), list(columns.values()), range(1, len(records) + 1), kind)
