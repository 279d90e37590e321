"""A search's cells: the partition that it starts from, and room for more."""

import numpy as np

from explorer.model import records
from explorer.model.arrays import Array, Fixed, Ints
from explorer.solvers.adbs.cells import Cells, Tree, Used
from explorer.solvers.adbs.presplit import Slabs
from explorer.solvers.adbs.tree import locate_labels
from explorer.solvers.compiled.arrays import positions, resized
from explorer.solvers.compiled.budget import MEMORY, Stopped
from explorer.solvers.labels.labelling import Labelling


def _empty_cells(size: int, width: int) -> Cells:
    columns: dict[str, Array] = {name: np.empty(size) for name in ("value", "bound", "onward", "least")}
    columns |= {name: np.empty((size, width), np.int64) for name in ("lower", "corner")}
    columns["due"] = np.empty(size, np.bool_)
    columns |= {name: np.empty(size, np.int32) for name in Cells._fields if name not in columns}
    return Cells(**columns)


class Partition:
    """The TracedCells of ADBS."""

    def __init__(self, state: Labelling, slabs: Slabs | None) -> None:
        self._state, network = state, state.network
        self._most = MEMORY // (100 + 16 * network.width)
        windows, nodes = network.prepared.net, network.prepared.nodes
        count = slabs.cells if slabs else np.ones(nodes, np.int64)
        node = np.repeat(np.arange(nodes), count)
        first, total = np.cumsum(count) - count, len(node)
        size = 2 * total + 1024
        self.cells = cells = _empty_cells(size, network.width)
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
        self.used = Used(cells=total, slots=self._plant(first, first + count, slabs.resource if slabs else 0))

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
        return self.used.cells

    def live(self) -> Ints:
        return positions(self.cells.slot[: self.count] >= 0)

    def marks(self) -> Ints:
        return self.cells.mark[: self.count]

    def holding(self, labels: Ints) -> Ints:
        state, found = self._state, np.empty_like(labels)
        locate_labels(self.tree, state.meter, state.labels.node, state.labels.resources, labels, found)
        return found

    def rows(self, first: int) -> records.Cells:
        cells, new = self.cells, slice(first, self.count)
        shown = np.s_[new, : self._state.network.prepared.resources]
        return records.Cells(
            np.arange(first, self.count, dtype=np.int32),
            cells.node[new],
            cells.lower[shown],
            cells.corner[shown],
            cells.parent[new],
            cells.entry[new],
        )

    def grow(self) -> None:
        if len(self.cells.node) >= self._most:
            raise Stopped("max-labels")
        size = min(2 * len(self.cells.node), self._most)
        self.cells = resized(self.cells, size, self.count)
        self.tree = resized(self.tree, 2 * size, self.used.slots, ("axis", "cut", "child", "up"))
