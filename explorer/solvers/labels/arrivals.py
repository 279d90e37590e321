"""All the ways into the sink, also those that are dominated there."""

import numpy as np

from explorer.model.arrays import Fixed, Floats, Ints
from explorer.model.neighbours import Neighbours
from explorer.model.repeats import limits_repeats
from explorer.solvers.compiled.arrays import positions
from explorer.solvers.compiled.jit import kernel, step
from explorer.solvers.labels.arrays import Labels, Tally
from explorer.solvers.labels.extension import arrive, cost_after
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.labels.repeats import is_allowed, neighbours_of
from explorer.solvers.resources.arrays import Arcs, Net


@step
def _is_allowed(neighbours: Neighbours, labels: Labels, label: int, nodes: Ints, place: Ints) -> bool:
    count = 0
    while label >= 0:
        nodes[count], label, count = labels.node[label], labels.parent[label], count + 1
    return is_allowed(neighbours, nodes, count, place)


@kernel
def _list_arrivals(
    net: Net,
    last: Arcs,
    labels: Labels,
    tally: Tally,
    extended: Ints,
    cutoff: float,
    neighbours: Neighbours,
    nodes: Ints,
    place: Ints,
    found: Ints,
    costs: Floats,
    values: Fixed,
) -> int:
    """List the feasible extensions below `cutoff` along the `last` arcs, as (label, arc).

    With room in `place`, paths with a forbidden cycle are left out.
    """
    count = 0
    for label in extended:
        node, first, overflow = labels.node[label], count, tally.overflow
        for a in range(last.first[node], last.first[node + 1]):
            before, after = labels.resources[label], values[count]
            if (
                labels.cost[label] + last.cost[a] < cutoff
                and arrive(net, last, tally, a, net.sink, before, after) >= 0
            ):
                found[count, 0], found[count, 1] = label, last.arc[a]
                costs[count] = cost_after(net, last, a, net.sink, labels, label, after)
                count += costs[count] < cutoff
        checked = len(place) and (count > first or tally.overflow != overflow)
        if checked and not _is_allowed(neighbours, labels, label, nodes, place):
            count, tally.overflow = first, overflow
    return count


def cheapest_by_tail(state: Labelling, relaxed: bool = False) -> tuple[Ints, Floats]:
    """By node, the label with the cheapest way from there into the sink, and that cost; or -1 and +inf."""
    found, costs, _ = ways_to_the_sink(state, np.inf, relaxed)
    nodes, tails = state.network.prepared.nodes, state.labels.node[found[:, 0]]
    label, least = np.full(nodes, -1, np.int32), np.full(nodes, np.inf)
    np.minimum.at(least, tails, costs)
    cheapest = costs == least[tails]
    label[tails[cheapest]] = found[cheapest, 0]
    return label, least


def ways_to_the_sink(state: Labelling, cutoff: float, relaxed: bool = False) -> tuple[Ints, Floats, Fixed]:
    """The feasible extensions of extended labels into the sink: (label, arc), cost and resources.

    Unless `relaxed`, those with a forbidden cycle are left out.
    """
    last, labels = state.network.last, state.labels
    extended = state.may_end(positions(labels.extended[: state.count] >= 0))
    most = int(np.diff(last.first)[labels.node[extended]].sum()) + 1
    found, costs = np.empty((most, 2), np.int32), np.empty(most)
    values = np.empty((most, state.network.width), np.int64)
    instance = state.network.instance
    checked = limits_repeats(instance) and not relaxed
    room = np.empty(state.count, np.int32), np.zeros(len(last.first) * checked, np.int32)
    count = _list_arrivals(
        state.net,
        last,
        labels,
        state.tally,
        extended,
        cutoff,
        neighbours_of(instance),
        *room,
        found,
        costs,
        values,
    )
    state.check()
    return found[:count], costs[:count], values[:count]
