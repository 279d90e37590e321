"""The heuristic, and the rounds that follow it until the best path of a relaxation is allowed."""

import math
from collections.abc import Callable

import numpy as np

from explorer.model import records
from explorer.model.arrays import Floats, Ints
from explorer.model.instance import constraints_of
from explorer.model.options import Options
from explorer.solvers.compiled.arrays import positions
from explorer.solvers.compiled.budget import SPENT, Budget, Stopped
from explorer.solvers.elementary.chain import Chain
from explorer.solvers.elementary.passes import Pass
from explorer.solvers.elementary.relaxation import Relaxation
from explorer.solvers.labels.cutoff import cutoff_below
from explorer.solvers.method import Method, WholeWindows
from explorer.solvers.network.costed import CostedNetwork

PATIENCE = 1_000_000_000
"""The work, some twenty seconds, after which a first round gives way; and the most for penalties."""
_STRETCHES = 32, 128, 512
"""Of a minimum, in each of which a node extends one label. More are tried only if those give no path."""


def minimums_to_space(network: CostedNetwork) -> list[tuple[int, int]]:
    """Each resource and its minimum, where only that makes a path want to repeat nodes."""
    if not (network.instance.elementary and network.best_first):
        return []
    at_least = constraints_of(network.instance).at_least
    return [(r, least) for r, least in at_least.items() if least > 0 and network.prepared.traits.rising[r]]


class _OnePass(Method):
    def __init__(self, options: Options, forward: Pass) -> None:
        super().__init__(forward.network, options, forward.budget, forward.relaxation.compared, forward)

    def salvage(self) -> None:
        """Each label was taken to the sink when it was extended."""

    def _note_counters(self, changes: records.Changes, done: Pass, labels: Ints) -> None:
        if done.front.counting:
            counters = self.network.layout.unpacked(done.front.counters[labels])
            changes.counters.append(records.Counters(done.backward, labels, counters))


class Heuristic(_OnePass):
    """No path repeats a node, but dominance ignores what labels have visited, and most resources.

    Under a minimum, a label with more is no worse and hardly any dominates another, so they are spaced out.
    """

    exact = False

    def __init__(self, network: CostedNetwork, options: Options, budget: Budget) -> None:
        relaxation = Relaxation(network)
        relaxation.compared = np.arange(network.width) == relaxation.main
        self._minimum = 0
        if options.dominance is not None:
            relaxation.compared = network.named(options.dominance)
        elif minimums := minimums_to_space(network):
            relaxation.main, self._minimum = minimums[0]
            relaxation.compared = ~network.prepared.traits.rising | (
                np.arange(network.width) == relaxation.main
            )
        self._pass = Pass(network, budget, relaxation, backward=False, heuristic=True)
        super().__init__(options, self._pass)

    def mark(self, incumbent: float) -> None:
        for at, stretches in enumerate(_STRETCHES):
            if at:
                self._begin_again()
            self._pass.progress.spacing = -(-self._minimum // stretches)
            self._pass.run(None)
            if not self._minimum or self.best_label() >= 0:
                break

    def _begin_again(self) -> None:
        fresh = Pass(self.network, self.budget, self._pass.relaxation, backward=False, heuristic=True)
        fresh.tally.iteration = self._pass.tally.iteration
        self._pass = self.labelling = fresh
        self.cells = WholeWindows(fresh)

    def conclude(self, incumbent: float) -> None:
        self.ended = True

    def annotate(self, changes: records.Changes) -> None:
        assert changes.round
        changes.round = changes.round._replace(heuristic=True)
        self._note_counters(changes, self._pass, np.arange(self._pass.count, dtype=np.int32))


class Remembering(_OnePass):
    """A round of the chain. Its labels are those of its forward pass.

    A first round that takes too long gives way to a pass under penalties, so that the run has a bound.
    """

    def __init__(self, chain: Chain, options: Options, first: bool, pricing: bool) -> None:
        self._first, self._pricing, self._chain = first, pricing, chain
        self._penalised: tuple[Pass, Floats] | None = None
        chain.begin_round()
        super().__init__(options, chain.forward)

    @property
    def _shown(self) -> Pass:
        return self._penalised[0] if self._penalised else self._chain.forward

    def mark(self, incumbent: float) -> None:
        chain = self._chain
        if self._first and self._pricing:
            # A master wants all that the heuristic missed, and not the cheapest path alone.
            chain.least_cutoff = cutoff_below(min(incumbent, 0.0))
        k, cutoff = self.labelling.tally.iteration, cutoff_below(incumbent, self.options.gap or 0.0)
        may_give_up = (
            self._first and not self._pricing and self.network.instance.elementary and incumbent < math.inf
        )
        try:
            if may_give_up and not self._within_patience(lambda: chain.run_round(k, cutoff)):
                self._within_patience(lambda: self._bound_by_penalties(incumbent, k))
            if not self._penalised:
                chain.run_round(k, cutoff)
        finally:
            self.labelling, self.cells = self._shown, WholeWindows(self._shown)
            self.compared, self.joined = self._shown.relaxation.compared, chain.best_arcs

    def _within_patience(self, work: Callable[[], None]) -> bool:
        """Whether it ended."""
        budget, before = self.budget, self.budget.most_work
        budget.most_work = min(before, budget.work + PATIENCE)
        try:
            work()
        except Stopped as stop:
            if str(stop) != SPENT or budget.work > before:
                raise
            return False
        finally:
            budget.most_work = before
        return True

    def _bound_by_penalties(self, incumbent: float, iteration: int) -> None:
        penalties = self._chain.penalties()
        if done := penalties.bounding_pass(incumbent, iteration):
            self._penalised, self.has_paths = (done, penalties.by_node), False

    def conclude(self, incumbent: float) -> None:
        gap, self.ended = self.options.gap or 0.0, True
        self.lower_bound = min(self.best_cost(), incumbent - gap)
        self.relaxed = bool(self._penalised) or self._chain.learn_from_best(self._chain.forward)
        if not (self.relaxed or (gap and incumbent < math.inf)):
            self.proof = "closure"

    def annotate(self, changes: records.Changes) -> None:
        forward, backward = self._shown, None if self._penalised else self._chain.backward
        if self._penalised:
            nodes = positions(self._penalised[1])
            changes.penalties = records.Penalties(nodes, self._penalised[1][nodes])
        passes, shown = [backward, forward] if backward else [forward], self.network.prepared.resources
        critical = max((each.relaxation.critical for each in passes), key=len)
        fresh = np.arange(self._chain.traced, len(critical), dtype=np.int32)
        self._chain.traced += len(fresh)
        changes.critical, changes.visited = (
            records.Critical(fresh, critical[fresh]),
            forward.front.visited[: forward.count],
        )
        for each in passes:
            own = each.relaxation
            changes.passes.append(
                records.TracedPass(
                    each.backward, len(own.critical), own.compared[:shown], own.remembers, each.counts
                )
            )
        self._note_counters(changes, forward, np.arange(forward.count, dtype=np.int32))
        if backward:
            labels = backward.labels
            kept = positions(labels.dominated[: backward.count] < 0)
            self._note_counters(changes, backward, kept)
            changes.backward_labels = records.BackwardLabels(
                kept,
                labels.node[kept],
                labels.cost[kept],
                -labels.resources[kept, :shown],
                backward.front.visited[kept],
            )
