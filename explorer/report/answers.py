"""The paths that a run answered with."""

from typing import Any, NamedTuple

from explorer.model.instance import Instance
from explorer.model.profiles import nodes_on, profiles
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
    return [Answer(*row) for row in fetch(connection, sql).rows]


def described(instance: Instance, answers: list[Answer]) -> list[dict[str, Any]]:
    """For the page's script: the first, and as many more as fit."""
    found, room = [], MOST_VALUES
    for cost, arcs, values in answers:
        if room <= 0:
            break
        room -= len(values) * (1 + len(instance.resources))
        each = [profile._asdict() for profile in profiles(instance, arcs, values)]
        found.append({"cost": cost, "nodes": nodes_on(instance, arcs), "arcs": arcs, "profiles": each})
    return found
