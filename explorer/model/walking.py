"""A path's values and cost in plain Python, apart from the kernels."""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from itertools import accumulate
from operator import attrgetter
from typing import Literal, NamedTuple

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.constraints import Constraints
from explorer.model.fixed import NO_BOUND, SCALE, to_millionths
from explorer.model.formulas import Formula, as_value, evaluate
from explorer.model.instance import Instance, constraints_of, question_of, visit_rules_of
from explorer.model.limits import MAX_RESOURCE
from explorer.model.maps import Points
from explorer.model.results import Charge
from explorer.model.visit_rules import Event


def nodes_on(instance: Instance, arcs: Sequence[int]) -> list[int]:
    """A path's nodes, as positions."""
    first = instance.tail[arcs[0]] if len(arcs) else constraints_of(instance).source
    return [int(first), *instance.head[list(arcs)].tolist()]


class Breach(NamedTuple):
    """A rule that a path breaks, and the value in millionths that breaks it."""

    step: int
    resource: int
    rule: Literal["window", "no_wait", "max_duration", "at_least"]
    value: int


class Walk:
    """The path along these arcs, whether or not it keeps the rules. Step k is its node after k arcs."""

    def __init__(
        self, instance: Instance, arcs: Sequence[int], call: Callable[[int, int, int], int] | None = None
    ) -> None:
        """`call(arc, resource, value)` answers in place of the instance's callables."""
        self._instance, self._arcs, self._call = instance, list(arcs), call
        self._constraints = constraints_of(instance)

    @cached_property
    def nodes(self) -> list[int]:
        return nodes_on(self._instance, self._arcs)

    @cached_property
    def values(self) -> list[list[int]]:
        """By resource and step, in millionths. Under `max_duration` the path leaves at its best time."""
        constraints, rules, nodes = self._constraints, self._constraints.rules, self.nodes
        lower, found, uneven = constraints.lower[nodes].T.tolist(), [], []
        for r, uses in enumerate(constraints.use[self._arcs].T.tolist()):
            if rules.gaps or (constraints.maps and any((arc, r) in constraints.maps for arc in self._arcs)):
                uneven.append(r)
            found.append(_added(lower[r][0], uses, lower[r]))
        for step, node in enumerate(nodes[1:] if uneven else (), 1):
            for r in uneven:
                found[r][step] = rules.opened(node, r, max(self._arrival(found, step, r), lower[r][step]))
        for r in rules.max_duration:
            uses, upper = constraints.use[self._arcs, r].tolist(), constraints.upper[nodes, r].tolist()
            latest = min(
                most - so_far for most, so_far in zip(upper, accumulate(uses, initial=0), strict=True)
            )
            if all(value <= most for value, most in zip(found[r], upper, strict=True)):
                # As late as the end does not suffer from, and every window allows.
                found[r] = _added(min(found[r][-1] - sum(uses), latest), uses, lower[r])
        return found

    def _arrival(self, values: list[list[int]], step: int, r: int) -> int:
        """Before waiting."""
        arc, before = self._arcs[step - 1], values[r][step - 1]
        extension = self._constraints.maps.get((arc, r))
        if isinstance(extension, Formula):
            return as_value(evaluate(extension.code, 0, [each[step - 1] for each in values]))
        if self._call and callable(extension):
            return self._call(arc, r, before)
        return extended(self._constraints, arc, r, before)

    @cached_property
    def charges(self) -> list[Charge]:
        charged = self._constraints.rules.charged
        return charges_along(self._instance, self._arcs, self.values if charged else [])

    @cached_property
    def broken(self) -> list[Event]:
        """The visit rules that it breaks."""
        rules, whole = visit_rules_of(self._instance), self.nodes[-1] == self._constraints.sink
        return [each for each in rules.events(self.nodes, whole) if not each.times] if rules else []

    @cached_property
    def costs(self) -> list[float]:
        """Of each arc, with its charge, its head's, and the cuts that its head pays."""
        costs, extra = self._instance.cost[self._arcs].tolist(), dict[int, float]()
        for each in self.charges:
            extra[each.step - 1] = extra.get(each.step - 1, 0.0) + each.amount
        for at, amount in extra.items():
            costs[at] += amount
        return list(costs)

    @property
    def cost(self) -> float:
        """Added up as a label's is, to the last digit."""
        return [*accumulate(self.costs, initial=0.0)][-1]

    def breaches(self) -> Iterator[Breach]:
        """In the order in which the path meets them. Those on the whole path count only if it is whole."""
        constraints, values, last = self._constraints, self.values, len(self._arcs)
        for step, node in enumerate(self.nodes[1:], 1):
            for r, each in enumerate(values):
                if r in constraints.rules.no_wait and (early := self._arrival(values, step, r)) < each[step]:
                    yield Breach(step, r, "no_wait", early)
                elif each[step] > constraints.upper[node, r]:
                    yield Breach(step, r, "window", each[step])
        if self.nodes[-1] == constraints.sink:
            for r, most in constraints.rules.max_duration.items():
                if (duration := values[r][-1] - values[r][0]) > most:
                    yield Breach(last, r, "max_duration", duration)
            for r, least in constraints.at_least.items():
                if (total := sum(constraints.use[self._arcs, r].tolist())) < least:
                    yield Breach(last, r, "at_least", total)


def _added(value: int, uses: list[int], lower: list[int]) -> list[int]:
    if min(values := list(accumulate(uses, initial=value))) >= max(lower):
        return values  # A shortcut for long paths that never wait.
    values = [value]
    for use, opens in zip(uses, lower[1:], strict=True):
        value += use
        values.append(value := value if value > opens else opens)
    return values


def charges_along(instance: Instance, arcs: Sequence[int], values: Sequence[Sequence[int]]) -> list[Charge]:
    """From the path's millionths by resource and step, which serves also where its callables are gone."""
    rules, found = constraints_of(instance).rules, []
    for step, arc in enumerate(arcs if rules.charged else (), 1):
        if formula := rules.arc_charges.get(arc):
            found.append(Charge(step, "arc", formula.text, formula.charge([v[step - 1] for v in values])))
        head = instance.head.item(arc)
        if (formula := rules.node_charges.get(head)) and (
            step == len(arcs) or head not in question_of(instance).sinks
        ):
            found.append(Charge(step, "node", formula.text, formula.charge([v[step] for v in values])))
    if visit_rules_of(instance):
        found = sorted(found + cuts_paid(instance, nodes_on(instance, arcs)), key=attrgetter("step"))
    return found


def cuts_paid(instance: Instance, nodes: Sequence[int]) -> list[Charge]:
    listed = visit_rules_of(instance)
    paid = ((step, listed.rules[rule], times) for step, rule, times in listed.events(nodes) if times)
    return [Charge(step, "cut", cut.name(instance.nodes), times * cut.price) for step, cut, times in paid]


def extended(constraints: Constraints, arc: int, resource: int, value: int) -> int:
    """By a use or a map of this resource alone. Past NO_BOUND where the map closes the arc."""
    extension = constraints.maps.get((arc, resource))
    if extension is None:
        return value + int(constraints.use[arc, resource])
    if not isinstance(extension, Points):
        assert callable(extension)
        mapped = extension(value / SCALE)
        return to_millionths(float(mapped)) if mapped <= MAX_RESOURCE else NO_BOUND + 1
    x, y, at = extension.x, extension.y, bisect_left(extension.x, value)
    if at in (0, len(x)):
        return NO_BOUND + 1 if at else y[0]
    return y[at - 1] - (x[at - 1] - value) * (y[at] - y[at - 1]) // (x[at] - x[at - 1])


def least_charges(instance: Instance) -> Floats:
    """By arc, the least that it and its head can charge within the windows."""
    constraints, arcs, nodes = (
        constraints_of(instance),
        np.zeros(len(instance.tail)),
        np.zeros(len(instance.nodes)),
    )
    if constraints.rules.charged:
        lower, upper = constraints.lower.tolist(), constraints.upper.tolist()
        least = cache(lambda formula, node: formula.least(lower[node], upper[node]))
        for arc, formula in constraints.rules.arc_charges.items():
            arcs[arc] = least(formula, instance.tail.item(arc))
        for node, formula in constraints.rules.node_charges.items():
            nodes[node] = least(formula, node)
    return np.asarray(arcs + nodes[instance.head])
