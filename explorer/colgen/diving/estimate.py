"""Nearly optimal counts and duals of a master, at a small part of the simplex method's cost.

They are by the primal-dual hybrid gradient method, scaled diagonally, anchored to its start and restarted.
"""

import copy
import math
from typing import NamedTuple

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Matrix
from explorer.model.arrays import Array, Floats, Ints
from explorer.solvers.compiled.jit import kernel, step

_STEPS = 50
"""Between restarts."""
_KEPT, _AWAKE = 8, 3.0
"""Columns per row: that are held, and that take part in the steps beside those in use."""
_SETTLED = 0.003
_LEAST_WEIGHT = 0.03
"""As a share of the mean dual."""
_BALANCE, _GROWTH, _EXACT = 3.0, 1.2, 1e-5
"""The weight falls while the gain's share is so many times the shortfall for each row, and otherwise grows,
by this factor, until that shortfall is this small."""


class Rows(NamedTuple):
    """What the columns must still supply, and the price of each unit too few or too many."""

    lower: Floats
    upper: Floats
    under: Floats
    over: Floats
    unit: Floats
    """The size of a row's coefficients."""


class Estimate:
    def __init__(self, batch: Batch, counts: Floats, duals: Floats, weight: float = 1.0) -> None:
        self.batch, self.counts, self.duals = batch, counts, duals
        self.weight = weight
        """How far the duals move for each unit that the counts do."""
        self.objective = self.shortfall = self.gain = math.inf
        """By how much the counts miss the rows, and about the most that new columns could still save."""
        self.missed = self.error = math.inf
        """The shortfall for each row; and the greater of that and the gain's share of the objective."""

    @property
    def is_settled(self) -> bool:
        """Whether it is good enough to dive from."""
        return self.error < _SETTLED

    def copy(self) -> "Estimate":
        other = copy.copy(self)
        other.counts = self.counts.copy()
        return other

    def balance(self, gain: float, active: Ints) -> None:
        """Slow duals call for far better columns. They are let go as the rows become the greater error."""
        size = max(abs(self.objective), float(np.abs(self.batch.matrix.cost) @ self.counts)) or 1.0
        lacking, missed = gain / size, self.shortfall / max(len(active), 1)
        least = _LEAST_WEIGHT * float(np.abs(self.duals[active]).sum()) / max(len(active), 1)
        if lacking > _BALANCE * missed:
            self.weight = max(self.weight / _GROWTH, least) if least else self.weight
        elif missed > _EXACT:
            self.weight *= _GROWTH
        self.gain, self.missed, self.error = gain, missed, max(lacking, missed)

    def add(self, batches: list[Batch]) -> None:
        self.batch = Batch.joined([self.batch, *batches])
        self.counts = np.append(self.counts, np.zeros(len(self.batch.key) - len(self.counts)))

    def replace(self, batch: Batch) -> None:
        """Add these columns, in the place of any that have the same paths."""
        self.keep(np.flatnonzero(~np.isin(self.batch.key, batch.key)))
        self.add([batch])

    def best(self, most: int) -> Array:
        """The positions of so many columns: those in use, then those of least reduced cost."""
        reduced = np.empty(len(self.counts) if most else 0)
        if most:
            reduce_costs(self.batch.matrix, self.duals, self.counts, reduced)
        return np.argsort(reduced, kind="stable")[:most]

    def keep(self, kept: Array) -> None:
        self.batch, self.counts = self.batch.only(kept), self.counts[kept]

    def improve(self, rows: Rows, active: Ints, restarts: int) -> None:
        """The rows that are not `active` keep their duals."""
        matrix, counts, duals = self.batch.matrix, self.counts, self.duals.copy()
        reduced, by_column, by_row = (
            np.empty(len(counts)),
            np.empty((2, len(counts))),
            np.empty((3, len(duals))),
        )
        awake = int(_AWAKE * len(active)) + 20
        for _ in range(restarts):
            reduce_costs(matrix, duals, counts, reduced)
            some = np.argpartition(reduced, awake)[:awake] if awake < len(counts) else np.arange(len(counts))
            some = np.flatnonzero(reduced <= max(reduced[some].max(initial=-np.inf), -1e300))
            self.shortfall = _iterate(
                matrix, rows, some, active, self.weight, counts, duals, by_column, by_row, _STEPS
            )
        self.duals = duals
        gain = reduce_costs(matrix, duals, counts, reduced)
        own = duals[active]
        ends = np.where(own > 0, rows.lower[active], np.where(own < 0, rows.upper[active], 0))
        # Unlike the counts' cost, this value is right to first order.
        self.objective = float(own @ ends + gain)
        if len(counts) > (kept := _KEPT * len(active) + 100) * 1.2:
            self.keep(np.flatnonzero(reduced <= np.partition(reduced, kept)[kept]))


@step
def _reduced_cost(matrix: Matrix, duals: Floats, column: int) -> float:
    reduced = matrix.cost[column]
    for at in range(np.uint32(matrix.start[column]), np.uint32(matrix.start[column + 1])):
        reduced -= matrix.value[at] * duals[np.uint32(matrix.row[at])]
    return float(reduced)


@kernel
def reduce_costs(matrix: Matrix, duals: Floats, counts: Floats, reduced: Floats) -> float:
    """A column in use gets -inf. Returns the reduced cost of the counts."""
    total = 0.0
    for column in range(len(counts)):
        own = _reduced_cost(matrix, duals, column)
        total += own * counts[column]
        reduced[column] = -np.inf if counts[column] > 0 else own
    return total


@kernel
def _iterate(
    matrix: Matrix,
    rows: Rows,
    columns: Array,
    active: Ints,
    weight: float,
    counts: Floats,
    duals: Floats,
    by_column: Floats,
    by_row: Floats,
    steps: int,
) -> float:
    """Each step but the last is reflected, and drawn toward the start. Returns the shortfall."""
    pace, anchor, stride, origin, supplied = by_column[0], by_column[1], by_row[0], by_row[1], by_row[2]
    for row in range(len(duals)):
        stride[row], origin[row], supplied[row] = 0.0, duals[row], 0.0
    for column in columns:
        size = 0.0
        for at in range(matrix.start[column], matrix.start[column + 1]):
            size += abs(matrix.value[at]) / rows.unit[matrix.row[at]]
            stride[matrix.row[at]] += abs(matrix.value[at])
        pace[column], anchor[column] = 1 / (weight * max(size, 1.0)), counts[column]
    for row in active:
        stride[row] = weight / (rows.unit[row] * max(stride[row], rows.unit[row]))
    missed = 0.0
    for k in range(steps):
        share, last = (k + 1) / (k + 2), k == steps - 1
        for column in columns:
            value = max(counts[column] - pace[column] * _reduced_cost(matrix, duals, column), 0.0)
            reflected = 2 * value - counts[column]
            if reflected != 0:
                for at in range(np.uint32(matrix.start[column]), np.uint32(matrix.start[column + 1])):
                    supplied[np.uint32(matrix.row[at])] += matrix.value[at] * reflected
            counts[column] = value if last else share * reflected + (1 - share) * anchor[column]
        for row in active:
            supply, supplied[row] = supplied[row], 0.0
            value = min(max(duals[row] + stride[row] * (rows.lower[row] - supply), 0.0), rows.under[row])
            value += max(min(duals[row] + stride[row] * (rows.upper[row] - supply), 0.0), -rows.over[row])
            if last:
                missed += abs(value - duals[row]) / (stride[row] * rows.unit[row])
            duals[row] = value if last else share * (2 * value - duals[row]) + (1 - share) * origin[row]
    return missed
