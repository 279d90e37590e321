"""One iteration of ADBS, whatever its selection rule, and when the iterations end."""

import math

import numpy as np

from explorer.model import records
from explorer.model.arrays import Array
from explorer.model.options import Options
from explorer.solvers.adbs.bounding import Bounding, no_filter
from explorer.solvers.adbs.filtering import Filter
from explorer.solvers.adbs.marking import mark_sets, mark_staircases, mark_without_extending
from explorer.solvers.adbs.marking_only import mark_only
from explorer.solvers.adbs.offers import Selector
from explorer.solvers.adbs.partition import Partition
from explorer.solvers.adbs.presplit import presplit
from explorer.solvers.adbs.selection import UNRANKED, Rule, rule_for
from explorer.solvers.adbs.sweep import list_due, sweep
from explorer.solvers.adbs.sweep_arrays import Cursor, Entries, Sweep
from explorer.solvers.bounds.staircases import shown
from explorer.solvers.compiled.arrays import positions, resized
from explorer.solvers.compiled.budget import ENDLESS, Budget, Stopped
from explorer.solvers.labels.cutoff import cutoff_below
from explorer.solvers.method import Method
from explorer.solvers.network.agenda import agenda_for
from explorer.solvers.network.costed import CostedNetwork

_MOST_ENTRIES = 2**25


class Refinement(Method):
    def __init__(
        self,
        network: CostedNetwork,
        options: Options,
        budget: Budget,
        trace: records.Trace | None,
        start: records.Corners | None,
        sweeps: bool,
    ) -> None:
        super().__init__(network, options, budget)
        self._trace, self._rule = trace, rule_for(options)
        self.exact = not self._rule.heuristic or options.finish
        self._selector = Selector(options.select, budget, len(network.into.arc)) if options.select else None
        self.labelling.asker = self._selector
        starts = (presplit(network) if options.presplit else []) + ([start] if start else [])
        self.cells = self.partition = Partition(self.labelling, starts)
        self._sweeps, self._work_before = sweeps, budget.work
        self._entries = Entries(
            *(np.empty(1024 * (trace == "full"), kind) for kind in ["i4"] * 5 + ["f8"] * 2)
        )
        self._ceilings = np.full(network.prepared.nodes, np.inf)
        self._bounding: Bounding | None = None
        self._plain_once = False
        self._reached: records.Reached | None = None
        self._traced_bounds = np.empty(0)
        self._marked_cells = self._first_entry = self._traced_forward = 0

    def mark(self, incumbent: float) -> None:
        state, partition = self.labelling, self.partition
        self._first_entry, self.b_size, self.target = self._first_entry + self.b_size, 0, None
        if not self._sweeps:
            state.mark(lambda: mark_only(state.net, state.into, state.space, partition.cells, partition.tree))
        elif self._marked_cells < partition.count:
            self._marked_cells, cells, tree = partition.count, partition.cells, partition.tree
            mark = mark_staircases if state.staircases else mark_sets
            state.mark(lambda: mark(state.net, state.into, state.space, cells, tree, self._ceilings))

    def conclude(self, incumbent: float) -> None:
        upper, plain, self._plain_once = min(incumbent, self.best_cost()), self._plain_once, False
        if self._rule.bounded and self._sweeps and not self._bounding:
            self._bounding = Bounding(self.network, self.partition, self.budget, self.options)
        if not self._sweeps:
            self.ended = True
        elif self._bounding and self._bounding.possible and not plain:
            self._filter(self._bounding, upper)
        elif self._sweep(no_filter()):
            self.ended, self.proof = True, "marks"
        elif self.partition.count == self._marked_cells:
            self._stall()
        if self.proof:
            self.lower_bound = upper

    def _filter(self, bounding: Bounding, upper: float) -> None:
        """A filtered sweep, unless the bounds have met already."""
        gap = self.options.gap or 0.0
        cutoff = cutoff_below(upper, gap)
        try:
            bounding.prepare(upper, cutoff, self.budget.work - self._work_before)
        finally:
            self.lower_bound = min(bounding.lower_bound, upper)
        if self.lower_bound < cutoff:
            bounds = bounding.begin_sweep(upper, cutoff, self._rule.rising)
            target = bounds.sieve.target
            self.target = target if target < cutoff else upper - gap if upper < math.inf else None
            if bounding.end_sweep(upper, self._sweep(bounds, bounding.most_cells)) and self._trace == "full":
                self._reached = bounding.reached()
            self.lower_bound = bounding.lower_bound
            bounding.lower_ceilings(self._ceilings)
            if self.partition.count == self._marked_cells and self.lower_bound < target:
                if target < cutoff:
                    bounding.raise_target(upper)
                else:
                    self._stall()
        if self.lower_bound >= cutoff:
            self.ended, self.proof = True, "bounds" if self.lower_bound >= cutoff_below(upper) else None

    def _stall(self) -> None:
        """The sweep split nothing, yet nothing is proved."""
        if not (self._rule.heuristic or self._rule.node_gap):
            self._plain_once = True  # Only rounding on a cycle leads here.
        elif self.options.finish:
            self._rule, self._selector = Rule(bounded=True, rising=True), None
        else:
            self.ended = True

    def _sweep(self, bounds: Filter, most_cells: int = ENDLESS) -> bool:
        """Whether it met no entry of B, but for those that the filter refused."""
        state, partition, net, into = self.labelling, self.partition, self.network.net, self.network.into
        count, nodes, plain = partition.count, len(net.order), not bounds.sieve.on
        hasty = plain and not self._trace
        # All that such a sweep can add to the result, if it is the last, is whether it splits at all.
        last = hasty and state.tally.iteration + 1 == self.options.max_iterations
        cheapest, potential = state.least_costs(otherwise=np.inf), self.network.potential
        agenda = agenda_for(net.order[::-1].copy(), self.network.best_first)
        own = Sweep(
            self._rule,
            self.network.prepared.earliest,
            cheapest=cheapest,
            enough=count + 1 if last else most_cells,
            hasty=hasty,
            first_entry=self._first_entry,
            agenda=agenda,
            potential=potential - cheapest if plain and len(potential) else potential,
            shortlist=np.empty(len(into.arc), np.int32),
            scores=np.full(0 if self._rule.ranking == UNRANKED else len(into.arc), np.inf),
            taken=np.zeros(nodes, np.int32),
            used=partition.used,
            cursor=Cursor(),
            room=np.empty((4, self.network.width), np.int64),
            offers=self._selector.begin_sweep() if self._selector else None,
        )
        cells = partition.cells
        cells.visits[:count] = 0
        if plain:
            cells.due[:count] = True
        if self.network.best_first:
            list_due(cells, count, not plain, own)
        else:
            agenda.due[cells.node[:count][cells.due[:count]]] = True

        def call() -> int:
            now = own._replace(offers=self._selector.offers) if self._selector else own
            code = sweep(net, into, state.space, partition.cells, partition.tree, bounds, self._entries, now)
            self.b_size = own.cursor.b_size
            return code

        state.drive(call, self._grow)
        return own.cursor.settled

    def _grow(self) -> None:
        room = len(self._entries.cell)
        if self._selector and self._selector.is_full:
            self._selector.grow()
        elif not room or self.b_size + self.network.width < room:
            self.partition.grow()
        elif room < max(_MOST_ENTRIES, self.options.max_labels or 0):
            self._entries = resized(self._entries, 2 * room, room)
        else:
            raise Stopped("max-labels")

    def update_marks(self) -> None:
        mark_without_extending(self.labelling.space, self.partition.cells, self.partition.tree)

    def annotate(self, changes: records.Changes) -> None:
        numbers = np.arange(self._first_entry, self._first_entry + self.b_size, dtype=np.int32)
        columns: list[Array] = [column[: self.b_size].copy() for column in self._entries]
        changes.entries = records.Entries(numbers, *columns)
        changes.reached, self._reached = self._reached, None
        if bounding := self._bounding:
            fresh, self._traced_forward = bounding.bounds[self._traced_forward :], len(bounding.bounds)
            changes.forward_bounds = [shown(each, self.network) for each in fresh]
            changes.cell_bounds = self._changed_bounds(bounding)

    def _changed_bounds(self, bounding: Bounding) -> records.CellBounds:
        cells, count, before = self.partition.cells, self._marked_cells, self._traced_bounds
        now = bounding.cell_bounds(count)
        marked = cells.slot[:count] >= 0
        parents = cells.parent[count : self.partition.count]
        marked[parents[parents < count]] = True
        marked &= ~np.isnan(now)
        marked[: len(before)] &= now[: len(before)] != before
        self._traced_bounds = now
        changed = positions(marked)
        return records.CellBounds(changed, now[changed])
