"""The LP of a tree node: its rows, and the paths that it may use."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Pool
from explorer.colgen.master.cut_rows import CapacityRows, SubsetRows
from explorer.colgen.master.decisions import Decisions
from explorer.colgen.master.listed import Listed
from explorer.colgen.master.rows import Prices, Rows, Stated
from explorer.model.arrays import Flags, Floats
from explorer.model.master.cuts import Cut


@dataclass(frozen=True, eq=False)
class Restrictions:
    stated: Stated
    decisions: Decisions
    cuts: Mapping[int, Cut] = field(default_factory=dict)
    """By their numbers, in that order."""
    dropped: Flags | None = None
    """By arc of the pool."""
    listed: Listed | None = None
    tree_node: int | None = None

    @classmethod
    def none(cls, pool: Pool) -> "Restrictions":
        return cls(Stated(pool), Decisions(pool))

    @cached_property
    def rows(self) -> Rows:
        blocks = (
            block(self.stated.pool, {number: each for number, each in self.cuts.items() if each.kind == kind})
            for kind, block in (("capacity", CapacityRows), ("subset-row", SubsetRows))
        )
        return Rows(self.stated, self.decisions, *blocks)

    def cut_duals(self, duals: Floats) -> dict[int, float]:
        """By the cut's number, those that are not 0."""
        keys = self.rows.keys
        return {
            key: duals.item(at) for at in np.flatnonzero(duals).tolist() if isinstance(key := keys[at], int)
        }

    def prices(self, duals: Floats, free: bool = False) -> list[Prices]:
        """By network."""
        prices = self.rows.prices(duals, free)
        if self.dropped is None:
            return prices
        return self.stated.surcharged(prices, np.where(self.dropped, np.inf, 0.0))

    def allow(self, batch: Batch) -> Flags:
        """Which of these columns are neither closed nor take a closed arc."""
        pool, closing = self.stated.pool, np.flatnonzero(self.decisions.upper == 0).tolist()
        closed = np.zeros(pool.first_arc[-1], np.bool_) if self.dropped is None else self.dropped
        return np.asarray(batch.along(closed) + self.decisions.coefficients(batch, closing).sum(axis=0) == 0)

    @cached_property
    def open_in_list(self) -> Flags:
        assert self.listed is not None
        return self.allow(self.listed.batch)

    def listed_costs(self, duals: Floats, free: bool = False) -> Floats:
        """The reduced cost of each column of the list; inf if it is closed."""
        assert self.listed is not None
        return np.where(self.open_in_list, self.listed.reduced_costs(self.rows, duals, free), np.inf)

    def listed_under(self, duals: Floats, margin: float) -> Flags:
        """The columns of the list whose reduced cost is under the margin, or may be but for rounding."""
        assert self.listed is not None
        return np.asarray(self.listed_costs(duals) < margin + self.listed.rounding(duals))
