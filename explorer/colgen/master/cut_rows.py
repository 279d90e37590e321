"""Cuts as rows of the master."""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Pool
from explorer.colgen.master.rows import Block, Prices
from explorer.model.arrays import Array, Flags, Floats, Ints
from explorer.model.master.cuts import Cut, membership
from explorer.solvers.compiled.jit import kernel

_CHUNK = 2**12
"""Columns whose coefficients are found at a time."""


@kernel
def _count_payments(
    first: Ints, visits: Ints, weights: Ints, keeps: Ints, parts: Ints, held: Ints, paid: Ints
) -> None:
    """`weights` and `keeps` are by task and cut, and `paid` by column and cut."""
    for column in range(len(paid)):
        own = paid[column]
        for cut in range(len(parts)):
            held[cut] = own[cut] = 0
        for task in visits[first[column] : first[column + 1]]:
            weight, keep = weights[task], keeps[task]
            for cut in range(len(parts)):
                total = held[cut] * keep[cut] + weight[cut]
                whole = total >= parts[cut]
                own[cut] += whole
                held[cut] = total - whole * parts[cut]


class CutRows(Block):
    """`cuts` are by their numbers, and of one kind."""

    def __init__(self, pool: Pool, cuts: Mapping[int, Cut], lower: Sequence[float], upper: Sequence[float]):
        super().__init__(pool, list(cuts), lower, upper)
        self.cuts, self._tasks = list(cuts.values()), len(pool.problem.tasks)

    def _active(self, duals: Floats) -> tuple[list[Cut], Floats]:
        return [self.cuts[at] for at in np.flatnonzero(duals)], duals[duals != 0]


class CapacityRows(CutRows):
    def __init__(self, pool: Pool, cuts: Mapping[int, Cut]) -> None:
        super().__init__(pool, cuts, [each.bound for each in cuts.values()], [math.inf] * len(cuts))

    @cached_property
    def _inside(self) -> Flags:
        return membership([each.tasks for each in self.cuts], self._tasks).T

    def coefficients(self, batch: Batch, rows: Sequence[int]) -> Array:
        inside, (at_tail, at_head, _) = self._inside[:, rows].copy(), self.pool.arc_tasks
        found = np.empty((len(rows), len(batch.key)), np.int32)
        for begin in range(0, len(batch.key), _CHUNK):
            first = batch.first[begin : begin + _CHUNK + 1]
            arcs = batch.arcs[first[0] : first[-1]]
            entering = inside[at_head[arcs]] > inside[at_tail[arcs]]
            found[:, begin : begin + _CHUNK] = np.add.reduceat(
                entering, first[:-1] - first[0], dtype=np.int32
            ).T
        return found

    def charge(self, prices: list[Prices], duals: Floats) -> list[Prices]:
        active = self._active(duals)
        return self.surcharged(
            prices, -np.concatenate([each.credits(*active) for each in self.pool.node_tasks])
        )


class SubsetRows(CutRows):
    def __init__(self, pool: Pool, cuts: Mapping[int, Cut]) -> None:
        super().__init__(pool, cuts, [-math.inf] * len(cuts), [each.bound for each in cuts.values()])

    @cached_property
    def _tables(self) -> tuple[Array, Array, Array]:
        weights = np.zeros((self._tasks + 1, len(self.cuts)), np.int32)
        keeps = membership([each.memory or range(self._tasks) for each in self.cuts], self._tasks).T
        keeps[-1] = True
        for at, each in enumerate(self.cuts):
            weights[each.tasks, at] = each.weights
        return weights, keeps.astype(np.int32), np.array([each.parts for each in self.cuts], np.int32)

    def coefficients(self, batch: Batch, rows: Sequence[int]) -> Array:
        weights, keeps, parts = (np.ascontiguousarray(each[..., rows]) for each in self._tables)
        paid, visits = np.empty((len(batch.key), len(rows)), np.int32), self.pool.arc_tasks[2][batch.arcs]
        _count_payments(batch.first, visits, weights, keeps, parts, np.empty_like(parts), paid)
        return paid.T

    def charge(self, prices: list[Prices], duals: Floats) -> list[Prices]:
        active, networks = self._active(duals), zip(prices, self.pool.node_tasks, strict=True)
        return [own._replace(cuts=each.rules(*active)) for own, each in networks]
