"""The LP of a tree node: its rows, and the paths that it may use."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Pool
from explorer.colgen.master.decisions import Decisions
from explorer.colgen.master.rows import Prices, Rows, Stated
from explorer.model.arrays import Flags, Floats


@dataclass(frozen=True, eq=False)
class Restrictions:
    stated: Stated
    decisions: Decisions
    dropped: Flags | None = None
    """By arc of the pool."""
    tree_node: int | None = None

    @classmethod
    def none(cls, pool: Pool) -> "Restrictions":
        return cls(Stated(pool), Decisions(pool))

    @cached_property
    def rows(self) -> Rows:
        return Rows(self.stated, self.decisions)

    def prices(self, duals: Floats, free: bool = False) -> list[Prices]:
        """By network."""
        prices = self.rows.prices(duals, free)
        if self.dropped is None:
            return prices
        return self.stated.surcharged(prices, np.where(self.dropped, np.inf, 0.0))

    def allow(self, batch: Batch) -> Flags:
        """Which of these columns take no closed arc."""
        closed = np.zeros(self.stated.pool.first_arc[-1], np.bool_)
        for decision in self.decisions.listed:
            if decision.upper == 0:
                closed[decision.counted.arcs] = True
        return np.asarray(batch.along(closed if self.dropped is None else closed | self.dropped) == 0)
