"""A solution with no master: round a fractional one, and cover the rest with paths of many tasks."""

from collections.abc import Generator, Iterator, Mapping
from contextlib import suppress

import numpy as np

from explorer.colgen.iterations import Iterations
from explorer.colgen.master import scaling, verify
from explorer.colgen.settings import CRUDE, HEURISTIC, Stage
from explorer.model.arrays import Floats
from explorer.model.errors import InputError
from explorer.model.master.problem import rows_of
from explorer.model.master.results import Step

_REWARD = 1000
"""For a task, in costs of the dearest arc."""
_GRACE, _LEISURE = 5.0, 1.5
"""The seconds by which it may pass the time limit, and by which its better searches may."""


def complete(iterations: Iterations, counts: Mapping[int, float]) -> Iterator[Step]:
    """From the fractional solution, and failing that from nothing."""
    for start in [counts, {}] if counts else [counts]:
        greedy = _Greedy(iterations)
        for number in sorted(start, key=lambda number: -start[number]):
            greedy.take(number, max(round(start[number]), 1))
        # The rewards can make a cycle pay for ever, which is no fault of the input.
        with suppress(InputError):
            if (yield from greedy.cover_the_rest()):
                iterations.state.consider(greedy.counts)
                return


class _Greedy:
    def __init__(self, iterations: Iterations) -> None:
        self._iterations, self._rows = iterations, rows_of(iterations.problem)
        self._tasks, self._fleets = np.s_[: len(iterations.problem.tasks)], np.s_[self._rows.first_fleet :]
        self._reward = _REWARD * (scaling.dearest_cost(iterations.problem) or 1.0)
        self._supplied = np.zeros(len(self._rows))
        self.counts: dict[int, int] = {}

    def take(self, number: int, most: int) -> bool:
        """Use the column up to so many times, while that helps. Whether it was used."""
        rows, terms = self._rows, self._iterations.pool.columns[number].terms
        before = self.counts.get(number, 0)
        for _ in range(most):
            after = self._supplied.copy()
            after[list(terms)] += list(terms.values())
            lacking, lacked = self._lacking(after), self._lacking(self._supplied)
            breaks = (after > np.maximum(rows.upper, self._supplied)) | (lacking > lacked)
            # A fleet with a lower bound needs a task for each path that it still owes.
            room = (rows.upper - after)[self._tasks].sum()
            if breaks.any() or lacking.sum() >= lacked.sum() or room < lacking[self._fleets].sum():
                break
            self._supplied, self.counts[number] = after, self.counts.get(number, 0) + 1
        return self.counts.get(number, 0) > before

    def cover_the_rest(self) -> Generator[Step, None, bool]:
        """Whether it did."""
        iterations, switch = self._iterations, self._iterations.switch
        # Short paths fit where long ones do not.
        attempts = (
            (HEURISTIC, False, _LEISURE),
            (CRUDE, False, _GRACE),
            (None, False, _GRACE),
            (CRUDE, True, _GRACE),
        )
        while verify.unmet(iterations.problem, *iterations.pool.activity(self.counts), whole=True):
            for stage, short, extra in attempts:
                with switch.until(switch.limit + extra):
                    taken = not switch.reason() and (yield from self._take_new_paths(stage, short))
                if taken:
                    break
            else:
                return False
        return True

    def _take_new_paths(self, stage: Stage | None, short: bool) -> Generator[Step, None, bool]:
        """Whether any was of use."""
        iterations, pool, lacking = self._iterations, self._iterations.pool, self._lacking(self._supplied)
        found = iterations.price(self._duals(short), stage=stage)
        yield iterations.step("greedy", found, pool.cost(self.counts), float(lacking.sum()), len(self.counts))
        order = np.argsort(pool.matrix(found.numbers).reduced(found.duals), kind="stable").tolist()
        if short and lacking[self._fleets].any():
            # After one more short path, a long one may fit again.
            return any(self.take(found.numbers[at], 1) for at in order)
        return sum(self.take(found.numbers[at], round(lacking.max()) + 1) for at in order) > 0

    def _lacking(self, supplied: Floats) -> Floats:
        return np.maximum(self._rows.lower - supplied, 0)

    def _duals(self, short: bool) -> Floats:
        """They reward the tasks that are lacking, or with `short` the paths that have few tasks."""
        rows, reward, lacks = self._rows, self._reward, self._lacking(self._supplied) > 0
        duals = np.zeros(len(rows))
        duals[self._tasks] = -reward if short else reward * lacks[self._tasks]
        duals[self._fleets] = reward * len(rows) * short
        used_up = self._supplied >= rows.upper
        used_up[rows.links] = False
        return np.where(used_up, -np.inf, duals)
