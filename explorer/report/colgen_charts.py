"""The charts of column generation, as in the thesis's figures 5.8 to 6.6."""

from collections.abc import Sequence
from typing import Any

from explorer.analysis.scripts import ask
from explorer.analysis.wording import number
from explorer.report.charts import GREY, Chart, Measure, Series, converging, curves, look, title
from explorer.report.runs import Run
from explorer.store.reading import Connection, fetch

_OBJECTIVE = (
    Measure("objective", "master's objective", "solid"),
    Measure("lower_bound", "lower bound", "dash", steps=True),
)
_GAP = (
    Measure("upper_bound", "best solution", "solid", steps=True),
    Measure("lower_bound", "lower bound", "dash", steps=True),
)
_LP = "While the LP is solved."
_WORK = (Measure("labels", "labels made", "solid"),)


def colgen_charts(connection: Connection, runs: Sequence[Run]) -> list[Chart]:
    """Of the column generation runs among these."""
    every = {run.number: run.iterations for run in runs if run.colgen}
    if not every:
        return []
    lp = {run: [row for row in rows if row["phase"] in ("lp", "estimate")] for run, rows in every.items()}
    tree = {run: [row for row in rows if row["tree_node"] is not None] for run, rows in every.items()}
    tree = {run: rows for run, rows in tree.items() if rows}
    objective, work = curves(runs, lp, "seconds", _OBJECTIVE), curves(runs, every, "iteration", _WORK)
    return [
        converging(Chart("objective", "Objective by time", "seconds", "objective", objective, _LP)),
        Chart(
            "gap",
            "Bounds while cutting and branching",
            "seconds",
            "cost",
            curves(runs, tree, "seconds", _GAP),
        ),
        _rounds(connection, runs),
        _tradeoff(connection, runs),
        Chart("pricing", "Work of pricing", "iteration", "labels made", work),
    ]


def _rounds(connection: Connection, runs: Sequence[Run]) -> Chart:
    series, below = [], []
    for run in (run for run in runs if run.colgen):
        rows = fetch(connection, f"FROM colgen_cut_rounds WHERE run = {run.number} ORDER BY round").dicts()
        below += [row["gain"] or 0.0 for row in rows if row["tree_node"]]
        if rows := [row for row in rows if not row["tree_node"]]:
            values = [rows[0]["before"], *(row["before"] + (row["gain"] or 0.0) for row in rows)]
            colour, symbol = look(runs, run)
            series.append(
                Series(
                    title(runs, run),
                    [0, *(row["round"] for row in rows)],
                    values,
                    colour,
                    symbol=symbol,
                    run=run.number,
                    iterations=[max(rows[0]["iteration"] - 1, 0), *(row["iteration"] for row in rows)],
                    captions=["", *map(_gain, rows)] * (len(runs) == 1 and len(rows) <= 8),
                    hints=[f"without cuts: {number(values[0])}", *map(_about, rows)],
                )
            )
    note = "At the root of the tree."
    if below and len(runs) == 1:
        note += f" Below it, {len(below):,} more gained {number(sum(below) / len(below))} on average."
    needs = "It needs a run that found cuts."
    return Chart("cuts", "Rounds of cuts", "round", "objective", series, note, needs=needs)


def _gain(row: dict[str, Any]) -> str:
    return "" if row["gain"] is None else f"+{max(row['gain'], 0):.3g}"


def _about(row: dict[str, Any]) -> str:
    ending = "taken back" if row["taken_back"] else "its LP has no value"
    ending = ending if row["gain"] is None else f"{_gain(row)} to {number(row['after'])}"
    return f"round {row['round']}: {ending}\ncuts added: {row['added']:,}, held: {row['held']:,}"


def _tradeoff(connection: Connection, runs: Sequence[Run]) -> Chart:
    by_number = {run.number: run for run in runs if run.colgen}
    series, missing = [], []
    for row in ask(connection, "pricing-comparison", runs=list(by_number)).dicts():
        run = by_number[row["run"]]
        if None in (row["am_percent"], row["t_percent"]):
            missing.append(str(run.number))
            continue
        colour, symbol = look(runs, run)
        point = [row["t_percent"]], [row["am_percent"]]
        series.append(Series(title(runs, run), *point, colour, "none", symbol, run=run.number))
    needs = (
        "A point needs finished runs of the same problem with --pricing apd-nd and --pricing apd, "
        "the second reaching a lower value in more time."
    )
    note = "0% is apd-nd and 100% is apd. The nearer to the top left corner, the better."
    note += f" There is none for run {', '.join(missing)}. {needs}" * bool(missing)
    if series:
        series.insert(0, Series("from apd-nd to apd", [0, 100], [0, 100], GREY, "dot"))
    axes = "%T, extra pricing time", "%AM, improvement"
    return Chart("tradeoff", "%AM against %T", *axes, series, note, needs=needs)
