"""Charts as a file for a paper."""

from collections.abc import Sequence
from dataclasses import replace

from explorer.model.answering import unposed
from explorer.model.errors import InputError, listing
from explorer.report.answers import answers_of, front_chart
from explorer.report.charts import Chart, path_charts
from explorer.report.colgen_charts import colgen_charts
from explorer.report.extra import require
from explorer.report.master_charts import master_charts, read_master
from explorer.report.output import check_output
from explorer.report.paper import drawn
from explorer.report.runs import Run, check_nodes, read_runs
from explorer.report.solution_charts import route_map, solution_charts
from explorer.report.staircase import node_chart
from explorer.store.access import File
from explorer.store.colgen_reading import stored_plan
from explorer.store.reading import Connection, connect
from explorer.store.restoring import instance_of
from explorer.system.files import write_file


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
    """Draw the named charts side by side, or the labels at `node`.

    By default they are all that one run has, or all in which several are overlaid.
    """
    require("plotting", "matplotlib")
    path = check_output(output, (".svg", ".png", ".pdf"), store)
    if node is None and (iteration is not None or resource is not None):
        raise InputError("--iteration and --resource are for the labels at a node: add --node")
    with connect(store) as connection:
        found = read_runs(connection, runs)
        chosen = []
        if charts or node is None:
            every = path_charts(found) + colgen_charts(connection, found)
            if set(charts) - {chart.name for chart in every} or (len(found) == 1 and not charts):
                every[:0] = [chart for run in found for chart in _own_charts(connection, run, len(found) > 1)]
            chosen = _chosen(every, charts)
        if node is not None:
            for run in found:
                check_nodes(connection, [run], [node])
                chosen.append(node_chart(connection, run, node, iteration, resource, len(found) > 1))
    write_file(path, drawn(chosen, path.suffix[1:].lower()))


def _own_charts(connection: Connection, run: Run, named: bool) -> list[Chart]:
    """Those that are of one run alone. `named` puts the run in their titles."""
    if run.colgen:
        charts = solution_charts(stored_plan(connection, run.number))
        charts += master_charts(run, read_master(connection, run))
    elif not run.iterations:
        return []
    else:
        instance = unposed(instance_of(connection, run.number, to_solve=False))
        answers = answers_of(connection, run)
        charts = [
            route_map([(instance, each.arcs) for each in answers[:1]]),
            front_chart(run, instance, answers),
        ]
    return [replace(chart, title=chart.title + f", run {run.number}" * named) for chart in charts]


def _chosen(charts: list[Chart], names: Sequence[str]) -> list[Chart]:
    having = dict.fromkeys(chart.name for chart in charts if not chart.empty)
    if not having:
        raise InputError("there is nothing to draw: no iteration of these runs is stored")
    for name in names:
        if name not in having:
            why = "".join(
                dict.fromkeys(f" {each.needs}" for each in charts if each.name == name and each.needs)
            )
            raise InputError(f"--chart: these runs have no chart {name!r}; they have {listing(having)}.{why}")
    return [
        each
        for name in dict.fromkeys(names or having)
        for each in charts
        if each.name == name and not each.empty
    ]
