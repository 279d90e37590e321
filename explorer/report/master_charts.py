"""The charts of one run's master problem: its duals, and its tree."""

from collections import defaultdict
from typing import Any, NamedTuple

from explorer.analysis.wording import number, without_noise
from explorer.report.charts import COLOURS, GREY, Chart, Series
from explorer.report.runs import Run
from explorer.store.reading import Connection, fetch

MOST_TREE_NODES = 3_000
_OUTCOMES = {
    "branched": (COLOURS[0], "circle"),
    "integer": (COLOURS[2], "diamond"),
    "pruned": (GREY, "square"),
    "infeasible": (COLOURS[1], "triangle-down"),
    "unproved": (COLOURS[3], "triangle-up"),
    "open": (COLOURS[4], "circle-open"),
}


class MasterRecord(NamedTuple):
    duals: list[dict[str, Any]]
    """The rows of `colgen_duals` in the LP's last iteration, unless the LP was stopped or has no solution."""
    tree: list[dict[str, Any]]
    """The first rows of `colgen_tree`."""


def read_master(connection: Connection, run: Run) -> MasterRecord:
    lp = [row["iteration"] for row in run.iterations if row["phase"] in ("lp", "estimate")]
    # Until pricing runs dry, the duals tell little but what the artificial columns cost.
    ran_dry = run.facts["lp_objective"] is not None and not run.facts["stopped_by"] and run.finished
    last = max(lp, default=-1) if ran_dry or run.facts["lp_status"] == "optimal" else -1
    where = f"WHERE run = {run.number}"
    duals = f"FROM colgen_duals {where} AND iteration = {last} AND dual IS NOT NULL"
    tree = f"FROM colgen_tree {where} ORDER BY tree_node LIMIT {MOST_TREE_NODES}"
    return MasterRecord(
        [
            without_noise(row, run.noise)
            for row in fetch(connection, f"{duals} ORDER BY kind DESC, dual DESC, name").dicts()
        ],
        fetch(connection, tree).dicts(),
    )


def master_charts(run: Run, master: MasterRecord) -> list[Chart]:
    return [_duals(run, master.duals), _tree(run, master.tree)]


def _duals(run: Run, rows: list[dict[str, Any]]) -> Chart:
    tasks = [row for row in rows if row["kind"] == "task"]
    series = Series(
        "dual of a task",
        list(range(1, len(tasks) + 1)),
        [row["dual"] for row in tasks],
        COLOURS[0],
        "none",
        "circle",
        in_legend=False,
        weight=1 if len(tasks) <= 25 else 0.25,
        captions=[row["name"] for row in tasks] * (len(tasks) <= 25),
        hints=[f"task {row['name']}: {row['dual']:.8g}" for row in tasks],
    )
    note = "What covering each task costs at the margin, in the LP's last iteration."
    if run.facts["lp_status"] != "optimal":
        note = "The LP is not proved optimal, so these prices of its last iteration are no marginal costs."
    needs = "It needs an LP that was solved, and has a solution."
    return Chart("duals", "Duals", "tasks, the dearest first", "dual", [series], note, needs=needs)


def _tree(run: Run, rows: list[dict[str, Any]]) -> Chart:
    nodes = {row["tree_node"]: row for row in rows}
    spots = _spots(nodes)
    # The root's iterations may be the LP's alone, and a tree node that was never solved has none.
    last = {
        row["tree_node"] or 0: row["iteration"]
        for row in run.iterations
        if row["tree_node"] is not None or row["phase"] == "lp"
    }
    joined = [(spots[nodes[node]["parent"]], spot) for node, spot in spots.items() if node]
    x = [value for above, below in joined for value in (above[0], below[0], below[0])]
    y = [value for above, below in joined for value in (above[1], below[1], None)]
    series = [Series("branch", x, y, "#b9c2cc", in_legend=False, weight=0.6)]
    for outcome, (colour, symbol) in _OUTCOMES.items():
        if own := [nodes[node] for node in spots if nodes[node]["outcome"] == outcome]:
            bounds = ["" if row["bound"] is None else f"{row['bound']:.7g}" for row in own]
            series.append(
                Series(
                    f"{outcome} ({len(own):,})",
                    [spots[row["tree_node"]][0] for row in own],
                    [spots[row["tree_node"]][1] for row in own],
                    colour,
                    "none",
                    symbol,
                    weight=1 if len(spots) <= 60 else 0.25,
                    run=run.number,
                    iterations=[last.get(row["tree_node"], last.get(row["parent"], 0)) for row in own],
                    captions=bounds * (len(spots) <= 21),
                    hints=list(map(_about, own)),
                )
            )
    note = "Each tree node's bound is above it." * (len(spots) <= 21)
    if len(spots) < (count := run.facts["tree_nodes"]):
        note = f"It shows {len(spots):,} of the {count:,} tree nodes, the first that were made."
    return Chart(
        "tree",
        "Branching tree",
        "",
        "depth",
        series,
        note,
        shape="tree",
        needs="It needs a run that branched.",
    )


def _spots(nodes: dict[int, dict[str, Any]]) -> dict[int, tuple[float, float]]:
    """The leaves at equal steps, and each parent above the middle of its children."""
    children = defaultdict(list)
    for node, row in nodes.items():
        children[row["parent"]].append(node)
    depths, waiting = {}, [(root, 0) for root in children[None]]
    while waiting:
        node, depth = waiting.pop()
        depths[node] = depth
        waiting += [(child, depth + 1) for child in reversed(children[node])]
    x = {leaf: float(place) for place, leaf in enumerate(node for node in depths if not children[node])}
    for node in reversed(depths):
        if children[node]:
            x[node] = sum(x[child] for child in children[node]) / len(children[node])
    return {node: (x[node], depth) for node, depth in depths.items()}


def _about(row: dict[str, Any]) -> str:
    bound = "" if row["bound"] is None else f", bound {number(row['bound'])}"
    return f"tree node {row['tree_node']}: {row['outcome']}{bound}\n{row['decision'] or 'the root'}"
