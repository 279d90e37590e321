"""`apd-b`: labelling pruned by completion bounds, in ever wider beams so that good paths come early."""

import math
from collections.abc import Sequence

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.options import Options
from explorer.model.records import Bound, Changes
from explorer.model.results import TOLERANCE
from explorer.solvers.apd.beam import Beam, least_promise, mark
from explorer.solvers.bounds.solver import BoundSolver
from explorer.solvers.bounds.staircases import NO_STAIRCASES, combine, shown
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.labels.cutoff import cutoff_below
from explorer.solvers.method import Method
from explorer.solvers.network.costed import CostedNetwork

_WIDENING = 4
"""Of the beam, in each iteration. A narrow start gives a good path early."""
_UNLIMITED = 2**40
_STEPS = 12
_ENOUGH = 0.85
_HARD = 2
"""Look for multipliers once the labelling has done the work of this many backward solves."""
_AIMED_WIDTH, _FIRST_EXCESS, _WIDE_EXCESS = 16, 5e-5, 0.01
"""Under a tight bound and with no path yet, the beam keeps to a target that exceeds the first bound by a
share of it. That doubles in each iteration, and from the last of these on the beam widens too."""


class BoundedLabelling(Method):
    trades = True

    def __init__(self, network: CostedNetwork, options: Options, budget: Budget) -> None:
        network.tighten()
        super().__init__(network, options, budget)
        self._beam = Beam(gap=options.gap or 0.0)
        self._backward = BoundSolver(network, budget, forward=False)
        self._bounds: list[Bound] = []
        self._leading: Bound | None = None
        """The one with the best multipliers."""
        self._completions = NO_STAIRCASES
        self._traced = 0
        self._tuned_at, self._ties_only = 0, False
        self._least = self._first_least = -math.inf

    def mark(self, incumbent: float) -> None:
        state, beam, upper = self.labelling, self._beam, min(incumbent, self.best_cost())
        guess = self._backward.guess
        if guess and not self._bounds and (cost := self.network.cost_of(guess)) < upper:
            self.joined, upper = guess, cost
        beam.cutoff = cutoff_below(upper, beam.gap)
        if not self._backward.possible:
            beam.width = _UNLIMITED
        elif not self._bounds:
            self._begin(upper)
        else:
            self._widen(upper)
            if state.meter.work > max(_HARD * self._backward.work, _WIDENING * self._tuned_at):
                self._tuned_at = max(state.meter.work, _STEPS * self._backward.work // _WIDENING)
                self._tune(upper)
        state.sets.changed[:] = True
        completions = self._completions
        priced = np.full(self.network.prepared.nodes * (len(self._bounds) > 1), -np.inf)
        state.mark(lambda: mark(state.net, state.into, state.space, completions, beam, self._room(), priced))
        self._least = self._least_promise()

    def _least_promise(self) -> float:
        state = self.labelling
        return least_promise(state.net, state.space, self._completions, self._beam, self._room())

    def _room(self) -> Floats:
        """For the promises of a label set, which cannot outgrow the labels."""
        return np.empty(len(self.labelling.labels.cost))

    def _begin(self, upper: float) -> None:
        backward, beam, zeros = self._backward, self._beam, np.zeros(self.network.width)
        beam.width = 1
        self._lead_with(backward.bound(zeros))
        if backward.by_planes:
            self._lead_with(backward.improved(zeros, upper, _STEPS))
        if len(self._bounds) > 1 or self._completions.tours:
            self._first_least = least = self._least_promise()
            # Whatever the optimum is, the labels that tie with the bound must be extended.
            beam.width, beam.target = _UNLIMITED, least + TOLERANCE * abs(least)
            self._ties_only = True

    def _widen(self, upper: float) -> None:
        beam, first = self._beam, self._first_least
        aims = beam.target < math.inf and upper == math.inf
        if self._ties_only:
            beam.width, self._ties_only = _AIMED_WIDTH, False
        excess = (
            max(beam.target - first, self._least - first, _FIRST_EXCESS * abs(first)) if aims else math.inf
        )
        beam.target = first + 2 * excess if aims else math.inf
        if not aims or excess >= _WIDE_EXCESS * abs(first):
            beam.width = min(beam.width * _WIDENING, _UNLIMITED)

    def _lead_with(self, bound: Bound | None, others: Sequence[Bound] = ()) -> None:
        if not bound:
            return
        net, self._leading = self.network.net, bound
        self._bounds += others or [bound]
        last = [*(each for each in self._bounds if each is not bound), bound]
        self._completions = combine(last, net.upper[net.sink] - self.network.prepared.earliest)
        if self.network.best_first:
            self.labelling.go_best_first(self._completions.lowest[-1], bound.multipliers)

    def _tune(self, upper: float) -> None:
        assert self._leading
        before = self._leading.multipliers
        if self._backward.by_planes:
            if len(self._bounds) == 2 and (others := self._backward.around(before)):
                self._lead_with(self._leading, others)
        elif bound := self._backward.improved(before, upper, _STEPS, _ENOUGH):
            self._lead_with(bound)
            if not before.any():
                # A narrow beam under the first Lagrangian bound soon finds a better incumbent.
                self._beam.width = _WIDENING

    def conclude(self, incumbent: float) -> None:
        least, upper = self._least, min(incumbent, self.best_cost())
        gap = self._beam.gap if self._bounds and upper < math.inf else 0.0
        self.ended = least == math.inf
        if self._bounds or self.ended:
            self.lower_bound = max(self.lower_bound, min(least, upper - gap))
        if self.ended and not gap:
            self.proof = "closure"

    def annotate(self, changes: Changes) -> None:
        fresh, self._traced = self._bounds[self._traced :], len(self._bounds)
        changes.completions = [shown(each, self.network) for each in fresh]
