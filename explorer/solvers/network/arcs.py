"""Grouping, costing and ordering a network's arcs."""

from explorer.model.arrays import Fixed, Floats, Ints
from explorer.solvers.compiled.jit import kernel, step
from explorer.solvers.resources.arrays import Arcs


@kernel
def group(near: Ints, far: Ints, use: Fixed, tail: Ints, sink: int, arcs: Arcs, extent: Fixed) -> int:
    """Sort the arcs, but the sink's, by their `near` end, stably. `extent` gets each use's range."""
    for a in range(len(near)):
        if tail[a] != sink:
            arcs.first[near[a] + 2] += 1
    for i in range(2, len(arcs.first)):
        arcs.first[i] += arcs.first[i - 1]
    for a in range(len(near)):
        if tail[a] != sink:
            at = arcs.first[near[a] + 1]
            arcs.first[near[a] + 1] = at + 1
            arcs.other[at], arcs.arc[at] = far[a], a
            for r in range(use.shape[1]):
                value = use[a, r]
                arcs.use[at, r] = value
                if value < extent[0, r]:
                    extent[0, r] = value
                if value > extent[1, r]:
                    extent[1, r] = value
    return int(arcs.first[-1])


@kernel
def gather(values: Floats, positions: Ints, gathered: Floats) -> None:
    for at in range(len(positions)):
        gathered[at] = values[positions[at]]


@step
def priced_cost(arcs: Arcs, multipliers: Floats, weighted: bool, a: int) -> float:
    """c + u·t, or c alone unless `weighted`."""
    cost = arcs.cost[a]
    for r in range(len(multipliers) if weighted else 0):
        cost += multipliers[r] * arcs.use[a, r]
    return float(cost)


@kernel
def penalise(arcs: Arcs, multipliers: Floats, costs: Floats) -> None:
    for a in range(len(costs)):
        costs[a] = priced_cost(arcs, multipliers, True, a)


@kernel
def postorder(into: Arcs, sink: int, order: Ints, stack: Ints, cursor: Ints, state: Ints) -> bool:
    """Depth first against the arcs, from the sink and then from what is left. True if it met no cycle."""
    count, acyclic = 0, True
    for attempt in range(-1, len(order)):
        root = sink if attempt < 0 else attempt
        if state[root]:
            continue
        depth, stack[0], cursor[0], state[root] = 0, root, into.first[root], 1
        while depth >= 0:
            node, a = stack[depth], cursor[depth]
            end = into.first[node + 1]
            while a < end and state[into.other[a]]:
                acyclic &= state[into.other[a]] == 2
                a += 1
            if a < end:
                cursor[depth], tail = a + 1, into.other[a]
                depth += 1
                stack[depth], cursor[depth], state[tail] = tail, into.first[tail], 1
            else:
                state[node], order[count] = 2, node
                count += 1
                depth -= 1
    return acyclic
