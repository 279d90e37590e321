"""`max_duration`, as two hidden resources: the least duration d, and then q, minus the latest departure.

An arc of use t into a window [a, b] gives d' = max(d + t, q + a) and q' = max(q, d + t - b).
"""

import numpy as np

from explorer.model.arrays import Fixed
from explorer.model.fixed import NO_BOUND
from explorer.model.instance import Instance, constraints_of
from explorer.model.records import Hidden
from explorer.solvers.compiled.jit import step, widen
from explorer.solvers.resources.arrays import DEPARTURE, DURATION, RuleTables
from explorer.solvers.resources.hidden import MOST, HiddenColumn


def durations(instance: Instance) -> list[HiddenColumn]:
    constraints, columns, everywhere = constraints_of(instance), [], np.ones(len(instance.nodes), np.int64)
    for r, most in constraints.rules.max_duration.items():
        use, lower, upper = constraints.use[:, r], constraints.lower[:, r], constraints.upper[:, r]
        falls = use.min(initial=0) < 0
        limit = everywhere * (NO_BOUND if falls else most)
        limit[constraints.sink] = most
        # The wait that no path avoids counts as a use, where bounds can see it.
        closes = np.where(upper == NO_BOUND, 2 * NO_BOUND, upper)
        least = np.clip(lower[instance.head] - closes[instance.tail], use, MOST)
        latest, earliest = min(int(upper[constraints.source]), MOST), lower[constraints.source]
        columns += [
            HiddenColumn(Hidden("duration", r), 0, everywhere * -MOST * falls, limit, least, DURATION),
            HiddenColumn(
                Hidden("departure", r),
                -latest,
                everywhere * -latest,
                everywhere * -earliest,
                0 * use,
                DEPARTURE,
            ),
        ]
    return columns


@step
def extend_duration(rules: RuleTables, use: Fixed, head: int, before: Fixed, r: int, value: int) -> int:
    time = widen(rules.subject[r])
    if rules.kind[r] == DURATION:
        return int(max(value, before[r + 1] + rules.lower[head, time]))
    closes = rules.upper[head, time]
    return value if closes == NO_BOUND else int(max(value, before[r - 1] + use[time] - closes))


@step
def retract_duration(rules: RuleTables, use: Fixed, head: int, box: Fixed, r: int) -> None:
    """Both at once, from d's position, leaving d's own use to be taken off."""
    time, duration = widen(rules.subject[r]), box[r]
    if rules.upper[head, time] != NO_BOUND:
        box[r] = min(duration, box[r + 1] + rules.upper[head, time] - use[time] + use[r])
    if duration != NO_BOUND:
        box[r + 1] = min(box[r + 1], duration - rules.lower[head, time])
