"""The charts of column generation, as in the thesis's figures 5.8 to 6.6."""

from collections.abc import Sequence

from explorer.analysis.scripts import ask
from explorer.report.charts import GREY, Chart, Measure, Series, curves, look, title
from explorer.report.runs import Run
from explorer.store.reading import Connection

_OBJECTIVE = (
    Measure("objective", "master's objective", "solid"),
    Measure("lower_bound", "lower bound", "dash", steps=True),
)
_WORK = (Measure("labels", "labels made", "solid"),)


def colgen_charts(connection: Connection, runs: Sequence[Run]) -> list[Chart]:
    """Of the column generation runs among these."""
    every = {run.number: run.iterations for run in runs if run.colgen}
    if not every:
        return []
    lp = {run: [row for row in rows if row["phase"] in ("lp", "estimate")] for run, rows in every.items()}
    limits = _limits([[row["objective"] for row in rows] for rows in lp.values() if rows])
    note = "While the LP is solved." + " The first iterations lie outside the chart." * bool(limits)
    objective, work = curves(runs, lp, "seconds", _OBJECTIVE), curves(runs, every, "iteration", _WORK)
    return [
        Chart("objective", "Objective by time", "seconds", "objective", objective, note, limits),
        _tradeoff(connection, runs),
        Chart("pricing", "Work of pricing", "iteration", "labels made", work),
    ]


def _limits(objectives: list[list[float]]) -> tuple[float, float] | None:
    """The first objectives are so high, and the first bounds so low, that they would flatten the rest."""
    if not objectives:
        return None
    best, worst = min(map(min, objectives)), max(curve[-1] for curve in objectives)
    top = max(worst + 2 * (worst - best), *(curve[len(curve) // 4] for curve in objectives))
    if top == best or max(map(max, objectives)) <= top:
        return None
    return best - 0.25 * (top - best), top + 0.05 * (top - best)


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
    note = "0% is apd-nd and 100% is apd. The nearer to the top left corner, the better."
    if missing:
        note = note * bool(series) + (
            f" No point for run {', '.join(missing)}: that needs finished runs of the same problem with "
            "--pricing apd-nd and --pricing apd, the second reaching a lower value in more time."
        )
    if series:
        series.insert(0, Series("from apd-nd to apd", [0, 100], [0, 100], GREY, "dot"))
    axes = "%T, extra pricing time", "%AM, improvement"
    return Chart("tradeoff", "%AM against %T", *axes, series, note.strip())
