"""The charts of whole runs, described once for both Plotly and Matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias

from explorer.report.runs import Run

Line: TypeAlias = Literal["solid", "dash", "dot", "none"]

# Okabe and Ito's colours, which colour-blind readers can tell apart, and then two more.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#222222", "#7f5a2b", "#6a3d9a")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down")
GREY = "#6b7480"


@dataclass(frozen=True, slots=True)
class Series:
    name: str
    x: list[float]
    y: list[float | None]
    colour: str
    line: Line = "solid"
    symbol: str | None = None
    steps: bool = False
    in_legend: bool = True
    weight: float = 1.0
    """Scales the line and the symbols."""
    run: int | None = None
    iterations: list[int] = field(default_factory=list)
    """Of each point, so that the page can follow its slider."""
    schedules: list[int] = field(default_factory=list)
    """Of each point, so that a click can choose one. On a front, they are the answer's paths."""
    ends: list[float] = field(default_factory=list)
    """If given, each point is a bar from its x to its end."""
    captions: list[str] = field(default_factory=list)
    """Written at each point."""
    hints: list[str] = field(default_factory=list)
    """Shown when the pointer is on each point, in place of its x and y."""


@dataclass(frozen=True, slots=True)
class Chart:
    name: str
    title: str
    x: str
    y: str
    series: list[Series]
    note: str = ""
    y_range: tuple[float, float] | None = None
    shape: Literal["curves", "map", "rows", "tree"] = "curves"
    """A map has one scale for both axes. Rows and a tree run downward."""
    rows: list[str] = field(default_factory=list)
    """Their names, for y = 0, 1, ..."""
    needs: str = ""
    """A sentence for whoever asks for it when it is empty."""
    height: int = 225
    """Of curves on the page, in pixels."""
    x_ticks: list[tuple[float, str]] = field(default_factory=list)
    """Places and their names, where the axis is not to show numbers."""

    @property
    def empty(self) -> bool:
        return all(y is None for series in self.series for y in series.y)


class Measure(NamedTuple):
    column: str
    name: str
    line: Line
    steps: bool = False


_BOUNDS = (
    Measure("upper_bound", "upper bound", "solid", steps=True),
    Measure("lower_bound", "lower bound", "dash", steps=True),
    Measure("estimate", "estimate (no bound)", "dot"),
)
_GROWTH = (
    Measure("labels", "labels", "solid"),
    Measure("arcs", "arcs", "dash"),
    Measure("cells", "cells", "dot"),
)


def path_charts(runs: Sequence[Run]) -> list[Chart]:
    """Of the shortest path runs among these."""
    rows = {run.number: run.iterations for run in runs if not run.colgen}
    if not rows:
        return []
    by_iteration, by_time = (curves(runs, rows, x, _BOUNDS) for x in ("iteration", "seconds"))
    return [
        converging(Chart("bounds", "Bounds by iteration", "iteration", "cost", by_iteration)),
        converging(Chart("time", "Bounds by time", "seconds", "cost", by_time)),
        Chart("growth", "Growth of Gᵏ", "iteration", "count", curves(runs, rows, "iteration", _GROWTH)),
    ]


def converging(chart: Chart) -> Chart:
    """Scaled to where the curves end. Their first values may lie so far off that the rest would be flat."""
    each = [values for series in chart.series if (values := [y for y in series.y if y is not None])]
    every = [y for values in each for y in values]
    late = [y for values in each for y in values[len(values) // 2 :]]
    if len(set(every)) < 3:
        return chart
    low, high = min(late), max(late)
    # Curves that met early leave no span to go by, so the step by which they came to meet gives one.
    span = high - low or min(abs(y - low) for y in every if y != low)
    near = [y for y in every if low - 4 * span <= y <= high + 4 * span]
    if len(near) == len(every):
        return chart
    margin = 0.08 * (max(near) - min(near))
    note = f"{chart.note} The first values lie outside the chart.".strip()
    return replace(chart, note=note, y_range=(min(near) - margin, max(near) + margin))


def curves(
    runs: Sequence[Run], rows: dict[int, list[dict[str, Any]]], x: str, measures: Sequence[Measure]
) -> list[Series]:
    """One run's measures differ in colour. With several runs, the colour tells the run instead."""
    several, sparse = len(rows) > 1, max(map(len, rows.values()), default=0) <= 30
    drawn = []
    keys: dict[int, Series] = {}
    styles: dict[int, Series] = {}
    for run in runs:
        points = rows.get(run.number, [])
        # Variants often agree for a while: the curves underneath are thicker, so as to stay in sight.
        later = len(rows) - 1 - len(keys)
        weight = 1 + 0.45 * later if sparse and len(rows) <= 4 else 1.0
        for place, measure in enumerate(measures):
            y = [point[measure.column] for point in points]
            if all(value is None for value in y):
                continue
            colour, symbol = look(runs, run) if several else (COLOURS[place], SYMBOLS[place])
            drawn.append(
                Series(
                    f"{title(runs, run)}, {measure.name}" if several else measure.name,
                    [point[x] for point in points],
                    y,
                    colour,
                    measure.line,
                    symbol + "-open" * (place > 0) if sparse or len(points) == 1 else None,
                    measure.steps,
                    not several,
                    weight,
                    run.number,
                    [point["iteration"] for point in points],
                )
            )
            dots = (symbol, "circle" + "-open" * (place > 0)) if sparse else (None, None)
            keys[run.number] = Series(title(runs, run), [], [], colour, symbol=dots[0], run=run.number)
            if len(measures) > 1:
                styles[place] = Series(measure.name, [], [], GREY, measure.line, dots[1])
    return [*drawn, *keys.values(), *(styles[place] for place in sorted(styles))] if several else drawn


def look(runs: Sequence[Run], run: Run) -> tuple[str, str]:
    """The run's colour and symbol, the same in every chart."""
    place = [each.number for each in runs].index(run.number)
    return COLOURS[place % len(COLOURS)], SYMBOLS[place % len(SYMBOLS)]


def title(runs: Sequence[Run], run: Run) -> str:
    """The run's name in a legend: with its instance, if the others' differ."""
    mixed = len({each.name for each in runs if each.colgen == run.colgen}) > 1
    text = f"run {run.number}: " + f"{run.name}, " * mixed + run.method.replace(" --lp-only", "")
    return text if len(text) <= 60 else text[:59] + "…"
