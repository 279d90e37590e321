"""One node's labels at one iteration, as a chart."""

from typing import Any

from explorer.model.errors import InputError, unknown
from explorer.report.charts import COLOURS, GREY, Chart, Series
from explorer.report.runs import Run
from explorer.store.reading import Connection, fetch


def node_chart(
    connection: Connection, run: Run, node: str, k: int | None, resource: str | None, named: bool
) -> Chart:
    """By default at the last iteration, against the first resource. `named` puts the run in the title."""
    if not run.traced:
        cause = "solve it with --trace full" if run.iterations else "it ended before its first iteration"
        raise InputError(f"run {run.number} has no labels stored; {cause}")
    last = len(run.iterations) - 1
    k = last if k is None else k
    if not 0 <= k <= last:
        raise InputError(f"run {run.number} has no iteration {k}; it has 0 to {last}")
    sql = f"SELECT name, resource FROM resources WHERE run = {run.number} AND round = ? ORDER BY resource"
    names = dict(fetch(connection, sql, [run.iterations[k]["round"]]).rows)
    if not names:
        raise InputError(f"run {run.number} has no resource to draw the labels against")
    resource = next(iter(names)) if resource is None else resource
    if resource not in names:
        raise InputError(f"--resource: {unknown('resource', resource, names)}")

    def at_node(columns: str, macro: str) -> list[tuple[Any, ...]]:
        return fetch(
            connection, f"SELECT {columns} FROM {macro}({run.number}, {k}) WHERE node = ?", [node]
        ).rows

    point = f"resources[{names[resource]}]::DOUBLE, cost, "
    live, m, p = (set(at_node(point + "label", each)) for each in ("labels_at", "m_set_at", "p_set_at"))
    b = {row for row in at_node(point + "entry", "b_set_at") if row[0] is not None}
    cells = at_node(f"lower[{names[resource]}]::DOUBLE, upper[{names[resource]}]::DOUBLE", "cells_at")
    groups = (
        ("M: extended", live & m, COLOURS[0], "circle", 1),
        ("P: marked, not yet extended", p, COLOURS[2], "diamond", 1),
        ("not extended", live - m - p, GREY, "square-open", 1),
        ("B: relatively infeasible", b, COLOURS[1], "triangle-up-open", 4),  # large: it may lie on a label
    )
    points = []
    for name, rows, colour, symbol, weight in groups:
        if rows:
            x, y, _ = map(list, zip(*sorted(rows), strict=True))
            points.append(Series(name, x, y, colour, "none", symbol, weight=weight))
    series = [*_frame(sorted(live), [row[1] for row in live | b], cells), *points]
    title = f"Labels at {node}, " + f"run {run.number}, " * named + f"iteration {k}"
    return Chart("labels", title, resource, "cost", series)


def _frame(live: list[tuple[Any, ...]], costs: list[float], cells: list[tuple[Any, ...]]) -> list[Series]:
    """The window, the cell boundaries and the staircase."""
    if not live or not cells:
        return []
    uppers = {upper for _, upper in cells}
    start = None if any(lower is None for lower, _ in cells) else min(lower for lower, _ in cells)
    end = None if None in uppers else max(uppers)
    margin = (max(costs) - min(costs)) * 0.1 or 1.0
    bottom, top = min(costs) - margin, max(costs) + margin

    def walls(at: list[float]) -> tuple[list[float], list[float | None]]:
        return [x for x in at for _ in range(3)], [bottom, top, None] * len(at)

    steps: list[tuple[float, float]] = []
    for x, cost, _ in live:
        if not steps or cost < steps[-1][1]:
            steps.append((x, cost))
    steps.append((live[-1][0] if end is None else end, steps[-1][1]))
    series = [
        Series("window", *walls([x for x in (start, end) if x is not None]), "#222222"),
        Series("cell boundary", *walls(sorted(uppers - {None, end})), GREY, "dot"),
        Series("Pareto staircase", [x for x, _ in steps], [y for _, y in steps], "#9db7c9", steps=True),
    ]
    return [each for each in series if each.x]
