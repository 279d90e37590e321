"""A completion bound that starts from the sink's charge, on an acyclic network.

Its staircases have hundreds of steps, so it is worked out on a grid, which vector instructions go through.
"""

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats
from explorer.model.formulas import RESOURCE
from explorer.model.instance import constraints_of
from explorer.model.records import Bound
from explorer.solvers.compiled.jit import kernel, widen
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.resources.arrays import Arcs, Net
from explorer.solvers.resources.formulas import charge_node

_MOST_STRETCHES, _MOST_IN_ALL, _MOST_WORK = 2048, 2**21, 2**26
"""At one node, at all nodes, and at the tails of all arcs."""


def charged_at_the_end(network: CostedNetwork) -> Flags:
    """The resources with which the sink's charge grows; none where there are cycles."""
    charge = constraints_of(network.instance).rules.node_charges.get(network.net.sink)
    read = charge.reads(RESOURCE) if charge and network.net.acyclic else ()
    return np.isin(np.arange(network.width), list(read))


class Ending:
    """Stretch k of resource r has the values from k units on. A use counts as the whole units in it."""

    def __init__(self, network: CostedNetwork, r: int) -> None:
        net, out, usable = network.net, network.out, network.usable
        self._network, self._r = network, r
        earliest, latest = (
            np.where(usable, each[:, r], 0) for each in (network.prepared.earliest, net.upper)
        )
        spans = (latest - earliest).astype(float)
        finest = max(
            spans.max() / _MOST_STRETCHES, spans.sum() / _MOST_IN_ALL, spans @ np.diff(out.first) / _MOST_WORK
        )
        # Where paths hold only multiples of a unit, a stretch for each loses nothing.
        unit = max(int(np.gcd.reduce(np.concatenate([out.use[:, r], net.lower[:, r], earliest]))), 1)
        self._unit = unit = unit * (int(finest) // unit + 1)
        self._low, self._shift = earliest // unit, out.use[:, r] // unit
        count = (latest // unit - self._low + 1) * usable
        self._first = np.append(0, np.cumsum(count))
        self.work = int(count @ np.diff(out.first)) // 20 + len(out.arc) + int(count.sum())
        points = np.tile(network.prepared.earliest[net.sink], (count[net.sink], 1))
        points[1:, r] = (self._low[net.sink] + np.arange(1, len(points))) * unit
        assert net.rules
        charge_node(net.rules, net.sink, points, charge := np.empty(len(points)))
        self._excess = charge - charge[:1]
        """Over the least, which the arcs' costs hold."""

    def solve(self, multipliers: Floats, cost: Floats) -> tuple[Bound, float, Floats]:
        """Under these costs of the arcs by tail: the bound, its value at the source, and that way's uses."""
        net, first, total = self._network.net, self._first, np.zeros(len(multipliers))
        value = np.full(first[-1], np.inf)
        value[first[net.sink] : first[net.sink + 1]] = self._excess
        _go_back(net, self._network.out._replace(cost=cost), self._low, self._shift, first, value, total)
        last = np.append(value[1:] > value[:-1], True)
        last[first[1:] - 1] = True
        at = np.flatnonzero(last & (value < np.inf))
        node = (np.searchsorted(first, at, side="right") - 1).astype(np.int32)
        until = np.minimum(
            (self._low[node] + at - first[node] + 1) * self._unit - 1, net.upper[node, self._r]
        )
        length = value[first[net.source] : first[net.source + 1]].min(initial=np.inf)
        return Bound(multipliers, self._r, node, until, value[at]), float(length), total


@kernel
def _go_back(
    net: Net, out: Arcs, low: Fixed, shift: Fixed, first: Fixed, value: Floats, total: Floats
) -> None:
    """Node i has `value` from first[i] to first[i + 1], beginning with stretch low[i]."""
    for place in range(len(net.order) - 1, -1, -1):
        node = widen(net.order[place])
        own = value[first[node] : first[node + 1]]
        for a in range(out.first[node], out.first[node + 1]):
            head, cost = widen(out.other[a]), out.cost[a]
            theirs, ahead = value[first[head] : first[head + 1]], low[node] + shift[a] - low[head]
            for k in range(min(-ahead, len(own)) if len(theirs) else 0):  # These wait.
                own[k] = min(own[k], cost + theirs[0])
            near, far = own[max(-ahead, 0) :], theirs[max(ahead, 0) :]
            for k in range(min(len(near), len(far))):
                through = cost + far[k]
                near[k] = through if through < near[k] else near[k]
    node, k, a = net.source, 0, widen(out.first[net.source])
    while a < out.first[node + 1] and first[node] < first[node + 1]:
        head = widen(out.other[a])
        onward = max(k + low[node] + shift[a] - low[head], 0)
        if (
            first[head] + onward < first[head + 1]
            and out.cost[a] + value[first[head] + onward] == value[first[node] + k]
        ):
            for r in range(len(total)):
                total[r] += out.use[a, r]
            node, k, a = head, onward, widen(out.first[head])
        else:
            a += 1
