"""A graph's nodes as a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from explorer.formats.graphs import vrpy
from explorer.formats.graphs.records import NAME, by_resource, columns_of
from explorer.formats.tables.node_columns import Stated
from explorer.formats.tables.objects import cell_of, cells_of
from explorer.formats.tables.pairs import Windows, windows
from explorer.formats.tables.table import Cell, Table
from explorer.model.errors import InputError
from explorer.model.places import NodeId

if TYPE_CHECKING:
    import networkx as nx


def node_table(graph: nx.Graph, ids: list[NodeId]) -> tuple[Table, Stated]:
    """With a column for each resource in the dicts under `windows` and `use`, as JSON has them."""
    records = [data for _, data in graph.nodes(data=True)]
    keyed = [
        kind for kind in ("windows", "use") if any(isinstance(data.get(kind), Mapping) for data in records)
    ]
    # NaN is how a graph made from a DataFrame says that a value is missing.
    columns: dict[str, Sequence[Cell]] = {
        name: ["" if cell != cell else cell for cell in cells]
        for name, cells in columns_of(records, "node", (), keyed).items()
        if not (name.lower() in ("time", "t") and _is_in_ids(cells, ids))
    }
    if vrpy.applies(graph):
        vrpy.at_nodes(columns, ids)
    table = Table(
        NAME,
        [*columns],
        [*columns.values()],
        range(len(ids)),
        "node",
        "point",
        True,
        lambda row: repr(ids[row]),
    )
    stated = {}
    for kind in keyed:
        dicts = [
            by_resource(data.get(kind, {}), f"node {node!r}, {kind}")
            for node, data in zip(ids, records, strict=True)
        ]
        for name in dict.fromkeys(name for each in dicts for name in each):
            stated[len(table.header)] = kind, name
            table = table.with_column(f"{kind}[{name!r}]", cells_of([each.get(name, "") for each in dicts]))
    return table, stated


def _is_in_ids(cells: Sequence[Cell], ids: list[NodeId]) -> bool:
    """As the time is in a time-expanded network, where it is no use."""
    return all(
        isinstance(node, tuple) and cell in node for node, cell in zip(ids, cells, strict=True) if cell != ""
    )


def shared_windows(given: Any) -> dict[str, Windows]:
    found = {name: windows(cell_of(value)) for name, value in by_resource(given, "windows").items()}
    for name in (name for name, each in found.items() if not each):
        raise InputError(
            f"windows, {name!r}: expected (lower, upper) or a list of those, found {given[name]!r}"
        )
    return found
