"""The bound filter between sweeps: its forward bounds, its target, and the lower bound that it gives."""

import math

import numpy as np

from explorer.model import records
from explorer.model.arrays import Floats
from explorer.model.options import Options
from explorer.solvers.adbs.covering import find_ceilings, reopen
from explorer.solvers.adbs.filtering import FEW_VISITS, Filter, Sieve, bound_cells
from explorer.solvers.adbs.partition import Partition
from explorer.solvers.adbs.target import Target
from explorer.solvers.bounds.solver import BoundSolver
from explorer.solvers.bounds.staircases import NO_STAIRCASES, combine, unbounded
from explorer.solvers.bounds.subgradient import relaxable
from explorer.solvers.compiled.arrays import positions
from explorer.solvers.compiled.budget import ENDLESS, Budget
from explorer.solvers.network.arcs import penalise
from explorer.solvers.network.costed import NOISE, CostedNetwork

_NONE = np.empty(0)
_STEPS = 15
"""Subgradient steps in each look for multipliers, unless --lagrangian-steps says otherwise."""
_HARD = 150_000
"""Look for multipliers once the search has done this much work. A large network's first marking does."""
_HARDER = 4
"""And again whenever its work has grown so many times, since the incumbent guides the steps."""
_SURGE, _FEW_CELLS = 4, 2000
"""A sweep that adds so many times the cells added before it, and these few more, has too high a target."""
_LISTED = 500
"""The refused demands that each sweep searches for entries of B. A large network has millions."""
_COUPLED_VISITS = 12
"""Where W may fall round a cycle, and each visit tries every cell at the tail of a coupled arc."""
_MARGIN = 0.15
"""By what share of the gap a covering sweep lets W rise further than it must for now."""


def no_filter() -> Filter:
    return Filter(NO_STAIRCASES, _NONE, _NONE, _NONE, np.empty(1, np.int64), Sieve(on=False))


class Bounding:
    """For each sweep, call `prepare`, `begin_sweep` and `end_sweep`."""

    def __init__(
        self, network: CostedNetwork, partition: Partition, budget: Budget, options: Options
    ) -> None:
        self._network, self._partition, self._budget, self._options = network, partition, budget, options
        self._solver = BoundSolver(network, budget, forward=True)
        self.possible = self._solver.possible or options.presplit
        """Where cycles pay and no bound ends them, W falls for ever and a plain sweep is faster."""
        self.bounds: list[records.Bound] = []
        self.lower_bound = -math.inf
        self.most_cells = ENDLESS
        """The count of cells at which this sweep is to give up."""
        self._target, self._filter = Target(len(network.into.arc)), no_filter()
        self._covered = False
        """Whether the cells hold the W of a whole covering sweep."""
        self._tune_at = math.inf
        self._work_before = self._sweep_work = 0
        self._laps_are_dear = network.negative_cycle and not network.prepared.traits.reversible

    def prepare(self, upper: float, cutoff: float, work: int) -> None:
        """Find the forward bounds that are due after this much work in the round."""
        network, solver, steps = self._network, self._solver, self._options.lagrangian_steps
        if self._filter.forward is NO_STAIRCASES:
            self._use(solver.bound(np.zeros(network.width)) if solver.possible else None)
            # Total use says little about a resource that waits.
            worthwhile = (relaxable(network) & ~network.prepared.traits.waits).any()
            if self.bounds and (worthwhile if steps is None else steps):
                self._tune_at = 0 if steps else _HARD
        if work >= self._tune_at and self.lower_bound < cutoff:
            self._tune_at = math.inf if steps else max(_HARDER * work, _STEPS * solver.work)
            if bound := solver.improved(
                self.bounds[-1].multipliers, upper, steps or _STEPS, exactly=bool(steps)
            ):
                if len(self.bounds) == 1:
                    self._target = Target(len(network.into.arc))  # Its steps were sized for a wider gap.
                self._use(bound)

    def _use(self, bound: records.Bound | None) -> None:
        net, into, priced, least = self._network.net, self._network.into, _NONE, _NONE
        if bound:
            self.bounds.append(bound)
            chosen = [bound] if len(self.bounds) == 1 else [self.bounds[0], bound]
        else:
            chosen = [unbounded(*net.upper.shape)]
        forward = combine(chosen, net.upper - net.start)
        if len(chosen) > 1:
            priced = np.empty_like(into.cost)
            penalise(into, chosen[-1].multipliers, priced)
            least = priced + forward.lowest[-1][into.other]
        self._filter = self._filter._replace(forward=forward, priced=priced, least=least)
        self.lower_bound, self._covered = max(self.lower_bound, float(forward.floor[net.sink])), False

    @property
    def _covering(self) -> bool:
        return self._network.width == 1 and len(self.bounds) < 2

    def raise_target(self, upper: float) -> None:
        self._target.rise(self.lower_bound, upper, self._sweep_work)

    def begin_sweep(self, upper: float, cutoff: float, rising: bool) -> Filter:
        """Leaves the cells' W as the sweep is to find them, and the cells that it must visit due."""
        network, cells, count = self._network, self._partition.cells, self._partition.count
        net, target, self.most_cells = network.net, cutoff, ENDLESS
        if rising and self.bounds and not self._covering:
            if self.lower_bound >= self._target.value:
                self.raise_target(upper)
            target = min(self._target.value, cutoff)
            self.most_cells = count + _SURGE * (count - len(net.order)) + _FEW_CELLS
        sieve = Sieve(
            on=True,
            target=target,
            cutoff=cutoff,
            noise=0.0 if net.acyclic else NOISE,
            most_visits=FEW_VISITS + (min(count, _COUPLED_VISITS) if self._laps_are_dear else count),
            cycles_pay=network.negative_cycle and not self._options.presplit,
            to_list=_LISTED,
        )
        top = np.full(len(net.order) * self._covering, np.inf)
        if self._covered:
            sieve.beyond = self._filter.sieve.beyond
            reopen(cells, self._partition.tree, top, cutoff + _MARGIN * (upper - self.lower_bound))
        else:
            cells.onward[:count], cells.due[:count] = np.inf, False
        end, room = self._partition.tree.head[net.sink], net.upper[net.sink] - net.start
        cells.onward[end], cells.due[end], cells.envelope[end] = 0, True, net.upper[net.sink]
        cells.priced[end] = -self._filter.forward.multipliers[-1] @ room
        self._covered, self._work_before = False, self._budget.work
        self._filter = self._filter._replace(top=top, demand=net.start.copy(), sieve=sieve)
        return self._filter

    def end_sweep(self, upper: float, settled: bool) -> bool:
        """`settled`: no entry of B passed the filter. Whether the trace needs the cells that were reached."""
        sieve, before = self._filter.sieve, self.lower_bound
        self._sweep_work = self._budget.work - self._work_before
        if surged := self._partition.count >= self.most_cells:
            self._target.retreat(before, sieve.target)
        if surged or sieve.unfinished:
            return False
        # With no entry on it, a way that undercut the cutoff would have given a path. Rounding may blur that.
        at_source = max(sieve.at_source, sieve.cutoff) if settled else sieve.at_source
        self.lower_bound, self._covered = max(before, min(sieve.beyond, at_source, upper)), self._covering
        return self._covered or self.lower_bound > before

    def lower_ceilings(self, ceilings: Floats) -> None:
        """To the costs above which the next marking may drop an arrival at each node."""
        cutoff = self._filter.sieve.cutoff
        # On cycles a plain sweep may have to take over, whose proof needs every label.
        if self._covered and self._network.net.acyclic and cutoff < math.inf:
            ceilings[:] = -np.inf
            find_ceilings(self._partition.cells, self._partition.count, cutoff, ceilings)

    def reached(self) -> records.Reached:
        cells, count, shown = self._partition.cells, self._partition.count, self._network.prepared.resources
        cell = positions((cells.slot[:count] >= 0) & (cells.visits[:count] > 0))
        envelope = (cells.corner if self._covering else cells.envelope)[cell, :shown]
        priced = cells.priced[cell] if len(self._filter.priced) else np.full(len(cell), np.nan)
        return records.Reached(cell, envelope, cells.onward[cell], priced)

    def cell_bounds(self, count: int) -> Floats:
        """L of the first cells; NaN where there is none."""
        net, bounds = self._network.net, np.empty(count)
        bound_cells(net, self._filter.forward, self._partition.cells, bounds)
        end = self._partition.tree.head[net.sink]
        bounds[end] = max(bounds[end], self.lower_bound)
        return np.where(bounds > -np.inf, bounds, np.nan)
