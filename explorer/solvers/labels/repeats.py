"""Whether a path has a forbidden cycle, for kernels."""

import numpy as np

from explorer.model.arrays import Ints
from explorer.model.instance import Instance, constraints_of
from explorer.model.neighbours import Neighbours
from explorer.solvers.compiled.arrays import frozen
from explorer.solvers.compiled.jit import step, widen


def neighbours_of(instance: Instance) -> Neighbours:
    """With no rows at all, every node remembers every other."""
    return Neighbours(*map(frozen, constraints_of(instance).neighbours or np.empty((2, 0), np.int32)))


@step
def is_among(nodes: Ints, count: int, place: Ints, node: int) -> bool:
    """`place` says where each node last stood in `nodes`, and needs no clearing."""
    return bool(place[node] < count and nodes[place[node]] == node)


@step
def is_allowed(neighbours: Neighbours, nodes: Ints, count: int, place: Ints) -> bool:
    """Of the first nodes, in either direction. It leaves `place` right for them if they are."""
    for at in range(count):
        node = widen(nodes[at])
        if is_among(nodes, at, place, node):
            remembered = True
            for between in range(place[node], at if len(neighbours.first) else 0):
                found = False
                for k in range(neighbours.first[nodes[between]], neighbours.first[nodes[between] + 1]):
                    found |= neighbours.other[k] == node
                remembered &= found
            if remembered:
                return False
        place[node] = at
    return True
