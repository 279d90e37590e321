"""Cycles that lower the cost for ever. A search that never ends has ever longer paths, which hold one."""

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.model.fixed import NO_BOUND
from explorer.solvers.compiled.jit import kernel
from explorer.solvers.labels.arrays import Labels
from explorer.solvers.labels.sets import fits
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.resources.arrays import Net

_LAPS = 16
"""How many other visits to its node a label is compared with."""
_GAIN = 1e-12
"""A smaller relative gain may be rounding."""
_NONE = np.empty((0, 0), np.int64)


class EndlessCycle(Exception):
    """Its argument lists the nodes, the first again at the end."""


def refuse_endless_cycle(
    network: CostedNetwork, labels: Labels, ancestry: list[int], visited: Fixed = _NONE
) -> None:
    """Raise EndlessCycle if the path with these labels holds one. They may remember `visited` nodes."""
    net, path, earlier = network.net, *np.empty((2, len(ancestry)), np.int32)
    last = np.full(len(net.lower), -1, np.int32)
    limits = np.zeros((len(ancestry) + 1, len(net.start)), np.int32)
    limited, dearest = network.limits_laps, network.dearest
    end, start = _find_lap(net, labels, visited, limited, dearest, ancestry[-1], path, earlier, last, limits)
    if start:
        raise EndlessCycle(labels.node[path[end : start + 1][::-1]].tolist())


@kernel
def _find_lap(
    net: Net,
    labels: Labels,
    visited: Fixed,
    limited: Flags,
    dearest: Floats,
    label: int,
    path: Ints,
    earlier: Ints,
    last: Ints,
    limits: Ints,
) -> tuple[int, int]:
    """A stretch of the label's path that lowers the cost and can be driven again for ever, or (0, 0).

    `path` gets the labels, last first. limits[k, r] counts the bounds on r among the first k of them.
    """
    length, scale = 0, 0.0
    while label >= 0:
        node, arc = labels.node[label], labels.arc[label]
        path[length], earlier[length], last[node] = label, last[node], length
        for r in range(limited.shape[1]):
            bounded = net.upper[node, r] != NO_BOUND or (arc >= 0 and limited[arc, r])
            limits[length + 1, r] = limits[length, r] + bounded
        other, laps, scale = earlier[length], 0, max(scale, abs(labels.cost[label]))
        # Only a few labels look all the way back, or a long path would take quadratic time.
        while other >= 0 and (laps < _LAPS or length & (length - 1) == 0):
            after = path[other]
            pays = labels.cost[after] + _GAIN * scale < labels.cost[label]
            for r in range(limited.shape[1]):
                free = limits[length, r] == limits[other, r]
                pays &= free or labels.resources[after, r] <= labels.resources[label, r]
            for w in range(visited.shape[1]):
                pays &= visited[after, w] & ~visited[label, w] == 0
            if pays and len(dearest) and not fits(labels.resources[after], labels.resources[label]):
                # Charges may grow with what rose, until the lap no longer pays.
                most = _GAIN * scale
                for at in range(other, length):
                    most += dearest[labels.arc[path[at]]]
                pays = most < 0
            if pays:
                return other, length
            other, laps = earlier[other], laps + 1
        label, length = labels.parent[label], length + 1
    return 0, 0
