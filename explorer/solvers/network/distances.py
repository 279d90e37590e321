"""Shortest distances, with the resources priced and not limited."""

import numpy as np

from explorer.model.arrays import Flags, Floats, Ints
from explorer.solvers.compiled.jit import kernel, widen
from explorer.solvers.network.agenda import Agenda, make_due, next_due
from explorer.solvers.network.arcs import priced_cost
from explorer.solvers.network.cycles import loops
from explorer.solvers.resources.arrays import MAPPED, Arcs


@kernel
def find_distances(
    arcs: Arcs,
    agenda: Agenda,
    pull: bool,
    usable: Flags,
    noise: float,
    multipliers: Floats,
    distance: Floats,
    links: Ints,
    total: Floats,
    origin: int,
    goals: Ints,
) -> bool:
    """Shortest distances from `origin` under c + u·t; false on a negative cycle.

    `total` gets the uses along the way to each goal. `links` is room for four numbers per node. With `pull`,
    for an acyclic network, `arcs` are those into each node. A pass visits no node twice, so with no negative
    cost it is Dijkstra's algorithm, and at worst the passes are Bellman and Ford's.
    """
    via, by_arc, visited, stamp = links[0], links[1], links[2], links[3]
    weighted = False
    for r in range(len(multipliers)):
        weighted |= multipliers[r] > 0
    for i in range(len(distance)):
        distance[i], via[i], visited[i] = np.inf, -1, 0
    distance[origin], agenda.due[origin] = 0, True
    again, passes = not pull, 0
    for node in agenda.order[: len(agenda.order) * pull]:
        least, best = distance[node], -1
        for a in range(np.uint64(arcs.first[node]), np.uint64(arcs.first[node + 1] * usable[node])):
            cost = priced_cost(arcs, multipliers, weighted, a) + distance[np.uint32(arcs.other[a])]
            if cost < least:
                least, best = cost, widen(a)
        if best >= 0:
            distance[node], via[node], by_arc[node] = least, arcs.other[best], best
    while again:
        again, passes = False, passes + 1
        for i in range(len(distance)):
            if agenda.due[i]:
                make_due(agenda, i, distance[i])
        near = next_due(agenda, agenda.heap)
        while near >= 0:
            visited[near], so_far = passes, distance[near]
            for a in range(np.uint64(arcs.first[near]), np.uint64(arcs.first[near + 1])):
                far, cost = np.uint64(arcs.other[a]), priced_cost(arcs, multipliers, weighted, a) + so_far
                if cost + noise * abs(cost) < distance[far] and usable[far]:
                    distance[far], via[far], by_arc[far] = cost, near, a
                    if visited[far] == passes:
                        agenda.due[far] = again = True
                    else:
                        make_due(agenda, widen(far), cost)
            near = next_due(agenda, agenda.heap)
        # A cycle that gains only rounding may close in the last pass, and then improve nothing more.
        if (again or passes > 1) and loops(via, len(via), stamp):
            return False
    for k in range(len(goals)):
        goal = goals[k]
        while via[goal] >= 0:
            for r in range(len(multipliers)):
                if arcs.use[by_arc[goal], r] < MAPPED:
                    total[k, r] += arcs.use[by_arc[goal], r]
            goal = via[goal]
    return True
