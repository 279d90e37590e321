"""Dominance on a Lagrangian cost, with multipliers per node or per arc."""

from dataclasses import dataclass

import numpy as np

from explorer.model import records
from explorer.model.arrays import Flags, Floats, Ints
from explorer.model.fixed import NO_BOUND, SCALE
from explorer.model.options import Options
from explorer.solvers.compiled.arrays import positions, resized
from explorer.solvers.compiled.budget import Budget, Stopped
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.method import Method, WholeWindows
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.projection.penalised import Penalties, mark
from explorer.solvers.projection.strategies import subgradient
from explorer.solvers.resources.arrays import DEAD

_ITERATIONS = 20


@dataclass(slots=True)
class LearntMultipliers:
    """The multipliers, in cost per unit, and how many steps led to them."""

    multipliers: Floats
    steps: int = 0

    @classmethod
    def after(
        cls, earlier: "LearntMultipliers | None", network: CostedNetwork, options: Options
    ) -> "LearntMultipliers":
        rows = len(network.instance.tail) if options.multipliers == "arc" else network.prepared.nodes
        if earlier and earlier.multipliers.shape == (rows, network.width):
            return cls(earlier.multipliers, earlier.steps)
        return cls(np.zeros((rows, network.width)))


class _LedgerWindows(WholeWindows):
    def marks(self) -> Ints:
        """The ledger has no label sets to look the cheapest up in."""
        labels, marks = self._state.labels, np.full(self.count, -1, np.int32)
        live = np.flatnonzero(labels.dominated[: self._state.count] < 0)
        live = live[np.lexsort((*labels.resources[live].T[::-1], labels.cost[live]))]
        nodes, cheapest = np.unique(labels.node[live], return_index=True)
        marks[nodes] = live[cheapest]
        return marks


class Projection(Method):
    """An iteration is a pass of APD-L, a subgradient step and, depending on the algorithm, one of APD-LND.

    Every pass starts afresh. `labelling` is a ledger of their feasible labels, with true costs.
    """

    exact = False
    answers_with_any_arrival = False

    def __init__(
        self, network: CostedNetwork, options: Options, budget: Budget, learnt: LearntMultipliers
    ) -> None:
        network.net = network.prepared.net  # Tightened windows would change the method's penalties.
        own = np.arange(network.width) < len(network.instance.resources)
        self._relaxed = own if options.relax is None else network.named(options.relax)
        super().__init__(network, options, budget, own & ~self._relaxed)
        self.labelling.tally.labels, self.cells = 0, _LedgerWindows(self.labelling)
        self._learnt, self._per_arc = learnt, options.multipliers == "arc"
        self._left = options.max_iterations or _ITERATIONS
        self._owners = (
            network.instance.head if self._per_arc else np.arange(network.prepared.nodes, dtype=np.int32)
        )
        self._adjustable = self._relaxed & (network.net.upper[self._owners] != NO_BOUND)
        self._subgradient = np.zeros_like(learnt.multipliers)
        self._lagrangian_cost: Floats = np.empty(0)
        self._feasible_cost = np.full(network.prepared.nodes, np.inf)
        self._best = -1

    def best_label(self) -> int:
        return self._best

    def mark(self, incumbent: float) -> None:
        self._left -= 1
        self._lagrangian_cost = np.empty(0)
        if self.options.step_rule == "normalised" and not self.labelling.count:
            self._note_costs(self._pass(relaxed=False)[0])
        state, penalties = self._pass(relaxed=True)
        label = state.cheapest(self.network.net.sink)
        self.estimate = float(state.labels.cost[label]) if label >= 0 else None
        self._step(state, penalties)
        algorithm = self.options.algorithm
        if algorithm == "ns" or (algorithm == "apd-lnd" and not self._left):
            state, _ = self._pass(relaxed=False)
        self._enter(state)

    def conclude(self, incumbent: float) -> None:
        self.ended = not self._left

    def salvage(self) -> None:
        """A pass that was cut short leaves nothing in the ledger."""

    def _pass(self, relaxed: bool) -> tuple[Labelling, Penalties]:
        network, net = self.network, self.network.net
        over = net._replace(upper=np.where(self._relaxed, NO_BOUND, net.upper)) if relaxed else net
        state = Labelling(network, self.budget, self.labelling.keys, (over, network.into))
        excess = np.full((len(network.instance.tail), network.width), DEAD)
        penalties = Penalties(self._learnt.multipliers / SCALE, net.upper, excess, self._per_arc)
        state.mark(lambda: mark(over, network.into, state.space, penalties))
        return state, penalties

    def _step(self, state: Labelling, penalties: Penalties) -> None:
        options, learnt, net = self.options, self._learnt, self.network.net
        slope = subgradient(state, penalties, options.strategy or "1") * self._adjustable
        learnt.steps += 1
        size: float | Floats = (1.0 if options.step is None else options.step) / learnt.steps
        if options.step_rule == "per-resource":
            widest = np.where(net.upper == NO_BOUND, 0, net.upper - net.lower).max(axis=0) / SCALE
            size = size / np.where(widest > 0, widest, 1)
        elif options.step_rule == "normalised":
            value = state.least_costs(otherwise=0)
            known = np.isfinite(self._feasible_cost)
            gap = np.where(known, np.maximum(self._feasible_cost - value, 0), np.maximum(np.abs(value), 1))
            norm = (slope**2).sum(axis=1)
            size = (size * gap[self._owners] / np.where(norm > 0, norm, 1))[:, None]
        learnt.multipliers, self._subgradient = np.maximum(learnt.multipliers + size * slope, 0), slope

    def _true_costs(self, state: Labelling) -> tuple[Floats, Flags]:
        """Each label's cost without penalties, and whether its whole path keeps the windows."""
        labels, count = state.labels, state.count
        within = labels.resources[:count] <= self.network.net.upper[labels.node[:count]]
        feasible: Flags = np.asarray(within.all(axis=1))
        cost, done, parent = np.zeros(count), np.arange(count) == 0, labels.parent[:count]
        while len(level := np.flatnonzero(done[parent] & ~done)):
            cost[level] = cost[parent[level]] + self.network.instance.cost[labels.arc[level]]
            feasible[level] &= feasible[parent[level]]
            done[level] = True
        return cost, feasible

    def _note_costs(self, state: Labelling) -> tuple[Floats, Ints]:
        cost, feasible = self._true_costs(state)
        kept = positions(feasible)
        np.minimum.at(self._feasible_cost, state.labels.node[kept], cost[kept])
        return cost[kept], kept

    def _enter(self, state: Labelling) -> None:
        """Put the pass's feasible labels in the ledger, in place of all earlier ones but the incumbent."""
        (cost, kept), ledger = self._note_costs(state), self.labelling
        iteration = ledger.tally.iteration
        first, end, passed = ledger.count, ledger.count + len(kept), state.labels
        if end > self.budget.most_labels(self.network.width):
            raise Stopped("max-labels")
        if end > len(ledger.labels.cost):
            ledger.labels = resized(ledger.labels, 2 * end, first)
        labels, new = ledger.labels, slice(first, end)
        number = np.full(state.count + 1, -1, np.int32)
        number[kept] = np.arange(first, end)
        gone = passed.dominated[kept] >= 0
        labels.cost[new], labels.resources[new] = cost, passed.resources[kept]
        labels.node[new], labels.arc[new] = passed.node[kept], passed.arc[kept]
        labels.parent[new], labels.by[new] = (
            number[passed.parent[kept]],
            number[np.where(gone, passed.by[kept], -1)],
        )
        labels.extended[new] = np.where(passed.extended[kept] >= 0, iteration, -1)
        labels.dominated[new] = np.where(gone, iteration, -1)
        self._lagrangian_cost = passed.cost[kept]

        live = np.flatnonzero(labels.dominated[:end] < 0)
        arrived = live[labels.node[live] == self.network.net.sink]
        if len(arrived):
            self._best = int(arrived[labels.cost[arrived].argmin()])
        spent = np.setdiff1d(np.union1d(live[live < first], arrived), self._best)
        labels.dominated[spent], labels.by[spent] = iteration, -1
        ledger.tally.labels = end

    def annotate(self, changes: records.Changes) -> None:
        if changes.labels:
            changes.labels = changes.labels._replace(lagrangian_cost=self._lagrangian_cost)
        multipliers = self._learnt.multipliers
        # Most arcs carry no label and no multiplier.
        shown = self._adjustable & ((multipliers > 0) | (self._subgradient != 0) | (not self._per_arc))
        row, resource = (each.astype(np.int32) for each in np.nonzero(shown))
        arc = row if self._per_arc else np.full_like(row, -1)
        changes.multipliers = records.Multipliers(
            self._owners[row], arc, resource, multipliers[shown], self._subgradient[shown]
        )
