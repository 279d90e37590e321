"""Paths as columns of the master."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Floats, Ints
from explorer.model.master.problem import Problem, rows_of
from explorer.model.master.results import Schedule
from explorer.model.results import Path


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

    def per_column(self, entries: Floats) -> Floats:
        """Sum a value per entry over each column."""
        count = len(self.cost)
        return np.bincount(np.repeat(np.arange(count), np.diff(self.start)), entries, count).astype(
            np.float64
        )


class Pool:
    """Every column of a run, numbered as it came."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.columns: list[Column] = []
        self._numbers: dict[tuple[int, ...], int] = {}

    def add(self, column: Column) -> int:
        """The column's number, which is an old one if the path came before."""
        number = self._numbers.setdefault((column.network, *column.path.arcs), len(self.columns))
        if number == len(self.columns):
            self.columns.append(column)
        return number

    def cost(self, counts: Mapping[int, float]) -> float:
        return math.fsum(self.columns[number].cost * count for number, count in counts.items())

    def activity(self, counts: Mapping[int, float]) -> tuple[Floats, Floats]:
        """What the columns supply to each row, and the same in absolute values."""
        matrix = Matrix.of([self.columns[number] for number in counts])
        terms = matrix.value * np.repeat(np.array([*counts.values()], np.float64), np.diff(matrix.start))
        rows = len(rows_of(self.problem))
        net, gross = (np.bincount(matrix.row, each, rows) for each in (terms, abs(terms)))
        return net.astype(np.float64), gross.astype(np.float64)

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
