"""What a tree node restricts: each decision is a row of the master, and some arcs are closed."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from explorer.colgen.master.columns import Pool
from explorer.model.arrays import Array, Flags, Floats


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


def coefficients(pool: Pool, counts: Sequence[Count], numbers: Sequence[int]) -> Floats:
    """Counts × columns."""
    (arcs, owners), among = pool.arcs_of(numbers), np.zeros(pool.first_arc[-1], np.bool_)
    rows = np.empty((len(counts), len(numbers)))
    for row, count in zip(rows, counts, strict=True):
        among[count.arcs] = True
        row[:] = (
            np.bincount(owners, among[arcs], len(row))
            if count.column is None
            else np.equal(numbers, count.column)
        )
        among[count.arcs] = False
    return rows


class Restrictions(NamedTuple):
    """The decisions' rows and duals follow the problem's own."""

    decisions: tuple[Decision, ...] = ()
    dropped: Flags | None = None
    """By arc of the pool."""
    tree_node: int | None = None

    @property
    def lower(self) -> Floats:
        return np.array([each.lower for each in self.decisions], np.float64)

    @property
    def upper(self) -> Floats:
        return np.array([each.upper for each in self.decisions], np.float64)

    def own(self, duals: Floats) -> Floats:
        """The decisions' duals as pricing takes them: a row that allows nothing closes its arcs."""
        return np.where(self.upper == 0, -np.inf, duals[len(duals) - len(self.decisions) :])

    def surcharges(self, pool: Pool, duals: Floats) -> list[Floats]:
        """By network, what the restrictions add to each arc's reduced cost."""
        extra = np.zeros(pool.first_arc[-1])
        for decision, dual in zip(self.decisions, self.own(duals).tolist(), strict=True):
            extra[decision.counted.arcs] -= dual
        if self.dropped is not None:
            extra[self.dropped] = np.inf
        return np.split(extra, pool.first_arc[1:-1])

    def column_duals(self, duals: Floats) -> dict[int, float]:
        """By the columns that decisions bound, the part of the duals that no arc can carry."""
        found: dict[int, float] = {}
        for decision, dual in zip(self.decisions, self.own(duals).tolist(), strict=True):
            if (column := decision.counted.column) is not None:
                found[column] = found.get(column, 0.0) + dual
        return found

    def allow(self, pool: Pool, numbers: Sequence[int]) -> Flags:
        """Which of these columns take no closed arc."""
        closed = np.zeros(pool.first_arc[-1], np.bool_) if self.dropped is None else self.dropped.copy()
        for decision in self.decisions:
            if decision.upper == 0:
                closed[decision.counted.arcs] = True
        arcs, owners = pool.arcs_of(numbers)
        return np.asarray(np.bincount(owners, closed[arcs], len(numbers)) == 0)


UNRESTRICTED = Restrictions()
