"""`apd-b`: labelling pruned by completion bounds, in ever wider beams so that good paths come early."""

import math

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.fixed import SCALE
from explorer.model.records import Changes, Completion
from explorer.solvers.completion import Completer, combine
from explorer.solvers.kernels.beam import cutoff_below, least_promise
from explorer.solvers.kernels.layout import BEAM
from explorer.solvers.method import Method
from explorer.solvers.problem import Problem
from explorer.solvers.subgradient import ascend, relaxable

_WIDENING = 4
_UNLIMITED = 2**40
_STEPS = 12
_ENOUGH = 0.85
_HARD = 2
"""Look for multipliers once the labelling has done the work of this many backward solves."""


class Beam(Method):
    def __init__(self, problem: Problem) -> None:
        problem.tighten()
        super().__init__(problem, BEAM)
        self.run["gap"] = self.options.gap or 0.0
        self._completer = Completer(problem)
        self._bounds: list[Completion] = []
        self._traced = 0
        self._tuned_at = 0
        self._least = -math.inf

    def mark(self, incumbent: float) -> None:
        run, state = self.run, self.labelling
        upper = min(incumbent, self.best_cost())
        run["cutoff"] = cutoff_below(upper, run["gap"])
        if not self._completer.possible:
            run["width"] = _UNLIMITED
        elif not self._bounds:
            run["width"] = 1
            self._add_bound(np.zeros(self.problem.width))
        else:
            run["width"] = min(run["width"] * _WIDENING, _UNLIMITED)
            if run["work"] > max(_HARD * self._completer.work, _WIDENING * self._tuned_at):
                self._tuned_at = max(int(run["work"]), _STEPS * self._completer.work // _WIDENING)
                self._tune(upper)
        state.sets.changed[:] = True
        state.mark()
        self._least = least_promise(state.net, state.labels, state.sets, state.completions, run)

    def _add_bound(self, multipliers: Floats) -> None:
        if bound := self._completer.bound(multipliers):
            self._bounds.append(bound)
            self.labelling.completions = combine(self.problem, self._bounds)

    def _tune(self, upper: float) -> None:
        free = relaxable(self.problem) & (np.arange(self.problem.width) != self._completer.resource)
        if free.any():
            before = self._bounds[-1].multipliers
            multipliers = ascend(self.problem, self._completer.shortest, free, upper, _STEPS, before, _ENOUGH)
            if multipliers is not before:
                self._add_bound(multipliers)
                if not before.any():
                    # A narrow beam under the first Lagrangian bound soon finds a better incumbent.
                    self.run["width"] = _WIDENING

    def conclude(self, incumbent: float) -> None:
        least, upper = self._least, min(incumbent, self.best_cost())
        gap = float(self.run["gap"]) if self._bounds and upper < math.inf else 0.0
        self.ended = least == math.inf
        if self._bounds or self.ended:
            self.lower_bound = max(self.lower_bound, min(least, upper - gap))
        if self.ended and not gap:
            self.proof = "closure"

    def annotate(self, changes: Changes) -> None:
        shown = self.problem.layout.resources
        fresh, self._traced = self._bounds[self._traced :], len(self._bounds)
        changes.completions = [each._replace(multipliers=each.multipliers[:shown] * SCALE) for each in fresh]
