"""A whole run: the LP, then a dive, a MIP and branch-and-price for an integer solution."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from explorer.colgen import diving, greedy
from explorer.colgen.iterations import Found, Iterations
from explorer.colgen.lp.solver import LpSolver
from explorer.colgen.master import mip
from explorer.colgen.master.columns import Column
from explorer.colgen.master.decisions import UNRESTRICTED
from explorer.colgen.settings import Settings
from explorer.colgen.tree.search import Tree
from explorer.model.errors import notice
from explorer.model.master.problem import Problem, rows_of
from explorer.model.master.results import Priced, Record, Solution
from explorer.system.activity import Figures

_LP_SHARE = 0.7
"""Of a time limit, when an integer solution is wanted too."""


class Generation:
    """Iterate over it for a record per iteration and tree node. Building it refuses bad input."""

    def __init__(
        self, problem: Problem, settings: Settings, start: Sequence[tuple[Column, int]] = ()
    ) -> None:
        """`start` has legal columns with their counts. They may be only part of a solution."""
        self.problem, self.settings, self._start = problem, settings, start
        self._iterations = Iterations(problem, settings)
        self._switch, self._state = self._iterations.switch, self._iterations.state
        self._limit = math.inf if settings.time_limit is None else settings.time_limit
        self._seconds: float | None = None
        self._records = self._iterate()

    def __iter__(self) -> Iterator[Record]:
        return self._records

    def run(self) -> Solution:
        for _ in self._records:
            pass
        return self.result()

    def stop(self) -> None:
        """End the run soon. Safe from any thread and from a signal handler."""
        self._switch.interrupt()

    def result(self) -> Solution:
        """The answer so far."""
        return self._state.solution(self._switch.seconds if self._seconds is None else self._seconds)

    def figures(self) -> Figures:
        """Safe from any thread."""
        state, searches = self._state, self._switch.searches.copy()
        labels = sum(search.figures().labels or 0 for search in searches) if searches else None
        return Figures(state.iterations, state.upper_bound, state.lower_bound, labels)

    def _iterate(self) -> Iterator[Record]:
        self._switch.start(self._limit * (1 if self.settings.lp_only else _LP_SHARE))
        with self._iterations.executor:
            try:
                if self._start:
                    yield self._take_start()
                solver = LpSolver(self._iterations, self._state.root, self._stopped)
                yield from solver.solve()
                if solver.trouble:
                    notice(f"{solver.trouble}; its links or costs may span too many orders of magnitude")
                self._switch.limit = self._limit
                if not (self.settings.lp_only or self._state.settled):
                    yield from self._solve_integer()
            except BaseException:
                # Leaving waits for the other networks' searches.
                self._switch.interrupt()
                raise
        self._seconds = self._switch.seconds

    def _take_start(self) -> Record:
        """An iteration without a search records its columns, under duals of 0."""
        iterations, counts = self._iterations, Counter[int]()
        for column, count in self._start:
            counts[iterations.pool.add(column._replace(reduced_cost=column.cost))] += count
        self._state.consider(dict(counts))
        iterations.master.add(list(counts))
        priced = [Priced("start", None, -math.inf, 0, 0, 0.0)] * len(self.problem.networks)
        duals = np.zeros(len(rows_of(self.problem)))
        found = Found(duals, UNRESTRICTED, "start", priced, list(counts), range(len(counts)), 0.0)
        return iterations.step("greedy", found, iterations.pool.cost(counts), 0.0, len(counts))

    def _stopped(self) -> bool:
        """Whether the LP must end. Until it has a solution to dive from, it may have all the time."""
        if not self._state.root.optimum and self._switch.reason():
            self._switch.limit = self._limit
        self._state.stopped_by = self._switch.reason()
        return self._state.stopped_by is not None

    def _solve_integer(self) -> Iterator[Record]:
        iterations, state, switch, settings = self._iterations, self._state, self._switch, self.settings
        root, basis = state.root.optimum, iterations.master.basis()
        if self._limit and (state.stopped_by or self._limit < math.inf):
            yield from greedy.complete(iterations, state.root.counts)
        if root and not (state.settled or switch.reason()):
            unfinished = yield from diving.dive(iterations, root)
            if unfinished is not None:
                yield from greedy.complete(iterations, unfinished)
        if root and settings.mip_time and not (state.settled or switch.reason()):
            gap = math.inf if state.upper_bound is None else state.upper_bound - root.objective
            yield iterations.step_of_master("mip", iterations.near(root.duals, gap), root)
            for counts in mip.improve(iterations.pool, root, state.best, switch, settings.mip_time):
                state.consider(counts)
        if state.lp_proved and settings.branch_time and not (state.settled or switch.reason()):
            with switch.until(min(self._limit, switch.seconds + settings.branch_time)):
                yield from Tree(iterations, basis).search()
        if not state.settled:
            state.stopped_by = switch.reason() or state.stopped_by
