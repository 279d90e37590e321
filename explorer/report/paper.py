"""Charts drawn by Matplotlib."""

import io
import math
import warnings
from typing import TYPE_CHECKING, Any

from explorer.model.errors import notice
from explorer.report.charts import Chart, Series

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_LINES = {"solid": "-", "dash": "--", "dot": ":", "none": "none"}
_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v"}
_ROW, _MOST_ROWS = 0.17, 70
"""Inches for each row of a Gantt chart. More rows share the height of so many, and lose their captions."""


def drawn(charts: list[Chart], form: str) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    columns = 2 if len(charts) == 4 else min(3, len(charts))
    rows = math.ceil(len(charts) / columns)
    sizes = list(map(_size, charts))
    width = max(width for width, _ in sizes)
    heights = [max(height for _, height in sizes[row * columns :][:columns]) for row in range(rows)]
    content = io.BytesIO()
    # Users' names are no mathematics, text stays editable, and the same runs give the same file.
    with matplotlib.rc_context(), warnings.catch_warnings(record=True) as caught:
        matplotlib.rcParams["text.parse_math"] = matplotlib.rcParams["text.usetex"] = False
        matplotlib.rcParams["svg.fonttype"] = "none"
        matplotlib.rcParams["svg.hashsalt"] = "explorer"
        matplotlib.rcParams["pdf.fonttype"] = 42
        matplotlib.rcParams["font.size"] = 9
        warnings.simplefilter("always")
        figure = Figure(figsize=(width * columns, sum(heights)), layout="constrained")
        grid = figure.add_gridspec(rows, columns, height_ratios=heights)
        for place, chart in enumerate(charts):
            _draw(figure.add_subplot(grid[place]), chart, width)
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        figure.savefig(content, format=form, dpi=300, bbox_inches="tight", metadata=undated)
    if form != "svg" and any("missing from" in str(warning.message) for warning in caught):
        notice("the font lacks some characters of the names; an SVG file keeps them")
    return content.getvalue()


def _size(chart: Chart) -> tuple[float, float]:
    """In inches."""
    if chart.shape == "rows":
        return 6.5, 1.4 + _ROW * min(max(len(chart.rows), 4), _MOST_ROWS)
    if chart.shape == "map":
        return 5.5, 5.8
    return 4.2, 3.1 + 0.15 * sum(series.in_legend for series in chart.series)


def _draw(axes: "Axes", chart: Chart, width: float) -> None:
    from matplotlib.ticker import MaxNLocator
    from matplotlib.transforms import offset_copy

    keys = []
    for series in chart.series:
        key = _bars(axes, series, chart, width) if series.ends else _curve(axes, series)
        if series.in_legend:
            keys.append((key, _legible(series.name)))
    axes.set(title=_legible(chart.title), xlabel=_legible(chart.x), ylabel=chart.y, ylim=chart.y_range)
    axes.spines[["top", "right"]].set_visible(False)
    axes.set_axisbelow(True)
    axes.ticklabel_format(useOffset=False, scilimits=(-4, 9))
    if chart.shape == "map":
        axes.set_aspect("equal", "datalim")
    else:
        axes.grid(axis="x" if chart.rows else "y", color="#e6e6e6", linewidth=0.6)
    if chart.shape == "rows":
        every = math.ceil(len(chart.rows) / _MOST_ROWS)
        axes.set_yticks(range(0, len(chart.rows), every), chart.rows[::every], fontsize=7)
        axes.set_ylim(len(chart.rows) - 0.4, -0.6)
    if chart.x_ticks:
        axes.set_xticks([at for at, _ in chart.x_ticks], [name for _, name in chart.x_ticks])
    if chart.shape == "tree":
        axes.set(xticks=[], yinverted=True)
        axes.spines["bottom"].set_visible(False)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    if chart.x == "iteration" or chart.x.startswith("tasks"):
        axes.xaxis.set_major_locator(MaxNLocator(nbins=7, integer=True, min_n_ticks=1))
    if chart.empty:
        axes.text(0.5, 0.5, "no label", ha="center", transform=axes.transAxes)
    elif keys:
        lines, names = zip(*keys, strict=True)
        longest = max(map(len, names))
        columns = 4 if longest <= 14 and width > 5 else 2 if longest <= 26 else 1
        below = offset_copy(axes.transAxes, axes.figure, y=-0.45)  # type: ignore[arg-type]
        place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "bbox_transform": below}
        axes.legend(lines, names, ncols=columns, frameon=False, **place)


def _curve(axes: "Axes", series: Series) -> "Artist":
    symbol, y = series.symbol or "", [math.nan if y is None else y for y in series.y]
    (line,) = axes.plot(
        series.x,
        y,
        color=series.colour,
        linestyle=_LINES[series.line],
        linewidth=1.3 * series.weight,
        drawstyle="steps-post" if series.steps else "default",
        marker=_MARKERS.get(symbol.removesuffix("-open"), ""),
        markersize=(6 if series.line == "none" else 4) * math.sqrt(series.weight),
        markerfacecolor="none" if symbol.endswith("-open") else series.colour,
    )
    for caption, across, up in zip(series.captions, series.x, y, strict=False):
        axes.annotate(_legible(caption), (across, up), (3, 3), textcoords="offset points", fontsize=6)
    return line


def _bars(axes: "Axes", series: Series, chart: Chart, width: float) -> "Artist":
    lengths = [end - start for start, end in zip(series.x, series.ends, strict=True)]
    roomy = len(chart.rows) <= _MOST_ROWS
    look = {"color": series.colour, "edgecolor": "white", "linewidth": 0.5 * roomy}
    bars = axes.barh(series.y, lengths, 0.8 * series.weight, series.x, **look)  # type: ignore[arg-type]
    span = max(max(each.ends) for each in chart.series) - min(min(each.x) for each in chart.series)
    letter = span * 0.06 / (width - 0.8)
    for caption, start, length, row in zip(series.captions, series.x, lengths, series.y, strict=True):
        if roomy and 0 < len(caption) * letter < length:
            middle = start + length / 2
            axes.text(
                middle, row or 0, _legible(caption), color="white", fontsize=6, ha="center", va="center"
            )
    return bars.patches[0]


def _legible(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(each if each.isprintable() else "\N{REPLACEMENT CHARACTER}" for each in text)
