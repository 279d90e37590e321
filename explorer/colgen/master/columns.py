"""Paths as columns of the master."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Array, Floats, Ints
from explorer.model.master.problem import Problem, rows_of
from explorer.model.master.results import ArcSet, Schedule
from explorer.model.results import Path

NEARLY = 1e-6
"""A count this near a whole number is one."""


def whole(counts: Mapping[int, float]) -> dict[int, int] | None:
    """The counts as integers, if that is what they are."""
    if any(abs(count - round(count)) > NEARLY for count in counts.values()):
        return None
    return {number: round(count) for number, count in counts.items() if round(count)}


class Column(NamedTuple):
    network: int
    path: Path
    cost: float
    """Without duals, unlike the path's."""
    terms: dict[int, float]
    """Its coefficients by row, in the order in which the path meets them."""


class Matrix(NamedTuple):
    """Columns in compressed sparse form."""

    cost: Floats
    start: Ints
    row: Ints
    value: Floats

    @classmethod
    def of(cls, columns: Sequence[Column]) -> "Matrix":
        return cls(
            np.array([column.cost for column in columns], np.float64),
            np.cumsum([0, *(len(column.terms) for column in columns)], dtype=np.int32),
            np.array([row for column in columns for row in column.terms], np.int32),
            np.array([value for column in columns for value in column.terms.values()], np.float64),
        )

    def with_rows(self, first: int, rows: Floats) -> "Matrix":
        """With these dense rows below, numbered from `first`."""
        columns, added = np.nonzero(rows.T)
        ends = self.start[columns + 1]
        start = self.start + np.searchsorted(columns, np.arange(len(self.start))).astype(np.int32)
        row, value = (
            np.insert(self.row, ends, added + first),
            np.insert(self.value, ends, rows[added, columns]),
        )
        return Matrix(self.cost, start, row, value)

    def activity(self, counts: Floats, rows: int) -> tuple[Floats, Floats]:
        """What so many of each column supply to each row, and the same in absolute values."""
        terms = self.value * np.repeat(counts, np.diff(self.start))
        net, gross = (np.bincount(self.row, each, rows) for each in (terms, abs(terms)))
        return net.astype(np.float64), gross.astype(np.float64)

    def reduced(self, duals: Floats) -> Floats:
        return self.cost - self.per_column(self.value * duals[self.row])

    def per_column(self, entries: Floats) -> Floats:
        """Sum a value per entry over each column."""
        count = len(self.cost)
        return np.bincount(np.repeat(np.arange(count), np.diff(self.start)), entries, count).astype(
            np.float64
        )


class Pool:
    """Every column of a run, numbered as it came. It numbers the arcs too, one network's after another's."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.columns: list[Column] = []
        self.first_arc = np.cumsum([0, *(len(network.instance.tail) for network in problem.networks)])
        self._arcs: list[Array] = []
        self._numbers: dict[tuple[int, ...], int] = {}

    def add(self, column: Column) -> int:
        """The column's number, which is an old one if the path came before."""
        number = self._numbers.setdefault((column.network, *column.path.arcs), len(self.columns))
        if number == len(self.columns):
            self.columns.append(column)
            self._arcs.append(self.first_arc[column.network] + column.path.arcs)
        return number

    def matrix(self, numbers: Iterable[int]) -> Matrix:
        return Matrix.of([self.columns[number] for number in numbers])

    def arcs_of(self, numbers: Sequence[int]) -> tuple[Array, Array]:
        """All their arcs, and for each the place of its column among `numbers`."""
        paths = [self._arcs[number] for number in numbers]
        owners = np.repeat(np.arange(len(paths)), list(map(len, paths)))
        return np.concatenate([np.empty(0, np.int64), *paths]), owners

    def by_network(self, arcs: Array) -> ArcSet:
        network = np.searchsorted(self.first_arc, arcs, side="right") - 1
        return ArcSet(network.astype(np.int32), (arcs - self.first_arc[network]).astype(np.int32))

    def cost(self, counts: Mapping[int, float]) -> float:
        return math.fsum(self.columns[number].cost * count for number, count in counts.items())

    def activity(self, counts: Mapping[int, float]) -> tuple[Floats, Floats]:
        """What the columns supply to each row, and the same in absolute values."""
        values = np.array([*counts.values()], np.float64)
        return self.matrix(counts).activity(values, len(rows_of(self.problem)))

    def schedules(self, counts: Mapping[int, float]) -> list[Schedule]:
        tasks = self.problem.tasks
        order = sorted(
            counts, key=lambda number: (self.columns[number].network, [*self.columns[number].terms])
        )
        return [
            Schedule(
                network=self.problem.networks[column.network].name,
                count=counts[number],
                cost=column.cost,
                tasks=[tasks[row] for row in _visits(column, len(tasks))],
                path=column.path.nodes,
                arcs=column.path.arcs,
                resources=column.path.resources,
                column=number,
            )
            for number, column in ((number, self.columns[number]) for number in order)
        ]


def _visits(column: Column, tasks: int) -> list[int]:
    return list(Counter({row: int(n) for row, n in column.terms.items() if row < tasks}).elements())
