"""From a stated schedule to a path of the problem as it is now."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from explorer.colgen.master.columns import Column
from explorer.colgen.planning.faults import Fault, fault_of
from explorer.colgen.planning.following import Follower
from explorer.model.errors import InputError, unknown
from explorer.model.fixed import SCALE
from explorer.model.master.problem import Problem
from explorer.model.master.stated import Stated
from explorer.model.walking import Walk, nodes_on


class Resolver:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rows = {str(task): row for row, task in enumerate(problem.tasks)}
        self.followers = [Follower(problem, at) for at in range(len(problem.networks))]

    def networks(self, name: str | None) -> list[int]:
        """That one, or all."""
        names = [network.name for network in self.problem.networks]
        if name is not None and name not in names:
            raise InputError(unknown("network", name, names))
        return [at for at, each in enumerate(names) if name in (None, each)]

    def tasks_of(self, column: Column) -> list[int]:
        """In the order of the path."""
        return [row for arc in column.arcs for row in self.followers[column.network].covered[arc]]

    def columns(self, stated: Stated) -> list[Column]:
        """A legal path in each network that has one, cheapest first. Unknown tasks are left out."""
        found = ((at, self._path(self.followers[at], stated)) for at in self.networks(stated.network))
        return sorted((Column.of(self.problem, at, arcs) for at, arcs in found if arcs), key=lambda c: c.cost)

    def obstacle(self, stated: Stated) -> tuple[int, Fault]:
        """Why there is none, in the network where it gets furthest."""
        followers = {at: self.followers[at] for at in self.networks(stated.network)}
        faults = ((at, _obstacle(each, stated, self._tasks(each, stated))) for at, each in followers.items())
        return max(faults, key=lambda each: (each[1].reason != "connection", len(each[1].arcs)))

    def _known(self, tasks: Sequence[str]) -> list[int]:
        return [self.rows[task] for task in tasks if task in self.rows]

    def _tasks(self, follower: Follower, stated: Stated) -> list[int]:
        if stated.tasks is not None:
            return self._known(stated.tasks)
        # Of parallel arcs, a path that says no more takes the one with the fewest tasks.
        steps = [follower.between(*pair) for pair in pairwise(follower.nodes_of(stated))]
        return [
            row for arcs in steps for row in min((follower.covered[a] for a in arcs), key=len, default=())
        ]

    def _path(self, follower: Follower, stated: Stated) -> list[int] | None:
        """As much of what is stated as still holds: the arcs, the nodes, or only the tasks."""
        instance, tasks, nodes = follower.instance, self._tasks(follower, stated), follower.nodes_of(stated)
        if _takes_its_arcs(follower, stated, tasks):
            return _as_stated(follower, list(stated.arcs), stated)
        arcs, tail, head = None, instance.tail.item, instance.head.item
        if stated.whole:
            pairs = set(pairwise(nodes))
            if stated.tasks is None and not all(follower.between(*pair) for pair in pairs):
                return None
            arcs = follower.cheapest(tasks, lambda arc: (tail(arc), head(arc)) in pairs)
        elif any(str(instance.nodes[node]) not in self.rows for node in nodes):
            arcs = follower.cheapest(tasks, lambda arc: not follower.covered[arc] or head(arc) in nodes)
        if stated.tasks is not None:
            arcs = arcs or follower.cheapest(tasks)
        if not arcs and self._known(stated.by_time) not in ([], tasks):
            arcs = follower.cheapest(self._known(stated.by_time))
        return arcs and _as_stated(follower, arcs, stated)


def _takes_its_arcs(follower: Follower, stated: Stated, tasks: list[int]) -> bool:
    """Whether the stated positions still lead through its nodes, cover its tasks, and are legal."""
    instance, arcs = follower.instance, list(stated.arcs)
    if not (arcs and stated.whole and all(0 <= arc < len(instance.tail) for arc in arcs)):
        return False
    nodes, covered = nodes_on(instance, arcs), [row for arc in arcs for row in follower.covered[arc]]
    return (
        nodes == follower.nodes_of(stated)
        and all(arc in follower.between(*pair) for arc, pair in zip(arcs, pairwise(nodes), strict=True))
        and instance.nodes[nodes[-1]] == instance.sink
        # An answer lists the repeats of a task side by side.
        and (stated.tasks is None or tasks in (covered, list(Counter(covered).elements())))
        and not fault_of(instance, arcs)
    )


def _as_stated(follower: Follower, arcs: list[int], stated: Stated) -> list[int]:
    """Among parallel arcs, those that give the stated values, if all do: they may differ in their links."""
    instance, chosen = follower.instance, list[int]()
    values = dict(stated.visits)

    def fits(path: list[int], wanted: dict[int, float]) -> bool:
        found = Walk(instance, path).values
        return all(math.isclose(found[r][-1] / SCALE, value, abs_tol=1e-6) for r, value in wanted.items())

    for arc, (tail, head) in zip(arcs, pairwise(nodes_on(instance, arcs)), strict=True):
        others = [
            a
            for a in follower.between(tail, head)
            if a != arc and follower.covered[a] == follower.covered[arc]
        ]
        known = values.get(str(instance.nodes[head]), {}) if others else {}
        wanted = {r: known[name] for r, name in enumerate(instance.resources) if name in known}
        fitting = next((each for each in (arc, *others) if not wanted or fits([*chosen, each], wanted)), None)
        if fitting is None:
            return arcs
        chosen.append(fitting)
    repeats = len(set(nodes_on(instance, arcs))) <= len(arcs)  # Then the values by node are ambiguous.
    return arcs if repeats or chosen == arcs or fault_of(instance, chosen) else chosen


def _obstacle(follower: Follower, stated: Stated, tasks: list[int]) -> Fault:
    if stated.tasks is not None:
        return follower.obstacle(tasks)
    instance, nodes = follower.instance, follower.nodes_of(stated)
    ids = [instance.nodes[node] for node in nodes]
    if ids[:1] + ids[-1:] != [instance.source, instance.sink]:
        return Fault("connection", f"a path leads from {instance.source!r} to {instance.sink!r}")
    arcs = []
    for step, pair in enumerate(pairwise(nodes)):
        if not (parallel := follower.between(*pair)):
            return Fault("connection", f"no arc leads from {ids[step]!r} to {ids[step + 1]!r}")
        arcs.append(min(parallel, key=lambda arc: len(follower.covered[arc])))
    return fault_of(instance, arcs) or follower.obstacle(tasks)
