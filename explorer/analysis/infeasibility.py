"""Why no path is feasible, where one cause suffices.

Each cause is found in a relaxation that keeps one constraint, so it holds whatever the others are. Only
then is each rule left out in turn.
"""

import json
import math
from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from heapq import heappop, heappush
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from explorer.analysis.lookup import find_run
from explorer.analysis.wording import number
from explorer.model.answering import added_nodes
from explorer.model.arrays import Flags
from explorer.model.connectivity import reached, topological_order
from explorer.model.errors import InputError, listing, quietly
from explorer.model.fixed import NO_BOUND
from explorer.model.instance import (
    Instance,
    constraints_of,
    question_of,
    unpriced,
    visit_rules_of,
    with_rules,
    with_visit_rules,
)
from explorer.model.maps import Points
from explorer.model.names import says_time
from explorer.model.options import Options
from explorer.model.places import positions_of
from explorer.model.posing import posed
from explorer.model.repeats import limits_repeats
from explorer.model.visit_rules import VisitRules
from explorer.model.walking import extended
from explorer.store.reading import Connection
from explorer.store.restoring import instance_of

_PATIENCE, _LEAST_STEPS = 10, 100_000
"""Steps per arc, and beside those, before a resource is given up: a cycle may lower it very slowly."""
_SECONDS, _MOST_RULES = 2, 20
"""For each search without one rule, and how many visit rules are tried."""


def stored_cause(connection: Connection, run: int) -> str | None:
    """As `cause`, for a stored run. None too unless it is a shortest path run that ended `infeasible`."""
    found = find_run(connection, run)
    if found["kind"] != "path" or found["status"] != "infeasible" or "below" in json.loads(found["options"]):
        return None
    try:
        instance = instance_of(connection, found["run"])
    except InputError:  # its callables are not stored
        return None
    options = json.loads(found["options"])
    return cause(instance, options.get("via", ()), options.get("in_order", False))


def cause(instance: Instance, via: Sequence[Hashable] = (), in_order: bool = False) -> str | None:
    """A sentence, in lower case and with no full stop, that rules out every path. None if none is found."""
    instance = posed(instance, Options(via=list(map(str, via)), in_order=in_order))
    found = next(_causes(instance, positions_of(list(via), instance.nodes, "--via")), None)
    for node, words in added_nodes(instance).items():
        found = found and found.replace(repr(node), words)
    return found


def _causes(instance: Instance, via: list[int]) -> Iterator[str]:
    constraints, tail, head = constraints_of(instance), instance.tail, instance.head
    source, sink = constraints.source, constraints.sink
    usable = (instance.cost < np.inf) & (tail != sink)
    useful = _reached(instance, usable, source) & _reached(instance, usable, sink, backward=True)
    if not useful[sink]:
        yield _apart(instance)
    via = [node for node in dict.fromkeys(via) if node not in (source, sink)]
    for node in via:
        if not useful[node]:
            yield f"no path from {instance.source!r} to {instance.sink!r} leads by {instance.nodes[node]!r}"
    onward = {node: _reached(instance, usable, node) for node in via if len(via) > 1}
    for one, other in combinations(via, 2):
        if not (onward[one][other] or onward[other][one]):
            yield f"no path leads by both {instance.nodes[one]!r} and {instance.nodes[other]!r}"
    question = question_of(instance)
    for one, other in pairwise(question.stops):
        if not (
            question.round_trip or (onward[one] if one in onward else _reached(instance, usable, one))[other]
        ):
            yield f"no path leads by {instance.nodes[one]!r} and then by {instance.nodes[other]!r}"

    usable &= useful[tail] & useful[head]
    opaque = {r for (_, r), each in constraints.maps.items() if not isinstance(each, Points)}
    opaque |= {question.counter} if question.stops else set()
    for r in range(len(instance.resources)):
        if r not in opaque and (constraints.maps or (constraints.upper[:, r] < NO_BOUND).any()):
            resource = _Resource(instance, usable, r)
            ways = [(), *((node,) for node in via), *[question.stops] * (len(question.stops) > 1)]
            yield from filter(None, map(resource.excess, ways))
    for r, least in constraints.at_least.items():
        yield from _shortfall(instance, usable, r, least)
    yield from _rules(instance, [] if question.stops else [instance.nodes[node] for node in via])


def _rules(instance: Instance, via: list[Hashable]) -> Iterator[str]:
    """A rule without which a short search finds a path."""
    from explorer import runner

    rules, names = constraints_of(instance).rules, instance.resources
    eased: dict[str, dict[str, Any]] = {}
    for r, most in rules.max_duration.items():
        kept = {other: each for other, each in rules.max_duration.items() if other != r}
        eased[f"lasts longer than {_number(most)} in {names[r]}, whenever it leaves"] = {"max_duration": kept}
    for r in rules.no_wait:
        others_kept = tuple(other for other in rules.no_wait if other != r)
        eased[f"has to wait for {names[r]} somewhere, which no_wait forbids"] = {"no_wait": others_kept}
    if rules.gaps:
        eased["arrives between two windows, and cannot wait for the next"] = {"gaps": {}}
    others = {fault: with_rules(instance, **changed) for fault, changed in eased.items()}
    listed = visit_rules_of(unpriced(instance)).rules
    for at, rule in enumerate(listed[:_MOST_RULES]):
        rest = VisitRules(listed[:at] + listed[at + 1 :])
        others[f"breaks the rule {rule.name(instance.nodes)}"] = with_visit_rules(instance, rest)
    for fault, other in others.items():
        with suppress(InputError), quietly():
            if runner.solve(unpriced(other), "auto", _SECONDS, via=via or None).paths:
                yield f"every path that keeps the other rules {fault}"


def _reached(instance: Instance, arcs: Flags, start: int, backward: bool = False) -> Flags:
    tail, head = instance.tail[arcs], instance.head[arcs]
    return reached(len(instance.nodes), *((head, tail) if backward else (tail, head)), start)


def _apart(instance: Instance) -> str:
    constraints, every = constraints_of(instance), np.ones(len(instance.tail), np.bool_)
    fact = f"the sink {instance.sink!r} cannot be reached from the source {instance.source!r}"
    if _reached(instance, every, constraints.source)[constraints.sink]:
        return f"{fact} without a closed arc, whose cost is infinite"
    if _reached(instance, instance.cost < np.inf, constraints.sink)[constraints.source]:
        return f"{fact}, but arcs lead the other way; are the ends swapped?"
    if constraints.source not in instance.tail:
        return f"{fact}: no arc leaves the source"
    return fact if constraints.sink in instance.head else f"{fact}: no arc enters the sink"


class _Resource:
    """One resource alone. No extension decreases, so the least value at each node is all that counts."""

    def __init__(self, instance: Instance, usable: Flags, r: int) -> None:
        self._instance, self._usable, self._r = instance, usable, r
        self._constraints = constraints = constraints_of(instance)
        arcs = np.flatnonzero(usable)
        arcs = arcs[np.argsort(instance.tail[arcs], kind="stable")]
        self._first = np.searchsorted(instance.tail[arcs], np.arange(len(instance.nodes) + 1)).tolist()
        self._arcs, self._heads = arcs, instance.head[arcs].tolist()
        self._uses: list[int | None] = constraints.use[arcs, r].tolist()
        mapped = np.isin(arcs, [arc for arc, resource in constraints.maps if resource == r])
        for at in np.flatnonzero(mapped).tolist():
            self._uses[at] = None
        self._rising = not mapped.any() and constraints.use[arcs, r].min() >= 0
        self._lower = constraints.lower[:, r].tolist()
        self._upper = [math.inf if most == NO_BOUND else most for most in constraints.upper[:, r].tolist()]

    def excess(self, via: Sequence[int]) -> str | None:
        """How every path, or every one by way of those nodes in turn, breaks an upper bound."""
        source, sink, name = self._constraints.source, self._constraints.sink, self._name
        stops = [source, *via, sink]
        if (found := self._through(stops, self._upper)) is None:
            return None
        goal, arrivals = found
        if goal in arrivals and arrivals[goal] <= self._upper[goal]:
            return None
        way = f" by way of {listing(repr(self._instance.nodes[node]) for node in via)}" if via else ""
        # A limit that holds at every node stops paths early, but what the whole way needs tells more.
        _, free = self._through(stops, [math.inf] * len(self._upper)) or (None, {})
        if sink in free and free[sink] > self._upper[sink]:
            return self._arrival(sink, free[sink], way)
        leading = _reached(self._instance, self._usable, goal, backward=True)
        late = {node: at for node, at in arrivals.items() if at > self._upper[node] and leading[node]}
        if not late:
            return f"the maps of {name} close every path{way}"
        node = goal if goal in late else min(late, key=lambda node: late[node] - self._upper[node])
        after = way if goal == sink else ""
        return (
            f"no path{way} keeps the windows of {name}: "
            f"within those before it, {self._arrival(node, late[node], after)}"
        )

    @property
    def _name(self) -> str:
        return self._instance.resources[self._r]

    def _arrival(self, node: int, value: int, way: str) -> str:
        place, amount = f"{self._instance.nodes[node]!r}{way}", _number(value)
        if limits_repeats(self._instance) and (way or not self._rising):
            amount += " or more"  # the least may need a forbidden cycle
        limit = f"against a limit of {_number(int(self._upper[node]))}"
        if says_time(self._name):
            return f"the earliest arrival at {place} has {self._name} {amount}, {limit}"
        return f"the least {self._name} on arrival at {place} is {amount}, {limit}"

    def _through(self, stops: list[int], upper: list[float]) -> tuple[int, dict[int, int]] | None:
        """The last stop or the first that is missed, and the arrivals since the stop before it."""
        goal, arrivals = stops[0], {stops[0]: self._lower[stops[0]]}
        for stop in stops[1:]:
            if goal not in arrivals or arrivals[goal] > upper[goal]:
                break
            if (found := self._arrivals(goal, arrivals[goal], upper)) is None:
                return None
            goal, arrivals = stop, found
        return goal, arrivals

    def _arrivals(self, start: int, value: int, upper: list[float]) -> dict[int, int] | None:
        """The least value at each node that paths reach within `upper` before it. None on giving up."""
        first, heads, uses, lower = self._first, self._heads, self._uses, self._lower
        least, heap, steps = {start: value}, [(value, start)], _LEAST_STEPS + _PATIENCE * len(heads)
        while heap:
            value, node = heappop(heap)
            if value > least[node] or value > upper[node]:
                continue
            if (steps := steps - (first[node + 1] - first[node])) < 0:
                return None
            for at in range(first[node], first[node + 1]):
                if (use := uses[at]) is not None:
                    after = value + use
                elif (after := extended(self._constraints, self._arcs.item(at), self._r, value)) > NO_BOUND:
                    continue
                head = heads[at]
                if (after := max(after, lower[head])) < least.get(head, math.inf):
                    least[head] = after
                    heappush(heap, (after, head))
        return least


def _shortfall(instance: Instance, usable: Flags, r: int, least: int) -> Iterator[str]:
    """How every path's total use misses a minimum."""
    constraints, name = constraints_of(instance), instance.resources[r]
    start, limit = int(constraints.lower[constraints.source, r]), int(constraints.upper[constraints.sink, r])
    if limit < min(start + least, NO_BOUND):
        yield (
            f"{name} starts at {_number(start)} and must grow by at least {_number(least)}, "
            f"against a limit of {_number(limit)} at {instance.sink!r}"
        )
    tail, head, use = instance.tail[usable], instance.head[usable], constraints.use[usable, r]
    if (order := topological_order(len(instance.nodes), tail, head)) is None:
        return
    turn, most = np.argsort(np.argsort(order)[tail]), {constraints.source: 0}
    for near, far, amount in zip(*(each[turn].tolist() for each in (tail, head, use)), strict=True):
        most[far] = max(most[near] + amount, most.get(far, most[near] + amount))
    if (total := most[constraints.sink]) < least:
        yield f"the greatest total {name} is {_number(total)}, against a minimum of {_number(least)}"


def _number(millionths: int) -> str:
    return number(Decimal(millionths).scaleb(-6))
