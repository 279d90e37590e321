"""Column generation on one LP (thesis 3.2.1): the root's, or a tree node's."""

import math
from collections.abc import Callable, Generator, Iterator

from explorer.colgen.iterations import Iterations
from explorer.colgen.lp import estimating
from explorer.colgen.lp.smoothing import Smoothing
from explorer.colgen.master.columns import whole
from explorer.colgen.master.simplex import Optimum, Stuck, Unbounded
from explorer.colgen.state import Lp
from explorer.model.errors import InputError
from explorer.model.master.results import Phase, Step

_UNBOUNDED = (
    "the problem's LP is unbounded: paths of negative cost can be used without limit; "
    "give the networks a largest fleet"
)
_INEXACT = "HiGHS's solution of the master breaks a row, and is not used"


class LpSolver:
    """It solves the master as that stands, and keeps what it finds in `lp`."""

    def __init__(
        self, iterations: Iterations, lp: Lp, stopped: Callable[[], bool], roughly: bool = False
    ) -> None:
        """`roughly`, it ends once the heuristic that goes first finds no column."""
        self._iterations, self._lp, self._stopped, self._roughly = iterations, lp, stopped, roughly
        self._at_root = iterations.master.restrictions.tree_node is None
        self._may_estimate = stabilised = self._at_root and not iterations.settings.plain_duals
        self._smoothing = Smoothing(iterations.bounds, stabilised)
        self._free = False
        """Whether costs are set aside until the artificial columns are gone."""
        self._bounded = False
        """Whether the last pricing bounded every network's reduced costs."""
        self._solvable = False
        self._smoothed = self._quick = False
        """Whether the last pricing was under smoothed duals, and by the heuristic that goes first."""
        self._exhausted = False
        """Whether the heuristic has found nothing under the master's present duals."""

    def solve(self) -> Iterator[Step]:
        while not self._stopped():
            try:
                optimum = self._iterations.solve_master()
            except Unbounded:
                if self._solvable:
                    raise InputError(_UNBOUNDED) from None
                # Artificial columns may be all that makes it feasible.
                self._seek_feasibility()
                continue
            except Stuck as stuck:
                self._lp.trouble = f"HiGHS could not solve the master ({stuck})"
                return
            if optimum and not (yield from self._go_on_from(optimum)):
                return

    def _go_on_from(self, optimum: Optimum) -> Generator[Step, None, bool]:
        """Whether the master is to be solved again."""
        iterations, master, lp = self._iterations, self._iterations.master, self._lp
        self._solvable |= optimum.feasible
        if self._free and not optimum.unmet:
            self._free, lp.trouble = False, None if self._solvable else _INEXACT
            master.drop_artificials()
            return self._solvable
        lp.unmet = list(optimum.unmet)
        if optimum.feasible:
            lp.optimum = optimum
            iterations.state.consider(whole(optimum.counts))
        if self._at_root and iterations.state.iterations == iterations.settings.max_iterations:
            iterations.state.stopped_by = "max-iterations"
            return False
        if self._may_estimate and not self._free and estimating.pays(iterations):
            self._may_estimate, self._smoothing.active = False, False
            # While other threads dive, a bound is worth the time that was saved for that.
            limit = iterations.settings.time_limit if iterations.threads > 1 else None
            with iterations.switch.until(limit or iterations.switch.limit):
                return (yield from estimating.Estimation(iterations, lp).run()) or self._stopped()
        improves = yield from self._price(optimum)
        if self._ended():
            return False
        searched = not self._quick and master.restrictions.listed is None
        if searched and iterations.exact_work > (iterations.most_work or math.inf):
            lp.trouble = "pricing is too slow"
            return False
        if not (improves or self._smoothed) and optimum.unmet and master.raise_caps(optimum.duals):
            return True
        if self._roughly and not (improves or self._smoothed):
            return False
        if improves or iterations.switch.reason() or self._retry():
            return True
        if optimum.unmet and not self._free:
            # No finite penalty proves that the artificial columns are needed.
            self._seek_feasibility()
            return True
        if self._bounded and master.sharpen():
            return True
        lp.trouble = None if optimum.unmet or optimum.feasible else _INEXACT
        return False

    def _price(self, optimum: Optimum) -> Generator[Step, None, bool]:
        """Whether it found a column that the master wants."""
        iterations, master, lp, free = self._iterations, self._iterations.master, self._lp, self._free
        if self._at_root:
            iterations.stages.note(iterations.state.iterations, optimum.objective)
        duals = optimum.duals if free else self._smoothing.duals(optimum)
        self._smoothed = duals is not optimum.duals
        stage = None if self._exhausted else iterations.first_stage
        self._quick = stage is not None
        found = iterations.price(duals, stage=stage, free=free, bounding=True)
        self._bounded = all(each.bound > -math.inf for each in found.priced)
        bound = iterations.bounds.lagrangian(
            duals, optimum.counts, found.priced, master.restrictions.rows, free=free
        )
        if free:
            lp.infeasible = bound > 0
        else:
            lp.raise_bound(bound, iterations.state.iterations, duals)
            self._smoothing.note(duals, found.priced)
        step = iterations.step_of_master(self._phase(), found, optimum)
        improves = master.add(found.numbers) > 0
        if improves and self._smoothed:
            improves = iterations.pool.matrix(found.numbers).reduced(optimum.duals).min() < -master.tolerance
        if improves and self._exhausted:
            iterations.widen()
        self._exhausted &= not improves
        yield step
        return improves

    def _retry(self) -> bool:
        """After a pricing in vain: whether there is a more thorough one."""
        if self._smoothed:
            self._smoothing.mispriced()
        elif self._quick:
            self._exhausted = True
        else:
            return self._iterations.stages.advance()
        return True

    def _ended(self) -> bool:
        """Whether no column can improve the LP, or a tree node can hold no better solution."""
        lp, iterations = self._lp, self._iterations
        if lp.infeasible or (not self._at_root and iterations.state.is_proved_by(lp.bound)):
            return True
        return bool(lp.optimum and not lp.unmet and iterations.bounds.ends_lp(lp.optimum.objective, lp.bound))

    def _phase(self) -> Phase:
        if self._at_root:
            return "feasibility" if self._free else "lp"
        at_top = self._iterations.master.restrictions.tree_node == 0
        return "branch-feasibility" if self._free else "cut" if at_top else "branch"

    def _seek_feasibility(self) -> None:
        self._free, self._exhausted = True, False
        self._iterations.master.seek_feasibility()
