"""Shortest distances, with the resources priced and not limited."""

import numpy as np

from explorer.model.arrays import Flags, Floats, Ints
from explorer.solvers.compiled.jit import kernel
from explorer.solvers.network.arcs import priced_cost
from explorer.solvers.network.arrays import MAPPED, Arcs
from explorer.solvers.network.cycles import loops


@kernel
def find_distances(
    arcs: Arcs,
    order: Ints,
    acyclic: bool,
    pull: bool,
    usable: Flags,
    noise: float,
    multipliers: Floats,
    distance: Floats,
    links: Ints,
    total: Floats,
    origin: int,
    goal: int,
) -> bool:
    """Shortest distances from `origin` under c + u·t; false on a negative cycle.

    `total` gets the uses along the way to `goal`. `links` is room for four numbers per node. With `pull`, for
    an acyclic network, `arcs` are those into each node.
    """
    via, by_arc, due, stamp = links[0], links[1], links[2], links[3]
    weighted = False
    for r in range(len(total)):
        total[r] = 0
        weighted |= multipliers[r] > 0
    for i in range(len(distance)):
        distance[i], via[i], due[i] = np.inf, -1, 0
    distance[origin], due[origin] = 0, 1
    again = not pull
    for node in order[: len(order) * pull]:
        for a in range(arcs.first[node], arcs.first[node + 1] if usable[node] else -1):
            cost = priced_cost(arcs, multipliers, weighted, a) + distance[arcs.other[a]]
            if cost < distance[node]:
                distance[node], via[node], by_arc[node] = cost, arcs.other[a], a
    while again:
        again = False
        for node in order:
            if not due[node]:
                continue
            due[node] = 0
            for a in range(arcs.first[node], arcs.first[node + 1]):
                other, cost = arcs.other[a], priced_cost(arcs, multipliers, weighted, a) + distance[node]
                if cost + noise * abs(cost) < distance[other] and usable[other]:
                    distance[other], via[other], by_arc[other], due[other] = cost, node, a, 1
                    again = not acyclic
        if again and loops(via, len(via), stamp):
            return False
    while via[goal] >= 0:
        for r in range(len(total)):
            if arcs.use[by_arc[goal], r] < MAPPED:
                total[r] += arcs.use[by_arc[goal], r]
        goal = via[goal]
    return True
