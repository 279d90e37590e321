"""On a large master, generating columns under estimated duals, which cost far less than the simplex's."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from explorer.colgen.diving.estimate import Estimate
from explorer.colgen.diving.scouts import Scout
from explorer.colgen.iterations import Iterations
from explorer.colgen.master import scaling
from explorer.colgen.master.batches import Batch
from explorer.colgen.master.simplex import Optimum
from explorer.colgen.pricing.beam.search import WIDEST
from explorer.colgen.settings import BEAM
from explorer.colgen.state import Lp
from explorer.model.arrays import Floats
from explorer.model.master.problem import rows_of
from explorer.model.master.results import Priced, Step

_HARD, _HARD_IN_ROUTING = 400_000, 3000
"""Pivots times rows, for one solve of the master. In routing, wild duals make exact pricing slow too."""
_CALM, _LONGEST = 10, 1000
"""Iterations over which the objective must stand still for a round to end, and the most in a round."""
_FEWEST = 4
"""Iterations before the first exact pricing, as one search of the beam may overlook what the next finds."""
_SHRINK = 0.018
"""The first exact pricing takes this share off the duals. Few paths then have a negative reduced cost, which
would cost the bound far more. Each one that serves leaves a third of the share to the next."""
_CLOSE, _EXACT_PRICINGS = 0.002, 12
"""It ends once the bound is within this share of the objective, or after so many."""
_DUE, _DUE_IF_NEAR = 0.75, 0.3
"""The share of the time by which the first exact pricing begins, as it may need much of the rest."""
_LEEWAY = 1.4
"""A later one begins, at the latest, when so many times the last one's seconds are left."""
_MOST_LABELS = 7_000_000
"""For an exact search under a time limit, about 1.5 GB. One that needs more ends the LP."""
_RESERVE = 0.2
"""The share of the time that is saved for the simplex method, if only the LP is wanted."""
_HANDED = 4
"""Columns per row, for the simplex method."""


def pays(iterations: Iterations) -> bool:
    """Whether the master's last solve was slow."""
    master, hard = iterations.master, _HARD_IN_ROUTING if iterations.routes else _HARD
    return bool(master.numbers) and master.pivots * len(rows_of(iterations.problem)) > hard


def of_the_master(iterations: Iterations, optimum: Optimum) -> Estimate:
    """The simplex method's solution, for dives to begin from."""
    pool, numbers = iterations.pool, list(dict.fromkeys([*optimum.counts, *iterations.master.numbers]))
    counts = np.array([optimum.counts.get(number, 0.0) for number in numbers])
    weight = float(np.abs(optimum.duals).mean()) or scaling.least_cost(iterations.problem)
    estimate = Estimate(Batch.of(pool, [pool.columns[n] for n in numbers]), counts, optimum.duals, weight / 3)
    estimate.error = 0.0
    return estimate


class Estimation:
    """It goes in rounds. After each comes a wider beam, or else the next stage, or else an exact pricing."""

    def __init__(self, iterations: Iterations, lp: Lp) -> None:
        self._iterations, self._lp, pool = iterations, lp, iterations.pool
        self._scout = Scout(
            iterations.frame,
            iterations.settings,
            iterations.beams,
            iterations.subproblems,
            0,
            iterations.each,
        )
        known = Batch.of(pool, [pool.columns[number] for number in iterations.master.numbers])
        self._residual = self._scout.begin(known, relaxed=True)
        self._objectives: list[float] = []
        """Of this round."""
        self._shrink, self._exact_pricings = _SHRINK, 0
        self._exact_is_due = self._hopeless = False
        self._needed = 0.0
        """Seconds, for another exact pricing."""

    def run(self) -> Generator[Step, None, bool]:
        """Whether the simplex method is to go on, for which the master has the columns that look best."""
        iterations, lp, scout, estimate = self._iterations, self._lp, self._scout, self._residual.estimate
        state, switch, settings, ended = iterations.state, iterations.switch, iterations.settings, False
        reserve = _RESERVE * (settings.time_limit or 0) * settings.lp_only
        while not ended:
            began = switch.seconds
            self._choose_the_stage()
            duals = self._shrunk() if self._exact_is_due else estimate.duals
            duals = np.clip(duals, *iterations.frame.rows.dual_range())
            priced = scout.generate(self._residual, duals)
            bound = iterations.bounds.lagrangian(duals, lp.optimum.counts if lp.optimum else {}, priced)
            lp.raise_bound(bound, state.iterations, duals)
            ended = self._ends_with_exact(priced) if self._exact_is_due else self._ends()
            latest = estimate.copy()
            # Dives get no better one while exact pricing lasts, so they may take it as settled.
            latest.error = 0.0 if self._exact_is_due else latest.error
            lp.estimate = latest
            ended |= switch.left <= reserve or state.iterations + 1 == settings.max_iterations
            # The LP's last digits serve only the MIP and the tree, which would not stay close to a start.
            lp.cut_short = ended and bool(switch.reason() or self._hopeless or iterations.mending)
            goes_on = ended and not lp.cut_short
            # The others are dropped unnumbered, as they are far too many to store.
            best = estimate.best(_HANDED * len(duals)).tolist() if goes_on else []
            columns = (estimate.batch.column(iterations.pool, at) for at in best)
            found = iterations.keep(columns, duals, scout.stage.text, priced, scout.seconds)
            iterations.master_seconds += max(switch.seconds - began - scout.seconds, 0.0)
            yield iterations.step(
                "estimate", found, estimate.objective, estimate.shortfall, len(estimate.counts)
            )
        if goes_on:
            known = [*(lp.optimum.counts if lp.optimum else ()), *(state.best or ())]
            iterations.master.restart([*found.numbers, *known])
            if iterations.routes:
                iterations.master.cap(np.clip(estimate.duals, *iterations.frame.rows.dual_range()))
        return goes_on

    def _shrunk(self) -> Floats:
        """Lowering the dual of a task that is left open would cost the bound and gain nothing."""
        estimate = self._residual.estimate
        used = estimate.batch.matrix.activity(estimate.counts, len(estimate.duals))[1] > 0
        return np.asarray(estimate.duals * (1 - self._shrink * used))

    def _choose_the_stage(self) -> None:
        iterations, scout = self._iterations, self._scout
        iterations.stages.note(iterations.state.iterations, self._residual.estimate.objective)
        stage = (None if self._exact_is_due else iterations.first_stage) or iterations.stages.current
        if self._exact_is_due and iterations.settings.time_limit and not stage.options.max_labels:
            stage = stage._replace(options=replace(stage.options, max_labels=_MOST_LABELS))
        scout.stage, scout.width = stage, iterations.width

    def _ends(self) -> bool:
        iterations, estimate = self._iterations, self._residual.estimate
        narrow = self._scout.stage.text == BEAM.text and iterations.width < WIDEST
        due = _DUE if narrow or estimate.error > self._shrink / 2 else _DUE_IF_NEAR
        spent, left = iterations.switch.seconds, iterations.switch.left
        late = left < self._needed if self._exact_pricings else spent > due * (spent + left)
        tolerance = self._shrink / (1 if narrow else 4)
        self._objectives.append(estimate.objective)
        # A stray column now and then keeps the error up, so the objective is watched too.
        recent = self._objectives[-_CALM:]
        calm = len(recent) == _CALM and max(recent) - min(recent) <= tolerance / 10 * abs(recent[-1])
        settled = estimate.error < tolerance or (calm and estimate.missed < 2 * tolerance)
        settled &= narrow or bool(self._exact_pricings) or len(self._objectives) >= _FEWEST
        if not (settled or late or len(self._objectives) == _LONGEST):
            return False
        self._objectives.clear()
        if narrow and not late:
            iterations.widen()
        elif not iterations.stages.advance() or self._scout.stage == iterations.first_stage:
            self._exact_is_due = iterations.first_stage is not None
            return not self._exact_is_due
        return False

    def _ends_with_exact(self, priced: list[Priced]) -> bool:
        objective = self._residual.estimate.objective
        gap = (objective - self._lp.bound) / (abs(objective) or 1.0)
        self._exact_pricings, self._exact_is_due = self._exact_pricings + 1, False
        self._shrink /= 3 if gap < 1.5 * self._shrink else 1
        cut_short = any(each.labels >= _MOST_LABELS and each.bound != each.reduced_cost for each in priced)
        # With no time for another, dives make better use of what is left.
        self._needed = _LEEWAY * self._scout.seconds
        no_time = self._iterations.switch.left < self._needed
        self._hopeless = (cut_short or no_time) and self._iterations.settings.time_limit is not None
        return self._hopeless or gap <= _CLOSE or self._exact_pricings == _EXACT_PRICINGS
