"""Where arcs lead, with costs and resources left aside. The nodes are 0 to n - 1."""

import numpy as np

from explorer.model.arrays import Flags, Floats, Ints


def successors_of(n: int, tail: Ints, head: Ints) -> list[list[int]]:
    heads = head[np.argsort(tail)].tolist()
    ends = np.bincount(tail, minlength=n).cumsum().tolist()
    return [heads[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def hops(successors: list[list[int]], starts: list[int]) -> Floats:
    """The fewest arcs from any of the starts to each node; NaN where there is no way."""
    found, queue = [-1] * len(successors), list(starts)
    for node in starts:
        found[node] = 0
    for node in queue:
        further = found[node] + 1
        for successor in successors[node]:
            if found[successor] < 0:
                found[successor] = further
                queue.append(successor)
    counts = np.array(found, dtype=np.float64)
    return np.where(counts < 0, np.nan, counts)


def reached(n: int, tail: Ints, head: Ints, start: int) -> Flags:
    return np.isfinite(hops(successors_of(n, tail, head), [start]))


def topological_order(n: int, tail: Ints, head: Ints) -> list[int] | None:
    """None if there is a cycle."""
    successors, entering = successors_of(n, tail, head), np.bincount(head, minlength=n).tolist()
    free = [node for node in range(n) if not entering[node]]
    for node in free:
        for successor in successors[node]:
            entering[successor] -= 1
            if not entering[successor]:
                free.append(successor)
    return free if len(free) == n else None


def is_acyclic(n: int, tail: Ints, head: Ints) -> bool:
    return topological_order(n, tail, head) is not None


def paths_can_cycle(n: int, tail: Ints, head: Ints, sink: int) -> bool:
    """Arcs out of the sink do not count, as paths end there."""
    onward = tail != sink
    return not is_acyclic(n, tail[onward], head[onward])
