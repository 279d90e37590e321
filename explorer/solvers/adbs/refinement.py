"""One iteration of ADBS, whatever its selection rule, and when the iterations end."""

import numpy as np

from explorer.model import records
from explorer.model.arrays import Array
from explorer.model.fixed import SCALE
from explorer.model.options import Options
from explorer.solvers.adbs.cells import NodeBounds
from explorer.solvers.adbs.marking import mark_sets, mark_staircases, mark_without_extending
from explorer.solvers.adbs.partition import Partition
from explorer.solvers.adbs.presplit import presplit
from explorer.solvers.adbs.relaxation import relax
from explorer.solvers.adbs.selection import UNRANKED, Rule, rule_for
from explorer.solvers.adbs.sweep import Cursor, Entries, Sweep, sweep
from explorer.solvers.bounds.lagrangian import NO_POTENTIALS, find_potentials
from explorer.solvers.compiled.arrays import positions, resized
from explorer.solvers.compiled.budget import Budget, Stopped
from explorer.solvers.labels.cutoff import cutoff_below
from explorer.solvers.method import Method
from explorer.solvers.network.costed import CostedNetwork

_MOST_ENTRIES = 2**25


class Refinement(Method):
    def __init__(
        self, network: CostedNetwork, options: Options, budget: Budget, trace: records.Trace | None
    ) -> None:
        super().__init__(network, options, budget)
        self._watched, self._rule, prepared = trace is not None, rule_for(options), network.prepared
        self.exact = not self._rule.needs_label or options.finish
        self.cells = self._partition = Partition(
            self.labelling, presplit(network) if options.presplit else None
        )
        cheapest, floor = np.zeros((2, prepared.nodes))
        self._nodes = NodeBounds(prepared.earliest, cheapest, floor, NO_POTENTIALS)
        self._entries = Entries(
            *(np.empty(1024 * (trace == "full"), kind) for kind in ["i4"] * 5 + ["f8"] * 2)
        )
        self._has_bound = self._had_bound = self._plain_once = self._tried_multipliers = False
        self._lagrangian: records.Lagrangian | None = None
        self._traced_bounds = np.empty(0)
        self._marked_cells = self._first_entry = 0

    def mark(self, incumbent: float) -> None:
        state, partition = self.labelling, self._partition
        self._had_bound, self._has_bound, self._marked_cells = self._has_bound, False, partition.count
        self._first_entry, self.b_size = self._first_entry + self.b_size, 0
        mark = mark_staircases if state.staircases else mark_sets
        state.mark(lambda: mark(state.net, state.into, state.space, partition.cells, partition.tree))

    def conclude(self, incumbent: float) -> None:
        upper = min(incumbent, self.best_cost())
        cutoff = cutoff_below(upper, self.options.gap or 0.0)
        self._nodes.cheapest[:] = self.labelling.least_costs(otherwise=np.inf)
        if self._rule.bounded:
            self._bound(upper)
        filtered = self._has_bound and not self._plain_once
        self._plain_once = False
        self._sweep(filtered, cutoff)
        if self._has_bound and self._sink_bound() >= cutoff:
            self.ended = True
            if self._sink_bound() >= cutoff_below(upper):
                self.proof = "bounds"
        elif not filtered and not self.b_size:
            self.ended, self.proof = True, "marks"
        elif self._partition.count == self._marked_cells:
            self._stall()
        if self.proof:
            self.lower_bound = upper

    def _stall(self) -> None:
        """The sweep split nothing, yet nothing is proved."""
        if not (self._rule.needs_label or self._rule.node_gap):
            self._plain_once = True  # Only rounding, or the cap on visits to a cell, leads here.
        elif self.options.finish:
            self._rule = Rule(bounded=True)
        else:
            self.ended = True

    def _sink_bound(self) -> float:
        return float(self._partition.cells.bound[self._partition.tree.head[self.network.net.sink]])

    def _bound(self, upper: float) -> None:
        if not self._tried_multipliers:
            self._tried_multipliers = True
            found = find_potentials(self.network, self.budget, upper, self.options.lagrangian_steps)
            if len(found.distance):
                self._nodes = self._nodes._replace(potentials=found)
                shown = found.multipliers[: self.network.prepared.resources] * SCALE
                self._lagrangian = records.Lagrangian(shown, found.distance)
        self._has_bound = relax(self.labelling, self._partition, self._nodes, self._had_bound)
        if self._has_bound:
            self.lower_bound = max(self.lower_bound, min(self._sink_bound(), upper))

    def _sweep(self, filtered: bool, cutoff: float) -> None:
        state, partition, net, into = self.labelling, self._partition, self.network.net, self.network.into
        cells, count, nodes = partition.cells, partition.count, len(net.order)
        # All that a last, unwatched sweep can add to the result is whether it splits at all.
        last = not self._watched and state.tally.iteration + 1 == self.options.max_iterations
        own = Sweep(
            self._rule,
            filtered,
            cutoff,
            enough=count + 1 if last else 2**62,
            first_entry=self._first_entry,
            due=np.full(nodes, not filtered),
            scores=np.full(0 if self._rule.ranking == UNRANKED else len(into.arc), np.inf),
            taken=np.zeros(nodes, np.int32),
            used=partition.used,
            cursor=Cursor(),
        )
        cells.due[:count], cells.onward[:count], cells.visits[:count] = not filtered, np.inf, 0
        start = partition.tree.head[net.sink]
        cells.onward[start], cells.due[start], own.due[net.sink] = 0, True, True

        def call() -> int:
            code = sweep(
                net, into, state.space, partition.cells, partition.tree, self._nodes, self._entries, own
            )
            self.b_size = own.cursor.b_size
            return code

        state.drive(call, self._grow)

    def _grow(self) -> None:
        room = len(self._entries.cell)
        if not room or self.b_size < room:
            self._partition.grow()
        elif room < _MOST_ENTRIES:
            self._entries = resized(self._entries, 2 * room, room)
        else:
            raise Stopped("max-labels")

    def update_marks(self) -> None:
        mark_without_extending(self.labelling.space, self._partition.cells, self._partition.tree)

    def annotate(self, changes: records.Changes) -> None:
        changes.lagrangian, self._lagrangian = self._lagrangian, None
        numbers = np.arange(self._first_entry, self._first_entry + self.b_size, dtype=np.int32)
        columns: list[Array] = [column[: self.b_size].copy() for column in self._entries]
        changes.entries = records.Entries(numbers, *columns)
        if self._has_bound or len(self._traced_bounds):
            changes.cell_bounds = self._changed_bounds()

    def _changed_bounds(self) -> records.CellBounds:
        cells, count, before = self._partition.cells, self._marked_cells, self._traced_bounds
        now = cells.bound[:count].copy() if self._has_bound else np.full(count, np.nan)
        marked = cells.slot[:count] >= 0
        parents = cells.parent[count : self._partition.count]
        marked[parents[parents < count]] = True
        old = now[: len(before)]
        marked[: len(before)] &= (old != before) & ~(np.isnan(old) & np.isnan(before))
        self._traced_bounds = now
        changed = positions(marked)
        return records.CellBounds(changed, now[changed])
