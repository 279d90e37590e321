"""Schedules checked against the problem itself, with no help from the solvers or from HiGHS."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.generation import Schedule
from explorer.model.instance import Instance
from explorer.model.problem import Problem
from explorer.model.walking import walk

_SLACK = 1e-6
"""Allowed on a link, whose coefficients need not be whole."""


def unmet(problem: Problem, activity: Floats) -> list[int]:
    """The rows that are out of bounds."""
    outside = (activity < problem._lower - _SLACK) | (activity > problem._upper + _SLACK)
    return np.flatnonzero(outside).tolist()


def row_name(problem: Problem, row: int) -> str:
    kind, name = problem._rows[row]
    return f"the fleet of {name}" if kind == "fleet" else f"{kind} {name}"


def violations(problem: Problem, schedules: Sequence[Schedule]) -> Iterator[str]:
    """Everything that keeps the schedules from being a solution."""
    activity = np.zeros(len(problem._rows))
    for network, (arcs, rows, values) in zip(problem.networks, problem._coefficients, strict=True):
        flow = np.zeros(len(network.instance.tail))
        for schedule in (each for each in schedules if each.network == network.name):
            np.add.at(flow, schedule.arcs, schedule.count)
            for fault in _faults(network.instance, schedule):
                yield f"column {schedule.column} of network {network.name!r} {fault}"
        activity += np.bincount(rows, values * flow[arcs], len(activity))
    for row in unmet(problem, activity):
        bounds = f"[{problem._lower[row]:g}, {problem._upper[row]:g}]"
        yield f"{row_name(problem, row)} gets {activity[row]:g}, outside {bounds}"


def _faults(instance: Instance, schedule: Schedule) -> Iterator[str]:
    arcs = schedule.arcs
    nodes = [instance._source, *instance.head[arcs].tolist()]
    if instance.tail[arcs].tolist() != nodes[:-1] or [n == instance._sink for n in nodes[1:]] != [
        *[False] * (len(arcs) - 1),
        True,
    ]:
        yield "is not a path from the source to the sink"
        return
    if instance.elementary and len(set(nodes)) < len(nodes):
        yield "visits a node twice"
    if not math.isclose(math.fsum(instance.cost[arcs]), schedule.cost):
        yield "does not cost what it says"
    for r, name in enumerate(instance.resources):
        for value, node in zip(walk(instance, arcs, r), nodes, strict=True):
            if value > instance._upper[node, r]:
                yield f"breaks the window of {name!r} at node {instance.nodes[node]!r}"
                break
        if sum(instance._use[arcs, r].tolist()) < instance._at_least.get(r, -math.inf):
            yield f"uses too little of {name!r}"
