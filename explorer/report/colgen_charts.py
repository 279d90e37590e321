"""The charts of column generation, as in the thesis's figures 5.8 to 6.6."""

from collections.abc import Sequence

from explorer.analysis.scripts import ask
from explorer.report.charts import GREY, Chart, Measure, Series, converging, curves, look, title
from explorer.report.runs import Run
from explorer.store.reading import Connection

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
    tree = {run: own for run, rows in every.items() if (own := [row for row in rows if row["tree_node"]])}
    objective, work = curves(runs, lp, "seconds", _OBJECTIVE), curves(runs, every, "iteration", _WORK)
    return [
        converging(Chart("objective", "Objective by time", "seconds", "objective", objective, _LP)),
        Chart("gap", "Bounds while branching", "seconds", "cost", curves(runs, tree, "seconds", _GAP)),
        _tradeoff(connection, runs),
        Chart("pricing", "Work of pricing", "iteration", "labels made", work),
    ]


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
