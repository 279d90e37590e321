"""A list of all the paths that a better solution can use. Pricing then only looks through it."""

import math
from functools import cached_property

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Pool
from explorer.colgen.master.rows import Rows
from explorer.model.arrays import Array, Flags, Floats


class Listed:
    def __init__(self, pool: Pool, batch: Batch) -> None:
        """Its columns go network by network."""
        self.batch, self._pool = batch, pool
        networks = pool.by_network(batch.arcs[batch.first[:-1]]).network
        self.first = np.searchsorted(networks, np.arange(len(pool.first_arc)))
        """By network, where its columns begin."""
        self._coefficients: dict[object, Array] = {}
        """By their keys, those of the rows that have had a dual lately."""

    def __len__(self) -> int:
        return len(self.batch.key)

    @cached_property
    def _keys(self) -> Array:
        return np.append(np.sort(self.batch.key), 2**62)

    def holds(self, batch: Batch) -> Flags:
        return np.asarray(self._keys[self._keys.searchsorted(batch.key)] == batch.key)

    def only(self, kept: Flags) -> "Listed":
        return Listed(self._pool, self.batch.only(np.flatnonzero(kept)))

    def rounding(self, duals: Floats) -> Floats:
        """By column, more than its reduced cost can be off by. Rows with no dual change nothing."""
        return np.asarray(1e-13 * (np.abs(self.batch.matrix.cost) + math.fsum(np.abs(duals).tolist())))

    def reduced_costs(self, rows: Rows, duals: Floats, free: bool = False) -> Floats:
        matrix, known = self.batch.matrix, self._coefficients
        credits = np.add.reduceat(matrix.value * duals[matrix.row], matrix.start[:-1])
        reduced = matrix.cost * (not free) - credits
        self._coefficients = known = {key: known[key] for key in rows.keys if key in known}
        for block, own in list(rows.shares(duals))[1:]:
            active = np.flatnonzero(own).tolist()
            if new := [at for at in active if block.keys[at] not in known]:
                found = block.coefficients(self.batch, new)
                found = np.ascontiguousarray(found, np.min_scalar_type(int(found.max(initial=0))))
                known |= {block.keys[at]: row for at, row in zip(new, found, strict=True)}
            if active:
                coefficients = np.array([known[block.keys[at]] for at in active])
                # A matrix product would wake threads that spin beside those that dive.
                reduced -= np.einsum("r,rc->c", own[active], coefficients)
        return np.asarray(reduced)
