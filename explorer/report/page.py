"""The page: one HTML file that needs nothing else."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from explorer.analysis.checks import check
from explorer.report import network
from explorer.report.charts import look, path_charts
from explorer.report.colgen_charts import colgen_charts
from explorer.report.extra import require
from explorer.report.output import check_output
from explorer.report.payload import to_script
from explorer.report.runs import Run, check_nodes, read_runs
from explorer.store.access import File
from explorer.store.reading import Connection, connect
from explorer.system.files import write_file

ROOM = 7_000_000
"""Bytes for the networks, labels and cells of all the runs. Plotly takes 5 MB more."""
CHECK_SECONDS = 3.0
"""For each run."""


def write_report(
    store: File, runs: Sequence[int], output: File, *, nodes: Sequence[str] = (), full_check: bool = False
) -> None:
    """Write the page of these runs, or of the latest if none is given.

    `nodes` are included however large the run. `full_check` waits for `check` however long it takes.
    """
    require("the report", "jinja2", "plotly")
    path = check_output(output, (".html", ".htm"), store)
    with connect(store) as connection:
        found = read_runs(connection, runs)
        check_nodes(connection, found, nodes)
        charts = path_charts(found) + colgen_charts(connection, found)
        sections = _sections(connection, found, nodes, None if full_check else CHECK_SECONDS)
    overview = {
        "runs": [
            {"run": run.number, "facts": run.facts, "iterations": run.iterations, "traced": run.traced}
            for run in found
        ],
        "charts": [chart for chart in charts if not chart.empty],
    }
    write_file(path, _render(sections=sections, charts=charts, overview=to_script(overview)).encode())


def _sections(
    connection: Connection, runs: list[Run], nodes: Sequence[str], seconds: float | None
) -> list[dict[str, Any]]:
    sections = []
    depths: network.Depths = {}
    room = ROOM // max(1, sum(not run.colgen for run in runs))
    for run in runs:
        extract = None if run.colgen else network.extract(connection, run, nodes, room, depths)
        verdict = check(connection, run.number, seconds=seconds)
        sections.append({"run": run, "extract": extract, "verdict": verdict, "colour": look(runs, run)[0]})
    return sections


def _render(**values: Any) -> str:
    import jinja2

    web = files("explorer.report") / "web"
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("explorer.report", "web"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["number"] = _number
    return environment.get_template("page.html").render(
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
        source=lambda name: (web / name).read_text(encoding="utf-8"),
        **values,
    )


def _number(value: float | None, digits: int = 12) -> str:
    if value is None:
        return "–"
    return f"{value + 0.0:,.0f}" if value == round(value) else f"{value:,.{digits}g}"
