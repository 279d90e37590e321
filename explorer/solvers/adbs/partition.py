"""A search's cells: the partition that it starts from, and room for more."""

from collections.abc import Sequence

import numpy as np

from explorer.model import records
from explorer.model.arrays import Array, Fixed, Ints
from explorer.solvers.adbs.cells import Cells, Tree, Used
from explorer.solvers.adbs.starting import cut_at_corners
from explorer.solvers.adbs.tree import locate_labels
from explorer.solvers.compiled.arrays import positions, resized
from explorer.solvers.compiled.budget import Stopped
from explorer.solvers.labels.labelling import Labelling


def _empty_cells(size: int, width: int) -> Cells:
    columns: dict[str, Array] = {name: np.empty(size) for name in ("value", "onward", "priced")}
    columns |= {name: np.empty((size, width), np.int64) for name in ("lower", "corner", "envelope")}
    columns["due"] = np.empty(size, np.bool_)
    columns |= {name: np.empty(size, np.int32) for name in Cells._fields if name not in columns}
    return Cells(**columns)


class Partition:
    """The TracedCells of ADBS."""

    def __init__(self, state: Labelling, starts: Sequence[records.Corners]) -> None:
        self._state, network = state, state.network
        self._most = state.budget.most_cells(network.width)
        windows, nodes = network.prepared.net, network.prepared.nodes
        padded = [self._within_windows(start) for start in starts]
        size = 2 * nodes + 1024 + sum(int(np.sum(each < windows.upper[at])) for at, each in padded)
        self.cells = cells = _empty_cells(size, network.width)
        own = np.arange(nodes, dtype=np.int32)
        self.tree = tree = Tree(own, *(np.empty(2 * size, kind) for kind in ("i4", "i8", "i4", "i4")))
        cells.node[:nodes] = cells.slot[:nodes] = tree.child[:nodes] = own
        cells.next[:nodes] = tree.axis[:nodes] = -1
        cells.lower[:nodes], cells.corner[:nodes] = windows.lower, windows.upper
        self.used = Used(cells=nodes, slots=nodes)
        for at, corners in padded:
            cut_at_corners(cells, tree, self.used, state.meter, at, corners)
        total = self.count
        cells.mark[:total] = cells.parent[:total] = cells.entry[:total] = -1
        cells.value[:total] = np.inf

    def _within_windows(self, start: records.Corners) -> records.Corners:
        """With the hidden resources. The sink keeps one cell, from which the filtered sweep starts."""
        net = self._state.network.prepared.net
        corner, own = net.upper[start.node], np.s_[:, : start.corner.shape[1]]
        corner[own] = np.minimum(corner[own], start.corner)
        inside = (corner >= net.lower[start.node]).all(axis=1) & (start.node != net.sink)
        return records.Corners(start.node[inside], corner[inside])

    def corners(self, labels: Fixed | None = None) -> records.Corners:
        """One cell's corner for each mark, or each mark among `labels`: enough to make them marks again."""
        cells, state, live = self.cells, self._state, self.live()
        if self.count == state.network.prepared.nodes:
            return records.Corners.none(len(state.network.instance.resources))
        live = live[cells.mark[live] >= 0]
        if labels is not None:
            wanted = np.zeros(state.count, np.bool_)
            wanted[labels] = True
            live = live[wanted[cells.mark[live]]]
        # Of the cells that share a mark, the one that it lies in has the tightest corner.
        inside = (state.labels.resources[cells.mark[live]] >= cells.lower[live]).all(axis=1)
        held = np.zeros(state.count, np.bool_)
        held[cells.mark[live[inside]]] = True
        others = live[~held[cells.mark[live]]]
        if len(others):
            others = others[np.unique(cells.mark[others], return_index=True)[1]]
        live, own = np.concatenate([live[inside], others]), len(state.network.instance.resources)
        node, corner = cells.node[live], cells.corner[live, :own]
        cut = (corner < state.network.prepared.net.upper[node, :own]).any(axis=1)
        return records.Corners(node[cut], corner[cut])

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
