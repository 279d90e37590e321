"""A mirror holds minus a resource's value, so that too little of the resource is too much of the mirror.

It waits when the resource does. A strict one, for `no_wait`, is closed there instead.
"""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.constraints import Constraints
from explorer.model.fixed import NO_BOUND
from explorer.model.formulas import OPPOSITE
from explorer.model.instance import Instance, constraints_of
from explorer.model.maps import Points
from explorer.model.records import Hidden
from explorer.solvers.compiled.jit import step, widen
from explorer.solvers.resources.arrays import CLOSED, MIRROR, STRICT_MIRROR, Net, RuleTables
from explorer.solvers.resources.gaps import next_opening
from explorer.solvers.resources.hidden import MOST, HiddenColumn
from explorer.solvers.resources.maps import forward


def mirrors(instance: Instance) -> list[HiddenColumn]:
    constraints, columns = constraints_of(instance), []
    for r in constraints.mirrored():
        use, lower = constraints.use[:, r], constraints.lower[:, r]
        floor = np.maximum(-constraints.upper[:, r], -MOST)
        if use.min(initial=0) >= 0:
            floor = np.maximum(floor, -_enough(constraints, r))
        resets = {
            arc: Points(each.x, (-each.y[0],))
            for (arc, resource), each in constraints.maps.items()
            if resource == r and isinstance(each, Points)
        }
        kind = STRICT_MIRROR if r in constraints.rules.no_wait else MIRROR
        start = -int(lower[constraints.source])
        columns.append(HiddenColumn(Hidden("mirror", r), start, floor, -lower, -use, kind, resets))
    return columns


def _enough(constraints: Constraints, r: int) -> int:
    """A value past which every window has opened, and no formula falls any further."""
    gaps = (each[-1][1] for (_, resource), each in constraints.rules.gaps.items() if resource == r)
    enough = max([int(constraints.lower[:, r].max()), *gaps])
    for formula in constraints.formulas():
        under, over = enough, MOST if formula.slope(OPPOSITE, r, -enough) else enough
        while over - under > 1:
            middle = (under + over) // 2
            under, over = (middle, over) if formula.slope(OPPOSITE, r, -middle) else (under, middle)
        enough = over
    return enough


@step
def extend_mirror(
    net: Net, rules: RuleTables, use: Fixed, head: int, before: Fixed, r: int, value: int
) -> int:
    subject = widen(rules.subject[r])
    if rules.kind[r] == MIRROR:
        value = max(-value, rules.lower[head, subject])
        return -next_opening(rules, head, subject, value, value)
    # A label's value is minus its mirror. Taking one for each end of the gap keeps this from decreasing.
    arrival = forward(net.maps, use[subject], before[subject])
    return CLOSED if next_opening(rules, head, subject, arrival, -value) != -value else value


@step
def retract_mirror(rules: RuleTables, head: int, box: Fixed, r: int) -> None:
    """Where a wait may bring it under the corner, any value may."""
    has_gaps = rules.first_gap[head] < rules.first_gap[head + 1]
    if rules.kind[r] == MIRROR and (has_gaps or box[r] >= rules.upper[head, r]):
        box[r] = NO_BOUND
