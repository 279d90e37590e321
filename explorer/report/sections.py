"""What the page says and holds of each run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from explorer.analysis.checks import Verdict, check
from explorer.analysis.infeasibility import stored_cause
from explorer.analysis.wording import extent_of
from explorer.model.errors import InputError, listing
from explorer.model.instance import question_of
from explorer.model.master.stated import restrictions_in
from explorer.report import drawing, search
from explorer.report.answers import answers_of
from explorer.report.charts import Chart
from explorer.report.master_charts import master_charts, read_master
from explorer.report.payload import to_script
from explorer.report.runs import Run
from explorer.report.solution_charts import colours, solution_charts
from explorer.store.colgen_reading import stored_plan, stored_slacks
from explorer.store.reading import Connection, fetch
from explorer.store.restoring import instance_of

ROOM = 7_000_000
"""Bytes for the labels and cells of all the runs."""
MOST_NODES = 130_000
"""Over all the networks. They take up to 6 MB, and Plotly 5 MB more."""
MOST_COSTS = 2_000
CHECK_SECONDS = 3.0
"""For each run that is not small."""
SMALL = {"arcs": 400_000, "labels": 50_000, "colgen_iterations": 5_000}
"""The most rows that a small run has in each view. Its verdict takes whatever time it needs."""


@dataclass(slots=True)
class Section:
    run: Run
    script: str
    left_out: list[str] = field(default_factory=list)
    cause: str | None = None
    """Why no path is feasible."""
    extent: str | None = None
    """What a front or a list of paths holds, or what narrowed a master problem."""
    costs: list[dict[str, Any]] = field(default_factory=list)
    reached: int = 0
    """Under --to-all, the least of them and how many there are."""
    charts: list[Chart] = field(default_factory=list)
    schedules: list[dict[str, Any]] = field(default_factory=list)
    slacks: list[dict[str, Any]] = field(default_factory=list)
    duals: list[dict[str, Any]] = field(default_factory=list)
    tree: list[dict[str, Any]] = field(default_factory=list)


def path_sections(
    connection: Connection, runs: Sequence[Run], asked: Sequence[str]
) -> tuple[list[Section], dict[str, str]]:
    """Also the script of each network, by its hash."""
    for run in runs:
        if run.facts["instance_hash"] is None:
            raise InputError(f"run {run.number} has nothing to show, since it failed: {run.facts['error']}")
    sections, networks = [], {}
    subjects = dict.fromkeys(run.subject for run in runs)
    for subject in subjects:
        own = [run for run in runs if run.subject == subject]
        instance = instance_of(connection, own[0].number, to_solve=False)
        to_all = question_of(instance).to_all
        answers = [[] if to_all else answers_of(connection, run) for run in own]
        searches = [
            search.extract(connection, run, instance, paths, asked, ROOM // len(runs))
            for run, paths in zip(own, answers, strict=True)
        ]
        networks[subject], left_out = drawing.extract(
            instance,
            next((paths[0] for paths in answers if paths), None),
            [node for each in searches for node in each.ranked],
            {node for each in searches for node in each.named},
            MOST_NODES // len(subjects),
        )
        for run, paths, (extract, _, _) in zip(own, answers, searches, strict=True):
            cause, whole = stored_cause(connection, run.number), run.facts["status"] == "optimal"
            extent = extent_of(run.options, len(paths), whole) if paths else None
            section = Section(run, extract.script, left_out + extract.left_out, cause, extent)
            if to_all:
                _add_costs(connection, section)
            sections.append(section)
    return sections, networks


def _add_costs(connection: Connection, section: Section) -> None:
    sql = f"SELECT node, cost FROM node_costs WHERE run = {section.run.number} ORDER BY cost, node"
    costs = fetch(connection, sql).dicts()
    section.costs, section.reached = costs[:MOST_COSTS], len(costs)
    if len(costs) > MOST_COSTS:
        section.left_out.append(f"The table has the {MOST_COSTS:,} least costs; the view node_costs has all.")


def colgen_section(connection: Connection, run: Run) -> Section:
    plan, master = stored_plan(connection, run.number), read_master(connection, run)
    charts = [chart for chart in (*solution_charts(plan), *master_charts(run, master)) if not chart.empty]
    schedules = [
        {"schedule": schedule, "colour": colour}
        for schedule, colour in zip(plan.schedules, colours(plan), strict=True)
    ]
    paths = [
        {"names": each.path, "profiles": [profile._asdict() for profile in plan.profiles(each).values()]}
        | plan.outcome(each)
        for each in plan.schedules
    ]
    script = to_script({"charts": charts, "schedules": paths})
    slacks = stored_slacks(connection, run.number, "lp" if run.facts["objective"] is None else "integer")
    narrowed = restrictions_in(run.options)
    extent = f"the status and the bounds hold under {listing(narrowed)}" if narrowed else None
    return Section(
        run,
        script,
        extent=extent,
        charts=charts,
        schedules=schedules,
        slacks=slacks,
        duals=master.duals,
        tree=master.tree,
    )


def verdict_on(connection: Connection, run: Run, full: bool) -> Verdict:
    counts = (
        f"(SELECT count(*) FROM {view} WHERE run = {run.number}) <= {most}" for view, most in SMALL.items()
    )
    patient = full or fetch(connection, f"SELECT {' AND '.join(counts)}").rows[0][0]
    return check(connection, run.number, seconds=None if patient else CHECK_SECONDS)
