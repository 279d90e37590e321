"""ADBS and its selection rules: one engine, which marks forward and sweeps backward."""

import math

import numpy as np

from explorer.model import records
from explorer.model.arrays import Array, Floats, Ints
from explorer.model.fixed import SCALE
from explorer.solvers.clock import Stopped
from explorer.solvers.kernels import bounds, layout, sweep
from explorer.solvers.kernels.beam import cutoff_below
from explorer.solvers.kernels.layout import Entries, Guide
from explorer.solvers.labelling import resized
from explorer.solvers.method import Method
from explorer.solvers.partition import Partition, presplit
from explorer.solvers.problem import Problem
from explorer.solvers.subgradient import ascend, relaxable, safely

_RULES = {"adbs-i": layout.ARC_COST, "adbs-d": layout.REDUCED_COST}
_LAGRANGIAN_STEPS = 30
_MOST_ENTRIES = 2**25


class Refinement(Method):
    def __init__(self, problem: Problem, trace: records.Trace | None) -> None:
        super().__init__(problem, layout.MARKS)
        self._watched, tracing = trace is not None, trace == "full"
        options, run, nodes = self.options, self.run, problem.layout.nodes
        self.partition = Partition(problem, run, presplit(problem) if options.presplit else None)
        run["rule"] = _RULES.get(
            options.algorithm, layout.FIRST_MET if options.arcs_per_node else layout.UNCAPPED
        )
        run["quota"], run["delta"] = options.arcs_per_node or 1, options.delta or 0.0
        run["node_gap"], run["tracing"] = options.node_gap or 0.0, tracing
        run["watch"] = problem.negative_cycle
        self.exact = options.algorithm not in _RULES or options.finish
        self._filtered = options.algorithm == "adbs-l" or options.bound_filter
        self._bounded = self._had_bound = self._plain_once = self._tried_multipliers = False
        self._entries = Entries(*(np.empty(1024 * tracing, kind) for kind in ["i4"] * 5 + ["f8"] * 2))
        self._guide = Guide(
            problem.layout.earliest,
            np.empty(nodes),
            np.zeros(nodes),
            np.empty(0),
            np.zeros(problem.width),
            np.zeros(nodes, np.bool_),
            np.zeros(nodes, np.int64),
            np.zeros(nodes, np.int64),
            np.zeros(nodes, np.int32),
            np.empty(len(problem.layout.into.arc) if run["rule"] else 0),
        )
        self._lagrangian: records.Lagrangian | None = None
        self._traced_bounds = np.empty(0)
        self._marked_cells = 0

    def mark(self, incumbent: float) -> None:
        self._had_bound = self._bounded
        self.run["b_size"], self._bounded, self._marked_cells = 0, False, self.partition.count
        self.labelling.mark(self.partition.cells, self.partition.tree)

    def conclude(self, incumbent: float) -> None:
        run, upper = self.run, min(incumbent, self.best_cost())
        run["cutoff"] = cutoff_below(upper, self.options.gap or 0.0)
        sets = self.labelling.sets
        self._guide.cheapest[:] = np.where(sets.size > 0, sets.cost[sets.first], np.inf)
        if self._filtered:
            self._bound(upper)
        filtered = self._bounded and not self._plain_once
        self._plain_once = False
        self._sweep(filtered)
        if self._bounded and self._sink_bound() >= run["cutoff"]:
            self.ended = True
            if self._sink_bound() >= cutoff_below(upper):
                self.proof = "bounds"
        elif not filtered and not run["b_size"]:
            self.ended, self.proof = True, "marks"
        elif self.partition.count == self._marked_cells:
            self._stall()
        if self.proof:
            self.lower_bound = upper

    def _stall(self) -> None:
        """The sweep split nothing, yet nothing is proved."""
        run = self.run
        heuristic = run["rule"] >= layout.ARC_COST or run["node_gap"] > 0
        if not heuristic:
            self._plain_once = True  # Only rounding, or the cap on visits to a cell, leads here.
        elif self.options.finish:
            run["rule"], run["node_gap"], self._filtered = layout.UNCAPPED, 0.0, True
        else:
            self.ended = True

    def _sink_bound(self) -> float:
        return float(self.partition.cells.bound[self.partition.tree.head[self.problem.net.sink]])

    def _bound(self, upper: float) -> None:
        if not self._tried_multipliers:
            self._tried_multipliers = True
            self._find_multipliers(upper)
        problem, guide, (cells, tree) = self.problem, self._guide, (self.partition.cells, self.partition.tree)
        count = self.partition.count
        # With one resource, refining a partition never lowers L.
        cells.least[:count] = cells.bound[:count] if self._had_bound and problem.width == 1 else -np.inf
        guide.floor[:] = guide.cheapest
        cells.bound[:count], cells.via[:count] = cells.value[:count], -1
        guide.changed[:] = guide.seen[:] = 0
        arguments = problem.net, problem.into, cells, tree, guide, self.run, self.labelling.values
        self._bounded = self.labelling.drive(lambda: bounds.bound(*arguments)) == layout.DONE
        if self._bounded:
            self.lower_bound = max(self.lower_bound, min(self._sink_bound(), upper))

    def _find_multipliers(self, upper: float) -> None:
        problem, steps = self.problem, self.options.lagrangian_steps
        free = relaxable(problem)
        if steps is None:
            # Total use says little about a resource that waits.
            steps = _LAGRANGIAN_STEPS if (free & ~problem.layout.waits).any() else 0
        if not steps or not free.any() or problem.negative_cycle:
            return

        def shortest(multipliers: Floats) -> tuple[float, Floats]:
            found = problem.distances(multipliers)
            return (float(found[0][problem.net.sink]), found[1]) if found else (math.inf, multipliers)

        multipliers = ascend(problem, shortest, free, upper, steps)
        if multipliers.any() and (found := problem.distances(multipliers)):
            distance = safely(problem, multipliers, found[0])
            self._guide = self._guide._replace(distance=distance, multipliers=multipliers)
            self._lagrangian = records.Lagrangian(multipliers[: problem.layout.resources] * SCALE, distance)

    def _sweep(self, filtered: bool) -> None:
        problem, state, partition, guide = self.problem, self.labelling, self.partition, self._guide
        cells, count, sink = partition.cells, partition.count, problem.net.sink
        self.run["filtered"] = filtered
        # All that a last, unwatched sweep can add to the result is whether it splits at all.
        last = not self._watched and self.run["iteration"] + 1 == self.options.max_iterations
        self.run["enough"] = count + 1 if last else 2**62
        cells.due[:count] = guide.due[:] = not filtered
        cells.onward[:count], cells.visits[:count] = np.inf, 0
        guide.score[:], guide.taken[:] = np.inf, 0
        cells.onward[partition.tree.head[sink]] = 0
        cells.due[partition.tree.head[sink]] = guide.due[sink] = True

        def call() -> int:
            held = state.labels, state.sets, state.keys, partition.cells, partition.tree, self._entries
            return sweep.sweep(problem.net, problem.into, *held, guide, self.run, state.values)

        state.drive(call, self._grow)

    def _grow(self) -> None:
        used = int(self.run["b_size"])
        if not self.run["tracing"] or used < len(self._entries.cell):
            self.partition.grow()
        elif used < _MOST_ENTRIES:
            self._entries = resized(self._entries, 2 * used, used)
        else:
            raise Stopped("max-labels")

    def annotate(self, changes: records.Changes) -> None:
        changes.lagrangian, self._lagrangian = self._lagrangian, None
        used, total = int(self.run["b_size"]), int(self.run["entries"])
        numbers = np.arange(total - used, total, dtype=np.int32)
        columns: list[Array] = [column[:used].copy() for column in self._entries]
        changes.entries = records.Entries(numbers, *columns)
        if self._filtered and (self._bounded or len(self._traced_bounds)):
            changes.cell_bounds = self._changed_bounds()

    def _changed_bounds(self) -> records.CellBounds:
        cells, count, before = self.partition.cells, self._marked_cells, self._traced_bounds
        now = cells.bound[:count].copy() if self._bounded else np.full(count, np.nan)
        marked = cells.slot[:count] >= 0
        parents = cells.parent[count : self.partition.count]
        marked[parents[parents < count]] = True
        old = now[: len(before)]
        marked[: len(before)] &= (old != before) & ~(np.isnan(old) & np.isnan(before))
        self._traced_bounds = now
        changed: Ints = np.flatnonzero(marked).astype(np.int32)
        return records.CellBounds(changed, now[changed])
