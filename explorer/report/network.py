"""What the page holds of one shortest path run: as much as fits, and a note of what does not."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from explorer.report import layout, trace
from explorer.report.payload import to_script
from explorer.report.runs import Run
from explorer.store.reading import Connection, Rows, fetch

MOST_NODES = 1_200
MOST_ARCS = 1_000
BYTES_PER_VALUE = 5

Depths = dict[str, list[tuple[int, int]]]
"""By the instance's hash: runs on one network share its order."""


class Extract(NamedTuple):
    script: str
    left_out: list[str]


def extract(connection: Connection, run: Run, asked: Sequence[str], room: int, depths: Depths) -> Extract:
    """Aim at `room` bytes. The nodes that were `asked` for come in whatever their size."""
    where = f"WHERE run = {run.number}"
    columns = "position, node, lower::DOUBLE[], upper::DOUBLE[], is_source, is_sink"
    nodes = fetch(connection, f"SELECT {columns} FROM nodes {where} ORDER BY position").rows
    position = {node[1]: node[0] for node in nodes}
    source, sink = (next(node[0] for node in nodes if node[flag]) for flag in (4, 5))
    forced = [position[name] for name in asked if name in position]
    found = fetch(connection, f"SELECT path, nodes, arcs, rank FROM paths {where} ORDER BY cost, path").rows
    paths = {path: [position[name] for name in names] for path, names, *_ in found}
    best = next(iter(paths.values()), [])

    loads = trace.loads(connection, run.number, len(run.iterations)) if run.traced else {}
    busiest = sorted(loads, key=lambda node: (-loads[node].cells, -loads[node].labels, node))
    on_paths = [node for path in paths.values() for node in path]
    ranked = list(dict.fromkeys([*forced, source, sink, *on_paths, *busiest, *position.values()]))
    drawn = ranked[: max(MOST_NODES, len(forced) + 2)]
    if run.facts["instance_hash"] not in depths:
        depths[run.facts["instance_hash"]] = layout.depths(len(nodes), _pairs(connection, run), source, sink)
    places = layout.place(drawn, depths[run.facts["instance_hash"]])

    left_out = []
    if len(drawn) < len(nodes):
        left_out.append(
            f"The network shows {len(drawn):,} of its {len(nodes):,} nodes: those of the best paths, "
            "then the most refined."
        )
    arc_count = fetch(connection, f"SELECT count(*) FROM arcs {where}").rows[0][0]
    all_arcs = arc_count <= MOST_ARCS and len(drawn) == len(nodes)
    if not all_arcs:
        left_out.append(f"Of its {arc_count:,} arcs, the network shows only those of paths.")
    sql = f"SELECT arc, tail, head, cost, use::DOUBLE[] FROM arcs {where} AND {all_arcs} ORDER BY arc"
    rows = fetch(connection, sql).rows
    if closed := sum(cost == math.inf for _, _, _, cost, _ in rows):
        left_out.append(f"The network leaves out the closed arcs, of which there are {closed:,}.")
    arcs = [
        (arc, position[tail], position[head], cost, use)
        for arc, tail, head, cost, use in rows
        if cost < math.inf
    ]

    common = {
        "source": source,
        "sink": sink,
        "places": Rows(["node", "column", "y"], [(node, *place) for node, place in places.items()]),
        "arcs": Rows(["arc", "tail", "head", "cost", "use"], arcs),
        "paths": {path: {"nodes": paths[path], "arcs": along} for path, _, along, _ in found},
        "resources": fetch(connection, f"SELECT round, name FROM resources {where} ORDER BY round, resource"),
        "sizes": trace.sizes(connection, run.number, drawn) if run.traced else None,
    }
    values = room // BYTES_PER_VALUE
    while True:
        detailed = _fitting(drawn, forced, loads, values) if run.traced else []
        tables = trace.detail(connection, run.number, detailed) if run.traced else {}
        named = {*drawn, *on_paths, *_nodes_in(tables)}
        table = Rows(["node", "name", "lower", "upper"], [nodes[node][:4] for node in sorted(named)])
        whole = len(detailed) == len(nodes)
        first = forced[0] if forced else _liveliest(detailed, best, loads)
        script = to_script(
            common | tables | {"nodes": table, "detailed": detailed, "whole": whole, "first": first}
        )
        # The estimate knows neither how long the numbers are nor how many ancestors come along.
        if len(script) <= room or not any(node in loads for node in set(detailed) - set(forced)):
            break
        values = int(values * 0.7 * room / len(script))
    if run.traced and not whole:
        left_out.append(
            f"Labels and cells are included for {len(detailed):,} of the {len(nodes):,} nodes. "
            f"To bring in another: explorer report {run.number} --node NAME"
        )
    return Extract(script, left_out)


def _fitting(ranked: list[int], forced: list[int], loads: dict[int, trace.Load], values: int) -> list[int]:
    chosen = []
    for node in ranked:
        needs = loads[node].values if node in loads else 0
        if node in forced or needs <= values:
            chosen.append(node)
            values -= needs
    return chosen


def _liveliest(detailed: list[int], best: list[int], loads: dict[int, trace.Load]) -> int | None:
    """The node to show first: where the most happened, on the best path if there is one."""
    on_path = set(best)
    candidates = [node for node in detailed if node in loads]
    return max(candidates, key=lambda n: (n in on_path, loads[n].cells > 1, loads[n].values), default=None)


def _nodes_in(tables: dict[str, Rows]) -> set[int]:
    having = (
        (table.rows, table.columns.index("node")) for table in tables.values() if "node" in table.columns
    )
    return {row[column] for rows, column in having for row in rows}


def _pairs(connection: Connection, run: Run) -> Iterator[tuple[int, int]]:
    sql = f"""
        SELECT DISTINCT t.position AS tail, h.position AS head
        FROM arcs a
        JOIN nodes t ON t.run = a.run AND t.node = a.tail
        JOIN nodes h ON h.run = a.run AND h.node = a.head
        WHERE a.run = {run.number}
    """
    ends = connection.execute(sql).fetchnumpy()
    return zip(ends["tail"].tolist(), ends["head"].tolist(), strict=True)
