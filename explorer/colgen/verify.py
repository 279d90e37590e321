"""Schedules checked against the problem itself, with no help from the solvers or from HiGHS."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.generation import Schedule
from explorer.model.instance import Instance
from explorer.model.problem import Problem
from explorer.model.walking import walk


def unmet(problem: Problem, activity: Floats, gross: Floats, *, whole: bool) -> list[int]:
    """The rows that are out of bounds by more than rounding. `gross` is the activity in absolute values.

    The counts round too unless they are `whole`. Beside links they are allowed little, since a large
    coefficient can turn a sliver of a path into a gain.
    """
    slack = gross * (1e-14 if whole or problem.links else 1e-9)
    return np.flatnonzero((activity < problem._lower - slack) | (activity > problem._upper + slack)).tolist()


def row_name(problem: Problem, row: int) -> str:
    kind, name = problem._rows[row]
    return f"the fleet of {name}" if kind == "fleet" else f"{kind} {name}"


def violations(problem: Problem, schedules: Sequence[Schedule]) -> Iterator[str]:
    """Everything that keeps the schedules from being a solution."""
    activity, gross = np.zeros((2, len(problem._rows)))
    for network, (arcs, rows, values) in zip(problem.networks, problem._coefficients, strict=True):
        flow = np.zeros(len(network.instance.tail))
        for schedule in (each for each in schedules if each.network == network.name):
            np.add.at(flow, schedule.arcs, schedule.count)
            for fault in _faults(network.instance, schedule):
                yield f"column {schedule.column} of network {network.name!r} {fault}"
        activity += np.bincount(rows, values * flow[arcs], len(activity))
        gross += np.bincount(rows, np.abs(values) * flow[arcs], len(activity))
    # The sums are in another order than when the solution was accepted.
    for row in unmet(problem, activity, 10 * gross, whole=True):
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
