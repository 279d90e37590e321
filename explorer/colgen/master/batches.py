"""Columns as arrays alone. Most are dropped again before they are worth a number in the pool."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from explorer.colgen.master.columns import Column, Matrix, Pool
from explorer.model.arrays import Array, Fixed, Floats, Ints, spans
from explorer.model.master.problem import rows_of


def arc_keys(arcs: Array) -> Fixed:
    """Scattered numbers, whose sum over a path's arcs tells it from the others."""
    mixed = (arcs.astype(np.int64) + 1) * 0x2545F4914F6CDD1D
    return np.asarray((mixed ^ (mixed >> 29)) * 0x1B873593CC9E2D51 >> 8)


class Batch(NamedTuple):
    matrix: Matrix
    first: Ints
    arcs: Ints
    """Column j has these from first[j] to first[j + 1], numbered as in the pool."""
    key: Fixed

    @classmethod
    def of(cls, pool: Pool, columns: Sequence[Column]) -> "Batch":
        first = np.cumsum([0, *(len(each.arcs) for each in columns)], dtype=np.int32)
        arcs = np.array([arc for each in columns for arc in each.arcs], np.int32)
        arcs += pool.first_arc[[each.network for each in columns]].astype(np.int32).repeat(np.diff(first))
        return cls(Matrix.of(columns), first, arcs, np.add.reduceat(arc_keys(arcs), first[:-1]))

    @classmethod
    def joined(cls, batches: Sequence["Batch"]) -> "Batch":
        cost, start, row, value = zip(*(each.matrix for each in batches), strict=True)
        _, first, arcs, key = zip(*batches, strict=True)
        matrix = Matrix(np.concatenate(cost), _chained(start), np.concatenate(row), np.concatenate(value))
        return cls(matrix, _chained(first), np.concatenate(arcs), np.concatenate(key))

    @classmethod
    def numbered(cls, pool: Pool, numbers: Iterable[int]) -> "Batch":
        return cls.of(pool, [pool.columns[number] for number in numbers])

    @classmethod
    def along_arcs(cls, pool: Pool, network: int, arcs: Ints, lengths: Ints, cost: Floats) -> "Batch":
        """Of paths of one network that meet no formula of a link. A column may have a row twice."""
        listed, row, value = rows_of(pool.problem).coefficients[network]
        begins = np.searchsorted(listed, np.arange(pool.first_arc[network + 1] - pool.first_arc[network] + 1))
        start, terms = _kept_spans(begins.astype(np.int32), arcs)
        first, arcs = (
            np.append(0, lengths.cumsum()).astype(np.int32),
            arcs + np.int32(pool.first_arc[network]),
        )
        matrix = Matrix(cost, start[first], row[terms], value[terms])
        return cls(matrix, first, arcs, np.add.reduceat(arc_keys(arcs), first[:-1]))

    def along(self, values: Array) -> Floats:
        """By column, the sum of a value per arc of the pool."""
        return np.asarray(np.add.reduceat(values[self.arcs], self.first[:-1], dtype=np.float64))

    def only(self, kept: Array) -> "Batch":
        """The columns at these positions."""
        (cost, start, row, value), (first, steps) = self.matrix, _kept_spans(self.first, kept)
        start, terms = _kept_spans(start, kept)
        return Batch(
            Matrix(cost[kept], start, row[terms], value[terms]), first, self.arcs[steps], self.key[kept]
        )

    def column(self, pool: Pool, at: int) -> Column:
        """Walked again, so that its cost is exact."""
        network, arcs = pool.by_network(self.arcs[self.first[at] : self.first[at + 1]])
        return Column.of(pool.problem, int(network[0]), arcs.tolist())


def _chained(starts: Sequence[Ints]) -> Ints:
    return np.cumsum(np.concatenate([[0], *(each[1:] - each[:-1] for each in starts)]), dtype=np.int32)


def _kept_spans(start: Ints, kept: Array) -> tuple[Ints, Array]:
    """Where the kept spans will start, and where their entries are now."""
    lengths, new = start[kept + 1] - start[kept], np.zeros(len(kept) + 1, np.int32)
    np.cumsum(lengths, out=new[1:])
    return new, spans(start[kept], lengths)
