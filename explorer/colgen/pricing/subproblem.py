"""The subproblems: each network searched, again and again, for task-disjoint columns."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from explorer.colgen.master.columns import Column
from explorer.colgen.master.rows import Prices
from explorer.colgen.pricing.beam.search import suits_a_beam
from explorer.colgen.pricing.kept_cells import KeptCells
from explorer.colgen.proofs.bounds import ROUNDING
from explorer.colgen.settings import HEURISTIC, MOST_COLUMNS
from explorer.colgen.stopping import StopSwitch
from explorer.model.arrays import Flags, Floats
from explorer.model.errors import InputError
from explorer.model.instance import Instance
from explorer.model.master.cuts import with_cuts
from explorer.model.master.link_formulas import LinkCharges
from explorer.model.master.problem import Problem, rows_of
from explorer.model.master.results import Priced
from explorer.model.options import REFINING, Options
from explorer.model.records import Corners
from explorer.model.repeats import limits_repeats
from explorer.model.results import Path, Result
from explorer.model.walking import Walk
from explorer.solvers import Search
from explorer.solvers.alternatives.under import PathsUnder
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.compiled.jit import cpu_seconds
from explorer.solvers.elementary.relaxation import LearntCycles
from explorer.solvers.paths import path_of
from explorer.solvers.projection.passes import LearntMultipliers

_MORE_PATHS = 5
"""An exact search among cycles is so dear that it returns so many times the stage's paths."""
_LEAST_WORK, _WORK_PER_ARC = 100_000_000, 200
"""For finding the paths under a margin."""


class Subproblem:
    """One network. Subproblems share nothing that changes, so each may have a thread."""

    def __init__(self, problem: Problem, network: int, switch: StopSwitch, fresh_cells: bool) -> None:
        self.network, self._switch, self._tasks = network, switch, len(problem.tasks)
        self._problem, self._instance = problem, problem.networks[network].instance
        master_rows = rows_of(problem)
        self._coefficients = arcs, rows, _ = master_rows.coefficients[network]
        self._charges = LinkCharges(self._instance, master_rows.formulas[network])
        order = np.argsort(rows, kind="stable")
        self._arcs_of = np.split(arcs[order], np.searchsorted(rows[order], np.arange(1, len(master_rows))))
        self._multipliers: LearntMultipliers | None = None
        self._kept = None if fresh_cells else KeptCells()
        self._elementary, self._learnt = limits_repeats(self._instance), LearntCycles()
        self.most_work: int | None = None
        self.work = 0
        """That a search may do, and that the largest of the last pricing did."""

    def check(self, options: Options) -> None:
        """Refuse options that do not fit this network."""
        try:
            # Under duals of either sign, the formulas of links are charges.
            for duals in rows_of(self._problem).dual_range():
                Search(self._charges.under(np.sign(duals), free=False), options)
        except InputError as error:
            raise InputError(f"network {self._instance.name!r}: {error}") from None

    def price(
        self, prices: Prices, options: Options, most: int | None, tolerance: float, countless: bool
    ) -> tuple[Priced, list[Column]]:
        """Search, take the disjoint paths of negative reduced cost, close their tasks, and search again.

        With `countless`, no number of paths limits the harm of a negative reduced cost, so one that may be
        rounding is looked into.
        """
        began, reduced, self.work = cpu_seconds(), self._reduced(prices), 0
        if self._elementary and options.algorithm == "auto" and not suits_a_beam(self._instance):
            options = replace(options, paths=_MORE_PATHS * (options.paths or 1))
        before, kept = self._multipliers, self._kept if options.algorithm in REFINING else None
        if prices.bounded:
            first, search = self._search_past(prices.bounded, reduced)
        else:
            first, search = self._search(reduced, options, before, self._start())
        # The later searches only mark, on the cells that this one ends with.
        cells = search.corners() if kept else None
        if kept:
            kept.begin_iteration()
            kept.note(search)
        # The later searches see only part of the network, so their multipliers are not kept.
        self._multipliers = search.multipliers
        result, searches, labels = first, 1, search.labels_made
        if countless and first.status == "optimal" and first.paths and first.paths[0].cost < 0:
            # Each path is forgiven its own rounding, so that a large one cannot hide a small one's gain.
            sizes = self._sizes(prices)
            if -first.paths[0].cost <= ROUNDING * sizes[first.paths[0].arcs].sum():
                eased = replace(reduced, cost=reduced.cost + ROUNDING * sizes)
                forgiven, search = self._search(eased, options, before, cells)
                searches, labels = searches + 1, labels + search.labels_made
                if forgiven.lower_bound is not None and forgiven.lower_bound >= 0:
                    first = replace(first, lower_bound=0.0)
        columns: list[Column] = []
        most = most or MOST_COLUMNS
        taken = np.zeros(len(reduced.cost), np.bool_)
        # `exact` comes only after a beam or the heuristic, which will find the other columns for less.
        alone = options.algorithm == "auto" and suits_a_beam(self._instance)
        options = HEURISTIC.options if self._elementary and options.algorithm == "auto" else options
        while True:
            closed = self._take([p for p in result.paths if p.cost < -tolerance], columns, taken, most)
            if alone or not closed or len(columns) >= most or self._switch.reason():
                break
            reduced = replace(reduced, cost=np.where(taken, math.inf, reduced.cost))
            result, search = self._search(reduced, options, before, cells, sweeps=not kept)
            searches, labels = searches + 1, labels + search.labels_made
            if kept:
                kept.note(search)
        if alone or self._elementary:
            known = [column.arcs for column in columns]
            others = [path for path in first.paths if path.cost < -tolerance and path.arcs not in known]
            columns += map(self._column, others[: most - len(columns)])
        return _priced(first, searches, labels, began), columns

    def paths_under(self, prices: Prices, margin: float, work: int) -> PathsUnder:
        """Those whose reduced cost is under the margin, or may be but for rounding.

        Its passes get at least so much work.
        """
        reduced = self._reduced(prices)
        is_open, budget = reduced.cost < np.inf, self._switch.budget()
        budget.most_work = max(_LEAST_WORK + _WORK_PER_ARC * len(is_open), work)
        rounding = ROUNDING * len(self._instance.nodes) * self._sizes(prices)[is_open].max(initial=0)
        return PathsUnder(reduced, margin + rounding, budget)

    def _reduced(self, prices: Prices) -> Instance:
        own = self._charges.under(prices.duals, prices.free)
        own = replace(own, cost=self._coefficients.reduced(own.cost, prices.duals) + prices.surcharges)
        return with_cuts(own, prices.cuts)

    def _sizes(self, prices: Prices) -> Floats:
        """By arc, the absolute values of the terms of its reduced cost."""
        (arcs, rows, values), own = self._coefficients, 0.0 if prices.free else np.abs(self._instance.cost)
        credits = np.bincount(arcs, np.abs(values * prices.duals[rows]), len(self._instance.cost))
        return np.asarray(own + credits + np.abs(prices.surcharges))

    def _search_past(
        self, bounded: Sequence[tuple[Column, float]], reduced: Instance
    ) -> tuple[Result, Search]:
        """The arcs misprice the bounded columns, so one more path is listed than there are of them."""
        result, search = self._search(reduced, Options.of("auto", k_best=len(bounded) + 1), None, None)
        if result.stopped_by:
            return replace(result, paths=[], lower_bound=None), search
        known = [
            replace(
                path_of(self._instance, column.arcs), cost=math.fsum(Walk(reduced, column.arcs).costs) - dual
            )
            for column, dual in bounded
        ]
        others = [path for path in result.paths if all(path.arcs != each.arcs for each in known)]
        paths = sorted(
            (path for path in (*known, *others) if path.cost < math.inf), key=lambda path: path.cost
        )
        return replace(result, paths=paths, lower_bound=paths[0].cost if paths else math.inf), search

    def near(self, prices: Prices, options: Options, gap: float) -> tuple[Priced, list[Column]]:
        """The paths that one search meets with a reduced cost within `gap`, disjoint or not."""
        began, reduced = cpu_seconds(), self._reduced(prices)
        result, search = self._search(reduced, options, self._multipliers, self._start(), below=math.inf)
        columns = [self._column(path) for path in result.paths if path.cost <= gap]
        return _priced(result, 1, search.labels_made, began), columns

    def _start(self) -> Corners | None:
        return self._kept.start() if self._kept else None

    def _search(
        self,
        reduced: Instance,
        options: Options,
        multipliers: LearntMultipliers | None,
        start: Corners | None,
        sweeps: bool = True,
        below: float = 0.0,
    ) -> tuple[Result, Search]:
        # The cells that are kept are those on all the paths.
        below = math.inf if options.algorithm in REFINING else below
        if (left := self._switch.left) < (math.inf if options.time_limit is None else options.time_limit):
            options = replace(options, time_limit=left)
        budget = Budget(options.time_limit, options.max_labels, self.most_work)
        try:
            search = Search(
                reduced,
                options,
                None,
                multipliers,
                start=start,
                sweeps=sweeps,
                budget=budget,
                learnt=self._learnt,
                further_below=below,
            )
            self._switch.searches.add(search)
            if self._switch.interrupted:
                search.stop()
            try:
                return search.run(), search
            finally:
                self._switch.searches.discard(search)
                self.work = max(self.work, budget.work)
        except InputError as error:
            raise InputError(f"network {self._instance.name!r}, under the master's duals: {error}") from None

    def _take(self, paths: Sequence[Path], columns: list[Column], taken: Flags, most: int) -> bool:
        """Add the paths that share no task with earlier ones to `columns`, and say if they have tasks.

        `taken` has the arcs that cover those of the earlier ones.
        """
        closed = False
        for path in paths:
            if len(columns) < most and not taken[path.arcs].any():
                columns.append(column := self._column(path))
                for row in (row for row in column.terms if row < self._tasks):
                    taken[self._arcs_of[row]] = closed = True
        return closed

    def _column(self, path: Path) -> Column:
        return Column.of(self._problem, self.network, path.arcs, path.cost)


def _priced(first: Result, searches: int, labels: int, began: float) -> Priced:
    bound = math.inf if first.status == "infeasible" else first.lower_bound
    seconds = max(cpu_seconds() - began, 0.0)
    return Priced(
        first.algorithm, first.cost, -math.inf if bound is None else bound, searches, labels, seconds
    )
