"""Dives and annealings on this thread or on others, and the iterations that record what they find."""

import contextvars
import math
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property

import numpy as np

from explorer.colgen.diving.attempts import Attempts, Outcome
from explorer.colgen.diving.residual import Choice
from explorer.colgen.diving.scouts import Scout
from explorer.colgen.iterations import Iterations
from explorer.colgen.settings import CRUDE
from explorer.model.master.results import Priced, Step

_GRACE, _LEISURE = 5.0, 1.5
"""The seconds by which a first solution may pass the time limit, and by which its better searches may."""
_TURNS, _LEAST_TURN = 0.3, 0.05
"""The share of the time that a single thread takes from the tree, and the seconds that a turn counts for."""


class Improver:
    """Only the thread that makes it may call it. It may leave others working in between."""

    def __init__(self, iterations: Iterations, start: Choice, limit: float) -> None:
        self._iterations, self._switch, self._state = iterations, iterations.switch, iterations.state
        self._start, self._limit = start, limit
        self._outcomes: deque[Outcome] = deque()
        self._scouts: list[Scout] = []
        self._workers: list[Future[None]] = []
        self._executor = ThreadPoolExecutor(iterations.threads, "diving")
        self._recorded = np.zeros((len(iterations.subproblems), 3))
        """What the scouts had spent by the last iteration."""
        self._offered = self._state.best
        self._closed = False
        self._turns, self._next_turn = 0.0, 0
        """The seconds of this thread's turns in the tree, and the iteration at which the next is due."""
        if start:
            self._outcomes.append(
                Outcome("start", start, iterations.frame.score(start), np.zeros(len(iterations.frame.rows)))
            )

    @cached_property
    def _attempts(self) -> Attempts:
        iterations, timed = self._iterations, self._limit < math.inf
        return Attempts(iterations.frame, self._start, iterations.mending, timed, any(iterations.beams))

    @cached_property
    def _own_scout(self) -> Scout:
        return self._new_scout(shares_threads=True)

    @property
    def best_cost(self) -> float | None:
        """Also of a solution that waits for its iteration. Safe from any thread."""
        waiting = (each.score.cost for each in self._outcomes.copy() if not each.score.shortfall)
        return min((cost for cost in (self._state.upper_bound, *waiting) if cost is not None), default=None)

    @property
    def employed(self) -> bool:
        return bool(self._workers)

    @property
    def only_anneals(self) -> bool:
        return self._attempts.only_anneals

    def employ(self, threads: int) -> None:
        """Have so many other threads dive, until the limit."""
        self._offer_the_best()
        while len(self._workers) < threads:
            self._workers.append(
                self._executor.submit(contextvars.copy_context().run, self._work, self._new_scout())
            )

    def close(self) -> None:
        self._closed = True
        for search in self._switch.searches.copy():
            search.stop()
        self._executor.shutdown()

    def run_out(self) -> Iterator[Step]:
        """Dive on all threads until the limit, or until the solution meets the bound."""
        self.employ(self._iterations.threads)
        while not self._state.settled and wait(self._workers, timeout=0.05).not_done:
            yield from self.steps()

    def improve(self, patience: int, most: int, grace: bool = False) -> Iterator[Step]:
        """Dive on this thread, until so many in a row have gained nothing."""
        self._offer_the_best()
        failures = 0
        for made in range(1, most + 1):
            if self._state.settled or self._left() + _GRACE * grace <= 0 or self._switch.interrupted:
                return
            with self._switch.until(self._limit + _GRACE * grace):
                failures = 0 if self._attempt(self._own_scout, _GRACE * grace) else failures + 1
            yield from self.steps()
            enough = made > 1 and self.only_anneals
            if (enough or failures > patience) and (self._state.best is not None or failures > 5):
                return

    def take_turn(self) -> Iterator[Step]:
        """Between the tree's steps, if no other thread is employed. With no time limit, ever more seldom."""
        switch, iterations = self._switch, self._state.iterations
        while not (self.employed or self._state.settled or switch.reason()):
            if self._limit < math.inf:
                if self._turns > _TURNS * switch.seconds:
                    return
            elif not self.only_anneals or iterations < self._next_turn:
                return
            began, self._next_turn = switch.seconds, 3 * iterations // 2 + 1
            self._offer_the_best()
            if outcome := self._attempts.make(
                self._own_scout, self._state.root.estimate, lambda: switch.left
            ):
                self._outcomes.append(outcome)
            self._turns += switch.seconds - began + _LEAST_TURN
            yield from self.steps()

    def steps(self) -> Iterator[Step]:
        """One for each better choice since the last call."""
        iterations = self._iterations
        for worker in self._workers:
            if worker.done():
                worker.result()
        while self._outcomes:
            phase, choice, (shortfall, cost), duals = self._outcomes.popleft()
            spent = sum((scout.spent for scout in self._scouts), 0 * self._recorded)
            stage = iterations.narrow
            priced = [
                Priced(stage.text, None, -math.inf, int(n), int(labels), cpu)
                for n, labels, cpu in (spent - self._recorded).tolist()
            ]
            found = iterations.keep((column for column, _ in choice), duals, stage.text, priced, 0.0)
            counts, self._recorded = Counter[int](), spent
            for number, (_, count) in zip(found.numbers, choice, strict=True):
                counts[number] += count
            known = self._offered is self._state.best
            self._state.consider(dict(counts))
            self._offered = self._state.best if known else self._offered
            yield iterations.step(phase, found, cost, shortfall, len(counts))
        if self._workers:
            self._offer_the_best()

    def _offer_the_best(self) -> None:
        """Which the LP, the MIP or the tree may have found."""
        incumbent, best = self._attempts.incumbent, self._state.best
        if best is not self._offered and best is not None:
            incumbent.offer([], [], [(self._iterations.pool.columns[n], count) for n, count in best.items()])
        self._offered = best

    def _new_scout(self, shares_threads: bool = False) -> Scout:
        iterations = self._iterations
        each = iterations.each if shares_threads else map
        scout = Scout(
            iterations.frame,
            iterations.settings,
            iterations.beams,
            iterations.new_subproblems(),
            len(self._scouts) + 1,
            each,
        )
        self._scouts.append(scout)
        return scout

    def _left(self) -> float:
        return -math.inf if self._closed or self._switch.interrupted else self._limit - self._switch.seconds

    def _work(self, scout: Scout) -> None:
        while self._left() > 0:
            self._attempt(scout, 0.0)

    def _attempt(self, scout: Scout, grace: float) -> bool:
        """Whether it found a better choice."""

        def left() -> float:
            overdue = self._left() < -_LEISURE and not scout.has_beams
            scout.stage = CRUDE if overdue else self._iterations.narrow
            return self._left() + grace

        if outcome := self._attempts.make(scout, self._state.root.estimate, left):
            self._outcomes.append(outcome)
        return outcome is not None
