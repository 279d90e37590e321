"""Visit rules as hidden resources, for the methods that need each step to keep the order of values.

A remainder that wraps round would not. So a cut has its whole count, paid for where the cut forgets it.
"""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.fixed import NO_BOUND, SCALE
from explorer.model.instance import Instance, constraints_of, visit_rules_of
from explorer.model.maps import Points
from explorer.model.records import Hidden
from explorer.model.visit_rules import VisitRule
from explorer.solvers.compiled.jit import step
from explorer.solvers.resources.arrays import RuleTables
from explorer.solvers.resources.hidden import HiddenColumn

_RESET = Points((NO_BOUND,), (0,))
_OWING = Points((0, SCALE, 2 * SCALE), (0, 2 * SCALE, 2 * SCALE))


def visit_columns(instance: Instance, number: int) -> list[HiddenColumn]:
    rule = visit_rules_of(instance).rules[number]
    if rule.kind == "cut":
        return [_count(instance, rule, Hidden("cut", number))]
    return [
        _side(instance, rule, Hidden("first", number), *rule.nodes),
        _side(instance, rule, Hidden("second", number), *rule.nodes[::-1]),
    ]


def whole_of(cut: VisitRule) -> int:
    """The count for which it pays once, which is 1 or some millionths less."""
    return SCALE // cut.parts * cut.parts


def _count(instance: Instance, cut: VisitRule, hidden: Hidden) -> HiddenColumn:
    lower, weight = np.zeros((2, len(instance.nodes)), np.int64)
    weight[list(cut.nodes)] = np.array(cut.weights) * (SCALE // cut.parts)
    upper = lower + NO_BOUND * (cut.memory is None)
    upper[list(cut.memory or ())], upper[constraints_of(instance).sink] = NO_BOUND, 0
    leaving = np.flatnonzero(upper[instance.tail] > upper[instance.head]).tolist()
    return HiddenColumn(hidden, 0, lower, upper, weight[instance.head], maps=dict.fromkeys(leaving, _RESET))


def _side(instance: Instance, rule: VisitRule, hidden: Hidden, own: int, other: int) -> HiddenColumn:
    """It rises at its `own` node."""
    constraints, (lower, upper, change) = (
        constraints_of(instance),
        np.zeros((3, len(instance.nodes)), np.int64),
    )
    start, maps = 0, {}
    if rule.kind == "apart":
        upper[:], lower[own], upper[other] = 1, 1, 0
    elif rule.kind == "together" and constraints.neighbours:
        # 2 while the other node is owed, 0 once that has been visited, and 1 before either.
        start, upper[:], upper[constraints.sink], change[other] = SCALE, 2, 1, -2
        maps = dict.fromkeys(np.flatnonzero(instance.head == own).tolist(), _OWING)
    else:
        # The visits to the one less those to the other. A delivery is never ahead of its pickup.
        lower[:] = -(rule.kind == "together" or hidden.kind == "second")
        upper[:] = rule.kind == "together" or hidden.kind == "first"
        upper[constraints.sink], change[own], change[other] = 0, 1, -1
    return HiddenColumn(hidden, start, lower * SCALE, upper * SCALE, change[instance.head] * SCALE, maps=maps)


@step
def cuts_settled(rules: RuleTables, head: int, before: Fixed) -> float:
    """The prices of the counts that the head forgets."""
    paid = 0.0
    for at in range(len(rules.cut_price)):
        r = rules.cuts[at, 0]
        if not rules.upper[head, r]:
            paid += rules.cut_price[at] * (before[r] // rules.cuts[at, 1])
    return paid
