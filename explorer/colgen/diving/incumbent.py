"""The best choice of columns so far, which several threads improve at once."""

import math
import threading
from collections import Counter

from explorer.colgen.diving.residual import Choice, Frame, Score

_TOLL = 0.02
"""While a start is mended, what giving up one of its schedules must save, as a share of their mean cost."""


class Incumbent:
    def __init__(self, frame: Frame, start: Choice, mending: bool) -> None:
        self._frame, self._lock = frame, threading.Lock()
        self._start = Counter({column.identity: count for column, count in start})
        paths = max(self._start.total(), 1)
        self.toll = mending * _TOLL * math.fsum(abs(column.cost) * count for column, count in start) / paths
        self.best: tuple[Choice, Score] = start, self.score(start)

    def score(self, choice: Choice) -> Score:
        """With the tolls as a discount on the start's schedules, which is how an estimate sees them."""
        shortfall, cost = self._frame.score(choice)
        if self.toll:
            cost -= (
                self.toll * (self._start & Counter({each.identity: count for each, count in choice})).total()
            )
        return Score(shortfall, cost)

    def discounted(self, choice: Choice) -> Choice:
        if not self.toll:
            return choice
        return [
            (each._replace(cost=each.cost - self.toll * (each.identity in self._start)), n)
            for each, n in choice
        ]

    def offer(self, kept: Choice, freed: Choice, new: Choice) -> bool:
        """`kept` and `new` together, or `new` in the place of `freed` if another thread has changed the rest.

        An equal choice is taken too, which leads off a plateau. Returns whether it was better.
        """
        with self._lock:
            (choice, before), gone = self.best, {id(each) for each in freed}
            rest = [each for each in choice if id(each) not in gone]
            moved_on = len(rest) + len(freed) == len(choice) and set(map(id, rest)) != set(map(id, kept))
            for others in (kept, rest) if moved_on else (kept,):
                if (score := self.score(offered := [*others, *new])) <= self.best[1]:
                    self.best = offered, score
            after = self.best[1]
        return after.shortfall < before.shortfall or after.cost < before.cost - 1e-12 * abs(before.cost)
