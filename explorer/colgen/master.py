"""The restricted master problem: an LP that is solved again from its last basis as columns come and go."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from highspy import HighsModelStatus

from explorer.colgen import highs
from explorer.colgen.columns import Matrix, Pool
from explorer.colgen.halt import Halt
from explorer.model.arrays import Flags, Floats
from explorer.model.errors import ExplorerError, InputError

ZERO = 1e-7
"""HiGHS's tolerance on a variable's value."""
_PRIMAL, _DUAL = 4, 1
_KEPT, _ALLOWED = 3, 4
"""Columns per row. Fewer take more iterations, more take longer pivots."""


class Optimum(NamedTuple):
    objective: float
    duals: Floats
    counts: dict[int, float]
    """The columns in use, by number."""
    unmet: dict[int, float]
    """What artificial columns supply, by row."""


class Master:
    def __init__(self, pool: Pool, halt: Halt) -> None:
        self._pool, self._problem = pool, pool.problem
        self.unit = highs.cost_unit(problem := pool.problem)
        self._highs = highs.with_rows(problem, halt, presolve="off")
        self._scale = 1 / self.unit
        self._fixed: Mapping[int, float] = {}
        self._surplus = np.empty(0, np.int32)
        self.numbers: list[int] = []
        """The pool's columns that the LP holds, after the artificial ones."""

        # With no path at all, these rows are out of bounds; an artificial column makes up each.
        self._short = rows = np.flatnonzero((problem._lower > 0) | (problem._upper < 0)).astype(np.int32)
        sign = np.where(problem._lower[rows] > 0, 1.0, -1.0)
        starts = np.arange(len(rows) + 1, dtype=np.int32)
        highs.add_columns(self._highs, Matrix(np.zeros(len(rows)), starts, rows, sign), 1.0)
        # Paths can push a link further out of bounds, for ever if its artificial column had no limit.
        is_link = (rows >= len(problem.tasks)) & (rows < problem._first_fleet)
        self._most = np.where(is_link, np.maximum(problem._lower[rows], -problem._upper[rows]), np.inf)
        dearest = max(np.abs(network.instance.cost).max(initial=0) for network in problem.networks)
        self.penalise(2 * dearest or 1.0)

    @property
    def tolerance(self) -> float:
        """A reduced cost must be this far below 0 to count: ten times what HiGHS overlooks."""
        return 10 * ZERO * (self.unit if self._scale else 1.0)

    def penalise(self, penalty: float | None) -> None:
        """Minimise cost, with artificial columns at `penalty` each, or without them."""
        self.penalty = penalty
        self._set_costs(1 / self.unit, (penalty or 0) / self.unit, self._most if penalty else 0.0)

    def seek_feasibility(self) -> None:
        """Minimise the artificial columns alone."""
        self._set_costs(0.0, 1.0, self._most)

    def _set_costs(self, scale: float, artificial: float, most: Floats | float) -> None:
        self._scale, self._dropped_at, count = scale, np.inf, len(self._short)
        costs = [artificial] * count + [self._pool.columns[number].cost * scale for number in self.numbers]
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), np.array(costs))
        self._highs.changeColsBounds(
            count, np.arange(count, dtype=np.int32), np.zeros(count), np.zeros(count) + most
        )

    def add(self, numbers: Iterable[int]) -> int:
        """Take in the columns that the LP lacks, and say how many they were."""
        held = set(self.numbers)
        new = [number for number in dict.fromkeys(numbers) if number not in held]
        if new:
            self._drop_surplus()
            highs.add_columns(self._highs, Matrix.of([self._pool.columns[n] for n in new]), self._scale)
            self.numbers += new
        return len(new)

    def fix(self, least: Mapping[int, float], used_up: Flags) -> None:
        """Use these columns at least so often, in place of those fixed before. They fill `used_up`."""
        full, columns = set(np.flatnonzero(used_up).tolist()), self._pool.columns
        # The other columns of those rows must be 0, and would only draw degenerate pivots.
        useless = [n not in least and not full.isdisjoint(columns[n].terms) for n in self.numbers]
        self._surplus = np.flatnonzero(useless).astype(np.int32)
        self._drop_surplus()
        self.add(least)
        self._fixed, self._dropped_at = least, np.inf
        count, lower = len(self.numbers), np.array([least.get(number, 0.0) for number in self.numbers])
        positions = np.arange(count, dtype=np.int32) + len(self._short)
        self._highs.changeColsBounds(count, positions, lower, np.full(count, np.inf))

    def solve(self) -> Optimum | None:
        """None if the run was halted, or the fixed columns leave no solution."""
        status = self._run()
        if status == HighsModelStatus.kModelEmpty:
            return Optimum(0.0, np.zeros(len(self._problem._rows)), {}, {})
        if status == HighsModelStatus.kInterrupt or (status != HighsModelStatus.kOptimal and self._fixed):
            return None
        if status == HighsModelStatus.kUnbounded:
            raise InputError(
                "the problem is unbounded: paths of negative cost can be used without limit; "
                "give the networks a largest fleet"
            )
        if status != HighsModelStatus.kOptimal:
            raise ExplorerError(
                f"HiGHS could not solve the master: {self._highs.modelStatusToString(status)}"
            )
        return self._optimum()

    def _run(self) -> HighsModelStatus:
        # New columns leave the basis primal feasible.
        self._highs.setOptionValue("simplex_strategy", _PRIMAL)
        self._highs.run()
        if self._highs.getModelStatus() not in (HighsModelStatus.kOptimal, HighsModelStatus.kInterrupt):
            # The verdict may come from a basis gone bad, so ask again from scratch.
            self._highs.clearSolver()
            self._highs.setOptionValue("simplex_strategy", _DUAL)
            self._highs.run()
        return self._highs.getModelStatus()

    def _optimum(self) -> Optimum:
        problem, solution, first = self._problem, self._highs.getSolution(), len(self._short)
        unit = self.unit if self._scale else 1.0
        values, reduced = np.array(solution.col_value), np.array(solution.col_dual)[first:]
        used = np.flatnonzero(values > ZERO).tolist()
        objective, self._surplus = self._highs.getObjectiveValue(), np.empty(0, np.int32)
        # While the objective stands still, dropped columns could come and go for ever.
        if len(reduced) > _ALLOWED * len(problem._rows) + 500 and objective < self._dropped_at - ZERO:
            self._dropped_at = objective
            dearest = np.argsort(reduced, kind="stable")[_KEPT * len(problem._rows) + 300 :]
            idle = (reduced[dearest] > 10 * ZERO) & (values[first:][dearest] <= ZERO)
            self._surplus = np.sort(dearest[idle]).astype(np.int32)
        # A dual of the wrong sign is rounding, and would void the bound.
        least = np.where(np.isinf(problem._upper), 0.0, -np.inf)
        most = np.where(np.isinf(problem._lower), 0.0, np.inf)
        return Optimum(
            objective * unit,
            np.clip(np.array(solution.row_dual) * unit, least, most),
            {self.numbers[at - first]: values.item(at) for at in used if at >= first},
            {self._short.item(at): values.item(at) for at in used if at < first},
        )

    def _drop_surplus(self) -> None:
        """Let go of columns far from the basis. Pricing finds them again if they are needed."""
        if len(self._surplus):
            self._highs.deleteCols(len(self._surplus), self._surplus + len(self._short))
            self.numbers = np.delete(self.numbers, self._surplus).tolist()
            self._surplus = np.empty(0, np.int32)
