"""The restricted master problem: an LP that is solved again from its last basis as columns come and go."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from highspy import HighsBasis, HighsBasisStatus, HighsModelStatus

from explorer.colgen.master import probing, scaling, verify
from explorer.colgen.master.batches import Batch
from explorer.colgen.master.columns import Matrix, Pool
from explorer.colgen.master.decisions import Count, coefficients
from explorer.colgen.master.highs import DUAL, PRIMAL, Model
from explorer.colgen.master.polish import polished
from explorer.colgen.master.restrictions import Restrictions
from explorer.colgen.stopping import StopSwitch
from explorer.model.arrays import Array, Floats, Ints
from explorer.model.master.problem import rows_of

ZERO = 1e-7
"""HiGHS's tolerance on a variable's value."""
_KEPT, _ALLOWED = 3, 4
"""Columns per row. Fewer take more iterations, more take longer pivots."""
_FIRST_CAP, _WIDEST_CAP = 0.02, 1.0
"""By how much a dual may pass its estimate, as a share of their mean. It doubles when too little."""
_STATUSES = {int(status): status for status in HighsBasisStatus.__members__.values()}
_BASIC, _AT_ZERO = int(HighsBasisStatus.kBasic), int(HighsBasisStatus.kLower)


class Unbounded(Exception):
    """Columns of the master lower its cost without limit."""


class Stuck(Exception):
    """HiGHS gave up. The argument is its verdict."""


class Optimum(NamedTuple):
    objective: float
    duals: Floats
    counts: dict[int, float]
    """The columns in use, by number."""
    unmet: dict[int, float]
    """What artificial columns supply, by row."""
    feasible: bool
    """Whether the columns in use meet every row, by our arithmetic and not by HiGHS's word."""


class Basis(NamedTuple):
    """Where a master stood, for another with more rows to start from."""

    numbers: Ints
    slacks: Array
    columns: Array
    rows: dict[object, tuple[int, int]]
    """These three hold HiGHS's statuses, as numbers. By its key, a row has its own and its artificial's."""

    def binds(self, key: object) -> bool:
        """If not, the row can go, and the rest is still an optimal basis."""
        return self.rows[key] != (_BASIC, _AT_ZERO)


class Master:
    def __init__(self, pool: Pool, switch: StopSwitch) -> None:
        self._pool, self._switch, self._problem = pool, switch, pool.problem
        self._own_units, self._least_cost = scaling.row_units(pool.problem), scaling.least_cost(pool.problem)
        self._first_penalty = 2 * scaling.dearest_cost(pool.problem) or 1.0
        self._slacks = scaling.slack_columns(pool.problem)
        self.pivots = 0
        """Of the last solve."""
        self._build(Restrictions.none(pool), [], self._first_penalty)

    def _build(self, restrictions: Restrictions, numbers: Iterable[int], penalty: float) -> None:
        self.restrictions, self._rows = restrictions, restrictions.rows
        self._row_units = np.append(self._own_units, np.ones(len(self._rows) - len(self._own_units)))
        self._sharp = False
        self._surplus, self._strategy = np.empty(0, np.int32), PRIMAL
        self.numbers: list[int] = []
        """The pool's columns that the LP holds, after the slacks and the artificial ones."""

        # With no path at all, these rows are out of bounds; an artificial column makes up each.
        lower, upper = self._rows.hard()
        self._short = short = np.flatnonzero((lower > 0) | (upper < 0)).astype(np.int32)
        self._first = len(self._slacks.cost) + len(short)
        """The place of the first path among the LP's columns."""
        # That of a link supplies all that it lacks, and no more: paths could push it out of bounds for ever.
        is_link, lacking = rows_of(self._problem).are_links(short), np.where(lower > 0, lower, upper)[short]
        self._supply, self._most = np.where(is_link, lacking, 1.0), np.where(is_link, 1.0, np.inf)
        self._open_model()
        self._aim(True, penalty)
        self.add(numbers)

    def _open_model(self) -> None:
        """With the rows, the slacks and the artificial columns."""
        units, count = self._row_units, len(self._short)
        # A count that is slightly negative would make room in a link where its coefficient is large.
        strict = {"primal_feasibility_tolerance": 1e-10} if self._problem.links else {}
        lower, upper = self._rows.lower / units, self._rows.upper / units
        self._highs = Model(lower, upper, self._switch, presolve="off", **strict)
        self._highs.add_columns(self._slacks, units, np.zeros(len(self._slacks.cost)))
        starts, costs = np.arange(count + 1, dtype=np.int32), np.zeros(count)
        self._highs.add_columns(Matrix(costs, starts, self._short, self._supply), units, costs)

    def _replace_model(self) -> None:
        """With a new one of the same LP."""
        self._open_model()
        self._highs.add_columns(self._matrix(self.numbers), self._row_units, np.zeros(len(self.numbers)))
        self._show_bounds()
        self._show_costs()

    def restart(self, numbers: Iterable[int]) -> None:
        """With these columns alone, and no basis."""
        self._build(self.restrictions, numbers, self.penalty)
        # From nothing, this is several times faster than the simplex method, and it ends on a basis too.
        self._highs.setOptionValue("solver", "ipm")

    def branch(self, restrictions: Restrictions, start: Basis, root_duals: Floats) -> None:
        """Become a tree node's master, with its parent's columns."""
        kept = restrictions.allow(batch := Batch.numbered(self._pool, start.numbers.tolist()))
        if restrictions.listed is not None:
            kept &= restrictions.listed.holds(batch)
        kept |= start.columns == _BASIC
        self._build(restrictions, start.numbers[kept].tolist(), self._dear_penalty(root_duals))
        rows, artificials = np.array([start.rows.get(key, (_BASIC, _AT_ZERO)) for key in self._rows.keys]).T
        columns = np.concatenate([start.slacks, artificials[self._short], start.columns[kept]])
        basis = HighsBasis()
        basis.col_status = [_STATUSES[each] for each in columns.tolist()]
        basis.row_status = [_STATUSES[each] for each in rows.tolist()]
        self._highs.setBasis(basis)
        self._strategy = DUAL

    def basis(self) -> Basis:
        basis, first = self._highs.getBasis(), self._first
        columns = np.full(first + len(self.numbers), _AT_ZERO, np.int8)
        rows = np.full((len(self._rows), 2), [_BASIC, _AT_ZERO])
        if basis.valid:
            columns[:], rows[:, 0] = list(map(int, basis.col_status)), list(map(int, basis.row_status))
        slacks, rows[self._short, 1] = np.split(columns[:first], [len(self._slacks.cost)])
        by_key = dict(zip(self._rows.keys, map(tuple, rows.tolist()), strict=True))
        return Basis(np.array(self.numbers, np.int32), slacks, columns[first:], by_key)

    def probe(self, counts: Sequence[Count], values: Sequence[float]) -> Floats:
        """By count, the objective's rise in each of its two children. Only `branch` may follow."""
        rows = coefficients(self._pool, counts, Batch.numbered(self._pool, self.numbers))
        rows = np.pad(rows, ((0, 0), (self._first, 0)))
        return probing.rises(self._highs, rows, values) * self._unit.value

    @property
    def tolerance(self) -> float:
        """A reduced cost must be this far below 0 to count: twice what HiGHS overlooks."""
        return 2 * ZERO * self._unit.value

    def sharpen(self) -> bool:
        """From now on, spend time on the last digits of each solution. False if that was being done."""
        before, self._sharp = self._sharp, True
        return not before

    def seek_feasibility(self) -> None:
        """Minimise the artificial columns alone."""
        self._aim(False, 1.0)

    def drop_artificials(self) -> None:
        """Minimise cost without them."""
        self._aim(True, 0.0)

    def cap(self, duals: Floats, share: float = _FIRST_CAP) -> None:
        """Keep each task's dual from passing these by more than this share of their mean.

        The duals of a degenerate master lie far out, where pricing is slow and its columns are of no use.
        The caps are the costs of the artificial columns, so a solution that has none is the LP's.
        """
        own = self._short < (tasks := len(self._problem.tasks))
        room = share * float(np.abs(duals[:tasks]).mean()) if share <= _WIDEST_CAP else 0.0
        self._caps[own] = duals[self._short[own]] + room if room else self.penalty
        self._cap_share = share if room else 0.0
        self._unit.admit(self._costs())
        self._show_costs()

    def raise_caps(self, duals: Floats) -> bool:
        """Well above these. False if there are none."""
        if share := self._cap_share:
            self.cap(duals, 2 * share)
        return bool(share)

    def _dear_penalty(self, duals: Floats) -> float:
        own = self._short < len(duals)
        worth = np.abs(duals[self._short[own]] * self._supply[own]).max(initial=0)
        return 10 * max(self._first_penalty, float(worth))

    def _aim(self, priced: bool, penalty: float) -> None:
        self._priced, self.penalty, self._dropped_at = priced, penalty, np.inf
        self._caps, self._cap_share = np.full(len(self._short), penalty), 0.0
        self._show_bounds()
        self._unit = scaling.CostUnit(self._costs(), self._least_cost if priced else 1.0)
        self._show_costs()

    def _costs(self) -> Floats:
        """Of the LP's columns, in their order."""
        own = [self._pool.columns[number].cost * self._priced for number in self.numbers]
        return np.concatenate([self._slacks.cost * self._priced, self._caps, own])

    def _show_bounds(self) -> None:
        first, count = self._first, self._first + len(self.numbers)
        lower, upper = np.zeros(count), np.full(count, np.inf)
        upper[len(self._slacks.cost) : first] = self._most if self.penalty else 0.0
        self._highs.changeColsBounds(count, np.arange(count, dtype=np.int32), lower, upper)

    def _show_costs(self) -> None:
        shown = self._unit.shown(self._costs())
        self._highs.changeColsCost(len(shown), np.arange(len(shown), dtype=np.int32), shown)

    def add(self, numbers: Iterable[int]) -> int:
        """Take in the columns that the LP lacks, and say how many they were."""
        held = set(self.numbers)
        new = [number for number in dict.fromkeys(numbers) if number not in held]
        if new:
            self._drop_surplus()
            matrix = self._matrix(new)
            costs = matrix.cost * self._priced
            widened = self._unit.admit(costs)
            self._highs.add_columns(matrix, self._row_units, self._unit.shown(costs))
            self.numbers += new
            if widened:
                self._show_costs()
        return len(new)

    def _matrix(self, numbers: Sequence[int]) -> Matrix:
        return self._rows.matrix(Batch.numbered(self._pool, numbers))

    def solve(self) -> Optimum | None:
        """None if the run was stopped."""
        costs, self.pivots = self._costs(), 0
        while (status := self._run()) != HighsModelStatus.kInterrupt:
            if status == HighsModelStatus.kModelEmpty:
                return Optimum(0.0, np.zeros(len(self._rows)), {}, {}, True)
            if status == HighsModelStatus.kOptimal:
                if not self._unit.follow(costs, np.array(self._highs.getSolution().col_value), self._sharp):
                    return self._optimum(costs)
            elif status == HighsModelStatus.kUnbounded and self._has_ray(costs):
                raise Unbounded
            # Lowered costs can make it unbounded, and large ones can defeat the simplex method.
            elif not self._unit.coarsen(costs):
                raise Stuck(self._highs.modelStatusToString(status).lower())
            self._show_costs()
        return None

    def _has_ray(self, costs: Floats) -> bool:
        """Whether HiGHS's direction does keep every row and lower the cost."""
        _, found, ray = self._highs.apart(self._highs.getPrimalRay)  # type: ignore[attr-defined,misc]
        if self._highs.is_broken:
            self._replace_model()
            return False
        first, problem = self._first, self._problem
        counts = np.maximum(ray[first:], 0) if found else np.zeros(len(self.numbers))
        net, gross = self._pool.activity(dict(zip(self.numbers, counts.tolist(), strict=True)))
        rows = rows_of(problem)
        bounded = np.where(net > 0, np.isfinite(rows.upper), np.isfinite(rows.lower))
        outside = np.where(bounded & (np.abs(net) > 1e-12 * gross), net, 0.0)
        paid = rows.prices_of(outside) @ np.abs(outside)
        return bool(costs[first:] @ counts + paid < -1e-12 * (np.abs(costs[first:]) @ counts))

    def _run(self) -> HighsModelStatus:
        status = self._run_by(self._strategy)
        self._strategy = PRIMAL  # new columns leave the basis primal feasible
        if status in (HighsModelStatus.kOptimal, HighsModelStatus.kInterrupt):
            return status
        # The verdict may come from a basis gone bad, so ask again from scratch.
        self._highs.clearSolver()
        return self._run_by(DUAL)

    def _run_by(self, strategy: int) -> HighsModelStatus:
        model = self._highs
        # It can go round in circles where rounding passes its tolerance.
        model.setOptionValue("simplex_iteration_limit", 100 * len(self._rows) + 10 * len(self.numbers) + 1000)
        model.setOptionValue("simplex_strategy", strategy)
        model.run_lp()
        if model.is_broken:
            self._replace_model()
            return HighsModelStatus.kSolveError
        if model.getOptionValue("solver")[1] == "ipm":
            # Its basis has no factors until the simplex method has run, and asking for them would crash.
            model.setOptionValue("solver", "simplex")
            if model.getModelStatus() == HighsModelStatus.kOptimal:
                return self._run_by(strategy)
        self.pivots += model.getInfo().simplex_iteration_count
        return model.getModelStatus()

    def _optimum(self, costs: Floats) -> Optimum:
        problem, solution, first = self._problem, self._highs.getSolution(), self._first
        values, reduced = np.array(solution.col_value), np.array(solution.col_dual)[first:]
        duals = np.array(solution.row_dual)
        if self._sharp or problem.links:
            values, duals = polished(self._highs, values, duals)
        artificial = values[len(self._slacks.cost) : first]
        unmet = {self._short.item(at): artificial.item(at) for at in np.flatnonzero(artificial > ZERO)}
        # A tiny value is rounding, unless a row with large coefficients needs it.
        for tiny in (1e-11, 0.0):
            used = np.flatnonzero(values > tiny)
            counts = {self.numbers[at - first]: values.item(at) for at in used.tolist() if at >= first}
            feasible = not unmet and not verify.unmet(problem, *self._pool.activity(counts), whole=False)
            if feasible or unmet:
                break
        # The slacks of a solution follow from its paths, and HiGHS's may fall short by its tolerance.
        objective = (
            self._pool.cost(counts) * self._priced + 0.0
            if feasible
            else math.fsum(costs[used] * values[used])
        )
        rows, self._surplus = len(self._rows), np.empty(0, np.int32)
        # While the objective stands still, dropped columns could come and go for ever.
        if len(reduced) > _ALLOWED * rows + 500 and objective < self._dropped_at - self.tolerance:
            self._dropped_at = objective
            dearest = np.argsort(reduced, kind="stable")[_KEPT * rows + 300 :]
            idle = (reduced[dearest] > 10 * ZERO) & (values[first:][dearest] <= ZERO)
            self._surplus = np.sort(dearest[idle]).astype(np.int32)
        # A dual of the wrong sign or beyond a price is rounding, and would void the bound.
        least, most = self._rows.dual_range(not self._priced)
        duals = np.clip(duals * self._unit.value / self._row_units, least, most)
        return Optimum(objective, duals, counts, unmet, feasible)

    def _drop_surplus(self) -> None:
        """Let go of columns far from the basis. Pricing finds them again if they are needed."""
        if len(self._surplus):
            self._highs.deleteCols(len(self._surplus), self._surplus + self._first)
            self.numbers = np.delete(self.numbers, self._surplus).tolist()
            self._surplus = np.empty(0, np.int32)
