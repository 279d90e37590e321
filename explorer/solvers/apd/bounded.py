"""`apd-b`: labelling pruned by completion bounds, in ever wider beams so that good paths come early."""

import math

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.fixed import SCALE
from explorer.model.options import Options
from explorer.model.records import Changes, Completion
from explorer.solvers.apd.beam import Beam, least_promise, mark
from explorer.solvers.bounds.backward import BackwardSolver
from explorer.solvers.bounds.completion import NO_COMPLETIONS, combine
from explorer.solvers.bounds.subgradient import ascend, relaxable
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
    def __init__(self, network: CostedNetwork, options: Options, budget: Budget) -> None:
        network.tighten()
        super().__init__(network, options, budget)
        self._beam = Beam(gap=options.gap or 0.0)
        self._backward = BackwardSolver(network, budget)
        self._bounds: list[Completion] = []
        self._completions = NO_COMPLETIONS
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
            self._add_bound(np.zeros(self.network.width))
        else:
            beam.width = min(beam.width * _WIDENING, _UNLIMITED)
            if state.meter.work > max(_HARD * self._backward.work, _WIDENING * self._tuned_at):
                self._tuned_at = max(state.meter.work, _STEPS * self._backward.work // _WIDENING)
                self._tune(upper)
        state.sets.changed[:] = True
        state.mark(lambda: mark(state.net, state.into, state.space, self._completions, beam, self._room()))
        self._least = least_promise(state.net, state.space, self._completions, beam, self._room())

    def _room(self) -> Floats:
        """For the promises of a label set, which cannot outgrow the labels."""
        return np.empty(len(self.labelling.labels.cost))

    def _add_bound(self, multipliers: Floats) -> None:
        if bound := self._backward.bound(multipliers):
            self._bounds.append(bound)
            self._completions = combine(self.network, self._bounds)

    def _tune(self, upper: float) -> None:
        free = relaxable(self.network) & (np.arange(self.network.width) != self._backward.resource)
        if free.any():
            before = self._bounds[-1].multipliers
            shortest = self._backward.shortest
            multipliers = ascend(self.network, self.budget, shortest, free, upper, _STEPS, before, _ENOUGH)
            if multipliers is not before:
                self._add_bound(multipliers)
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
        shown = self.network.prepared.resources
        fresh, self._traced = self._bounds[self._traced :], len(self._bounds)
        changes.completions = [each._replace(multipliers=each.multipliers[:shown] * SCALE) for each in fresh]
