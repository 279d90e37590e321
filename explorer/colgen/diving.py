"""A dive: fix columns that the LP favours, generate columns for what is left, and again."""

import math
from collections.abc import Generator, Mapping

import numpy as np

from explorer.colgen.iterations import Iterations
from explorer.colgen.master.columns import NEARLY, Pool, whole
from explorer.colgen.master.simplex import Optimum
from explorer.model.arrays import Flags, Floats
from explorer.model.master.problem import rows_of
from explorer.model.master.results import Step

_PRICINGS, _PRICED_ROWS = 12, 10_000
"""Per step, unless artificial columns are in use; and for a small master, the pricings times its rows."""
_HURRIED_PRICINGS = 4
_RETREATS = 30
_SURE = 0.7
"""A column with this much of the next unit is rounded up."""
_SHARE, _HURRIED_SHARE = 25, 4
"""Each step fixes at least one in so many of the paths still open."""
_SPARE_LEVELS = 50


def dive(iterations: Iterations, root: Optimum) -> Generator[Step, None, dict[int, float] | None]:
    """Returns None if it ended on a solution, and otherwise the last counts that met every row."""
    switch, levels = iterations.switch, Levels(iterations.pool, _RETREATS)
    iterations.master.raise_penalty(root.duals)
    optimum: Optimum | None = root
    unfinished = root.counts
    while not switch.reason():
        unfinished = optimum.counts if optimum and not optimum.unmet else unfinished
        if (counts := whole(unfinished)) is not None:
            iterations.state.consider(counts)
            return None
        # A rough solution is better than a good one that the time limit cuts off.
        hurried = switch.left < switch.seconds
        descended = optimum and not optimum.unmet and levels.descend(optimum.counts, hurried)
        if not (descended or levels.retreat()):
            break
        optimum = yield from _recover(
            iterations, levels, optimum.objective if optimum else -math.inf, hurried
        )
    return unfinished


def _recover(
    iterations: Iterations, levels: "Levels", before: float, hurried: bool
) -> Generator[Step, None, Optimum | None]:
    """Generate columns for what the fixed ones leave, until the objective is what it was `before`."""
    used_up, pricings = levels.used_up(), 0
    most = _HURRIED_PRICINGS if hurried else max(_PRICINGS, _PRICED_ROWS // len(used_up))
    iterations.master.fix(levels.fixed, used_up)
    stage = iterations.first_stage
    while (optimum := iterations.solve_master()) and not iterations.switch.reason():
        pricings += 1
        recovered = iterations.bounds.meets(optimum.objective, before)
        if (recovered or pricings > most) and not optimum.unmet:
            break
        found = iterations.price(np.where(used_up, -np.inf, optimum.duals), stage=stage)
        yield iterations.step_of_master("dive", found, optimum)
        if iterations.master.add(found.numbers):
            stage = iterations.first_stage
        elif stage and optimum.unmet:
            stage = None
        else:
            break
    return optimum


class Levels:
    """The columns that each step so far has fixed."""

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
        fraction = {n: count % 1 for n, count in counts.items() if NEARLY < count % 1 < 1 - NEARLY}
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
