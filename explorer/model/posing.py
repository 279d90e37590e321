"""A question as a plain problem, by adding nodes, arcs and resources after the user's own.

An added arc is a link. It costs nothing, and uses none of the user's resources.

- A round trip leaves from a twin of the source, which takes over its arcs. The source is then the sink.
- With several sinks, or a sink that may be passed, each has a link to an end node, which takes its charge.
- With several sources, or stops to count from the very first, a start node has a link to each source.
"""

from collections.abc import Mapping
from itertools import chain, groupby
from typing import Any

import numpy as np

from explorer.model.arrays import Array
from explorer.model.connectivity import paths_can_cycle
from explorer.model.errors import InputError
from explorer.model.fixed import NO_BOUND, SCALE
from explorer.model.instance import (
    Instance,
    assembled,
    constraints_of,
    has_rules,
    question_of,
    visit_rules_of,
    with_question,
    with_visit_rules,
)
from explorer.model.maps import Points
from explorer.model.neighbours import Neighbours
from explorer.model.options import DEFAULT, Options, flag
from explorer.model.places import Places, positions_of
from explorer.model.questions import Question, Sizes, question_from
from explorer.model.rules import refuse_conflicts

_MOST_GUARDED = 32
"""Sinks, since each takes a resource."""
_MOST_NAMED = 3
_FOR_ALL = {"time_limit", "max_iterations", "max_labels", "via", "in_order", "name"}
_LISTS = ("paths", "k_best", "below", "front")


def asked(instance: Instance, keywords: Mapping[str, Any]) -> Instance:
    """The instance under the keywords of a question that `solve` was given, which win over its own."""
    if not keywords:
        return instance
    ends = any(keywords.get(name) for name in ("round_trip", "to_all"))
    own = question_of(instance)
    kept = {"through_sink": own.through_sink, "max_arcs": own.max_arcs} if ends else own.keywords()
    sink = None if ends or own.round_trip else instance.sink
    if keywords.get("to_all") and own.sinks:
        lower, upper = constraints_of(instance).lower, constraints_of(instance).upper
        # That is what `limit` leaves of a window that opens after it.
        late = (lower == upper) & (lower > upper[own.sinks[0]])
        for node in np.flatnonzero(late.any(axis=1))[:1]:
            raise InputError(
                f"to_all: node {instance.nodes[node]!r} may open after a limit that was set for one sink; "
                "give to_all=True to `read` instead"
            )
    return with_question(
        instance, question_from(instance.nodes, instance.source, sink, **kept | dict(keywords))
    )


def posed(instance: Instance, options: Options) -> Instance:
    """What the solvers and the store are given. A plain instance, or one that is posed, stays as it is."""
    question = question_of(instance)
    if question.own:
        return instance
    if options.in_order:
        stops = positions_of(list(options.via or ()), instance.nodes, "--via")
        home = question.sources * question.round_trip  # It is visited on leaving, as its twin.
        question = question._replace(stops=tuple(node for node, _ in groupby([*home, *stops]))[len(home) :])
    if question.is_plain:
        return instance
    if question.to_all:
        _refuse_for_all(instance, options)
    network = _Network(instance, question)
    if question.round_trip:
        network.leave_from_a_twin()
    if question.has_end:
        network.add_end()
    if question.has_start:
        network.add_start()
    if question.stops:
        network.count_stops()
    if question.max_arcs is not None:
        network.add_resource("arcs taken", question.max_arcs * SCALE, network.own_arcs)
    if len(question.sinks) > 1 and not question.through_sink and _coming_back_can_show(instance, options):
        network.guard_sinks()
    return network.finished()


def _refuse_for_all(instance: Instance, options: Options) -> None:
    if options.algorithm not in (DEFAULT, "auto", "apd"):
        raise InputError(
            f"--to-all needs every undominated label of every node, and {options.algorithm} leaves out those "
            "that do not help to reach one sink; it is for apd and auto"
        )
    for name in sorted(options.keywords().keys() - _FOR_ALL):
        raise InputError(f"give --to-all or {flag(name)}, not both")
    if visit_rules_of(instance) or constraints_of(instance).neighbours:
        raise InputError(
            "--to-all takes no neighbours, cuts, pairs, together or apart, which are rules for a whole route"
        )


def _coming_back_can_show(instance: Instance, options: Options) -> bool:
    """Whether a path that passes its sink, and ends there later, could be in the answer.

    Otherwise its part up to the first arrival dominates it, and no resource need watch for it.
    """
    constraints, given = constraints_of(instance), options.keywords()
    needs_more = options.via or constraints.at_least or visit_rules_of(instance) or has_rules(instance)
    gains = instance.cost.min() < 0 or constraints.use.min(initial=0) < 0 or constraints.maps
    return bool(
        (needs_more or gains or any(name in given for name in _LISTS))
        and not instance.elementary
        and paths_can_cycle(len(instance.nodes), instance.tail, instance.head, -1)
    )


class _Network:
    def __init__(self, instance: Instance, question: Question) -> None:
        self._instance, own = instance, constraints_of(instance)
        self._own = Sizes(len(instance.nodes), len(instance.tail), len(instance.resources))
        self._question, self._rules = question._replace(own=self._own), own.rules
        self._nodes, self._resources = list(instance.nodes), list(instance.resources)
        self._tail, self._head, self._maps = instance.tail, instance.head, dict(own.maps)
        self._lower, self._upper, self._uses = own.lower, own.upper, list[Array]()
        self._like = list(range(self._own.nodes))
        """The user's node that each node stands for, or -1."""
        self._source, self._sink = own.source, own.sink

    @property
    def own_arcs(self) -> Array:
        return np.arange(len(self._tail)) < self._own.arcs

    def _add_node(self, role: str, among: Array) -> int:
        """It is named after the nodes `among`, and its windows hold all theirs."""
        named = " or ".join(str(self._nodes[self._like[node]]) for node in among[:_MOST_NAMED])
        name = f"{named if len(among) <= _MOST_NAMED else f'any of {len(among):,}'} ({role})"
        while name in self._nodes:
            name += "'"
        self._nodes.append(name)
        self._like.append(self._like[among[0]] if len(among) == 1 else -1)
        self._lower = np.vstack([self._lower, self._lower[among].min(axis=0)])
        self._upper = np.vstack([self._upper, self._upper[among].max(axis=0)])
        return len(self._nodes) - 1

    def _link(self, tail: Array | int, head: Array | int) -> None:
        tails, heads = np.broadcast_arrays(np.atleast_1d(tail), head)
        self._tail = np.concatenate([self._tail, tails], dtype=np.int32)
        self._head = np.concatenate([self._head, heads], dtype=np.int32)

    def leave_from_a_twin(self) -> None:
        home = self._source
        self._source = self._add_node("leaving", np.array([home]))
        self._tail = np.where(self._tail == home, self._source, self._tail).astype(np.int32)
        if self._question.through_sink:
            self._link(home, self._source)

    def add_end(self) -> None:
        sinks, first = np.array(self._question.sinks or range(self._own.nodes)), len(self._tail)
        self._sink = self._add_node("end", sinks)
        self._link(sinks, self._sink)
        on_nodes, on_arcs = dict(self._rules.node_charges), dict(self._rules.arc_charges)
        charges = [on_nodes.pop(sink, None) for sink in self._question.sinks]
        if len(set(charges)) > 1:
            on_arcs |= {arc: each for arc, each in enumerate(charges, first) if each}
        elif charges and charges[0]:
            on_nodes[self._sink] = charges[0]  # where bounds, trading and durations expect it
        self._rules = self._rules._replace(node_charges=on_nodes, arc_charges=on_arcs)

    def add_start(self) -> None:
        sources = np.array([self._source] if self._question.round_trip else self._question.sources)
        for node in sorted(self._rules.node_charges.keys() & set(sources.tolist())):
            raise InputError(
                f"node {self._nodes[node]!r} has a charge, which a path that starts there does not pay; with "
                "several sources or --in-order, put it on the arcs into that node"
            )
        for r in self._rules.no_wait:
            if np.ptp(self._lower[sources, r]):
                raise InputError(f"no_wait, {self._resources[r]!r}: all sources need the same lower bound")
        self._source = self._add_node("start", sources)
        self._link(self._source, sources)

    def add_resource(self, name: str, most: int, used: Array) -> int:
        """Each arc that is `used` uses 1."""
        while name in self._resources:
            name += "'"
        self._resources.append(name)
        zeros = np.zeros(len(self._nodes), np.int64)
        self._lower, self._upper = np.c_[self._lower, zeros], np.c_[self._upper, zeros + most]
        self._uses.append(SCALE * used)
        return len(self._resources) - 1

    def count_stops(self) -> None:
        """Entering a node takes 1 off the stops left, if it is the next of them."""
        stops, entered = self._question.stops, self._head
        count = len(stops)
        r = self.add_resource("stops left", count * SCALE, np.zeros(len(entered), np.bool_))
        self._lower[self._source, r], self._upper[self._sink, r] = count * SCALE, 0
        for node in dict.fromkeys(stops):
            # It jumps, since a slope would have ADBS split its cells ever finer between two counts.
            steps = ([(m - 1, m - 1), (m, m - 1), (m, m)] for m in range(1, count + 1) if stops[-m] == node)
            x, y = zip(*dict.fromkeys([(0, 0), *chain.from_iterable(steps), (count, count)]), strict=True)
            points = Points(tuple(SCALE * each for each in x), tuple(SCALE * each for each in y))
            self._maps |= {(arc, r): points for arc in np.flatnonzero(entered == node).tolist()}

    def guard_sinks(self) -> None:
        """A sink's resource is 1 once a path has left it, and its link to the end takes 1 more."""
        sinks, own = self._question.sinks, self.own_arcs
        if len(sinks) > _MOST_GUARDED:
            raise InputError(
                f"here a path could pass its sink and end there later, and ruling that out takes at most "
                f"{_MOST_GUARDED} sinks, not {len(sinks):,}; add --through-sink or --elementary"
            )
        for sink in sinks:
            leaves = self._tail == sink
            r = self.add_resource(f"has left {self._nodes[sink]}", SCALE, leaves & ~own)
            self._maps |= {
                (arc, r): Points((NO_BOUND,), (SCALE,)) for arc in np.flatnonzero(leaves & own).tolist()
            }

    def finished(self) -> Instance:
        instance, own, like = self._instance, constraints_of(self._instance), np.array(self._like)
        links, points = len(self._tail) - self._own.arcs, instance.coordinates
        constraints = own._replace(
            source=self._source,
            sink=self._sink,
            lower=self._lower,
            upper=self._upper,
            use=np.column_stack([np.pad(own.use, ((0, links), (0, 0))), *self._uses]),
            maps=self._maps,
            rules=self._rules,
        )
        if near := own.neighbours:  # The twin must forget no more than the source does.
            node, other = near.node, near.other
            if self._question.round_trip:
                kept = near.of(own.source)
                node, other = np.append(node, np.full(len(kept), self._own.nodes)), np.append(other, kept)
            constraints = constraints._replace(neighbours=Neighbours.of_pairs(len(like), node, other))
        if points is not None:
            points = np.where(like[:, None] < 0, np.nan, points[like])
        places = Places(tuple(self._nodes), tuple(self._resources), self._tail, self._head)
        refuse_conflicts(constraints, places, [self._sink])
        cost = np.pad(instance.cost, (0, links))
        found = assembled(instance.name, places, cost, instance.elementary, constraints, points)
        return with_visit_rules(with_question(found, self._question), visit_rules_of(instance))
