"""What every phase of a run shares: pricing all the networks, and the record of that iteration."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from explorer.colgen.diving.residual import Frame
from explorer.colgen.master.columns import Column, Pool
from explorer.colgen.master.restrictions import Restrictions
from explorer.colgen.master.rows import Prices
from explorer.colgen.master.simplex import Master, Optimum
from explorer.colgen.pricing.beam.search import PER_PATH, WIDEST, WIDTH, Request, beams_of
from explorer.colgen.pricing.stages import Stages
from explorer.colgen.pricing.subproblem import Subproblem
from explorer.colgen.proofs.bounds import Bounds
from explorer.colgen.proofs.reach import refuse_uncoverable
from explorer.colgen.settings import BEAM, HEURISTIC, MOST_COLUMNS, Settings, Stage
from explorer.colgen.state import State
from explorer.colgen.stopping import StopSwitch
from explorer.model.arrays import Floats
from explorer.model.instance import visit_rules_of
from explorer.model.master.cuts import with_cuts
from explorer.model.master.problem import Problem, rows_of
from explorer.model.master.results import NewColumn, Phase, Priced, Step
from explorer.model.repeats import limits_repeats
from explorer.model.walking import cuts_paid, nodes_on
from explorer.system.waiting import result_of

T = TypeVar("T")

_NEAR = 4
"""Paths per task that the networks offer the MIP, beyond those that the LP asked for."""
_FROM_LIST = 100
"""Columns for each network and iteration."""
_COUNTLESS = 100
"""So many paths per task would magnify the rounding of a reduced cost into a gap."""


class Found(NamedTuple):
    """What the networks gave under one set of duals."""

    duals: Floats
    restrictions: Restrictions
    stage: str
    priced: list[Priced]
    numbers: list[int]
    new: range
    """The numbers that the pool lacked."""
    seconds: float


class Iterations:
    """Building it refuses what is wrong with the input."""

    def __init__(self, problem: Problem, settings: Settings, mending: bool = False) -> None:
        self.mending = mending
        """Whether the solution is to stay close to a start."""
        self.problem, self.settings, self.switch = problem, settings, StopSwitch()
        stages = settings.stages()
        self.subproblems = self.new_subproblems()
        for subproblem in self.subproblems:
            for stage in stages:
                subproblem.check(stage.options)
        refuse_uncoverable(problem)
        self.pool = Pool(problem)
        self.beams = beams_of(self.pool)
        self.narrow = BEAM if any(self.beams) else HEURISTIC
        """The stage that finds columns fastest."""
        self.width = WIDTH
        """Of the LP's beams."""
        self.stages = Stages(
            [self.narrow._replace(start=s.start) if s.text == BEAM.text else s for s in stages]
        )
        self.bounds = Bounds(self.pool)
        self.master = Master(self.pool, self.switch)
        self.unrestricted = self.master.restrictions
        self.state = State(self.pool, self.bounds, settings)
        self._countless = self.bounds.most_paths > _COUNTLESS * (len(problem.tasks) + 1)
        self._elementary = any(limits_repeats(network.instance) for network in problem.networks)
        ruled = any(visit_rules_of(network.instance) for network in problem.networks)
        self.routes = self._elementary and not (ruled or any(self.beams)) and settings.pricing == "auto"
        """Whether this is plain routing, priced in the default way. Under pairs, estimates are the slower."""
        self.threads = settings.threads or _cores()
        self.executor = ThreadPoolExecutor(min(self.threads, len(problem.networks)), "pricing")
        self.most_work: int | None = None
        self.exact_work = self.all_exact_work = 0
        """That a search may do, that the last exact one did, and that all of those have done."""
        self.may_list = not (settings.no_cuts or self._countless.any() or rows_of(problem).by_formula.any())
        self.master_seconds = 0.0
        """Since the last record."""

    def new_subproblems(self) -> list[Subproblem]:
        networks = range(len(self.problem.networks))
        return [Subproblem(self.problem, at, self.switch, self.settings.fresh_cells) for at in networks]

    @cached_property
    def frame(self) -> Frame:
        return Frame(self.pool)

    @property
    def first_stage(self) -> Stage | None:
        """The narrow one, if the schedule's stage is to wait until that finds no column."""
        waits = self.stages.current.options.algorithm == "auto" and (self._elementary or any(self.beams))
        return self.narrow if waits and self.master.restrictions.listed is None else None

    def widen(self) -> bool:
        """Whether the beams could be made wider."""
        before, self.width = self.width, min(4 * self.width, WIDEST)
        return self.width > before

    def solve_master(self) -> Optimum | None:
        began = self.switch.seconds
        optimum = self.master.solve()
        self.master_seconds += self.switch.seconds - began
        return optimum

    def price(
        self,
        duals: Floats,
        *,
        stage: Stage | None = None,
        free: bool = False,
        bounding: bool = False,
    ) -> Found:
        """For the master, by default as the schedule says. With `free`, arcs cost nothing.

        `bounding` minds the rounding.
        """
        restrictions = self.master.restrictions
        if restrictions.listed is not None:
            return self._price_from_list(duals, free)
        stage, prices = stage or self.stages.current, restrictions.prices(duals, free)
        tolerance, most = self.master.tolerance, self.settings.columns

        def price(each: Subproblem) -> tuple[Priced, list[Column]]:
            if found := self._by_beam(
                each.network, stage, prices[each.network], most or MOST_COLUMNS, tolerance
            ):
                return found
            each.most_work = self.most_work
            countless = bounding and bool(self._countless[each.network])
            return each.price(prices[each.network], stage.options, most, tolerance, countless)

        found = self._each(price, duals, restrictions, stage)
        if stage != self.narrow:
            self.exact_work = max(each.work for each in self.subproblems)
            self.all_exact_work += sum(each.work for each in self.subproblems)
        return found

    def _price_from_list(self, duals: Floats, free: bool) -> Found:
        began, restrictions, known = self.switch.seconds, self.master.restrictions, len(self.pool.columns)
        listed, reduced = restrictions.listed, restrictions.listed_costs(duals, free)
        assert listed is not None
        priced, numbers, most = [], [], self.settings.columns or _FROM_LIST
        for first, end in pairwise(listed.first.tolist()):
            own = reduced[first:end]
            negative, least = np.flatnonzero(own < -self.master.tolerance), float(own.min(initial=np.inf))
            for at in (first + negative[np.argsort(own[negative], kind="stable")[:most]]).tolist():
                column = listed.batch.column(self.pool, at)
                numbers.append(self.pool.add(column._replace(reduced_cost=reduced.item(at))))
            priced.append(Priced("list", least if least < np.inf else None, least, 0, 0, 0.0))
        new = range(known, len(self.pool.columns))
        return Found(duals, restrictions, "list", priced, numbers, new, self.switch.seconds - began)

    def near(self, duals: Floats, gap: float) -> Found:
        """Columns within the gap, which the LP does not need and the MIP may."""
        stage, prices = self.first_stage or self.stages.current, self.unrestricted.prices(duals)
        most = 100 + _NEAR * len(self.problem.tasks) // len(self.subproblems)

        def price(each: Subproblem) -> tuple[Priced, list[Column]]:
            found = self._by_beam(each.network, stage, prices[each.network], most, -gap)
            return found or each.near(prices[each.network], replace(stage.options, paths=most), gap)

        return self._each(price, duals, self.unrestricted, stage)

    def _by_beam(
        self, network: int, stage: Stage, prices: Prices, most: int, tolerance: float
    ) -> tuple[Priced, list[Column]] | None:
        """None if this is no work for a beam."""
        if not (beam := self.beams[network]) or stage.text != BEAM.text or prices.free or prices.bounded:
            return None
        rows, duals = rows_of(self.problem), prices.duals
        extra = prices.surcharges + np.zeros(len(self.problem.networks[network].instance.cost))
        most = int(min(most, PER_PATH * max(rows.upper[rows.first_fleet + network], 1)))
        room, known = np.full(len(rows), np.inf), np.empty(0, np.int64)
        request = Request(duals, room, extra, known, self.width, most, tolerance, self.state.iterations)
        priced, batch, _ = beam.search(request)
        columns = [batch.column(self.pool, at) for at in range(len(batch.key))]
        instance = with_cuts(self.problem.networks[network].instance, prices.cuts)

        def reduced(column: Column) -> Column:
            paid = cuts_paid(instance, nodes_on(instance, column.arcs)) if prices.cuts else []
            return column.under(duals, float(extra[column.arcs].sum()) + sum(each.amount for each in paid))

        columns = list(map(reduced, columns))
        return priced, [each for each in columns if not prices.cuts or each.reduced_cost < -tolerance]

    def each(self, work: Callable[[Subproblem], T], subproblems: Sequence[Subproblem]) -> list[T]:
        if min(self.threads, len(subproblems)) > 1:
            return list(map(result_of, [self.executor.submit(work, each) for each in subproblems]))
        return list(map(work, subproblems))

    def _each(
        self,
        price: Callable[[Subproblem], tuple[Priced, list[Column]]],
        duals: Floats,
        restrictions: Restrictions,
        stage: Stage,
    ) -> Found:
        began, known = self.switch.seconds, len(self.pool.columns)
        found = self.each(price, self.subproblems)
        numbers = [self.pool.add(column) for _, columns in found for column in columns]
        priced, new = [each for each, _ in found], range(known, len(self.pool.columns))
        return Found(duals, restrictions, stage.text, priced, numbers, new, self.switch.seconds - began)

    def keep(
        self, columns: Iterable[Column], duals: Floats, stage: str, priced: list[Priced], seconds: float
    ) -> Found:
        """Number columns that were found apart from the pool, for an iteration under these duals."""
        known = len(self.pool.columns)
        numbers = [self.pool.add(column.under(duals)) for column in columns]
        return Found(
            duals, self.unrestricted, stage, priced, numbers, range(known, len(self.pool.columns)), seconds
        )

    def step(self, phase: Phase, found: Found, objective: float, artificial: float, held: int) -> Step:
        """End the iteration. The last three figures are the master's."""
        state, restrictions = self.state, found.restrictions
        columns = ((number, self.pool.columns[number]) for number in found.new)
        decisions = restrictions.decisions
        closing = decisions.closing(restrictions.rows.share(decisions, found.duals)).tolist()
        step = Step(
            iteration=state.iterations,
            phase=phase,
            pricing=found.stage,
            objective=objective,
            artificial=artificial,
            lower_bound=state.lower_bound,
            upper_bound=state.upper_bound,
            master_columns=held,
            master_seconds=self.master_seconds,
            pricing_seconds=found.seconds,
            seconds=self.switch.seconds,
            duals=found.duals[: len(rows_of(self.problem))],
            networks=found.priced,
            columns=[
                NewColumn(n, each.network, each.cost, each.reduced_cost, each.arcs) for n, each in columns
            ],
            tree_node=restrictions.tree_node,
            decision_duals={each.parent: dual for each, dual in zip(decisions.listed, closing, strict=True)},
            cut_duals=restrictions.cut_duals(found.duals),
        )
        state.iterations, self.master_seconds = state.iterations + 1, 0.0
        return step

    def step_of_master(self, phase: Phase, found: Found, optimum: Optimum) -> Step:
        return self.step(
            phase, found, optimum.objective, sum(optimum.unmet.values()), len(self.master.numbers)
        )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
