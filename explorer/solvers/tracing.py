"""Turns a method's arrays into each iteration's figures and changes."""

from typing import Any, TypeVar

import numpy as np

from explorer.model import records
from explorer.model.arrays import Flags, Ints
from explorer.model.records import Changes
from explorer.solvers.bounds.staircases import shown
from explorer.solvers.compiled.arrays import positions
from explorer.solvers.compiled.jit import kernel
from explorer.solvers.method import Method

T = TypeVar("T", records.Labels, records.Cells, records.Entries, records.CellBounds, records.Reached)


def _shifted(numbers: Ints, by: int) -> Ints:
    return np.where(numbers < 0, numbers, numbers + np.int32(by)) if by else numbers


@kernel
def _flag_ancestors(parent: Ints, flags: Flags) -> None:
    for label in range(len(flags) - 1, -1, -1):
        if flags[label] and parent[label] >= 0:
            flags[parent[label]] = True


def _sizes(method: Method) -> dict[str, int]:
    """G^k has an arc into each label that is kept or led to one, and arcs that chain each cell's labels."""
    labels, count = method.labelling.labels, method.labelling.count
    needed, occupied = labels.dominated[:count] < 0, np.zeros(method.cells.count, np.bool_)
    kept = positions(needed)
    occupied[method.cells.holding(kept)] = True
    _flag_ancestors(labels.parent, needed)
    arcs = np.count_nonzero(needed & (labels.parent[:count] >= 0)) + len(kept) - np.count_nonzero(occupied)
    return {
        "labels": len(kept),
        "arcs": int(arcs),
        "m_size": int(np.count_nonzero(labels.extended[:count] >= 0)),
    }


class Tracer:
    """Follows one round. Numbers go on from those of the round `before`."""

    def __init__(self, method: Method, full: bool, before: "Tracer | None") -> None:
        self._method, self._full = method, full
        self._first = before.next_numbers() if before else (0, 0, 0)
        self._labels = self._cells = self._entries = 0
        self._marks: Ints = np.empty(0, np.int32)
        self._changes = Changes()
        self._sizes: dict[str, int] = {}

    def next_numbers(self) -> tuple[int, int, int]:
        label, cell, entry = self._first
        return label + self._method.labelling.count, cell + self._method.cells.count, entry + self._entries

    def after_marking(self, complete: bool) -> None:
        """Note G^k, before the sweep changes its partition."""
        method, live = self._method, self._method.cells.live()
        self._sizes, self._changes = _sizes(method) | {"cells": len(live)}, Changes()
        if self._full:
            if not complete:
                method.update_marks()
            if not self._cells:
                self._changes.round = method.network.record(method.compared, method.prices)
                self._changes.first_cells = self._new_cells()
            self._note_labels()
            self._note_marks(live)
        self._cells = method.cells.count

    def after_sweep(self) -> tuple[dict[str, int], Changes | None]:
        method, changes, (label, cell, entry) = self._method, self._changes, self._first
        self._entries += method.b_size
        marks = np.unique(method.cells.marks()[self._cells :])
        marks = marks[marks >= 0]
        pending = marks[method.labelling.labels.extended[marks] < 0]
        sizes = self._sizes | {"b_size": method.b_size, "p_size": len(pending)}
        if not self._full:
            return sizes, None
        changes.cells, changes.pending = self._new_cells(), _shifted(pending, label)
        method.annotate(changes)
        if ray := method.network.ray:
            changes.completions = [*changes.completions, shown(ray, method.network)]
        if changes.entries:
            changes.entries = _renumbered(
                changes.entries, entry=entry, cell=cell, tail_cell=cell, parent=label
            )
        changes.counters = [
            each if each.backward else each._replace(label=_shifted(each.label, label))
            for each in changes.counters
        ]
        if changes.cell_bounds:
            changes.cell_bounds = _renumbered(changes.cell_bounds, cell=cell)
        if changes.reached:
            changes.reached = _renumbered(changes.reached, cell=cell)
        if callables := method.network.prepared.callables:
            changes.samples = callables.samples()
        return sizes, changes

    def _note_labels(self) -> None:
        state, changes, first = self._method.labelling, self._changes, self._first[0]
        labels, count, iteration = state.labels, state.count, state.tally.iteration
        new = slice(self._labels, count)
        born = records.Labels(
            np.arange(self._labels, count, dtype=np.int32),
            labels.node[new],
            labels.cost[new],
            labels.resources[new, : state.network.prepared.resources],
            labels.parent[new],
            labels.arc[new],
        )
        changes.labels, self._labels = _renumbered(born, label=first, parent=first), count
        changes.extended = _shifted(positions(labels.extended[:count] == iteration), first)
        gone = positions(labels.dominated[:count] == iteration)
        changes.dominations = records.Dominations(_shifted(gone, first), _shifted(labels.by[gone], first))

    def _note_marks(self, live: Ints) -> None:
        cells, (label, cell, _) = self._method.cells, self._first
        before = np.full(cells.count, -2, np.int32)
        before[: len(self._marks)] = self._marks
        self._marks = cells.marks().copy()
        changed = live[self._marks[live] != before[live]]
        self._changes.marks = records.Marks(_shifted(changed, cell), _shifted(self._marks[changed], label))

    def _new_cells(self) -> records.Cells:
        _, cell, entry = self._first
        return _renumbered(self._method.cells.rows(self._cells), cell=cell, parent=cell, entry=entry)


def _renumbered(rows: T, **shifts: int) -> T:
    shifted: dict[str, Any] = {name: _shifted(getattr(rows, name), by) for name, by in shifts.items()}
    return rows._replace(**shifted)
