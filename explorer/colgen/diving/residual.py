"""What is left of a problem once some columns are fixed, with an estimate of its LP."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from explorer.colgen.diving.estimate import Estimate, Rows
from explorer.colgen.master import scaling
from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Column, Matrix, Pool
from explorer.model.arrays import Array, Flags, Floats
from explorer.model.master.problem import rows_of

Choice: TypeAlias = Sequence[tuple[Column, int]]
"""Columns with their counts. It may fall short of a solution."""

_PENALTY = 10
"""For a unit that a row with no price lacks, in costs of the dearest column."""


class Score(NamedTuple):
    """Of a choice. The less, the better."""

    shortfall: float
    """How far it is outside the rows that have no price."""
    cost: float


class Frame:
    """What all the residual problems of a run share."""

    def __init__(self, pool: Pool) -> None:
        self.pool, self.rows, problem = pool, rows_of(pool.problem), pool.problem
        rows = self.rows
        self.unit, self.fills = np.ones(len(rows)), np.isinf(rows.over)
        """A row that `fills` can be used up: nothing gives back what a path takes from it."""
        for row, values in scaling.link_coefficients(problem).items():
            self.unit[row] = np.abs(values).max(initial=0) or 1.0
            self.fills[row] &= values.min(initial=0) >= 0
        self.fills &= ~rows.by_formula
        self.nothing = Batch.of(pool, [])
        # A row that nothing can break takes no part.
        self.unit[np.isinf(rows.upper) & (rows.lower <= np.where(self.fills, 0, -np.inf))] = np.inf
        self.least_penalty = _PENALTY * scaling.dearest_cost(problem) or 1.0
        self.before, self.after = np.concatenate(
            [self._tasks_at_the_ends(at) for at in range(len(problem.networks))], axis=1
        )
        """By arc of the pool, its tail's task and its head's, if that is covered at most once; or -1."""

    def _tasks_at_the_ends(self, network: int) -> Array:
        instance, (arcs, rows, _) = (
            self.pool.problem.networks[network].instance,
            self.rows.coefficients[network],
        )
        once = (rows < len(self.pool.problem.tasks)) & (self.rows.upper == 1)[rows] & self.fills[rows]
        by_arc, (least, most) = (
            np.full(len(instance.head), -1),
            np.full((2, len(instance.nodes)), [[len(rows)], [-1]]),
        )
        by_arc[arcs[once]] = rows[once]
        np.minimum.at(least, instance.head, by_arc)
        np.maximum.at(most, instance.head, by_arc)
        return np.where(least == most, most, -1)[[instance.tail, instance.head]]

    def supply(self, choice: Choice) -> tuple[Floats, Floats]:
        """By row; and the same in absolute values."""
        counts = np.array([count for _, count in choice], np.float64)
        return Matrix.of([column for column, _ in choice]).activity(counts, len(self.rows))

    def score(self, choice: Choice) -> Score:
        outside = self.rows.outside(*self.supply(choice), whole=True)
        prices, misses = self.rows.prices_of(outside), np.abs(outside)
        hard, cost = np.isinf(prices), math.fsum(column.cost * count for column, count in choice)
        return Score(float((misses / self.unit)[hard].sum()), cost + float(misses[~hard] @ prices[~hard]))


class Residual:
    def __init__(self, frame: Frame, fixed: Choice, known: Estimate, relaxed: bool = False) -> None:
        """It begins with those columns of `known` that fit.

        A `relaxed` one is the LP itself, which may use a part of a path that is too large for a row.
        """
        self._closing = frame.fills & (np.arange(len(frame.rows)) >= frame.rows.first_fleet * relaxed)
        self.frame, self.fixed = frame, list(fixed)
        self.estimate = known.copy()
        self.extra = np.zeros(frame.pool.first_arc[-1])
        """By arc, inf if a fixed pair closes it."""
        self.successor, self.predecessor = np.full((2, len(frame.rows) + 1), -1)
        """By task, the other of its fixed pair. The last entry stands for no task."""
        self._unpaired: set[int] = set()
        self.penalty = frame.least_penalty
        self.live: dict[int, Array] = {}
        """By network, what its beam has found open."""
        self._supply = frame.supply(fixed)[0]
        self._cost = math.fsum(column.cost * count for column, count in fixed)
        self.narrow()

    @property
    def objective(self) -> float:
        return self._cost + self.estimate.objective

    def fix(self, column: Column, most: int) -> int:
        """Use it up to so many times, if it fits. How many. `narrow` must follow."""
        frame, count = self.frame, most
        for row, value in column.terms.items():
            if frame.fills[row] and value > 0:
                count = int(min(count, (frame.rows.upper[row] - self._supply[row]) / value + 1e-12))
        if count > 0:
            self._supply[list(column.terms)] += count * np.array([*column.terms.values()])
            self._cost += column.cost * count
            self.fixed.append((column, count))
        return max(count, 0)

    def pair(self, task: int, following: int) -> bool:
        """Let the one follow the other, if both are free to. `narrow` must follow."""
        taken = self.successor[task] >= 0 or self.predecessor[following] >= 0
        if taken or self.successor[following] == task or self._unpaired & {task, following}:
            return False
        self.successor[task], self.predecessor[following] = following, task
        return True

    def unpair_what_is_lacking(self) -> bool:
        """Pairs that are each legal may make a chain that is not. Free its tasks for good; False if none."""
        estimate = self.estimate
        supply = estimate.batch.matrix.activity(estimate.counts, len(self.lower))[0]
        lacking = np.flatnonzero((self.lower - supply > 0.5) & np.isinf(self.frame.rows.under))
        lacking = lacking[(self.successor[lacking] >= 0) | (self.predecessor[lacking] >= 0)]
        if not len(lacking):
            return False
        for own, other in (self.successor, self.predecessor), (self.predecessor, self.successor):
            other[own[lacking]] = -1
            own[lacking] = -1
        self._unpaired.update(lacking.tolist())
        self.extra, self.live = np.zeros(len(self.extra)), {}
        self.narrow()
        return True

    def narrow(self) -> None:
        """Close the rows, the arcs and the columns that what is fixed rules out."""
        frame, rows, estimate = self.frame, self.frame.rows, self.estimate
        self.lower, self.upper = rows.lower - self._supply, rows.upper - self._supply
        self.room = np.where(self._closing, np.maximum(self.upper * (1 + 1e-12), 0), np.inf)
        self.used_up: Flags = self.room == 0
        self.active = np.flatnonzero(~self.used_up & (frame.unit < np.inf)).astype(np.int32)
        estimate.duals = np.where(self.used_up, 0.0, estimate.duals)
        matrix, arcs = estimate.batch.matrix, estimate.batch.arcs
        unfit = np.logical_or.reduceat(matrix.value > self.room[matrix.row], matrix.start[:-1])
        if self.successor.max() >= 0:
            wanted, wanting = self.successor[frame.before], self.predecessor[frame.after]
            closed = ((wanted >= 0) & (wanted != frame.after)) | ((wanting >= 0) & (wanting != frame.before))
            self.extra = np.where(closed, np.inf, 0.0)
            unfit |= np.logical_or.reduceat(closed[arcs], estimate.batch.first[:-1])
        estimate.keep(np.flatnonzero(~unfit))

    def reward_what_is_lacking(self) -> bool:
        """Give the rows that are out of range their penalties as duals, at once. False if none is."""
        rows, penalties = self.frame.rows, self.penalty / self.frame.unit
        short, over = (self.lower > 1e-9) & np.isinf(rows.under), (self.upper < -1e-9) & np.isinf(rows.over)
        self.estimate.duals = np.select([short, over], [penalties, -penalties], self.estimate.duals)
        return bool((short | over).any())

    def improve(self, restarts: int) -> None:
        rows, estimate, unit = self.frame.rows, self.estimate, self.frame.unit
        if rows.by_formula.any():  # Only the columns tell how large those coefficients are.
            _, _, row, value = estimate.batch.matrix
            np.maximum.at(largest := np.zeros(len(unit)), row, np.abs(value))
            unit = np.where(rows.by_formula & (largest > 0) & (unit < np.inf), largest, unit)
        self.penalty = max(self.penalty, _PENALTY * float(np.abs(estimate.batch.matrix.cost).max(initial=0)))
        under, over = (
            np.where(np.isinf(each), self.penalty / unit, each) for each in (rows.under, rows.over)
        )
        estimate.improve(Rows(self.lower, self.upper, under, over, unit), self.active, restarts)
