"""Everything about a network that does not depend on its costs."""

from functools import cached_property

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.model.connectivity import paths_can_cycle
from explorer.model.errors import InputError
from explorer.model.fixed import NO_BOUND, SCALE
from explorer.model.instance import Instance, constraints_of, derived
from explorer.solvers.compiled.arrays import frozen, positions
from explorer.solvers.compiled.budget import MEMORY, Budget, Stopped
from explorer.solvers.compiled.pausing import SLICE
from explorer.solvers.network.agenda import Agenda, agenda_for
from explorer.solvers.network.arcs import group, postorder
from explorer.solvers.network.windows import narrow, pull_earliest
from explorer.solvers.resources.arrays import DEAD, MAPPED, UNREACHED, Arcs, Net
from explorer.solvers.resources.callables import Callables
from explorer.solvers.resources.formulas import charge_arcs
from explorer.solvers.resources.hidden import MOST
from explorer.solvers.resources.tables import Watched, tables_of
from explorer.solvers.resources.traits import traits_of

_NO_COSTS = np.empty(0)
_BYTES = 32
"""That a hidden resource takes for each arc and node."""


def prepare(instance: Instance, via: tuple[int, ...] = (), budget: Budget | None = None) -> "PreparedNetwork":
    """The first round's network. It is kept for the next solve, unless it calls Python or has a `via`."""
    if (callables := Callables.of(instance)) or via:
        return PreparedNetwork(instance, Watched(via), callables, budget if via else None)
    return derived(instance, _plain)


def _plain(instance: Instance) -> "PreparedNetwork":
    return PreparedNetwork(instance, Watched(), None, None)


class PreparedNetwork:
    """With the hidden resources of one round."""

    def __init__(
        self, instance: Instance, watched: Watched, callables: Callables | None, budget: Budget | None
    ) -> None:
        """Hidden resources may be many, so with a `budget` preparing a large network may raise Stopped."""
        via, most = watched.via, MEMORY // (_BYTES * (len(instance.tail) + len(instance.nodes)))
        if len(via) > most:
            raise InputError(
                f"--via names {len(via):,} nodes, and on a network of this size {most:,} fill the memory"
            )
        if 2 * len(watched.visit_rules) > most:
            raise Stopped("max-labels")
        self._budget, self._work = budget, 0
        self.via, self.callables, constraints = via, callables, constraints_of(instance)
        self.nodes = nodes = len(instance.nodes)
        self._tail, self._head = frozen(instance.tail), frozen(instance.head)
        source, sink = int(constraints.source), int(constraints.sink)

        self.hidden, start, lower, upper, self.use, maps, rules = tables_of(
            instance, watched, callables, self._spend
        )
        self.resources = len(instance.resources) + len(self.hidden)
        self._extent = np.array([[MAPPED], [-MAPPED]]).repeat(len(start), axis=1)

        self._sink = sink
        self.into = self._group(self._head, self._tail)
        self._spend(self.use.size)
        order, stack, cursor, state = np.zeros((4, nodes), np.int32)
        acyclic = postorder(self.into, sink, order, stack, cursor, state)
        self.net = Net(source, sink, acyclic, order, start, lower, upper, maps, rules)
        self.least_use, self.most_use = self._extent.copy()
        self.traits = traits_of(self.net, constraints, self.least_use, self.most_use)
        if not acyclic:
            self._refuse_endless_mirrors(instance)

    def _refuse_endless_mirrors(self, instance: Instance) -> None:
        """With no floor, each lap of a cycle would give a label that none before it dominates."""
        for r, (kind, subject) in enumerate(self.hidden, len(instance.resources)):
            if kind != "mirror" or self.net.lower[:, r].min() > -MOST:
                continue
            free = self.latest[:, subject] == NO_BOUND
            among = free[self._tail] & free[self._head]
            if paths_can_cycle(self.nodes, self._tail[among], self._head[among], self._sink):
                raise InputError(
                    f"more of {instance.resources[subject]!r} can always help a path, so on a network with "
                    "cycles it needs an upper bound (--limit)"
                )

    def _group(self, near: Ints, far: Ints, among: Ints | None = None) -> Arcs:
        tail, use = self._tail, self.use
        if among is not None:
            near, far, tail, use = (frozen(array[among]) for array in (near, far, tail, use))
        first, (other, arc) = np.zeros(self.nodes + 2, np.int32), np.empty((2, len(near)), np.int32)
        arcs = Arcs(first, other, arc, np.empty(use.shape, np.int64), _NO_COSTS)
        count = group(near, far, use, tail, self._sink, arcs, self._extent)
        arc = arc[:count] if among is None else among[arc[:count]]
        return Arcs(first[:-1], other[:count], arc, arcs.use[:count], _NO_COSTS)

    @cached_property
    def out(self) -> Arcs:
        return self._group(self._tail, self._head)

    @cached_property
    def last(self) -> Arcs:
        """The arcs into the sink, by tail."""
        among = positions(self._head == self.net.sink)
        return self._group(self._tail, self._head, among)

    @cached_property
    def out_within_into(self) -> Ints:
        """The position in `into` of each arc of `out`."""
        position = np.empty(len(self._tail), np.int32)
        position[self.into.arc] = np.arange(len(self.into.arc), dtype=np.int32)
        return position[self.out.arc]

    @cached_property
    def into_within_out(self) -> Ints:
        position = np.empty_like(self.out_within_into)
        position[self.out_within_into] = np.arange(len(position), dtype=np.int32)
        return position

    def _room(self) -> tuple[Ints, Fixed]:
        """For finding the earliest or the latest values."""
        width = len(self.net.start)
        return np.full((width + 2, self.nodes + 1), -1, np.int32), np.empty((3, width), np.int64)

    @cached_property
    def earliest(self) -> Fixed:
        net, earliest = self.net, np.full_like(self.net.lower, UNREACHED)
        earliest[net.source] = net.start
        if net.acyclic:
            pull_earliest(net, self.into, earliest, *self._room())
        else:
            agenda = agenda_for(net.order, best_first=True)
            agenda.due[net.source] = True
            self._narrow(self.out, agenda, earliest, earliest[:0])
        return earliest

    @cached_property
    def latest(self) -> Fixed:
        return self.latest_for(self.net.upper[self.net.sink])

    def latest_for(self, end: Fixed, among: Ints | None = None) -> Fixed:
        """The most from which a path can reach the sink within `end`, if need be along only some arcs."""
        net, latest = self.net, np.full_like(self.net.lower, DEAD)
        agenda = agenda_for(net.order[::-1].copy(), not net.acyclic)
        latest[net.sink], agenda.due[net.sink] = end, True
        into = self.into if among is None else self._group(self._head, self._tail, among)
        self._narrow(into, agenda, self.earliest, latest)
        return latest

    def _narrow(self, arcs: Arcs, agenda: Agenda, earliest: Fixed, latest: Fixed) -> None:
        room, passes = self._room(), 1
        while narrow(self.net, arcs, agenda, earliest, latest, *room, passes):
            self._spend(arcs.use.size)
            passes += 1

    def finish(self) -> None:
        """What is derived from here on serves a search, which looks at the budget itself."""
        self._budget = None

    def _spend(self, work: int) -> None:
        self._work += work
        if self._budget and self._work > SLICE and (reason := self._budget.reason()):
            raise Stopped(reason)

    @cached_property
    def via_resources(self) -> list[int]:
        first = self.resources - len(self.hidden)
        return [r for r, each in enumerate(self.hidden, first) if each.kind == "via"]

    @cached_property
    def bypasses(self) -> Flags:
        """The arcs that leave behind a node still to visit. Closing them lets every bound know."""
        earliest, latest, closed = self.earliest, self.latest, np.zeros(len(self._tail), np.bool_)
        for node, r in zip(self.via, self.via_resources, strict=True):
            self._spend(len(closed))
            soonest = earliest[:, r].copy()[self._tail] - SCALE * (self._head == node)
            closed |= soonest > latest[:, r].copy()[self._head]
        return closed

    def charges_at(self, values: Fixed) -> Floats:
        """By arc, with these values at each node."""
        assert self.net.rules
        found = np.empty(len(self._tail))
        charge_arcs(self.net.rules, self._tail, self._head, values, found)
        return found

    @cached_property
    def least_charges(self) -> Floats:
        return self.charges_at(self.earliest)

    @cached_property
    def least_entering(self) -> Fixed:
        """By node and rising resource, the least use of an arc into it; 0 otherwise."""
        least, first = np.zeros_like(self.net.lower), self.into.first
        entered = first[:-1] < first[1:]
        least[entered] = np.minimum.reduceat(self.into.use, first[:-1][entered]) * self.traits.rising
        return least

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """Roughly where each resource's values lie. A poor guess costs time, never an answer."""
        net, spans = self.net, []
        lowest, waited, highest = net.lower.min(axis=0), net.lower.max(axis=0), net.upper.max(axis=0)
        for r, start in enumerate(net.start.tolist()):
            low = max(int(lowest[r]), start + 64 * min(int(self.least_use[r]), 0))
            reach = max(int(waited[r]), start) + self.nodes * max(int(self.most_use[r]), 0)
            spans.append((low, max(min(int(highest[r]), reach) - low, 0)))
        return spans
