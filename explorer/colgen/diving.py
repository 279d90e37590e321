"""A dive: fix columns that the LP favours, generate columns for what is left, and again."""

import math
from collections.abc import Mapping

import numpy as np

from explorer.colgen.columns import Pool
from explorer.model.arrays import Flags, Floats
from explorer.model.master.problem import rows_of

_NEARLY = 1e-6
_SURE = 0.7
"""A column with this much of the next unit is rounded up."""
_SHARE, _HURRIED_SHARE = 25, 4
"""Each step fixes at least one in so many of the paths still open."""
_SPARE_LEVELS = 50


def whole(counts: Mapping[int, float]) -> dict[int, int] | None:
    """The counts as integers, if that is what they are."""
    if any(abs(count - round(count)) > _NEARLY for count in counts.values()):
        return None
    return {number: round(count) for number, count in counts.items() if round(count)}


class Dive:
    def __init__(self, pool: Pool, patience: int) -> None:
        self._pool, self._problem = pool, pool.problem
        self._levels: list[dict[int, float]] = [{}]
        self._leaders: list[int] = []
        self._barred: set[int] = set()
        self._patience = patience
        self._careful = False
        # Only tasks and fleets can be used up: another path may give back what one takes from a link.
        self._upper = rows_of(self._problem).upper.copy()
        self._upper[rows_of(self._problem).links] = np.inf

    @property
    def fixed(self) -> dict[int, float]:
        return self._levels[-1]

    def used_up(self) -> Flags:
        """The rows that the fixed columns fill."""
        return np.asarray(self._pool.activity(self.fixed)[0] >= self._upper)

    def descend(self, counts: Mapping[int, float], hurried: bool) -> bool:
        """Fix more columns. False if none can be."""
        # With unlimited fleets, a link that no whole counts can meet would draw the dive on for ever.
        if len(self._levels) > 2 * len(self._upper) + _SPARE_LEVELS:
            return False
        fixed = dict(self.fixed)
        room = self._upper - self._pool.activity(fixed)[0]
        fraction = {n: count % 1 for n, count in counts.items() if _NEARLY < count % 1 < 1 - _NEARLY}
        share = _HURRIED_SHARE if hurried else _SHARE
        wanted = 1 if self._careful else math.ceil(sum(fraction.values()) / share)
        chosen: list[int] = []
        for number in sorted(fraction.keys() - self._barred, key=lambda n: (-round(fraction[n], 6), n)):
            if len(chosen) >= wanted and (self._careful or fraction[number] < _SURE):
                break
            if self._fix(number, math.ceil(counts[number]), fixed, room):
                chosen.append(number)
        if chosen:
            self._levels.append(fixed)
            self._leaders.append(chosen[0] if len(chosen) == 1 else -1)
        return bool(chosen)

    def retreat(self) -> bool:
        """Undo the last step, which led nowhere. False if the dive gives up."""
        self._patience -= 1
        if not self._leaders or self._patience < 0:
            return False
        self._levels.pop()
        # Of several columns fixed together none is to blame, so from here they go one at a time.
        self._barred.add(self._leaders.pop())
        self._careful = True
        return True

    def _fix(self, number: int, count: int, fixed: dict[int, float], room: Floats) -> bool:
        more, terms = count - fixed.get(number, 0), self._pool.columns[number].terms
        if any(value * more > room[row] for row, value in terms.items()):
            return False
        for row, value in terms.items():
            room[row] -= value * more
        fixed[number] = count
        return True
