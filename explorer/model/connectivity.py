"""Where arcs lead, with costs and resources left aside. The nodes are 0 to n - 1."""

import numpy as np

from explorer.model.arrays import Flags, Ints


def _successors(n: int, tail: Ints, head: Ints) -> list[list[int]]:
    heads = head[np.argsort(tail)].tolist()
    ends = np.bincount(tail, minlength=n).cumsum().tolist()
    return [heads[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def reached(n: int, tail: Ints, head: Ints, start: int) -> Flags:
    successors, seen, stack = _successors(n, tail, head), {start}, [start]
    while stack:
        new = set(successors[stack.pop()]) - seen
        seen |= new
        stack += new
    return np.isin(np.arange(n), list(seen))


def topological_order(n: int, tail: Ints, head: Ints) -> list[int] | None:
    """None if there is a cycle."""
    successors, entering = _successors(n, tail, head), np.bincount(head, minlength=n).tolist()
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
