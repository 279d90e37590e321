"""What a run has found and proved so far."""

import math

from explorer.colgen import verify
from explorer.colgen.bounds import Bounds
from explorer.colgen.columns import Pool
from explorer.colgen.master import Optimum
from explorer.model.errors import ExplorerError, listing
from explorer.model.master.results import Solution
from explorer.model.results import Status


class State:
    def __init__(self, pool: Pool, bounds: Bounds, lp_only: bool) -> None:
        self._pool, self._bounds, self._lp_only = pool, bounds, lp_only
        self.root: Optimum | None = None
        """The LP's latest optimum that meets every row."""
        self.best: dict[int, int] | None = None
        self.bound = -math.inf
        self.infeasible = False
        self.unmet: list[int] = []
        self.iterations = 0
        self.stopped_by: str | None = None

    def consider(self, counts: dict[int, int] | None) -> None:
        """Keep an integer solution if it is one, and the best."""
        pool = self._pool
        if counts is None or self._lp_only or verify.unmet(pool.problem, *pool.activity(counts), whole=True):
            return
        if self.best is None or pool.cost(counts) < pool.cost(self.best):
            self.best = counts

    @property
    def upper_bound(self) -> float | None:
        return None if self.best is None else self._pool.cost(self.best)

    @property
    def lower_bound(self) -> float | None:
        if self.infeasible or self.bound == -math.inf:
            return None
        # Rounding may leave the bound a hair above what it bounds.
        values = (self.bound, self.root.objective if self.root else None, self.upper_bound)
        return min(value for value in values if value is not None)

    @property
    def lp_ended(self) -> bool:
        """Whether no column can improve the LP."""
        return self.infeasible or bool(self.root and self._bounds.ends_lp(self.root.objective, self.bound))

    @property
    def lp_proved(self) -> bool:
        return bool(self.root and self._bounds.proves_lp(self.root.objective, self.bound))

    @property
    def proved(self) -> bool:
        """Whether the integer solution meets the bound."""
        cost = self.upper_bound
        return cost is not None and self._bounds.proves_integer(cost, self.bound)

    def solution(self, seconds: float) -> Solution:
        problem, root, best = self._pool.problem, self.root, self.best
        lp_status: Status = "infeasible" if self.infeasible else "feasible" if root else "unknown"
        if self.lp_proved:
            lp_status = "optimal"
        status: Status = "optimal" if self.proved else "unknown" if best is None else "feasible"
        schedules = self._pool.schedules(best or {})
        if best is not None and (faults := list(verify.violations(problem, schedules))):
            raise ExplorerError(f"the solution failed its check against the problem: {listing(faults, 3)}")
        return Solution(
            status=lp_status if self._lp_only or self.infeasible else status,
            objective=self.upper_bound,
            schedules=schedules,
            lp_status=lp_status,
            lp_objective=root.objective if root else None,
            lp_schedules=self._pool.schedules(root.counts if root else {}),
            lower_bound=self.lower_bound,
            unmet=[] if root else [verify.row_name(problem, row) for row in self.unmet],
            iterations=self.iterations,
            seconds=seconds,
            stopped_by=self.stopped_by,
        )
