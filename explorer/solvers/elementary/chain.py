"""A search's passes, each under a tighter relaxation, and bounded by the last that went the other way."""

import math
from copy import copy

import numpy as np

from explorer.solvers.compiled.arrays import positions
from explorer.solvers.compiled.budget import ENDLESS, Budget
from explorer.solvers.elementary.passes import Pass
from explorer.solvers.elementary.penalties import Penalties
from explorer.solvers.elementary.relaxation import LearntCycles, Relaxation
from explorer.solvers.elementary.sparse import Sparse, without_loops
from explorer.solvers.labels.cutoff import cutoff_below
from explorer.solvers.labels.endless_cycles import EndlessCycle, refuse_endless_cycle
from explorer.solvers.network.costed import CostedNetwork

_TRIAL, _TRIAL_SHARE = 500_000, 4
"""Plain elementary labelling gets this much work, or the search's so far divided by that if it is more."""
_MOST_PLAIN = 8192
"""Nodes, since its labels have a bit for each."""


class Chain:
    """For each round, call `begin_round`, `run_round` and `learn_from_best`."""

    forward: Pass
    backward: Pass | None = None
    """This round's, if it is whole."""

    def __init__(
        self,
        network: CostedNetwork,
        budget: Budget,
        gap: float,
        alternates: bool,
        learnt: LearntCycles | None = None,
        sparse: Sparse | None = None,
    ) -> None:
        self.network, self._budget, self._gap, self._alternates = network, budget, gap, alternates
        self._relaxation = Relaxation(network, learnt, sparse)
        self._relaxation.seed()
        self._last: dict[bool, Pass] = {}
        """The last whole pass in each direction, by whether it went backward."""
        self._cutoff, self._iteration, self._trial_at = math.inf, 0, 0
        self.least_cutoff = -math.inf
        """No path that is met lowers the cutoff below this, so that the dearer ones are met too."""
        self.traced = 0
        """How many of the critical nodes the trace has."""
        self.best_arcs: list[int] = []
        """Of the best allowed path that a pass has met, if it costs `least_cutoff` or more."""

    @classmethod
    def under(
        cls, network: CostedNetwork, budget: Budget, cutoff: float, floor: float | None = None
    ) -> "Chain":
        """One that has ended, and whose last passes bound every allowed path under the cutoff.

        If it is known that no allowed path costs much less than `floor`, it learns in far smaller passes.
        """
        chain, unbounded = cls(network, budget, gap=0.0, alternates=True), None
        chain.least_cutoff = cutoff if floor is None else min(floor, cutoff)
        while True:
            chain.begin_round()
            chain.run_round(0, chain.least_cutoff)
            unbounded = (
                chain.backward if chain.backward and not chain.backward.progress.bounded else unbounded
            )
            if not chain.learn_from_best(chain.forward):
                break
        if chain.least_cutoff < cutoff:
            # Only the first pass was cut off by none.
            chain._cutoff = chain.least_cutoff = cutoff
            chain._last, chain.backward = {True: unbounded} if unbounded else {}, unbounded
            for _ in range(2):
                chain.begin_round()
                chain.run_round(0, cutoff)
        return chain

    def begin_round(self) -> None:
        self.forward = self._new_pass(self._relaxation, backward=False)
        # A round that was given up leaves its backward pass to the next.
        self.backward = None if False in self._last else self.backward

    def run_round(self, iteration: int, cutoff: float) -> None:
        self._iteration, self._cutoff = iteration, min(self._cutoff, max(cutoff, self.least_cutoff))
        while self._alternates and not (self.backward or self.forward.finished):
            self._try(backward=True)
        while not self.forward.finished:
            self._try(backward=False)

    def penalties(self) -> Penalties:
        return Penalties(self.network, self._budget, self._relaxation.weakened())

    def learn_from_best(self, done: Pass) -> bool:
        """Whether the pass's cheapest whole path undercuts the cutoff and has a forbidden cycle."""
        net, sets, labels = self.network.net, done.sets, done.labels
        goal = net.source if done.backward else net.sink
        ends = done.may_end(sets.label[sets.first[goal] : sets.first[goal] + sets.size[goal]])
        whole = labels.cost[ends] < self._cutoff
        if done.backward:
            whole &= (labels.resources[ends] <= -net.start).all(axis=1)
        for label in ends[whole][:1].tolist():
            if self._relaxation.sparse:
                self._take_without_loops(done, label)
            return self._learn(done, label)
        return False

    def _learn(self, done: Pass, label: int) -> bool:
        if not (sparse := self._relaxation.sparse):
            return self._relaxation.learn(done.nodes_of(label))
        return self._relaxation.remember_near([*sparse.lessons(done.nodes_of(label), done.arcs_of(label))])

    def _take_without_loops(self, done: Pass, label: int) -> None:
        """There passes meet no paths, so this is what gives a cutoff."""
        arcs = without_loops(done.nodes_of(label), done.arcs_of(label))
        self._take(arcs[::-1] if done.backward else arcs)

    def _take(self, arcs: list[int]) -> None:
        if (cost := self.network.cost_of(arcs)) < self._cutoff:
            self.best_arcs, self._cutoff = arcs, cutoff_below(cost, self._gap)

    def _try(self, backward: bool) -> None:
        """A pass, which is given up as soon as it shows that the relaxation must learn."""
        self._budget.check()
        attempt = self._new_pass(self._relaxation, backward)
        own = attempt.progress
        while not self._run(attempt, ENDLESS):
            if own.binding >= 0:
                self._relaxation.compare(own.binding)
                if self._relaxation.sparse:  # The next passes are slow, so have a path in hand.
                    self._take(self.network.way(self.network.net.source, self.network.net.sink, own.binding))
            elif self._relaxation.learn(attempt.overflowing) or self._learn(attempt, own.label):
                self._try_plain()
            elif backward:
                # An ng-route this long may be one of ever longer ones, to which the source need not lead.
                self._alternates = False
            elif not self._learns_from_endless_cycle(attempt):
                own.deepest *= 2
                continue
            return
        self._last[backward] = attempt
        if backward:
            self.backward = attempt
            self.learn_from_best(attempt)

    def _try_plain(self) -> None:
        """No resource keeps the relaxation's paths short, so see whether the allowed ones are few."""
        work, before = self._budget.work, self.forward
        if work < self._trial_at or self._relaxation.sparse or self.network.prepared.nodes > _MOST_PLAIN:
            return
        self._trial_at, whole = _TRIAL_SHARE * max(work, _TRIAL), copy(self._relaxation)
        whole.remember_everywhere(positions(self.network.usable))
        whole.compare(*range(self.network.width))
        if not self._run(self._new_pass(whole, backward=False), max(_TRIAL, work // _TRIAL_SHARE)):
            self.forward = before

    def _learns_from_endless_cycle(self, attempt: Pass) -> bool:
        """Raises EndlessCycle if the path holds one that the instance allows."""
        ancestry = attempt.ancestry(attempt.progress.label)
        visited, counters = (
            each[: attempt.count] for each in (attempt.front.visited, attempt.front.counters)
        )
        try:
            refuse_endless_cycle(
                self.network, attempt.labels, ancestry, np.hstack([visited, counters, ~counters])
            )
        except EndlessCycle as cycle:
            if self._relaxation.learn(2 * cycle.args[0][1:]):
                return True
            raise
        return False

    def _new_pass(self, relaxation: Relaxation, backward: bool) -> Pass:
        # A pass that nothing bounds would keep labels for every state of the counters.
        counts = not backward or False in self._last or self.network.layout.only_pairs
        return Pass(self.network, self._budget, relaxation, backward=backward, heuristic=False, counts=counts)

    def _run(self, attempt: Pass, most_work: int) -> bool:
        """Whether it finished."""
        own = attempt.progress
        attempt.tally.iteration, own.cutoff, own.gap = self._iteration, self._cutoff, self._gap
        own.least_cutoff = self.least_cutoff
        if not attempt.backward:
            self.forward = attempt
        try:
            attempt.run(self._last.get(not attempt.backward), most_work)
        finally:
            self._cutoff, self.best_arcs = own.cutoff, attempt.best_arcs or self.best_arcs
        return attempt.finished
