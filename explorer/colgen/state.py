"""What a run has found and proved so far."""

import math
from dataclasses import dataclass, field
from operator import attrgetter

from explorer.colgen.diving.estimate import Estimate
from explorer.colgen.master import verify
from explorer.colgen.master.columns import Pool, whole
from explorer.colgen.master.simplex import Optimum
from explorer.colgen.proofs.bounds import Bound, Bounds
from explorer.colgen.settings import Settings
from explorer.model.arrays import Floats
from explorer.model.errors import ExplorerError, listing
from explorer.model.master.results import Solution
from explorer.model.results import Status


@dataclass
class Lp:
    """What column generation has found of one LP."""

    optimum: Optimum | None = None
    """The latest that meets every row."""
    estimate: Estimate | None = None
    """The latest, for dives to begin from. Other threads read it, so it is replaced and never changed."""
    unmet: list[int] = field(default_factory=list)
    infeasible: bool = False
    cut_short: bool = False
    """Whether it was left before the simplex method had finished."""
    trouble: str | None = None
    """Why it was given up, if the numbers or the work of pricing were to blame."""
    bound: float = -math.inf
    iteration: int = -1
    duals: Floats | None = None
    base: float = -math.inf
    """These three are of the bound, unless that is the trivial one."""

    @property
    def is_fractional(self) -> bool:
        """Whether it was solved, and leaves something to branch on."""
        solved = not (self.infeasible or self.trouble or self.unmet)
        return bool(solved and self.optimum and whole(self.optimum.counts) is None)

    def raise_bound(self, bound: Bound, iteration: int, duals: Floats) -> None:
        if (bound, bound.base) > (self.bound, self.base):
            self.bound, self.base, self.iteration, self.duals = float(bound), bound.base, iteration, duals


class State:
    def __init__(self, pool: Pool, bounds: Bounds, settings: Settings) -> None:
        self._pool, self._bounds, self._lp_only = pool, bounds, settings.lp_only
        self.root = Lp(bound=bounds.trivial if settings.stages()[-1].options.is_exact else -math.inf)
        self.best: dict[int, int] | None = None
        self.upper_bound: float | None = None
        self.tree_bound = -math.inf
        self.tree_nodes = self.open_tree_nodes = self.iterations = self.cuts = 0
        self.stopped_by: str | None = None

    def consider(self, counts: dict[int, int] | None) -> None:
        """Keep an integer solution if it is one, and the best."""
        pool = self._pool
        if counts is None or self._lp_only or verify.unmet(pool.problem, *pool.activity(counts), whole=True):
            return
        cost = pool.cost(counts)
        if self.upper_bound is None or cost < self.upper_bound:
            self.best, self.upper_bound = counts, cost

    @property
    def infeasible(self) -> bool:
        return self.best is None and (self.root.infeasible or self.tree_bound == math.inf)

    @property
    def lower_bound(self) -> float | None:
        root = self.root
        if self.infeasible or root.bound == -math.inf:
            return None
        if self.is_proved_by(self.tree_bound):
            return self.upper_bound
        # Rounding may leave the bound a hair above what it bounds.
        bound = min(root.bound, root.optimum.objective if root.optimum else math.inf)
        bound = max(bound, self._bounds.rounded_up(self.tree_bound))
        return bound if self.upper_bound is None else min(bound, self.upper_bound)

    @property
    def lp_proved(self) -> bool:
        root = self.root
        return bool(root.optimum and self._bounds.proves_lp(root.optimum.objective, root.bound))

    def is_proved_by(self, bound: float) -> bool:
        """Whether no solution within the bound beats the best one."""
        return self.upper_bound is not None and self._bounds.proves_integer(self.upper_bound, bound)

    @property
    def settled(self) -> bool:
        """Whether the integer problem has its proof."""
        return self.infeasible or self.is_proved_by(max(self.root.bound, self.tree_bound))

    def solution(self, seconds: float) -> Solution:
        problem, root, best = self._pool.problem, self.root.optimum, self.best
        if root and best and self.root.cut_short:
            # The simplex method's last word may be from before the estimates, and far above.
            root = min(
                root,
                root._replace(objective=self._pool.cost(best), counts=dict(best)),
                key=attrgetter("objective"),
            )
        lp_status: Status = "infeasible" if self.root.infeasible else "feasible" if root else "unknown"
        if self.lp_proved:
            lp_status = "optimal"
        status: Status = "unknown" if best is None else "optimal" if self.settled else "feasible"
        schedules = self._pool.schedules(best or {})
        if best is not None and (faults := list(verify.violations(problem, schedules))):
            raise ExplorerError(f"the solution failed its check against the problem: {listing(faults, 3)}")
        return Solution(
            status=lp_status if self._lp_only else "infeasible" if self.infeasible else status,
            objective=self.upper_bound,
            schedules=schedules,
            lp_status=lp_status,
            lp_objective=root.objective if root else None,
            lp_schedules=self._pool.schedules(root.counts if root else {}),
            lower_bound=self.lower_bound,
            unmet=[]
            if root or best is not None
            else [verify.row_name(problem, row) for row in self.root.unmet],
            iterations=self.iterations,
            seconds=seconds,
            stopped_by=self.stopped_by,
            tree_nodes=self.tree_nodes,
            open_tree_nodes=self.open_tree_nodes,
            cuts=self.cuts,
            slacks=[] if best is None else self._pool.slacks(best),
            lp_slacks=self._pool.slacks(root.counts) if root else [],
        )
