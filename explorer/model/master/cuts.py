"""Cuts: rows that every integer solution keeps. They see a path as the tasks of its nodes."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from explorer.model.arrays import Array, Flags, Floats
from explorer.model.instance import (
    Instance,
    can_cycle,
    constraints_of,
    derived,
    visit_rules_of,
    with_visit_rules,
)
from explorer.model.master.problem import Coefficients
from explorer.model.repeats import limits_repeats
from explorer.model.visit_rules import VisitRule, VisitRules


class Cut(NamedTuple):
    """Paths enter a capacity cut's tasks at least `bound` times, and pay a subset-row cut at most that."""

    kind: Literal["capacity", "subset-row"]
    tasks: tuple[int, ...]
    """Their rows."""
    bound: int
    load: str | None = None
    """A capacity cut's resource."""
    weights: tuple[int, ...] = ()
    parts: int = 1
    memory: frozenset[int] | None = None
    """With the cut's own tasks. None stands for all. A node with no task forgets nothing."""


class NodeTasks:
    """A node's task is the first that every arc into it covers. The source and the sink have none."""

    def __init__(self, instance: Instance, coefficients: Coefficients, tasks: int) -> None:
        self._instance, self._tasks, nodes = instance, tasks, len(instance.nodes)
        arc, row = (each[coefficients.row < tasks].astype(np.int64) for each in coefficients[:2])
        once = np.divmod(np.unique(arc * tasks + row), tasks)
        pairs, covering = np.unique(instance.head[once[0]] * np.int64(tasks) + once[1], return_counts=True)
        node, task = np.divmod(pairs, tasks)
        every = covering == np.bincount(instance.head, minlength=nodes)[node]
        self.by_node: Array = np.full(nodes, tasks)
        """The number of tasks stands for none."""
        np.minimum.at(self.by_node, node[every], task[every])
        constraints = constraints_of(instance)
        self.by_node[[constraints.source, constraints.sink]] = tasks
        self.at_tail, self.at_head = self.by_node[instance.tail], self.by_node[instance.head]
        self.unseen: Flags = np.zeros(tasks, np.bool_)
        """By task, whether some arc covers it twice, or on the way into a node that does not have it."""
        self.unseen[row[(self.at_head[arc] != row) | (np.bincount(arc)[arc] > 1)]] = True
        self.counts = limits_repeats(instance) or not derived(instance, can_cycle)
        """Whether subset-row cuts count its paths. Pricing cannot where they may go round at will."""
        self._rules: dict[Cut, VisitRule | None] = {}

    def credits(self, cuts: Sequence[Cut], duals: Floats) -> Floats:
        """By arc, the duals of the capacity cuts whose tasks it enters."""
        inside = membership([each.tasks for each in cuts], self._tasks)
        involved = np.append(inside[:, :-1].any(axis=0), True)
        place, inside = np.where(involved, involved.cumsum() - 1, -1), inside[:, involved]
        table = np.einsum("ci,cj->ij", ~inside * duals[:, None], inside * 1.0)
        return np.asarray(table[place[self.at_tail], place[self.at_head]])

    def rules(self, cuts: Sequence[Cut], duals: Floats) -> list[VisitRule]:
        """Subset-row cuts as pricing takes them."""
        self._rules = {each: self._rules.get(each) or self._rule(each) for each in cuts}
        priced = zip(cuts, duals.tolist(), strict=True)
        return [rule._replace(price=-dual) for each, dual in priced if (rule := self._rules[each])]

    def _rule(self, cut: Cut) -> VisitRule | None:
        weights, remembers = np.zeros(self._tasks + 1, np.int64), np.zeros(self._tasks + 1, np.bool_)
        weights[list(cut.tasks)], remembers[[*(cut.memory or ()), -1]] = cut.weights, True
        if not (self.counts and len(nodes := np.flatnonzero(weights[self.by_node]))):
            return None
        memory = cut.memory and frozenset(np.flatnonzero(remembers[self.by_node]).tolist())
        own = tuple(weights[self.by_node[nodes]].tolist())
        return VisitRule("cut", tuple(nodes.tolist()), own, cut.parts, 0.0, memory)


def with_cuts(instance: Instance, cuts: Sequence[VisitRule]) -> Instance:
    """The same network, whose own rules are no cuts."""
    return with_visit_rules(instance, VisitRules((*cuts, *visit_rules_of(instance)))) if cuts else instance


def membership(sets: Sequence[Sequence[int] | frozenset[int]], tasks: int) -> Flags:
    """Sets × tasks, with a last column for no task."""
    inside = np.zeros((len(sets), tasks + 1), np.bool_)
    inside[np.arange(len(sets)).repeat(list(map(len, sets))), [task for each in sets for task in each]] = True
    return inside
