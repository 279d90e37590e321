"""Turns a method's arrays into each iteration's figures and changes."""

from typing import Any, TypeVar

import numpy as np

from explorer.model import records
from explorer.model.arrays import Array, Ints
from explorer.model.records import Changes
from explorer.solvers.kernels.survey import measure
from explorer.solvers.method import Method

T = TypeVar("T", records.Labels, records.Cells, records.Entries, records.CellBounds)


def _where(flags: Array) -> Ints:
    return np.flatnonzero(flags).astype(np.int32)


def _shifted(numbers: Ints, by: int) -> Ints:
    return np.where(numbers < 0, numbers, numbers + np.int32(by)) if by else numbers


class Tracer:
    """Follows one round. Numbers go on from those of the round `before`."""

    def __init__(self, method: Method, full: bool, before: "Tracer | None") -> None:
        self._method, self._full = method, full
        self._first = before._next_numbers() if before else (0, 0, 0)
        self._labels = self._cells = 0
        self._marks: Ints = np.empty(0, np.int32)
        self._changes = Changes()
        self._sizes: dict[str, int] = {}

    def _next_numbers(self) -> tuple[int, int, int]:
        label, cell, entry = self._first
        run = self._method.run
        return label + int(run["labels"]), cell + int(run["cells"]), entry + int(run["entries"])

    def after_marking(self, marks_are_stale: bool) -> None:
        """Note G^k, before the sweep changes its partition."""
        method = self._method
        state, partition = method.labelling, method.partition
        needed, occupied = np.zeros(state.count, np.bool_), np.zeros(partition.count, np.bool_)
        labels, arcs, extended = measure(state.labels, partition.tree, state.run, needed, occupied)
        live = partition.live()
        self._sizes = {"labels": labels, "arcs": arcs, "cells": len(live), "m_size": extended}
        self._changes = Changes()
        if self._full:
            if marks_are_stale:
                method.update_marks()
            if not self._cells:
                self._changes.round = method.problem.record(method.compared)
                self._changes.first_cells = self._new_cells()
            self._note_labels()
            self._note_marks(live)
        self._cells = partition.count

    def after_sweep(self) -> tuple[dict[str, int], Changes | None]:
        method, changes, (label, cell, entry) = self._method, self._changes, self._first
        marks = np.unique(method.partition.cells.mark[self._cells : method.partition.count])
        marks = marks[marks >= 0]
        pending = marks[method.labelling.labels.extended[marks] < 0]
        sizes = self._sizes | {"b_size": int(method.run["b_size"]), "p_size": len(pending)}
        if not self._full:
            return sizes, None
        changes.cells, changes.pending = self._new_cells(), _shifted(pending, label)
        method.annotate(changes)
        if changes.entries:
            changes.entries = _renumbered(
                changes.entries, entry=entry, cell=cell, tail_cell=cell, parent=label
            )
        if changes.cell_bounds:
            changes.cell_bounds = _renumbered(changes.cell_bounds, cell=cell)
        if method.problem.callables:
            changes.samples = method.problem.callables.samples()
        return sizes, changes

    def _note_labels(self) -> None:
        state, changes, first = self._method.labelling, self._changes, self._first[0]
        labels, count, iteration = state.labels, state.count, state.run["iteration"]
        new = slice(self._labels, count)
        born = records.Labels(
            np.arange(self._labels, count, dtype=np.int32),
            labels.node[new],
            labels.cost[new],
            labels.resources[new, : state.problem.layout.resources],
            labels.parent[new],
            labels.arc[new],
        )
        changes.labels, self._labels = _renumbered(born, label=first, parent=first), count
        changes.extended = _shifted(_where(labels.extended[:count] == iteration), first)
        gone = _where(labels.dominated[:count] == iteration)
        changes.dominations = records.Dominations(_shifted(gone, first), _shifted(labels.by[gone], first))

    def _note_marks(self, live: Ints) -> None:
        partition, (label, cell, _) = self._method.partition, self._first
        before = np.full(partition.count, -2, np.int32)
        before[: len(self._marks)] = self._marks
        self._marks = partition.cells.mark[: partition.count].copy()
        changed = live[self._marks[live] != before[live]]
        self._changes.marks = records.Marks(_shifted(changed, cell), _shifted(self._marks[changed], label))

    def _new_cells(self) -> records.Cells:
        partition, (_, cell, entry) = self._method.partition, self._first
        cells, new = partition.cells, slice(self._cells, partition.count)
        shown = np.s_[new, : self._method.problem.layout.resources]
        numbers = np.arange(self._cells, partition.count, dtype=np.int32)
        made = records.Cells(
            numbers,
            cells.node[new],
            cells.lower[shown],
            cells.corner[shown],
            cells.parent[new],
            cells.entry[new],
        )
        return _renumbered(made, cell=cell, parent=cell, entry=entry)


def _renumbered(rows: T, **shifts: int) -> T:
    shifted: dict[str, Any] = {name: _shifted(getattr(rows, name), by) for name, by in shifts.items()}
    return rows._replace(**shifted)
