"""The rows by which a tree node differs from its parent."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Pool
from explorer.colgen.master.rows import Block, Prices
from explorer.model.arrays import Array, Floats


class Count(NamedTuple):
    """Whole in every integer solution: the flow on some of the pool's arcs, or else a column's uses."""

    text: str
    arcs: Array
    column: int | None = None


class Decision(NamedTuple):
    parent: int
    """The tree node that was split."""
    counted: Count
    lower: float
    upper: float

    @property
    def text(self) -> str:
        bound = f"at least {self.lower:,.0f}" if self.upper == math.inf else f"at most {self.upper:,.0f}"
        return f"{self.counted.text}: {bound}"


def coefficients(pool: Pool, counts: Sequence[Count], batch: Batch) -> Floats:
    """Counts × columns."""
    among, rows = np.zeros(pool.first_arc[-1], np.bool_), np.zeros((len(counts), len(batch.key)))
    for row, count in zip(rows, counts, strict=True):
        if count.column is None:
            among[count.arcs] = True
            row[:] = batch.along(among)
            among[count.arcs] = False
        else:
            own = Batch.of(pool, [pool.columns[count.column]])
            for at in np.flatnonzero(batch.key == own.key[0]):
                row[at] = np.array_equal(batch.arcs[batch.first[at] : batch.first[at + 1]], own.arcs)
    return rows


class Decisions(Block):
    def __init__(self, pool: Pool, listed: Sequence[Decision] = ()) -> None:
        keys = [("decision", each.parent, each.lower) for each in listed]
        super().__init__(pool, keys, [each.lower for each in listed], [each.upper for each in listed])
        self.listed = tuple(listed)

    def coefficients(self, batch: Batch, rows: Sequence[int]) -> Array:
        return coefficients(self.pool, [self.listed[row].counted for row in rows], batch)

    def closing(self, duals: Floats) -> Floats:
        """The duals as pricing takes them: a row that allows nothing closes its arcs."""
        return np.where(self.upper == 0, -np.inf, duals)

    def charge(self, prices: list[Prices], duals: Floats) -> list[Prices]:
        pool, extra, by_column = self.pool, np.zeros(self.pool.first_arc[-1]), dict[int, float]()
        for decision, dual in zip(self.listed, self.closing(duals).tolist(), strict=True):
            extra[decision.counted.arcs] -= dual
            if (number := decision.counted.column) is not None:
                by_column[number] = by_column.get(number, 0.0) + dual
        bounded = [(pool.columns[number], dual) for number, dual in by_column.items()]
        return [
            own._replace(bounded=[each for each in bounded if each[0].network == at])
            for at, own in enumerate(self.surcharged(prices, extra))
        ]
