"""Charts as a file for a paper."""

import io
import math
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING

from explorer.model.errors import InputError, listing, notice
from explorer.report.charts import Chart, path_charts
from explorer.report.colgen_charts import colgen_charts
from explorer.report.extra import require
from explorer.report.output import check_output
from explorer.report.runs import check_nodes, read_runs
from explorer.report.staircase import node_chart
from explorer.store.access import File
from explorer.store.reading import connect
from explorer.system.files import write_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LINES = {"solid": "-", "dash": "--", "dot": ":", "none": "none"}
_MARKERS = {"circle": "o", "square": "s", "diamond": "D", "triangle-up": "^", "triangle-down": "v"}


def write_figure(
    store: File,
    runs: Sequence[int],
    output: File,
    *,
    charts: Sequence[str] = (),
    node: str | None = None,
    iteration: int | None = None,
    resource: str | None = None,
) -> None:
    """Draw the named charts side by side: by default all that the runs have, or only the labels at `node`."""
    require("plotting", "matplotlib")
    path = check_output(output, (".svg", ".png", ".pdf"), store)
    if node is None and (iteration is not None or resource is not None):
        raise InputError("--iteration and --resource are for the labels at a node: add --node")
    with connect(store) as connection:
        found = read_runs(connection, runs)
        chosen = []
        if charts or node is None:
            chosen = _chosen(path_charts(found) + colgen_charts(connection, found), charts)
        if node is not None:
            for run in found:
                check_nodes(connection, [run], [node])
                chosen.append(node_chart(connection, run, node, iteration, resource, len(found) > 1))
    write_file(path, _drawn(chosen, path.suffix[1:].lower()))


def _chosen(charts: list[Chart], names: Sequence[str]) -> list[Chart]:
    having = {chart.name: chart for chart in charts if not chart.empty}
    if not having:
        raise InputError("there is nothing to draw: no iteration of these runs is stored")
    for name in names:
        if name not in having:
            why = "".join(f" {chart.note}" for chart in charts if chart.name == name and chart.note)
            raise InputError(f"--chart: these runs have no chart {name!r}; they have {listing(having)}.{why}")
    return [having[name] for name in dict.fromkeys(names or having)]


def _drawn(charts: list[Chart], form: str) -> bytes:
    import matplotlib
    from matplotlib.figure import Figure

    columns = 2 if len(charts) == 4 else min(3, len(charts))
    rows = math.ceil(len(charts) / columns)
    legend = max(sum(series.in_legend for series in chart.series) for chart in charts)
    content = io.BytesIO()
    # Users' names are no mathematics, text stays editable, and the same runs give the same file.
    with matplotlib.rc_context(), warnings.catch_warnings(record=True) as caught:
        matplotlib.rcParams["text.parse_math"] = matplotlib.rcParams["text.usetex"] = False
        matplotlib.rcParams["svg.fonttype"] = "none"
        matplotlib.rcParams["svg.hashsalt"] = "explorer"
        matplotlib.rcParams["pdf.fonttype"] = 42
        matplotlib.rcParams["font.size"] = 9
        warnings.simplefilter("always")
        figure = Figure(figsize=(4.2 * columns, (3.1 + 0.15 * legend) * rows), layout="constrained")
        for place, chart in enumerate(charts, 1):
            _draw(figure.add_subplot(rows, columns, place), chart)
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(form)
        figure.savefig(content, format=form, dpi=300, bbox_inches="tight", metadata=undated)
    if form != "svg" and any("missing from" in str(warning.message) for warning in caught):
        notice("the font lacks some characters of the names; an SVG file keeps them")
    return content.getvalue()


def _draw(axes: "Axes", chart: Chart) -> None:
    from matplotlib.ticker import MaxNLocator

    keys = []
    for series in chart.series:
        symbol = series.symbol or ""
        (line,) = axes.plot(
            series.x,
            [math.nan if y is None else y for y in series.y],
            color=series.colour,
            linestyle=_LINES[series.line],
            linewidth=1.3 * series.weight,
            drawstyle="steps-post" if series.steps else "default",
            marker=_MARKERS.get(symbol.removesuffix("-open"), ""),
            markersize=(6 if series.line == "none" else 4) * math.sqrt(series.weight),
            markerfacecolor="none" if symbol.endswith("-open") else series.colour,
        )
        if series.in_legend:
            keys.append((line, _legible(series.name)))
    axes.set(title=_legible(chart.title), xlabel=_legible(chart.x), ylabel=chart.y, ylim=chart.y_range)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(axis="y", color="#e6e6e6", linewidth=0.6)
    axes.ticklabel_format(useOffset=False, scilimits=(-4, 9))
    if chart.x == "iteration":
        axes.xaxis.set_major_locator(MaxNLocator(nbins=7, integer=True, min_n_ticks=1))
    if chart.empty:
        axes.text(0.5, 0.5, "no label", ha="center", transform=axes.transAxes)
    else:
        lines, names = zip(*keys, strict=True)
        columns = 2 if max(map(len, names)) <= 26 else 1
        axes.legend(
            lines, names, loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=columns, frameon=False
        )


def _legible(text: str) -> str:
    """XML cannot hold control characters."""
    return "".join(each if each.isprintable() else "\N{REPLACEMENT CHARACTER}" for each in text)
