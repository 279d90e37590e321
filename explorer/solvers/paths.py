"""The cheapest distinct paths that a search has met."""

import math
from collections.abc import Iterator

import numpy as np

from explorer.model.arrays import Fixed, Floats, Ints
from explorer.model.fixed import to_number
from explorer.model.instance import Instance
from explorer.model.results import Path
from explorer.solvers.kernels.survey import arrivals
from explorer.solvers.labelling import Labelling


def ways_to_the_sink(state: Labelling, cutoff: float, elementary: bool) -> tuple[Ints, Floats, Fixed]:
    """The feasible extensions of extended labels into the sink: (label, arc), cost and resources."""
    last, labels = state.problem.last, state.labels
    extended = np.flatnonzero(labels.extended[: state.count] >= 0).astype(np.int32)
    most = int(np.diff(last.first)[labels.node[extended]].sum()) + 1
    found, costs = np.empty((most, 2), np.int32), np.empty(most)
    values = np.empty((most, len(state.values)), np.int64)
    stamp = np.full(len(last.first) * elementary, -1, np.int32)
    count = arrivals(state.net, last, labels, state.run, extended, cutoff, stamp, found, costs, values)
    state.check()
    return found[:count], costs[:count], values[:count]


class Paths:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._found: dict[tuple[int, ...], Path] = {}
        self.cheapest: list[Path] = []

    @property
    def cost(self) -> float:
        """The incumbent's."""
        return self.cheapest[0].cost if self.cheapest else math.inf

    def take(self, state: Labelling, label: int) -> None:
        """Consider a label at the sink."""
        if label >= 0 and (cost := float(state.labels.cost[label])) < self.cost:
            labels = state.labels
            path = self._path(
                state, int(labels.parent[label]), int(labels.arc[label]), cost, labels.resources[label]
            )
            if not self._instance.elementary or len(set(path.nodes)) == len(path.nodes):
                self._keep(path)
                self.cheapest = sorted(self._found.values(), key=lambda each: each.cost)

    def gather(self, state: Labelling, count: int, least: float = -math.inf) -> None:
        """Consider every way into the sink that costs `least` or more, also those dominated there."""
        cutoff = self.cheapest[count - 1].cost if len(self.cheapest) >= count else math.inf
        fresh = 0
        for path in self._ways(state, cutoff, least):
            fresh += self._keep(path)
            if fresh == count:
                break
        self.cheapest = sorted(self._found.values(), key=lambda each: each.cost)

    def _ways(self, state: Labelling, cutoff: float, least: float) -> Iterator[Path]:
        found, costs, values = ways_to_the_sink(state, cutoff, self._instance.elementary)
        for at in np.argsort(costs, kind="stable"):
            if costs[at] >= least:
                yield self._path(state, int(found[at, 0]), int(found[at, 1]), float(costs[at]), values[at])

    def _keep(self, path: Path) -> bool:
        return self._found.setdefault(tuple(path.arcs), path) is path

    def _path(self, state: Labelling, parent: int, arc: int, cost: float, values: Fixed) -> Path:
        instance, labels, before = self._instance, state.labels, np.array(state.ancestry(parent))
        rows = [*labels.resources[before].tolist(), values.tolist()]
        return Path(
            cost,
            [*(instance.nodes[node] for node in labels.node[before].tolist()), instance.sink],
            [*labels.arc[before[1:]].tolist(), arc],
            [dict(zip(instance.resources, map(to_number, row), strict=False)) for row in rows],
        )
