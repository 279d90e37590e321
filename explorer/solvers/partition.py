"""A search's cells: the partition that it starts from, and room for more."""

from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Ints
from explorer.model.errors import InputError
from explorer.model.fixed import NO_BOUND
from explorer.solvers.clock import Stopped
from explorer.solvers.kernels.layout import MAPPED, Run, Tree
from explorer.solvers.labelling import no_cells, resized
from explorer.solvers.problem import MEMORY, Problem

_MOST_SLABS = 2_000_000


class Slabs(NamedTuple):
    """Node i's window cut on one resource into cells[i] slabs of width[i], the last taking the rest."""

    resource: int
    cells: Fixed
    width: Fixed


def presplit(problem: Problem) -> Slabs | None:
    """Section 5.8: cells narrower than any step round a cycle, so that no cycle of cells is left."""
    import networkx as nx

    net, out, nodes = problem.net, problem.out, problem.layout.nodes
    tail = np.repeat(np.arange(nodes), np.diff(out.first))
    usable = problem.usable[tail] & problem.usable[out.other]
    graph = nx.DiGraph(zip(tail[usable].tolist(), out.other[usable].tolist(), strict=True))
    component = np.zeros(nodes, np.int64)
    for number, members in enumerate(nx.strongly_connected_components(graph)):
        component[list(members)] = number
    cyclic = usable & (component[tail] == component[out.other])
    if not cyclic.any():
        return None
    tail, choices = tail[cyclic], []
    for r in range(len(problem.instance.resources)):
        use = out.use[cyclic, r]
        if use.min() > 0 and use.max() < MAPPED and net.upper[tail, r].max() < NO_BOUND:
            width = np.full(nodes, MAPPED)
            np.minimum.at(width, tail, use)
            choices.append(Slabs(r, np.maximum(net.upper[:, r] - net.lower[:, r], 0) // width + 1, width))
    if not choices:
        raise InputError(
            "--presplit needs a bounded resource with a positive use on every arc of every cycle"
        )
    slabs = min(choices, key=lambda each: each.cells.sum(dtype=float))
    if (total := slabs.cells.sum(dtype=float)) > _MOST_SLABS:
        raise InputError(f"--presplit would make {total:,.0f} cells, and the limit is {_MOST_SLABS:,}")
    return slabs


class Partition:
    def __init__(self, problem: Problem, run: Run, slabs: Slabs | None = None) -> None:
        self._run, self._most = run, MEMORY // (100 + 16 * problem.width)
        windows, nodes = problem.layout.net, problem.layout.nodes
        count = slabs.cells if slabs else np.ones(nodes, np.int64)
        node = np.repeat(np.arange(nodes), count)
        first, total = np.cumsum(count) - count, len(node)
        size = 2 * total + 1024
        self.cells = cells = resized(no_cells(problem.width), size, 0)
        self.tree = Tree(
            first.astype(np.int32), *(np.empty(2 * size, kind) for kind in ("i4", "i8", "i4", "i4"))
        )
        cells.node[:total], cells.next[:total] = node, np.arange(1, total + 1)
        cells.lower[:total], cells.corner[:total] = windows.lower[node], windows.upper[node]
        cells.next[first + count - 1] = -1
        cells.mark[:total] = cells.parent[:total] = cells.entry[:total] = cells.via_arc[:total] = -1
        cells.value[:total] = np.inf
        if slabs:
            r, inner = slabs.resource, np.flatnonzero(cells.next[:total] >= 0)
            cells.lower[:total, r] += (np.arange(total) - first[node]) * slabs.width[node]
            cells.corner[inner, r] = cells.lower[inner + 1, r] - 1
        run["cells"], run["slots"] = total, self._plant(first, first + count, slabs.resource if slabs else 0)

    def _plant(self, low: Fixed, high: Fixed, axis: int) -> int:
        """Build each node's balanced tree over its cells from low to high, a level at a time."""
        tree, used = self.tree, 0
        while len(low):
            slot, leaf = np.arange(used, used + len(low)), high - low == 1
            used += len(low)
            tree.axis[slot], tree.child[slot] = -1, low
            self.cells.slot[low[leaf]] = slot[leaf]
            if leaf.all():
                break
            slot, low, high = slot[~leaf], low[~leaf], high[~leaf]
            middle = (low + high) // 2
            tree.axis[slot], tree.cut[slot] = axis, self.cells.corner[middle - 1, axis]
            tree.child[slot] = used + 2 * np.arange(len(slot))
            low, high = np.column_stack([low, middle]).ravel(), np.column_stack([middle, high]).ravel()
        return used

    @property
    def count(self) -> int:
        """Of all the cells made, split or not."""
        return int(self._run["cells"])

    def live(self) -> Ints:
        return np.flatnonzero(self.cells.slot[: self.count] >= 0).astype(np.int32)

    def grow(self) -> None:
        if len(self.cells.node) >= self._most:
            raise Stopped("max-labels")
        size = min(2 * len(self.cells.node), self._most)
        self.cells = resized(self.cells, size, self.count)
        self.tree = resized(self.tree, 2 * size, int(self._run["slots"]), ("axis", "cut", "child", "up"))
