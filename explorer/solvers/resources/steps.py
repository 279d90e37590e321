"""The four steps: extend, retract, the dominance price and the join cost.

Neither a value at the head nor a cost may decrease when a value at the tail grows. Dominance, cells and
bounds all rest on that.
"""

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats
from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import optional_step, step, widen
from explorer.solvers.resources.arrays import CLOSED, DURATION, FORMULA, PLAIN, Arcs, Net, RuleTables
from explorer.solvers.resources.durations import extend_duration, retract_duration
from explorer.solvers.resources.formulas import charges, value_by_formula
from explorer.solvers.resources.gaps import next_opening
from explorer.solvers.resources.maps import backward, forward
from explorer.solvers.resources.mirrors import extend_mirror, retract_mirror


@step
def extend(net: Net, use: Fixed, head: int, before: Fixed, r: int) -> int:
    """Resource r at the head of an arc, after waiting. It may pass the window, or be CLOSED."""
    return _extend(net, net.rules, use, widen(head), before, r)


@optional_step
def _extend(net: Net, rules: RuleTables | None, use: Fixed, head: int, before: Fixed, r: int) -> int:
    if rules is None:
        return int(max(forward(net.maps, use[r], before[r]), net.lower[head, r]))
    own = use[r]
    value = value_by_formula(rules, own, before) if own >= FORMULA else forward(net.maps, own, before[r])
    if rules.kind[r] == PLAIN:
        value = max(value, net.lower[head, r])
        return next_opening(rules, head, r, value, value)
    if rules.kind[r] >= DURATION:
        value = extend_duration(rules, use, head, before, r, value)
    else:
        value = extend_mirror(net, rules, use, head, before, r, value)
    return int(max(value, net.lower[head, r]))


@step
def arrives(net: Net, use: Fixed, head: int, before: Fixed, corner: Fixed, after: Fixed) -> bool:
    """Whether the values arrive under the corner. If so, they are in `after`."""
    for r in range(len(after)):
        after[r] = extend(net, use, head, before, r)
        if after[r] > corner[r] and (corner[r] != NO_BOUND or after[r] == CLOSED):
            return False
    return True


@optional_step
def arc_cost(rules: RuleTables | None, arcs: Arcs, a: int, head: int, before: Fixed, after: Fixed) -> float:
    """The rest of `extend`: what the arc costs between these values. It is never under `arcs.cost`."""
    if rules is None:
        return float(arcs.cost[a])
    arc = widen(arcs.arc[a])
    if not rules.coupled[arc]:
        return float(arcs.cost[a])
    return float(rules.cost[arc] + charges(rules, arc, widen(head), before, after))


@optional_step
def is_coupled(rules: RuleTables | None, arcs: Arcs, a: int) -> bool:
    """See RuleTables.coupled. Along any other arc the cost is fixed, and `retract` is exact."""
    if rules is None:
        return False
    return bool(rules.coupled[arcs.arc[a]])


@step
def retract(net: Net, use: Fixed, head: int, box: Fixed) -> None:
    """Turn a corner at an arc's head into one at its tail that holds every value that can arrive under it."""
    _retract(net, net.rules, use, widen(head), box)


@optional_step
def _retract(net: Net, rules: RuleTables | None, use: Fixed, head: int, box: Fixed) -> None:
    for r in range(len(box)):
        if rules is not None:
            if rules.kind[r] == DURATION:
                retract_duration(rules, use, head, box, r)
            retract_mirror(rules, head, box, r)
            if use[r] >= FORMULA:
                box[r] = NO_BOUND
                continue
        box[r] = backward(net.maps, use[r], box[r])


@optional_step
def dominance_price(compared: Flags, prices: Floats | None, values: Fixed, others: Fixed) -> float:
    """How much cheaper a label with `values` must be to dominate one with `others`; +inf if it never does.

    `prices` are per millionth of excess, for the resources that are traded and so not compared.
    """
    price = 0.0
    for r in range(len(values)):
        if values[r] > others[r]:
            if compared[r]:
                return np.inf
            if prices is not None:
                price += prices[r] * (values[r] - others[r])
    return price


@step
def join_cost(values: Fixed, opposite: Fixed) -> float:
    """Of a label and one that goes the other way, whose values are negated; +inf if they do not fit.

    It gives a path's cost only on a reversible network, and a lower bound on any other.
    """
    for r in range(len(values)):
        if values[r] > -opposite[r]:
            return np.inf
    return 0.0
