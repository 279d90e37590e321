"""One dive after another: of the whole problem, or of a part of the best choice that is set free."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from explorer.colgen.diving.annealing.search import annealers_of
from explorer.colgen.diving.dive import BRISK, CAREFUL, HURRIED, dive, settle
from explorer.colgen.diving.estimate import Estimate
from explorer.colgen.diving.incumbent import Incumbent
from explorer.colgen.diving.neighbourhoods import related
from explorer.colgen.diving.residual import Choice, Frame, Residual, Score
from explorer.colgen.diving.scouts import Scout
from explorer.colgen.master.batches import Batch
from explorer.model.arrays import Floats
from explorer.model.master.results import Phase
from explorer.solvers.compiled.jit import cpu_seconds

_FEWEST, _HALVINGS = 3, 6
"""A dive frees all the schedules, or half, or a quarter and so on, but at least so many."""
_ODDS = 8
"""Of dives and annealing, the one that has gained lately gets up to so many times the other's time."""
_FAVOUR, _MEMORY = 4, 0.9
"""The size that has gained most often gets so many more shares of the time. Gains fade by this factor."""


class Outcome(NamedTuple):
    """A choice that is better than all before it."""

    phase: Phase
    choice: Choice
    score: Score
    duals: Floats
    """Those that its dive began from."""


class Attempts:
    """Several threads may make them at once, each with a scout of its own."""

    def __init__(self, frame: Frame, start: Choice, mending: bool, timed: bool, has_beams: bool) -> None:
        """Unless `timed`, nothing depends on the clock."""
        self.incumbent, self._frame, self._has_start = Incumbent(frame, start, mending), frame, bool(start)
        self._timed, self._whole_is_due = timed, not mending
        self._known: Estimate | None = None
        self._spent, self._gained = np.zeros((2, _HALVINGS))
        self._annealers = [] if mending else annealers_of(frame)
        self._annealings, self._annealed, self._odds = 0, 0.0, 1 / _ODDS if has_beams else 1.0
        self._anneals_first = not has_beams and len(frame.pool.problem.networks) == 1
        self.only_anneals = False
        """Whether dives are left out. Without a beam they are slow, and annealing does better."""

    def make(self, scout: Scout, known: Estimate | None, left: Callable[[], float]) -> Outcome | None:
        """From the LP's estimate, if one is `known`. `left` gives the seconds that are."""
        is_first = self._anneals_first and not self._annealed
        is_due = is_first or self._annealed < self._odds * self._spent.sum()
        anneals = bool(self._annealers) and (self.only_anneals or is_due)
        if outcome := self._anneal(scout, left) if anneals else self._dive(scout, known, left):
            self._odds = float(np.clip(self._odds * (2 if anneals else 0.5), 1 / _ODDS, _ODDS))
        return outcome

    def _anneal(self, scout: Scout, left: Callable[[], float]) -> Outcome | None:
        incumbent, began, better, is_first = self.incumbent, cpu_seconds(), False, not self._annealed
        earlier, self._annealings = self._annealings, self._annealings + 1
        doublings = 0 if scout.has_beams else earlier  # Dives under a beam leave annealing little to gain.
        for annealer in self._annealers:
            better |= incumbent.offer(*annealer.anneal(incumbent.best[0], doublings, scout.random, left))
        self._annealed += cpu_seconds() - began if self._timed else 1.0
        choice, score = incumbent.best
        self.only_anneals |= self._anneals_first and is_first and better and not score.shortfall
        return Outcome("anneal", choice, score, np.zeros(len(self._frame.rows))) if better else None

    def _dive(self, scout: Scout, known: Estimate | None, left: Callable[[], float]) -> Outcome | None:
        incumbent, frame, began = self.incumbent, self._frame, cpu_seconds()
        pace = HURRIED if self._timed and not (incumbent.best[0] or self._spent.any()) else CAREFUL
        if (known := known or self._known) is None:
            settle(residual := scout.begin(frame.nothing), scout, pace, left)
            known = self._known = residual.estimate
        choice, score = incumbent.best
        halvings, freeing = self._halvings(known, len(choice)), np.ones(len(choice), np.bool_)
        if halvings:
            freeing = related(frame, choice, known, len(choice) >> halvings, scout.random)
        kept = [each for each, free in zip(choice, freeing, strict=True) if not free]
        freed = [each for each, free in zip(choice, freeing, strict=True) if free]
        residual = Residual(frame, incumbent.discounted(kept), known)
        residual.estimate.replace(Batch.of(frame.pool, [column for column, _ in incumbent.discounted(freed)]))
        cutoff, better = math.inf if score.shortfall else score.cost, False
        if settle(residual, scout, pace, left, cutoff):
            self._known = self._known if halvings else residual.estimate.copy()
            dear = pace is CAREFUL and not (halvings or scout.has_beams)
            dive(residual, scout, BRISK if dear else pace, left, cutoff)
            better = incumbent.offer(kept, freed, residual.fixed[len(kept) :])
        self._spent[halvings] += cpu_seconds() - began if self._timed else 0.5**halvings
        if not better:
            return None
        self._gained *= _MEMORY
        self._gained[halvings] += 1
        choice = incumbent.best[0]
        return Outcome("improve" if halvings else "dive", choice, frame.score(choice), known.duals)

    def _halvings(self, known: Estimate, schedules: int) -> int:
        """Each size gets its share of the time, but the whole problem comes first once the LP has settled."""
        if known.is_settled and self._whole_is_due:
            self._whole_is_due = False
            return 0
        count = max(schedules // _FEWEST, 1).bit_length()
        due = (self._spent / (1 + _FAVOUR * self._gained / max(self._gained.max(), 1)))[:count]
        # A start is mended in small parts first.
        return len(due) - 1 - int(due[::-1].argmin()) if self._has_start else int(due.argmin())
