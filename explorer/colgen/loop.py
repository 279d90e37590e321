"""A whole run: the LP, and dives, annealing, a MIP and the tree for an integer solution."""

import math
from collections.abc import Iterator, Sequence
from contextlib import closing

from explorer.colgen.improving import Improver
from explorer.colgen.iterations import Iterations
from explorer.colgen.lp import estimating
from explorer.colgen.lp.solver import LpSolver
from explorer.colgen.master import mip
from explorer.colgen.master.columns import Column
from explorer.colgen.settings import Settings
from explorer.colgen.tree.search import Tree
from explorer.model.errors import notice
from explorer.model.master.problem import Problem
from explorer.model.master.results import Record, Solution
from explorer.system.activity import Figures

_LP_SHARE = 0.7
"""Of a time limit, when an integer solution is wanted too."""
_ALONE = 1.0
"""Seconds before dives begin beside the LP, within which most small problems are proved."""
_MANY_TASKS = 200
"""In routing with more, a solution is sought before the LP, as one search may take very long."""
_ONE_DIVE, _DIVES = (-1, 12), (15, 100)
"""On this thread: how many dives in a row may gain nothing once there is a solution, and the most in all."""


class Generation:
    """Iterate over it for a record per iteration and tree node. Building it refuses bad input."""

    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        start: Sequence[tuple[Column, int]] = (),
        mending: bool = False,
    ) -> None:
        """`start` has legal columns with their counts. They may be only part of a solution.

        With `mending`, the solution is to stay close to them.
        """
        self.problem, self.settings, self._start = problem, settings, start
        self._iterations = Iterations(problem, settings, mending)
        self._switch, self._state = self._iterations.switch, self._iterations.state
        self._limit = math.inf if settings.time_limit is None else settings.time_limit
        self._is_timed, self._tended = 0 < self._limit < math.inf and not settings.lp_only, False
        self._improver = Improver(self._iterations, start, self._limit)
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
        return Figures(state.iterations, self._improver.best_cost, state.lower_bound, labels)

    def _iterate(self) -> Iterator[Record]:
        self._switch.start(self._limit * (1 if self.settings.lp_only else _LP_SHARE))
        with self._iterations.executor, closing(self._improver):
            try:
                yield from self._improver.steps()
                for record in self._solve():
                    yield record
                    yield from self._tend()
                yield from self._use_the_rest()
            except BaseException:
                # Leaving waits for the other threads' searches.
                self._switch.interrupt()
                raise
        if not self._state.settled:
            self._state.stopped_by = self._switch.reason() or self._state.stopped_by
        self._seconds = self._switch.seconds

    def _stopped(self) -> bool:
        """Whether the LP must end."""
        if self._improver.employed and self._improver.only_anneals:
            self._switch.limit = self._limit  # Annealing has no use for the LP's solution.
        self._state.stopped_by = self._switch.reason()
        return self._state.stopped_by is not None

    def _solve(self) -> Iterator[Record]:
        iterations, state, switch, settings = self._iterations, self._state, self._switch, self.settings
        yield from self._tend()
        yield from LpSolver(iterations, state.root, self._stopped).solve()
        if state.root.trouble:
            notice(f"{state.root.trouble}; its links or costs may span too many orders of magnitude")
        state.root.cut_short |= not state.lp_proved and bool(switch.reason())
        switch.limit = self._limit
        if settings.lp_only or state.settled:
            return
        root, basis, large = state.root.optimum, iterations.master.basis(), state.root.estimate is not None
        if root and (state.lp_proved or not large):
            state.root.estimate = estimating.of_the_master(iterations, root)
        if not self._improver.employed:
            many = self._start or (large and not iterations.routes)
            yield from self._improver.improve(*(_DIVES if many else _ONE_DIVE))
        # Over the columns of an LP that was cut short, dives do better than a MIP. So does annealing.
        branches = state.lp_proved and bool(settings.tree_time)
        needless = state.root.cut_short or (branches and self._improver.only_anneals)
        if root and settings.mip_time and not (state.settled or switch.reason() or needless):
            gap = math.inf if state.upper_bound is None else state.upper_bound - root.objective
            yield iterations.step_of_master("mip", iterations.near(root.duals, gap), root)
            for counts in mip.improve(iterations.pool, root, state.best, switch, settings.mip_time):
                state.consider(counts)
        if branches and not (state.settled or switch.reason()):
            with switch.until(min(self._limit, switch.seconds + settings.tree_time)):
                yield from Tree(iterations, basis, self._improver).search()

    def _tend(self) -> Iterator[Record]:
        """Begin on integer solutions while the LP goes on: on other threads if there is a time limit."""
        if not self._tended and self._dives_are_due():
            self._tended = True
            if self._is_timed and self._iterations.threads > 1:
                self._improver.employ(self._iterations.threads - 1)
            else:
                yield from self._improver.improve(*(_DIVES if self._start else _ONE_DIVE))
        yield from self._improver.steps()

    def _dives_are_due(self) -> bool:
        """Without a time limit the clock has no say, so that the run can be repeated."""
        is_large = self._iterations.routes and len(self.problem.tasks) > _MANY_TASKS
        if self.settings.lp_only or self._start or is_large:
            return not self.settings.lp_only
        estimate = self._state.root.estimate
        return self._switch.seconds > _ALONE if self._is_timed else bool(estimate and estimate.is_settled)

    def _use_the_rest(self) -> Iterator[Record]:
        state = self._state
        if self._is_timed and not state.settled:
            yield from self._improver.run_out()
            yield from self._improver.steps()
            if state.best is None:
                yield from self._improver.improve(*_ONE_DIVE, grace=True)
        yield from self._improver.steps()
