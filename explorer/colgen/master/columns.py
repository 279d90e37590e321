"""Paths as columns of the master."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Array, Floats, Ints
from explorer.model.master.cuts import NodeTasks
from explorer.model.master.link_formulas import terms_along
from explorer.model.master.problem import Problem, rows_of
from explorer.model.master.results import ArcSet, Schedule, Slack
from explorer.model.walking import Walk
from explorer.solvers.paths import path_of

NEARLY = 1e-6
"""A count this near a whole number is one."""


def whole(counts: Mapping[int, float]) -> dict[int, int] | None:
    """The counts as integers, if that is what they are."""
    if any(abs(count - round(count)) > NEARLY for count in counts.values()):
        return None
    return {number: round(count) for number, count in counts.items() if round(count)}


class Column(NamedTuple):
    network: int
    arcs: list[int]
    cost: float
    """Without duals."""
    terms: dict[int, float]
    """Its coefficients by row, in the order in which the path meets them."""
    reduced_cost: float = math.nan
    """Under the duals of the iteration that records it."""

    @classmethod
    def of(cls, problem: Problem, network: int, arcs: list[int], reduced_cost: float = math.nan) -> "Column":
        """The path along these arcs."""
        listed, rows, values = rows_of(problem).coefficients[network]
        taken = np.array(arcs, listed.dtype)
        met: dict[int, list[float]] = {}
        for first, end in zip(
            listed.searchsorted(taken).tolist(), listed.searchsorted(taken, "right").tolist(), strict=True
        ):
            for at in range(first, end):
                met.setdefault(rows.item(at), []).append(values.item(at))
        walk = Walk(problem.networks[network].instance, arcs)
        for row, amount in terms_along(walk, arcs, rows_of(problem).formulas[network]):
            met.setdefault(row, []).append(amount)
        terms = {row: each[0] if len(each) == 1 else _total(each) for row, each in met.items()}
        return cls(network, arcs, math.fsum(walk.costs), terms, reduced_cost)

    @property
    def identity(self) -> tuple[int, ...]:
        """The same for two columns just if they are the same path."""
        return self.network, *self.arcs

    def under(self, duals: Floats, surcharge: float = 0.0) -> "Column":
        """With its reduced cost under these."""
        credit = math.fsum([value * duals.item(row) for row, value in self.terms.items()])
        return self._replace(reduced_cost=self.cost - credit + surcharge)


def _total(terms: list[float]) -> float:
    """0 for 0.1 + 0.2 - 0.3, which a bound of 0 must admit."""
    total = math.fsum(terms)
    return total if abs(total) > 2e-16 * sum(map(abs, terms)) else 0.0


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
        self._numbers: dict[tuple[int, ...], int] = {}

    @cached_property
    def node_tasks(self) -> list[NodeTasks]:
        """By network."""
        networks = zip(self.problem.networks, rows_of(self.problem).coefficients, strict=True)
        return [NodeTasks(each.instance, own, len(self.problem.tasks)) for each, own in networks]

    @cached_property
    def arc_tasks(self) -> Ints:
        """Three rows, by arc: its tail's task, its head's, and its head's as subset-row cuts see it."""
        none = len(self.problem.tasks)
        own = ([n.at_tail, n.at_head, np.where(n.counts, n.at_head, none)] for n in self.node_tasks)
        return np.concatenate(list(own), axis=1).astype(np.int32)

    def add(self, column: Column) -> int:
        """The column's number, which is an old one if the path came before."""
        number = self._numbers.setdefault(column.identity, len(self.columns))
        if number == len(self.columns):
            self.columns.append(column)
        return number

    def matrix(self, numbers: Iterable[int]) -> Matrix:
        return Matrix.of([self.columns[number] for number in numbers])

    def by_network(self, arcs: Array) -> ArcSet:
        network = np.searchsorted(self.first_arc, arcs, side="right") - 1
        return ArcSet(network.astype(np.int32), (arcs - self.first_arc[network]).astype(np.int32))

    def cost(self, counts: Mapping[int, float]) -> float:
        """With the price of what they leave open or over."""
        own = (self.columns[number].cost * count for number, count in counts.items())
        _, amounts, prices = self._slacks(counts)
        return math.fsum([*own, *(np.abs(amounts) * prices).tolist()])

    def slacks(self, counts: Mapping[int, float]) -> list[Slack]:
        names, tasks = rows_of(self.problem).names, self.problem.tasks
        return [
            Slack(
                kind=names[row][0],
                name=tasks[row] if row < len(tasks) else names[row][1],
                side="under" if amount < 0 else "over",
                amount=abs(amount),
                price=price,
                cost=abs(amount) * price,
            )
            for row, amount, price in zip(*(each.tolist() for each in self._slacks(counts)), strict=True)
        ]

    def _slacks(self, counts: Mapping[int, float]) -> tuple[Array, Floats, Floats]:
        """The rows that pass a side with a price; by how much, which is negative if under; and that price."""
        rows = rows_of(self.problem)
        outside = np.zeros(len(rows))
        if rows.priced.any():
            outside = rows.outside(*self.activity(counts), whole=not any(n % 1 for n in counts.values()))
        prices = rows.prices_of(outside)
        passed = np.flatnonzero((outside != 0) & np.isfinite(prices))
        return passed, outside[passed], prices[passed]

    def activity(self, counts: Mapping[int, float]) -> tuple[Floats, Floats]:
        """What the columns supply to each row, and the same in absolute values."""
        values = np.array([*counts.values()], np.float64)
        return self.matrix(counts).activity(values, len(rows_of(self.problem)))

    def schedules(self, counts: Mapping[int, float]) -> list[Schedule]:
        order = sorted(
            counts, key=lambda number: (self.columns[number].network, [*self.columns[number].terms])
        )
        return [self._schedule(number, counts[number]) for number in order]

    def _schedule(self, number: int, count: float) -> Schedule:
        column, tasks = self.columns[number], self.problem.tasks
        instance = self.problem.networks[column.network].instance
        path = path_of(instance, column.arcs)
        return Schedule(
            network=instance.name,
            count=count,
            cost=column.cost,
            tasks=[tasks[row] for row in _visits(column, len(tasks))],
            path=path.nodes,
            arcs=path.arcs,
            resources=path.resources,
            column=number,
        )


def _visits(column: Column, tasks: int) -> list[int]:
    return list(Counter({row: int(n) for row, n in column.terms.items() if row < tasks}).elements())
