"""`apd-b`: labelling pruned by completion bounds, in ever wider beams so that good paths come early."""

import math

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.options import Options
from explorer.model.records import Bound, Changes
from explorer.solvers.apd.beam import Beam, least_promise, mark
from explorer.solvers.bounds.solver import BoundSolver
from explorer.solvers.bounds.staircases import NO_STAIRCASES, combine, shown
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.labels.cutoff import cutoff_below
from explorer.solvers.method import Method
from explorer.solvers.network.costed import CostedNetwork

_WIDENING = 4
_UNLIMITED = 2**40
_STEPS = 12
_ENOUGH = 0.85
_HARD = 2
"""Look for multipliers once the labelling has done the work of this many backward solves."""


class BoundedLabelling(Method):
    trades = True

    def __init__(self, network: CostedNetwork, options: Options, budget: Budget) -> None:
        network.tighten()
        super().__init__(network, options, budget)
        self._beam = Beam(gap=options.gap or 0.0)
        self._backward = BoundSolver(network, budget, forward=False)
        self._bounds: list[Bound] = []
        self._completions = NO_STAIRCASES
        self._traced = 0
        self._tuned_at = 0
        self._least = -math.inf

    def mark(self, incumbent: float) -> None:
        state, beam, upper = self.labelling, self._beam, min(incumbent, self.best_cost())
        beam.cutoff = cutoff_below(upper, beam.gap)
        if not self._backward.possible:
            beam.width = _UNLIMITED
        elif not self._bounds:
            beam.width = 1
            self._add_bound(self._backward.bound(np.zeros(self.network.width)))
        else:
            beam.width = min(beam.width * _WIDENING, _UNLIMITED)
            if state.meter.work > max(_HARD * self._backward.work, _WIDENING * self._tuned_at):
                self._tuned_at = max(state.meter.work, _STEPS * self._backward.work // _WIDENING)
                self._tune(upper)
        state.sets.changed[:] = True
        completions = self._completions
        priced = np.full(self.network.prepared.nodes * (len(self._bounds) > 1), -np.inf)
        state.mark(lambda: mark(state.net, state.into, state.space, completions, beam, self._room(), priced))
        self._least = least_promise(state.net, state.space, self._completions, beam, self._room())

    def _room(self) -> Floats:
        """For the promises of a label set, which cannot outgrow the labels."""
        return np.empty(len(self.labelling.labels.cost))

    def _add_bound(self, bound: Bound | None) -> None:
        if bound:
            net = self.network.net
            self._bounds.append(bound)
            self._completions = combine(self._bounds, net.upper[net.sink] - self.network.prepared.earliest)
            if self.network.best_first:
                self.labelling.go_best_first(self._completions.lowest[-1], bound.multipliers)

    def _tune(self, upper: float) -> None:
        before = self._bounds[-1].multipliers
        if bound := self._backward.improved(before, upper, _STEPS, _ENOUGH):
            self._add_bound(bound)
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
