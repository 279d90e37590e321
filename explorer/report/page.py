"""The page: one HTML file that needs nothing else."""

from collections.abc import Sequence
from dataclasses import replace
from importlib.resources import files
from typing import Any

from explorer.analysis.comparison import compare
from explorer.model.outcomes import OUTCOMES
from explorer.report.charts import Chart, look, path_charts
from explorer.report.colgen_charts import colgen_charts
from explorer.report.extra import require
from explorer.report.output import check_output
from explorer.report.parting import partings
from explorer.report.payload import to_script
from explorer.report.runs import Run, check_nodes, read_runs
from explorer.report.sections import colgen_section, path_sections, verdict_on
from explorer.store.access import File
from explorer.store.reading import Rows, connect
from explorer.system.files import write_file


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
        charts = [chart for chart in path_charts(found) + colgen_charts(connection, found) if _telling(chart)]
        paths = [run.facts for run in found if not run.colgen]
        sizes = {row["run"]: row for row in compare(connection, paths).dicts()} if paths else {}
        # It is what a comparison of searches is for.
        lead = next((chart for chart in charts if chart.name == "growth" and len(paths) > 1), None)
        charts = [replace(chart, height=340) if chart is lead else chart for chart in charts]
        parted = list(partings(connection, found))
        asked = [*nodes, *(each["node"] for each in parted if each["node"] is not None)]
        sections, networks = path_sections(connection, [run for run in found if not run.colgen], asked)
        sections += [colgen_section(connection, run) for run in found if run.colgen]
        verdicts = {run.number: verdict_on(connection, run, full_check) for run in found}
    overview = {
        "runs": list(map(_outline, found)),
        "charts": charts,
        "partings": parted,
        "outcomes": OUTCOMES,
    }
    page = _render(
        sections=sorted(sections, key=lambda section: found.index(section.run)),
        networks=networks,
        verdicts=verdicts,
        colours={run.number: look(found, run)[0] for run in found},
        charts=[chart for chart in charts if not (lead and chart.name == lead.name)],
        lead=lead,
        sizes=sizes,
        partings=parted,
        overview=to_script(overview),
    )
    write_file(path, page.encode())


def _telling(chart: Chart) -> bool:
    """One point for one run says nothing that the figures at the top do not."""
    drawn = [series for series in chart.series if series.x]
    return not chart.empty and (
        len({each.run for each in drawn}) > 1 or any(len(each.x) > 1 for each in drawn)
    )


def _outline(run: Run) -> dict[str, Any]:
    columns = [name for row in run.iterations[:1] for name in row]
    iterations = Rows(columns, [tuple(row.values()) for row in run.iterations])._asdict()
    facts = {"run": run.number, "kind": run.facts["kind"], "subject": run.subject, "traced": run.traced}
    return facts | {
        "status": run.facts["status"],
        "noise": run.noise,
        "options": run.options,
        "iterations": iterations,
    }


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
