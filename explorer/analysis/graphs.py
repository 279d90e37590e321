"""G^k as a networkx graph, as GraphML and as DOT."""

import io
import re
from collections import defaultdict
from typing import TYPE_CHECKING, Any

from explorer.analysis import lookup
from explorer.analysis.scripts import ask
from explorer.analysis.wording import number
from explorer.store.reading import Connection, fetch

if TYPE_CHECKING:
    import networkx as nx

_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def network(connection: Connection, run: int, iteration: int | None = None) -> "nx.MultiDiGraph":
    """Its vertices are labels, by number."""
    import networkx as nx

    found = lookup.traced_run(connection, run)
    k, names = lookup.find_iteration(found, iteration), lookup.resource_names(connection, found)
    graph = nx.MultiDiGraph(name=found["instance"], run=found["run"], iteration=k)
    for row in ask(connection, "export/vertices", run=found["run"], iteration=k).dicts():
        resources = dict(zip(names, map(float, row["resources"]), strict=False))
        graph.add_node(row.pop("label"), **row | {"resources": resources})
    sql = f"SELECT tail, head, kind, cost, arc FROM network_at({found['run']}, {k}) ORDER BY ALL"
    for tail, head, kind, cost, arc in fetch(connection, sql).rows:
        graph.add_edge(tail, head, kind=kind, cost=cost, arc=arc)
    return graph


def to_graphml(graph: "nx.MultiDiGraph") -> bytes:
    """GraphML holds only scalars, so each resource is an attribute `resource:NAME`."""
    import networkx as nx

    flat = nx.MultiDiGraph(**_scalars(graph.graph))
    for label, values in graph.nodes(data=True):
        resources = {f"resource:{name}": value for name, value in values["resources"].items()}
        flat.add_node(label, **_scalars(values | {"resources": None} | resources))
    for key, (tail, head, values) in enumerate(graph.edges(data=True)):
        flat.add_edge(tail, head, f"e{key}", **_scalars(values))
    content = io.BytesIO()
    nx.write_graphml_xml(flat, content)
    return content.getvalue()


def _scalars(values: dict[str, Any]) -> dict[str, Any]:
    return {
        _legible(key): _legible(value) if isinstance(value, str) else value
        for key, value in values.items()
        if value is not None
    }


def _legible(text: str) -> str:
    """With the characters that XML cannot hold spelled out."""
    return _NOT_XML.sub(lambda match: repr(match[0])[1:-1], text)


def to_dot(graph: "nx.MultiDiGraph") -> bytes:
    """A box around each node's labels. Marks are bold, dominated labels grey, and chain arcs dashed."""
    title = f"{graph.graph['name']}, run {graph.graph['run']}, G^{graph.graph['iteration']}"
    lines = ["digraph G {", f"  label={_quoted(title)}; rankdir=LR; node [shape=box];"]
    members = defaultdict(list)
    for label, values in graph.nodes(data=True):
        terms = [
            f"{name} {number(value)}"
            for name, value in [("cost", values["cost"]), *values["resources"].items()]
        ]
        look = ", style=bold" if values["mark"] else "" if values["live"] else ", color=grey, fontcolor=grey"
        members[values["node"]].append(
            f"    {label} [label={_quoted(f'label {label}', ', '.join(terms))}{look}];"
        )
    for place, (node, vertices) in enumerate(members.items()):
        lines += [f"  subgraph cluster_{place} {{", f"    label={_quoted(node)};", *vertices, "  }"]
    for tail, head, values in graph.edges(data=True):
        chain = values["kind"] == "chain"
        look = "style=dashed, constraint=false" if chain else f"label={_quoted(number(values['cost']))}"
        lines.append(f"  {tail} -> {head} [{look}];")
    return "\n".join([*lines, "}", ""]).encode()


def _quoted(*lines: str) -> str:
    """Graphviz reads backslash escapes and HTML entities even in a plain string."""
    escapes = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n"})
    return '"' + "\\n".join(_legible(line).translate(escapes) for line in lines) + '"'
