"""A whole run: rounds of iterations, the incumbent, and an honest status."""

import math
from collections.abc import Iterator

import numpy as np

from explorer.model.errors import InputError, unknown
from explorer.model.instance import Instance, question_of
from explorer.model.options import REFINING, Options, flag
from explorer.model.places import NodeId
from explorer.model.records import Corners, Proof, Record, Trace
from explorer.model.results import Iteration, Result, Status
from explorer.solvers.adbs.refinement import Refinement
from explorer.solvers.alternatives.cheapest import list_cheapest
from explorer.solvers.alternatives.front import list_front
from explorer.solvers.compiled.budget import ENDLESS, OVERHEAD, SPENT, Budget, Stopped
from explorer.solvers.elementary.relaxation import LearntCycles
from explorer.solvers.labels.arrivals import cheapest_by_tail
from explorer.solvers.labels.cutoff import cutoff_below
from explorer.solvers.labels.endless_cycles import EndlessCycle
from explorer.solvers.method import Method
from explorer.solvers.paths import Paths
from explorer.solvers.projection.passes import LearntMultipliers
from explorer.solvers.rounds import Rounds, endless
from explorer.solvers.tracing import Tracer
from explorer.system.activity import Figures


class Search:
    """Iterate over it for a record per iteration; without `trace` it yields none and is fastest."""

    def __init__(
        self,
        instance: Instance,
        options: Options,
        trace: Trace | None = None,
        multipliers: LearntMultipliers | None = None,
        *,
        start: Corners | None = None,
        sweeps: bool = True,
        budget: Budget | None = None,
        learnt: LearntCycles | None = None,
        further_below: float = math.inf,
    ) -> None:
        """ADBS begins with cells cut at `start`. Without `sweeps` it only marks them, and proves nothing.

        `learnt` is for pricing: passes on bit sets start from it, add to it, and meet many negative paths.
        So is `further_below`, which the further paths must cost less than.
        """
        assert question_of(instance).own or question_of(instance).is_plain, "it must be posed"
        fronts = () if options.front is None else (options.front,)
        for name, named in (("dominance", options.dominance), ("relax", options.relax), ("front", fronts)):
            for resource in named or ():
                if resource not in instance.resources:
                    raise InputError(f"{flag(name)}: {unknown('resource', resource, instance.resources)}")
        for option, rule in options.own_rules().items():
            rule.to_call(option)
        self.proof: Proof | None = None
        self._instance, self._options, self._trace, self.start = instance, options, trace, start
        self._budget = budget or Budget(options.time_limit, options.max_labels)
        self._paths = Paths(instance, math.inf if options.below is None else options.below, further_below)
        self._most_paths = options.paths or 1
        self._costs: dict[NodeId, float] | None = {} if question_of(instance).to_all else None
        self._lower_bound = -math.inf
        self._stopped_by: str | None = None
        self._iterations = self._round = self._earlier_labels = 0
        self._handed_over: int | None = None
        self._budget.resume()
        self._rounds = Rounds(instance, options, self._budget, trace, multipliers, start, sweeps, learnt)
        self._budget.pause()
        self._last_corners = Corners.none(len(instance.resources)) if self.algorithm in REFINING else None
        self._records = self._iterate()

    @property
    def algorithm(self) -> str:
        return self._rounds.algorithm

    @property
    def multipliers(self) -> LearntMultipliers | None:
        """Chapter 4's, from which another search on the same network can go on."""
        return self._rounds.multipliers

    @property
    def _method(self) -> Method:
        return self._rounds.method

    def __iter__(self) -> Iterator[Record]:
        return self._records

    def run(self) -> Result:
        for _ in self._records:
            pass
        return self.result()

    def stop(self) -> None:
        """End the search soon. Safe from any thread and from a signal handler."""
        self._budget.interrupted = True

    def result(self) -> Result:
        """The answer so far."""
        return Result(
            algorithm=self._options.run_name or self.algorithm,
            status=self._status(),
            paths=self._paths.cheapest[: self._most_paths],
            lower_bound=self._bound(),
            iterations=self._iterations,
            seconds=self._budget.seconds,
            stopped_by=self._stopped_by,
            handed_over=self._handed_over,
            costs=self._costs,
        )

    def figures(self) -> Figures:
        """Safe from any thread."""
        upper_bound = next((path.cost for path in self._paths.cheapest), None)
        return Figures(max(self._iterations - 1, 0), upper_bound, self._bound(), self._budget.labels)

    def corners(self, on_paths: bool = False) -> Corners | None:
        """Of the cells worth starting from: those with a mark, or one `on_paths`. None unless ADBS ran."""
        if not isinstance(self._method, Refinement):
            return self._last_corners
        labels = np.concatenate([np.empty(0, np.int64), *self._paths.labels]) if on_paths else None
        return self._method.partition.corners(labels)

    @property
    def labels_made(self) -> int:
        return self._earlier_labels + self._method.labelling.count

    def _iterate(self) -> Iterator[Record]:
        tracer = Tracer(self._method, self._trace == "full", None) if self._trace else None
        while True:
            self._budget.resume()
            complete, again = self._one_iteration(tracer)
            going_on = self._decide(again)
            spent = going_on and self._budget.work > self._budget.most_work
            if again or spent or not going_on:
                self._gather()
            if self.proof and self._paths.cheapest:
                self._list_alternatives()
            record = self._record(tracer, complete) if tracer else None
            self._budget.pause()
            if record:
                yield record
            if not going_on:
                return
            if again or spent:
                self._budget.resume()
                self._next_round(spent)
                tracer = Tracer(self._method, self._trace == "full", tracer) if tracer else None
                self._budget.pause()

    def _next_round(self, spent: bool) -> None:
        self._earlier_labels, self._round = self.labels_made, self._round + 1
        self._paths.labels.clear()
        if spent:
            self._last_corners, self._handed_over = self.corners(), self._iterations
            self._rounds.hand_over()
        self._rounds.begin_next()

    def _one_iteration(self, tracer: Tracer | None) -> tuple[bool, bool]:
        """Whether it was completed, and whether another round must follow."""
        method, complete, again = self._method, False, False
        method.labelling.tally.iteration = self._iterations
        self._iterations += 1
        self._budget.work += OVERHEAD + method.cells.count
        if self._rounds.stopped_by:
            self._stopped_by = self._rounds.stopped_by
            if tracer:
                tracer.after_marking(complete)
            return complete, again
        try:
            method.mark(self._paths.cost)
            complete = True
        except Stopped as stop:
            self._stop_for(stop)
            method.salvage()
        except EndlessCycle as cycle:
            self._rounds.break_up(cycle.args[0])
            again = True
        if method.has_paths:
            self._paths.take(method.labelling, method.best_label())
        if method.joined:
            self._paths.follow(method.network, method.joined)
        if self._rounds.relaxes and method.has_paths and method.answers_with_any_arrival:
            self._paths.gather(method.labelling, 1)
        if tracer:
            tracer.after_marking(complete)
        if complete:
            try:
                method.conclude(self._paths.cost)
                method.heed_ray()
                method.labelling.check()  # A callable may have failed while the windows were narrowed.
                again = self._rounds.needs_another(self._paths.cost)
            except Stopped as stop:
                self._stop_for(stop)
                complete = False
        self._lower_bound = max(self._lower_bound, method.lower_bound)
        return complete, again

    def _stop_for(self, stop: Stopped) -> None:
        budget = self._budget
        if str(stop) == "max-labels" and budget.most_work < ENDLESS and not self._options.max_labels:
            budget.most_work = 0  # The default's ADBS has run out of memory first.
        elif str(stop) != SPENT:
            self._stopped_by = str(stop)

    def _decide(self, again: bool) -> bool:
        """Whether the search goes on."""
        method, options = self._method, self._options
        within_gap = bool(options.gap) and self._lower_bound >= cutoff_below(
            self._paths.cost, options.gap or 0
        )
        if self._stopped_by:
            return False
        if method.proof and not again:
            self.proof = method.proof
        elif within_gap and self._paths.cheapest:
            self._stopped_by = "gap"
        elif again or not method.ended:
            spent = self._iterations == options.max_iterations
            self._stopped_by = "max-iterations" if spent else self._budget.reason()
            return not self._stopped_by
        return False

    def _gather(self) -> None:
        if self._costs is not None and not self._rounds.stopped_by:
            costs = zip(
                self._instance.nodes, cheapest_by_tail(self._method.labelling)[1].tolist(), strict=True
            )
            self._costs = {node: cost for node, cost in costs if cost < math.inf}
        if (count := self._options.paths or 1) > 1 and self._method.has_paths and not self._rounds.stopped_by:
            least = -math.inf if self._method.answers_with_any_arrival else self._paths.cost
            self._paths.gather(self._method.labelling, count, least)

    def _list_alternatives(self) -> None:
        """A list that is cut short is not the one that was asked for, so the run is then not `optimal`."""
        options, network, budget = self._options, self._rounds.first, self._budget
        if options.k_best is None and options.front is None and options.below is None:
            return
        self._paths.cheapest = paths = self._paths.cheapest[:1]
        budget.most_work = ENDLESS
        try:
            if options.front is None:
                list_cheapest(paths, network, budget, options, self._rounds.bit_sets)
            else:
                list_front(paths, network, budget, self._instance.resources.index(options.front), self._solve)
        except Stopped as stop:
            self._stopped_by, self.proof = str(stop), None
        except EndlessCycle as cycle:
            raise endless(self._instance, cycle.args[0]) from None
        self._most_paths = len(paths)

    def _solve(self, instance: Instance) -> list[int] | None:
        """The arcs of another instance's optimum, within this search's limits."""
        options = Options(algorithm="auto", via=self._options.via, in_order=self._options.in_order)
        result = Search(instance, options, budget=self._budget).run()
        self._budget.resume()
        if result.stopped_by:
            raise Stopped(result.stopped_by)
        return result.paths[0].arcs if result.paths else None

    def _record(self, tracer: Tracer, complete: bool) -> Record:
        sizes, changes = tracer.after_sweep()
        best = self._paths.cheapest[0] if self._paths.cheapest else None
        iteration = Iteration(
            iteration=self._iterations - 1,
            round=self._round,
            status=self._status(),
            upper_bound=best.cost if best else None,
            lower_bound=self._bound(),
            estimate=self._method.estimate,
            best=best,
            seconds=self._budget.seconds,
            complete=complete,
            target=self._method.target,
            algorithm=self.algorithm,
            **sizes,
        )
        return Record(iteration, changes, self.labels_made)

    def _status(self) -> Status:
        if self._paths.cheapest:
            return "optimal" if self.proof else "feasible"
        return "infeasible" if self.proof else "unknown"

    def _bound(self) -> float | None:
        bound = self._paths.cost if self.proof else min(self._lower_bound, self._paths.cost)
        return bound if math.isfinite(bound) else None
