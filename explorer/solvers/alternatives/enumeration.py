"""An enumeration: the paths of a relaxation, cheapest first, and room for their labels."""

import numpy as np

from explorer.model.arrays import Flags, Floats, Ints
from explorer.model.fixed import NO_BOUND
from explorer.model.records import Bound
from explorer.solvers.alternatives.best_first import EnumerationSpace, EnumerationState, Taken, next_paths
from explorer.solvers.bounds.solver import BoundSolver
from explorer.solvers.bounds.staircases import NO_STAIRCASES, combine
from explorer.solvers.compiled.arrays import resized
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.elementary.arrays import Onward, Waiting
from explorer.solvers.elementary.relaxation import Relaxation, packed
from explorer.solvers.labels.keys import EXACT_KEYS
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.network.costed import CostedNetwork

_NARROWING = 20
"""The work per arc after which narrowing the windows again is worth its own."""
_LISTS, _STEPS = 2**22, 20


class Enumeration(Labelling):
    """Of the paths under `cutoff`, leaving out those that `rivals` others dominate on the way."""

    def __init__(
        self,
        network: CostedNetwork,
        budget: Budget,
        relaxation: Relaxation,
        bounds: list[Bound] | Onward,
        rivals: int,
        cutoff: float,
        one_per_set: bool = False,
        terms: Floats | None = None,
    ) -> None:
        """`bounds` are completion bounds, or a backward pass. For `terms`, see `Work`."""
        terms = np.empty((0, 0)) if terms is None else np.ascontiguousarray(terms)
        net, nodes, words = network.net, network.prepared.nodes, relaxation.remembers.shape[1]
        net, layout = net._replace(upper=net.upper.copy()), network.layout
        super().__init__(
            network, budget, EXACT_KEYS, (net, network.open_out), words + layout.words + terms.shape[1] + 2
        )
        self._backward = bounds if isinstance(bounds, Onward) else None
        completions = NO_STAIRCASES
        if bounds and not isinstance(bounds, Onward):
            completions = combine(bounds, net.upper[net.sink] - network.prepared.earliest)
        self.promising = np.zeros(len(network.instance.tail), np.bool_)
        """By arc, whether an extension along it has promised less than the cutoff."""
        size = len(self.labels.cost)
        visited = np.empty((size, words), np.int64)
        visited[0] = packed(relaxation.critical == net.source, words)
        last, taken = np.zeros((2, nodes), np.int32)
        by_set, stamp = np.full(_LISTS * one_per_set, -1, np.int32), np.full(nodes, -1, np.int32)
        self._work = EnumerationSpace(
            net,
            network.open_out,
            self.labels,
            visited,
            relaxation.bit,
            relaxation.remembers,
            np.zeros((size, layout.words), np.int64),
            layout.counting(net.upper, relaxation.main),
            terms,
            np.zeros((size, terms.shape[1])),
            binding(network),
            completions,
            self.promising,
            Taken(last, taken, np.empty_like(net.upper), np.zeros(nodes, np.int64), by_set, stamp),
            Waiting(np.zeros(size, np.int64), np.zeros(size), np.zeros(size, np.int32)),
            np.empty((2, network.width), np.int64),
            np.empty((2, words), np.int64),
            np.empty(layout.words, np.int64),
            EnumerationState(
                rivals=rivals,
                cutoff=cutoff,
                bounded=bool(bounds),
                main=max(relaxation.main, 0),
            ),
            self.tally,
            self.meter,
        )
        self._stale, self._narrow_at, self._given = False, 0, 0

    @property
    def promise(self) -> float:
        """Every path that costs less has been taken."""
        return float(self._work.waiting.cost[0]) if self._work.own.waiting else np.inf

    @property
    def sums(self) -> Floats:
        return self._work.sums

    def take(self, count: int) -> Ints:
        """The next paths' labels at the sink, fewer only at the end. After Stopped, `untaken` has some."""
        self._work.own.wanted = self._given + count
        self.drive(self._go_on, self.grow)
        return self.untaken()

    def untaken(self) -> Ints:
        first, self._given = self._given, self.tally.chosen
        return self.labels.chosen[first : self._given]

    def compare(self, resource: int) -> None:
        """In dominance, even if nothing bounds it."""
        self._work.compared[resource] = True

    def end_within(self, resource: int, most: int) -> None:
        """For the paths to come."""
        self.net.upper[self.net.sink, resource], self._stale = most, True

    def _go_on(self) -> int:
        if self._stale and self.meter.work >= self._narrow_at:
            latest = self.network.prepared.latest_for(self.net.upper[self.net.sink])
            np.minimum(self.net.upper, latest, out=self.net.upper)
            self._stale, self._narrow_at = False, self.meter.work + _NARROWING * len(self.into.arc)
        return next_paths(self._work, self._backward)

    def grow(self) -> None:
        super().grow()
        size, work = len(self.labels.cost), self._work
        self._work = resized(work, size, self.count, ("visited", "counters", "sums"))._replace(
            labels=self.labels, waiting=resized(work.waiting, size, work.own.waiting)
        )


def completion_bounds(network: CostedNetwork, budget: Budget, optimum: float) -> list[Bound]:
    """Without multipliers, and with them if they help. There may be none where cycles pay."""
    solver = BoundSolver(network, budget, forward=False)
    if not (solver.possible and (plain := solver.bound(np.zeros(network.width)))):
        return []
    return [plain, *filter(None, [solver.improved(plain.multipliers, optimum, _STEPS)])]


def binding(network: CostedNetwork) -> Flags:
    """The resources that can stop a path, or change what it costs."""
    prepared = network.prepared
    return np.asarray(
        ~prepared.traits.adds | prepared.traits.ruled | (prepared.net.upper < NO_BOUND).any(axis=0)
    )
