"""What to branch on: a count that is fractional in a tree node's LP solution."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import NEARLY, Pool
from explorer.colgen.master.decisions import Count, coefficients
from explorer.colgen.master.simplex import Master, Optimum
from explorer.model.arrays import Array, Floats
from explorer.model.instance import constraints_of, places_in
from explorer.model.master.problem import rows_of
from explorer.model.repeats import limits_repeats

_CANDIDATES = 8
"""Of each kind."""
_NO_ARCS = np.empty(0, np.int64)


class Splitter:
    def __init__(self, pool: Pool) -> None:
        self._pool, self._problem = pool, pool.problem
        self._instances = [network.instance for network in pool.problem.networks]

    def choose(self, master: Master, optimum: Optimum, gap: float) -> tuple[Count, float]:
        """A count and its value. Among several, the one whose children's masters rise most, up to `gap`."""
        candidates = self._candidates(optimum.counts)
        if len(candidates) == 1:
            return candidates[0]
        rises = master.probe(*zip(*candidates, strict=True))
        rises = np.clip(rises, master.tolerance, max(min(gap, 1e100), master.tolerance))
        return candidates[int(np.log(rises).sum(axis=1).argmax())]

    def _candidates(self, counts: Mapping[int, float]) -> list[tuple[Count, float]]:
        """Whole flows on all arcs need not come from whole paths, so single columns are the last resort."""
        numbers, values = list(counts), np.array([*counts.values()])
        if _distance(values.sum()) > NEARLY:
            arcs = [
                self._arcs_in_row(at, rows_of(self._problem).first_fleet + at)
                for at in range(len(self._instances))
            ]
            return [(Count("paths", np.concatenate(arcs)), float(values.sum()))]
        batch = Batch.numbered(self._pool, numbers)
        taken, flows = batch.arcs, values.repeat(np.diff(batch.first))
        broad = [*self._shares(counts, batch), *self._in_links(taken, flows), *self._between(taken, flows)]
        if found := broad or list(self._single_arcs(taken, flows)):
            return found
        number = numbers[_distance(values).argmax()]
        return [(Count(f"uses of column {number}", _NO_ARCS, number), counts[number])]

    def _shares(self, counts: Mapping[int, float], batch: Batch) -> Iterator[tuple[Count, float]]:
        """What one of several networks supplies to its fleet or to a task."""
        rows = rows_of(self._problem)
        if len(self._instances) == 1:
            return
        matrix = batch.matrix
        lengths = np.diff(matrix.start)
        networks = np.repeat([self._pool.columns[number].network for number in counts], lengths)
        keys, flows = networks * len(rows) + matrix.row, matrix.value * np.repeat([*counts.values()], lengths)
        for among in (matrix.row >= rows.first_fleet, matrix.row < len(self._problem.tasks)):
            for key, _ in _most_fractional(keys[among], flows[among]):
                at, row = divmod(key, len(rows))
                what = "" if row >= rows.first_fleet else f" through task {rows.names[row][1]}"
                count = Count(f"paths of {self._instances[at].name}{what}", self._arcs_in_row(at, row))
                # An arc may cover a task twice, and yet counts once here.
                value = float(coefficients(self._pool, [count], batch)[0] @ [*counts.values()])
                if _distance(value) > NEARLY:
                    yield count, value

    def _in_links(self, taken: Array, flows: Floats) -> Iterator[tuple[Count, float]]:
        """The flow on the arcs that have one coefficient in a link."""
        for count in self._link_counts:
            if _distance(flow := float(flows[np.isin(taken, count.arcs)].sum())) > NEARLY:
                yield count, flow

    @cached_property
    def _link_counts(self) -> list[Count]:
        """The few that have most arcs."""
        rows, found = rows_of(self._problem), defaultdict[tuple[int, float], set[int]](set)
        for first, (arcs, row, value) in zip(self._pool.first_arc, rows.coefficients, strict=False):
            for at in np.flatnonzero(rows.are_links(row) & (value != 0)).tolist():
                found[row.item(at), value.item(at)].add(first + arcs[at])
        largest = sorted(found, key=lambda key: -len(found[key]))[:_CANDIDATES]
        return [
            Count(
                f"flow on arcs with {value:g} in link {rows.names[row][1]}",
                np.array(sorted(found[row, value])),
            )
            for row, value in largest
        ]

    def _between(self, taken: Array, flows: Floats) -> Iterator[tuple[Count, float]]:
        """Both ways and in all networks, or a route's mirror image or another depot would take its place."""
        pairs, names = self._pairs
        for pair, flow in _most_fractional(pairs[taken], flows):
            first, second = (names[node] for node in divmod(pair, len(names)))
            yield Count(f"flow between {first} and {second}", np.flatnonzero(pairs == pair)), flow

    def _single_arcs(self, taken: Array, flows: Floats) -> Iterator[tuple[Count, float]]:
        for arc, flow in _most_fractional(taken, flows):
            at, own = (int(each[0]) for each in self._pool.by_network(np.array([arc])))
            instance = self._instances[at]
            yield Count(f"flow on {places_in(instance).arc(own)} of {instance.name}", np.array([arc])), flow

    def _arcs_in_row(self, network: int, row: int) -> Array:
        arcs, rows, _ = rows_of(self._problem).coefficients[network]
        return np.asarray(np.unique(arcs[rows == row]) + self._pool.first_arc[network])

    @cached_property
    def _pairs(self) -> tuple[Array, list[str]]:
        """By arc, a number for its two ends; and the names of the nodes of all networks."""
        numbers: dict[str, int] = {}
        ends = []
        for instance in self._instances:
            nodes = np.array([numbers.setdefault(str(node), len(numbers)) for node in instance.nodes])
            if limits_repeats(instance):
                # In routing, the sink is the depot again.
                nodes[constraints_of(instance).sink] = nodes[constraints_of(instance).source]
            ends.append(np.sort([nodes[instance.tail], nodes[instance.head]], axis=0))
        low, high = np.concatenate(ends, axis=1)
        return low * len(numbers) + high, list(numbers)


def _distance(values: Floats | float) -> Floats:
    """From the nearest whole number."""
    return np.asarray(np.abs(values - np.rint(values)))


def _most_fractional(keys: Array, flows: Floats) -> list[tuple[int, float]]:
    """The keys with their total flows."""
    distinct, places = np.unique(keys, return_inverse=True)
    totals = np.bincount(places, flows, len(distinct)).astype(np.float64)
    distances = _distance(totals)
    order = np.argsort(-distances.round(6), kind="stable")[:_CANDIDATES]
    return [(int(distinct[at]), float(totals[at])) for at in order if distances[at] > NEARLY]
