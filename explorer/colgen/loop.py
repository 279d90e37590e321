"""Column generation (thesis 3.2.1), then a dive and a MIP for an integer solution."""

import math
import os
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from explorer.colgen import mip
from explorer.colgen.bounds import Bounds
from explorer.colgen.columns import Column, Pool
from explorer.colgen.diving import Dive, whole
from explorer.colgen.master import Master, Optimum, Stuck, Unbounded
from explorer.colgen.pricing import Subproblem
from explorer.colgen.reach import refuse_uncoverable
from explorer.colgen.settings import Settings
from explorer.colgen.stages import Stages
from explorer.colgen.state import State
from explorer.colgen.stopping import StopSwitch
from explorer.model.arrays import Floats
from explorer.model.errors import InputError, notice
from explorer.model.master.problem import Problem
from explorer.model.master.results import NewColumn, Phase, Priced, Solution, Step
from explorer.system.waiting import result_of

_LP_SHARE = 0.7
"""Of a time limit, when an integer solution is wanted too."""
_PRICINGS = 12
"""Per step of a dive, unless artificial columns are in use."""
_RETREATS = 30
_NEAR = 4
"""Paths per task that the networks offer the MIP, beyond those that the LP asked for."""
_COUNTLESS = 100
"""So many paths per task would magnify the rounding of a reduced cost into a gap."""
_UNBOUNDED = (
    "the problem's LP is unbounded: paths of negative cost can be used without limit; "
    "give the networks a largest fleet"
)
_ADVICE = "its links or costs may span too many orders of magnitude"
_INEXACT = f"HiGHS's solution of the master breaks a row, and is not used; {_ADVICE}"


class Generation:
    """Iterate over it for a `Step` per iteration. Building it refuses what is wrong with the input."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        self.problem, self.settings = problem, settings
        self._switch = StopSwitch()
        self._stages = Stages(stages := settings.stages())
        self._subproblems = [
            Subproblem(problem, at, self._switch, settings.fresh_cells) for at in range(len(problem.networks))
        ]
        for subproblem in self._subproblems:
            for stage in stages:
                subproblem.check(stage.options)
        refuse_uncoverable(problem)
        self._pool = Pool(problem)
        self._bounds = Bounds(self._pool)
        self._countless = self._bounds.most_paths > _COUNTLESS * (len(problem.tasks) + 1)
        self._master = Master(self._pool, self._switch)
        self._state = State(self._pool, self._bounds, settings.lp_only)
        self._threads = min(settings.threads or _cores(), len(problem.networks))
        self._executor = ThreadPoolExecutor(self._threads, "pricing")
        self._limit = math.inf if settings.time_limit is None else settings.time_limit
        self._master_seconds = 0.0
        self._bounded = False
        """Whether the last pricing bounded every network's reduced costs."""
        self._seconds: float | None = None
        self._steps = self._iterate()

    def __iter__(self) -> Iterator[Step]:
        return self._steps

    def run(self) -> Solution:
        for _ in self._steps:
            pass
        return self.result()

    def stop(self) -> None:
        """End the run soon. Safe from any thread and from a signal handler."""
        self._switch.interrupt()

    def result(self) -> Solution:
        """The answer so far."""
        return self._state.solution(self._switch.seconds if self._seconds is None else self._seconds)

    def _iterate(self) -> Iterator[Step]:
        self._switch.start(self._limit * (1 if self.settings.lp_only else _LP_SHARE))
        with self._executor:
            try:
                yield from self._solve_lp()
                self._switch.limit = self._limit
                if self._state.root and not self.settings.lp_only:
                    yield from self._solve_integer(self._state.root)
            except BaseException:
                # Leaving waits for the other networks' searches.
                self._switch.interrupt()
                raise
        self._seconds = self._switch.seconds

    def _solve_lp(self) -> Iterator[Step]:
        master, state = self._master, self._state
        phase: Phase = "lp"
        solvable = False
        while not self._stopped():
            try:
                if not (optimum := self._solve_master()):
                    continue
            except Unbounded:
                if solvable:
                    raise InputError(_UNBOUNDED) from None
                # Artificial columns may be all that makes it feasible.
                phase = "feasibility"
                master.seek_feasibility()
                continue
            except Stuck as stuck:
                notice(f"HiGHS could not solve the master ({stuck}); {_ADVICE}")
                return
            solvable = solvable or optimum.feasible
            if phase == "feasibility" and not optimum.unmet:
                if not solvable:
                    notice(_INEXACT)
                    return
                phase = "lp"
                master.drop_artificials()
                continue
            state.unmet = list(optimum.unmet)
            if optimum.feasible:
                state.root = optimum
                state.consider(whole(optimum.counts))
            if state.iterations == self.settings.max_iterations:
                state.stopped_by = "max-iterations"
                return
            self._stages.note(state.iterations, optimum.objective)
            added = yield from self._price(phase, optimum, optimum.duals)
            if state.lp_ended:
                return
            if added or self._switch.reason() or self._stages.advance():
                continue
            if phase == "lp" and optimum.unmet:
                # No finite penalty proves that the artificial columns are needed.
                phase = "feasibility"
                master.seek_feasibility()
            elif not (self._bounded and master.sharpen()):
                if not (optimum.unmet or optimum.feasible):
                    notice(_INEXACT)
                return

    def _stopped(self) -> bool:
        """Whether the LP must end. Until it has a solution to dive from, it may have all the time."""
        if not self._state.root and self._switch.reason():
            self._switch.limit = self._limit
        self._state.stopped_by = self._switch.reason()
        return self._state.stopped_by is not None

    def _solve_integer(self, root: Optimum) -> Iterator[Step]:
        master, state, switch = self._master, self._state, self._switch
        if not (state.proved or switch.reason()):
            master.prepare_dive(root.duals)
            yield from self._dive(root)
        if not (state.proved or switch.reason()) and self.settings.mip_time:
            gap = math.inf if state.upper_bound is None else state.upper_bound - root.objective
            paths = 100 + _NEAR * len(self.problem.tasks) // len(self._subproblems)
            options = replace(self._stages.options, paths=paths)
            yield from self._step("mip", root, root.duals, lambda each: each.near(root.duals, options, gap))
            state.consider(mip.improve(self._pool, root, state.best, switch, self.settings.mip_time))
        if not state.proved:
            state.stopped_by = switch.reason() or state.stopped_by

    def _dive(self, root: Optimum) -> Iterator[Step]:
        dive = Dive(self._pool, _RETREATS)
        optimum: Optimum | None = root
        while not self._switch.reason():
            if optimum and not optimum.unmet and (counts := whole(optimum.counts)) is not None:
                self._state.consider(counts)
                return
            before = optimum.objective if optimum else -math.inf
            # A rough solution is better than a good one that the time limit cuts off.
            hurried = self._switch.left < self._switch.seconds
            descended = optimum and not optimum.unmet and dive.descend(optimum.counts, hurried)
            if not (descended or dive.retreat()):
                return
            used_up, pricings = dive.used_up(), 0
            self._master.fix(dive.fixed, used_up)
            while (optimum := self._solve_master()) and not self._switch.reason():
                pricings += 1
                recovered = self._bounds.meets(optimum.objective, before)
                if (recovered or pricings > (1 if hurried else _PRICINGS)) and not optimum.unmet:
                    break
                if not (yield from self._price("dive", optimum, np.where(used_up, -np.inf, optimum.duals))):
                    break

    def _solve_master(self) -> Optimum | None:
        began = self._switch.seconds
        optimum = self._master.solve()
        self._master_seconds += self._switch.seconds - began
        return optimum

    def _price(self, phase: Phase, optimum: Optimum, duals: Floats) -> Generator[Step, None, int]:
        options, tolerance, most = self._stages.options, self._master.tolerance, self.settings.columns

        def price(each: Subproblem) -> tuple[Priced, list[Column]]:
            countless = phase != "dive" and bool(self._countless[each.network])
            return each.price(
                duals,
                options,
                free=phase == "feasibility",
                most=most,
                tolerance=tolerance,
                countless=countless,
            )

        return self._step(phase, optimum, duals, price)

    def _step(
        self,
        phase: Phase,
        optimum: Optimum,
        duals: Floats,
        price: Callable[[Subproblem], tuple[Priced, list[Column]]],
    ) -> Generator[Step, None, int]:
        """Price every network, yield the record, and return how many columns the master gained."""
        state, pool, master, began = self._state, self._pool, self._master, self._switch.seconds
        if self._threads > 1:
            found = list(map(result_of, [self._executor.submit(price, each) for each in self._subproblems]))
        else:
            found = list(map(price, self._subproblems))
        pricing_seconds, priced = self._switch.seconds - began, [each for each, _ in found]
        self._bounded = all(each.bound > -math.inf for each in priced)
        if phase == "lp":
            state.bound = max(state.bound, self._bounds.lagrangian(optimum, priced, free=False))
        elif phase == "feasibility":
            state.infeasible = self._bounds.lagrangian(optimum, priced, free=True) > 0
        known, held = len(pool.columns), len(master.numbers)
        added = master.add([pool.add(column) for _, columns in found for column in columns])
        step = Step(
            iteration=state.iterations,
            phase=phase,
            pricing=self._stages.text,
            objective=optimum.objective,
            artificial=sum(optimum.unmet.values()),
            lower_bound=state.lower_bound,
            upper_bound=state.upper_bound,
            master_columns=held,
            master_seconds=self._master_seconds,
            pricing_seconds=pricing_seconds,
            seconds=self._switch.seconds,
            duals=duals,
            networks=priced,
            columns=[
                NewColumn(number, column.network, column.cost, column.path.cost, column.path.arcs)
                for number, column in enumerate(pool.columns[known:], known)
            ],
        )
        state.iterations, self._master_seconds = state.iterations + 1, 0.0
        yield step
        return added


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
