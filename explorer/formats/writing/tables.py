"""An instance as a table of arcs and a table of nodes: in CSV, Parquet or GraphML."""

import csv
import io
import math
import tempfile
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from explorer.model.errors import InputError
from explorer.model.fixed import NO_BOUND, to_exact
from explorer.model.instance import Instance, constraints_of


class TypedColumn(NamedTuple):
    name: str
    kind: str
    """Its type in DuckDB."""
    cells: list[str]


_FIXED = "DECIMAL(18, 6)"


def arc_columns(instance: Instance) -> list[TypedColumn]:
    ids, use = list(map(str, instance.nodes)), constraints_of(instance).use
    return [
        TypedColumn("from", "VARCHAR", [ids[node] for node in instance.tail.tolist()]),
        TypedColumn("to", "VARCHAR", [ids[node] for node in instance.head.tolist()]),
        TypedColumn("cost", "DOUBLE", list(map(_double, instance.cost.tolist()))),
        *(
            TypedColumn(name, _FIXED, list(map(_fixed, use[:, r].tolist())))
            for r, name in enumerate(instance.resources)
        ),
    ]


def node_columns(instance: Instance) -> list[TypedColumn]:
    constraints, columns = (
        constraints_of(instance),
        [TypedColumn("id", "VARCHAR", list(map(str, instance.nodes)))],
    )
    for r, name in enumerate(instance.resources):
        for side, bounds, usual in (("lower", constraints.lower, 0), ("upper", constraints.upper, NO_BOUND)):
            if (bounds[:, r] != usual).any():
                columns.append(
                    TypedColumn(f"{name}_{side}", _FIXED, list(map(_fixed, bounds[:, r].tolist())))
                )
    for axis, values in zip(
        "xy", () if instance.coordinates is None else instance.coordinates.T, strict=False
    ):
        columns.append(TypedColumn(axis, "DOUBLE", list(map(_double, values.tolist()))))
    return columns


def _double(value: float) -> str:
    return "" if math.isnan(value) else repr(value).removesuffix(".0")


def _fixed(millionths: int) -> str:
    value = to_exact(millionths)
    return "" if millionths == NO_BOUND else f"{value:.6f}".rstrip("0") if millionths % 10**6 else str(value)


def delimited(columns: list[TypedColumn], delimiter: str) -> bytes:
    for text in (each for name, kind, cells in columns for each in (name, *cells * (kind == "VARCHAR"))):
        if text.lstrip().startswith(("=", "+", "-", "@")) and not text.removeprefix("-").isdecimal():
            raise InputError(f"a spreadsheet would run {text!r} as a formula")
    # With tabs, 1.250 could have a thousands separator; 1.2500 cannot.
    padded = [
        column._replace(
            cells=[cell + "0" * (cell[-4:-3] == "." and cell[-3:].isdecimal()) for cell in column.cells]
        )
        if delimiter != "," and column.kind != "VARCHAR"
        else column
        for column in columns
    ]
    return _text(padded, delimiter).encode()


def _text(columns: list[TypedColumn], delimiter: str) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(column.name for column in columns)
    writer.writerows(zip(*(column.cells for column in columns), strict=True))
    return text.getvalue()


def parquet(columns: list[TypedColumn]) -> bytes:
    import duckdb

    with tempfile.TemporaryDirectory() as folder:
        text, file = Path(folder, "table.csv"), Path(folder, "table.parquet")
        text.write_text(_text(columns, ","), encoding="utf-8")
        kinds = {column.name: column.kind for column in columns}
        try:
            with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
                connection.execute("SET enable_progress_bar = false")
                table = connection.read_csv(str(text), header=True, auto_detect=False, columns=kinds)
                table.write_parquet(str(file))
        except duckdb.Error as error:
            raise InputError(str(error).partition("\n")[0]) from None
        return file.read_bytes()


def graphml(instance: Instance) -> bytes:
    """networkx's writer would list the arcs by tail, and so number them anew."""
    root = ElementTree.Element("graphml", xmlns="http://graphml.graphdrawing.org/xmlns")
    graph = ElementTree.Element("graph", edgedefault="directed")
    settings = {"name": instance.name, "source": instance.source, "sink": instance.sink}
    own = [TypedColumn(name, "VARCHAR", [str(value)]) for name, value in settings.items()]
    own += [TypedColumn("elementary", "BOOLEAN", ["true"])] * instance.elementary
    (ids, *nodes), (tails, heads, *arcs) = node_columns(instance), arc_columns(instance)

    def describe(elements: list[ElementTree.Element], kind: str, columns: list[TypedColumn]) -> None:
        for column in columns:
            key, form = (
                f"d{len(root)}",
                {"VARCHAR": "string", "BOOLEAN": "boolean"}.get(column.kind, "double"),
            )
            ElementTree.SubElement(
                root, "key", {"id": key, "for": kind, "attr.name": column.name, "attr.type": form}
            )
            for element, cell in zip(elements, column.cells, strict=True):
                if cell:
                    ElementTree.SubElement(element, "data", key=key).text = (
                        "Infinity" if (cell, form) == ("inf", "double") else cell
                    )

    describe([graph], "graph", own)
    describe([ElementTree.SubElement(graph, "node", id=node) for node in ids.cells], "node", nodes)
    ends = zip(tails.cells, heads.cells, strict=True)
    describe(
        [ElementTree.SubElement(graph, "edge", source=tail, target=head) for tail, head in ends], "edge", arcs
    )
    root.append(graph)
    ElementTree.indent(root, " ")
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
