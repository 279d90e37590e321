"""What the page holds of one run's search: as much as fits, and a note of what does not."""

from collections.abc import Sequence
from typing import NamedTuple

from explorer.model.answering import unposed
from explorer.model.instance import Instance, visit_rules_of
from explorer.model.walking import nodes_on
from explorer.report import trace
from explorer.report.answers import Answer, described, front_chart
from explorer.report.payload import Extract, to_script
from explorer.report.runs import Run
from explorer.store.reading import Connection, Rows, fetch

BYTES_PER_VALUE = 5
BYTES_PER_CHANGE, VALUES_PER_SAMPLE = 50, 100
"""What the room is divided by. Nodes' sizes then take up to a third of it, and sampled labels a tenth."""


class ShownSearch(NamedTuple):
    extract: Extract
    ranked: list[int]
    """The nodes of the paths, and then those where most happened."""
    named: set[int]
    """The nodes that the extract speaks of."""


def extract(
    connection: Connection,
    run: Run,
    instance: Instance,
    answers: list[Answer],
    asked: Sequence[str],
    room: int,
) -> ShownSearch:
    """Aim at `room` bytes. The nodes that were `asked` for come in whatever their size."""
    where = f"WHERE run = {run.number}"
    position = {str(node): at for at, node in enumerate(instance.nodes)} if asked else {}
    forced = [position[name] for name in asked if name in position]
    sql = f"SELECT path, arcs FROM paths {where} AND iteration IS NOT NULL ORDER BY cost"
    instance = unposed(instance)
    paths = {
        path: {"nodes": nodes_on(instance, arcs), "arcs": arcs} for path, arcs in fetch(connection, sql).rows
    }
    shown = described(instance, answers)
    on_paths = [node for path in (*shown, *paths.values()) for node in path["nodes"]]

    loads = trace.loads(connection, run.number, len(run.iterations)) if run.traced else {}
    busiest = sorted(loads, key=lambda node: (-loads[node].cells, -loads[node].labels, node))
    ranked = list(dict.fromkeys([*forced, *on_paths, *busiest]))
    changes = {node: load.changes for node, load in loads.items()}
    shaded = _fitting(ranked, forced, changes, room // BYTES_PER_CHANGE)
    common = {
        "answers": shown,
        "front": None if (front := front_chart(run, instance, answers)).empty else front,
        "paths": paths,
        "resources": fetch(connection, f"SELECT round, name FROM resources {where} ORDER BY round, resource"),
        "sizes": trace.sizes(connection, run.number, shaded) if run.traced else None,
        "rules": [
            {
                **rule._asdict(),
                "memory": None,
                "name": rule.name(instance.nodes),
                "ids": [str(instance.nodes[node]) for node in rule.nodes],
            }
            for rule in visit_rules_of(instance)
        ],
        "counted": len(shaded) == len(ranked),
    }
    fixed = len(to_script(common))
    spare = max(room - fixed, room // 4)
    values, needs = spare // BYTES_PER_VALUE, {node: load.values for node, load in loads.items()}
    onward = trace.children(connection, run.number, forced) if forced else []
    while True:
        detailed = _fitting(ranked, forced, needs, values) if run.traced else []
        whole = len(detailed) == len(ranked)
        held = set(detailed)
        rest = [node for node in ranked if node in loads and node not in held]
        # One label for each node is worth up to a third of the room.
        most = max(values // VALUES_PER_SAMPLE, min(len(rest), 3 * values // VALUES_PER_SAMPLE))
        sampled = trace.samples(connection, run.number, rest, most) if rest else []
        tables = trace.detail(connection, run.number, detailed, onward + sampled) if run.traced else {}
        first = forced[0] if forced else _liveliest(detailed, shown[0]["nodes"] if shown else [], loads)
        script = to_script(common | tables | {"detailed": detailed, "whole": whole, "first": first})
        # The estimate knows neither how long the numbers are nor how many ancestors come along.
        if len(script) - fixed <= spare or not any(node in loads for node in held - set(forced)):
            break
        values = int(values * 0.8 * spare / (len(script) - fixed))

    left_out = []
    if len(shown) < len(answers):
        left_out.append(f"The page has the first {len(shown):,} of the answer's {len(answers):,} paths.")
    if len(shaded) < len(ranked):
        left_out.append(f"The network shades only {len(shaded):,} nodes, the path's and the busiest.")
    if run.traced and not whole:
        left_out.append(
            f"The page has all the labels and cells of {len(detailed):,} of the {len(ranked):,} nodes that "
            "the search reached, and a sample of the others' labels. "
            f"To bring in another: explorer report {run.number} --node NAME"
        )
    return ShownSearch(Extract(script, left_out), ranked, {*forced, *on_paths, *_nodes_in(tables)})


def _fitting(ranked: list[int], forced: list[int], needs: dict[int, int], room: int) -> list[int]:
    chosen = []
    for node in ranked:
        if node in forced or needs.get(node, 0) <= room:
            chosen.append(node)
            room -= needs.get(node, 0)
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
