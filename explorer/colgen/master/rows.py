"""The rows of a master. Each knows its range, its coefficient in a column, and how its dual reaches pricing.

Rows of one kind stand together in a block, which does those things for all of them at once.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Column, Matrix, Pool
from explorer.model.arrays import Array, Floats
from explorer.model.master.problem import rows_of
from explorer.model.visit_rules import VisitRule


class Prices(NamedTuple):
    """What one network is priced under."""

    duals: Floats
    """Of the problem's own rows."""
    free: bool
    """Whether arcs cost nothing but their duals, and nothing is charged."""
    surcharges: Floats | float = 0.0
    """By arc, what other rows add."""
    bounded: Sequence[tuple[Column, float]] = ()
    """The columns that decisions bound one by one, with their duals."""
    cuts: Sequence[VisitRule] = ()


class Block:
    """Rows of one kind. `keys` tell them from all the other rows of a run."""

    def __init__(self, pool: Pool, keys: Sequence[object], lower: Sequence[float], upper: Sequence[float]):
        self.pool, self.keys = pool, keys
        self.lower, self.upper = np.array(lower, np.float64), np.array(upper, np.float64)

    def hard(self) -> tuple[Floats, Floats]:
        """The range, but open where it may be passed at a price."""
        return self.lower, self.upper

    def dual_range(self, free: bool) -> tuple[Floats, Floats]:
        """The least and the most at which each dual gives a bound."""
        return np.where(np.isinf(self.upper), 0.0, -np.inf), np.where(np.isinf(self.lower), 0.0, np.inf)

    def coefficients(self, batch: Batch, rows: Sequence[int]) -> Array:
        """These rows × the columns."""
        raise NotImplementedError

    def below(self, above: Matrix, first: int, batch: Batch) -> Matrix:
        """The columns' matrix with these rows too, which are numbered from `first`."""
        return above.with_rows(first, self.coefficients(batch, range(len(self.keys))))

    def charge(self, prices: list[Prices], duals: Floats) -> list[Prices]:
        """By network, the prices with these rows' duals too."""
        raise NotImplementedError

    def surcharged(self, prices: list[Prices], extra: Floats) -> list[Prices]:
        """With so much more on each arc of the pool."""
        parts = np.split(extra, self.pool.first_arc[1:-1])
        return [
            own._replace(surcharges=own.surcharges + part) for own, part in zip(prices, parts, strict=True)
        ]


class Stated(Block):
    """The tasks, the links and the fleets. A column carries its coefficients, and a network its arcs'."""

    def __init__(self, pool: Pool) -> None:
        self._rows = rows = rows_of(pool.problem)
        super().__init__(pool, rows.names, rows.lower.tolist(), rows.upper.tolist())

    def hard(self) -> tuple[Floats, Floats]:
        return self._rows.hard

    def dual_range(self, free: bool) -> tuple[Floats, Floats]:
        return self._rows.dual_range(free)

    def below(self, above: Matrix, first: int, batch: Batch) -> Matrix:
        return batch.matrix

    def charge(self, prices: list[Prices], duals: Floats) -> list[Prices]:
        return [each._replace(duals=duals) for each in prices]


class Rows:
    """All of a master's, block after block. The stated ones come first."""

    def __init__(self, stated: Stated, *others: Block) -> None:
        self.pool, self.blocks = stated.pool, (stated, *(each for each in others if each.keys))
        self.lower, self.upper = np.concatenate([[each.lower, each.upper] for each in self.blocks], axis=1)
        self._firsts = np.cumsum([0, *(len(each.keys) for each in self.blocks)]).tolist()

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def keys(self) -> list[object]:
        return [key for each in self.blocks for key in each.keys]

    def hard(self) -> Floats:
        return np.concatenate([each.hard() for each in self.blocks], axis=1)

    def dual_range(self, free: bool = False) -> Floats:
        return np.concatenate([each.dual_range(free) for each in self.blocks], axis=1)

    def shares(self, values: Floats) -> Iterator[tuple[Block, Floats]]:
        """Each block with its part of a value per row."""
        for each, first in zip(self.blocks, self._firsts, strict=False):
            yield each, values[first : first + len(each.keys)]

    def share(self, block: Block, values: Floats) -> Floats:
        return next((own for each, own in self.shares(values) if each is block), values[:0])

    def matrix(self, batch: Batch) -> Matrix:
        matrix = batch.matrix
        for each, first in zip(self.blocks, self._firsts, strict=False):
            matrix = each.below(matrix, first, batch)
        return matrix

    def prices(self, duals: Floats, free: bool = False) -> list[Prices]:
        """By network."""
        prices = [Prices(duals, free)] * len(self.pool.problem.networks)
        for each, own in self.shares(duals):
            prices = each.charge(prices, own)
        return prices
