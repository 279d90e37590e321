"""The time, the memory and the work that a search may use."""

import math
import time

from explorer.solvers.compiled.jit import loading_seconds

MEMORY = 2 * 2**30
"""Bytes for labels by default, and as many for cells."""
ENDLESS = 2**62
OVERHEAD = 30_000
"""The work that Python adds to an iteration, or to a solve for a bound."""
SPENT = "work"
"""Why an iteration stops when the budget of work runs out. The run itself goes on."""


class Stopped(Exception):
    """Cuts an iteration short. Its argument becomes `Result.stopped_by`."""


class Budget:
    """Counts solving time only: not compilation, and not the time that a consumer holds a record."""

    def __init__(
        self, time_limit: float | None, max_labels: int | None, work_limit: int | None = None
    ) -> None:
        """Unlike `most_work`, the `work_limit` ends the search."""
        self._work_limit = work_limit or ENDLESS
        self.interrupted = False
        self.work = 0
        """In the kernels' units, of about ten nanoseconds. Unlike time, it is the same in every repeat."""
        self.most_work = ENDLESS
        self.labels = 0
        """Made so far, also in passes that were given up and for bounds. It is only shown."""
        self._time_limit = math.inf if time_limit is None else time_limit
        self._max_labels = max_labels
        self._before = 0.0
        self._began: float | None = None

    def most_labels(self, resources: int) -> int:
        return self._max_labels or MEMORY // (120 + 8 * resources)

    def most_cells(self, resources: int) -> int:
        """A run that they stop names --max-labels, so that must raise them too."""
        return max(self._max_labels or 0, MEMORY // (90 + 24 * resources))

    def resume(self) -> None:
        self._before, self._began = self.seconds, time.perf_counter() - loading_seconds()

    def pause(self) -> None:
        self._before, self._began = self.seconds, None

    @property
    def seconds(self) -> float:
        running = 0.0 if self._began is None else time.perf_counter() - loading_seconds() - self._began
        return self._before + max(running, 0.0)

    def reason(self) -> str | None:
        if self.work > self._work_limit:
            return "work-limit"
        return "interrupt" if self.interrupted else "time-limit" if self.seconds >= self._time_limit else None

    def check(self) -> None:
        if reason := self.reason():
            raise Stopped(reason)
        if self.work > self.most_work:
            raise Stopped(SPENT)
