"""After a marking was cut short: the cheapest way into the sink from the labels chosen so far."""

import math
from contextlib import suppress

from explorer.solvers.compiled.budget import Stopped
from explorer.solvers.compiled.jit import kernel
from explorer.solvers.compiled.pausing import DONE
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.labels.arrays import Workspace
from explorer.solvers.labels.by_node import ceiling_of, claim, enter, next_chunk
from explorer.solvers.labels.cutoff import compiled_cutoff_below
from explorer.solvers.labels.extension import arrive, cost_after, offer
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.resources.arrays import Arcs, Net


class _Goal(Scalars):
    cutoff: float


@kernel
def _reach_sink(net: Net, into: Arcs, space: Workspace, goal: _Goal) -> int:
    labels, choices, visit, sink = space.labels, space.choices, space.visit, net.sink
    if visit.node < 0:
        enter(into, choices, visit, space.meter, sink)
    while next_chunk(into, choices, visit, min(goal.cutoff, ceiling_of(net, space.sets, space.keys, sink))):
        code = claim(space, 1)
        if code != DONE:
            return code
        for b in range(visit.first, visit.end):
            label, a = labels.chosen[b], visit.arc
            cost = labels.cost[label] + into.cost[a]
            if cost >= goal.cutoff:
                break
            moving = arrive(net, into, space.tally, a, sink, labels.resources[label], space.values)
            if moving >= 0:
                cost = cost_after(net, into, a, sink, labels, label, space.values)
                if cost < goal.cutoff and offer(space, sink, cost, label, into.arc[a]):
                    goal.cutoff = compiled_cutoff_below(cost, 0.0)
            if not moving:
                break
    return DONE


def salvage(state: Labelling) -> None:
    best = state.cheapest(state.net.sink)
    goal = _Goal(cutoff=state.labels.cost[best] if best >= 0 else math.inf)
    state.release_reserve()
    with suppress(Stopped):
        state.mark(lambda: _reach_sink(state.net, state.into, state.space, goal), timed=False)
