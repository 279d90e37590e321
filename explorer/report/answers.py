"""The paths that a run answered with."""

from dataclasses import asdict
from typing import Any, NamedTuple

from explorer.analysis.wording import cost_without_noise, number
from explorer.model.instance import Instance
from explorer.model.profiles import charges_at, profiles
from explorer.model.walking import nodes_on
from explorer.report.charts import COLOURS, Chart, Series
from explorer.report.runs import Run
from explorer.store.reading import Connection, fetch

MOST_VALUES = 50_000
"""Of resources at nodes, over the paths of a front or the K cheapest."""


class Answer(NamedTuple):
    cost: float
    arcs: list[int]
    values: list[list[float]]
    """The resources at each node."""


def answers_of(connection: Connection, run: Run) -> list[Answer]:
    """The best first. A run that did not finish ranks none, and has its cheapest path."""
    sql = f"""
        SELECT any_value(cost), list(arc ORDER BY step)[2:], list(s.resources::DOUBLE[] ORDER BY step)
        FROM paths p JOIN path_steps s USING (run, path) WHERE run = {run.number} GROUP BY path, rank
        QUALIFY rank IS NOT NULL OR max(rank) OVER () IS NULL AND row_number() OVER (ORDER BY min(cost)) = 1
        ORDER BY rank
    """
    return [Answer(cost_without_noise(cost, run.noise), *rest) for cost, *rest in fetch(connection, sql).rows]


def described(instance: Instance, answers: list[Answer]) -> list[dict[str, Any]]:
    """For the page's script: the first, and as many more as fit."""
    found, room = [], MOST_VALUES
    for cost, arcs, values in answers:
        if room <= 0:
            break
        room -= len(values) * (1 + len(instance.resources))
        each = [profile._asdict() for profile in profiles(instance, arcs, values)]
        charges = list(map(asdict, charges_at(instance, arcs, values)))
        found.append(
            {
                "cost": cost,
                "nodes": nodes_on(instance, arcs),
                "arcs": arcs,
                "profiles": each,
                "charges": charges,
            }
        )
    return found


def front_chart(run: Run, instance: Instance, answers: list[Answer]) -> Chart:
    resource = run.options.get("front")
    points = [
        (each.values[-1][instance.resources.index(resource)], each.cost) for each in answers if resource
    ]
    ranks = list(range(len(points)))[::-1]  # from left to right
    series = Series(
        "front",
        [points[rank][0] for rank in ranks],
        [points[rank][1] for rank in ranks],
        COLOURS[0],
        "solid",
        "circle",
        steps=True,
        in_legend=False,
        weight=1.3 if len(points) <= 50 else 0.7,
        schedules=ranks,
        hints=[
            f"path {rank + 1}: cost {number(points[rank][1])}, {resource} {number(points[rank][0])}"
            for rank in ranks
        ],
    )
    title = f"Cost against {resource}" + ", cut short" * (run.facts["status"] != "optimal")
    return Chart("front", title, resource or "", "cost", [series], needs="It needs a run with --front.")
