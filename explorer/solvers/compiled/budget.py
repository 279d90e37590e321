"""The time and the memory that a search may use."""

import math
import time

from explorer.solvers.compiled.jit import loading_seconds

MEMORY = 2 * 2**30
"""Bytes for labels by default, and as many for cells."""


class Stopped(Exception):
    """Cuts an iteration short. Its argument becomes `Result.stopped_by`."""


class Budget:
    """Counts solving time only: not compilation, and not the time that a consumer holds a record."""

    def __init__(self, time_limit: float | None, max_labels: int | None) -> None:
        self.interrupted = False
        self._time_limit = math.inf if time_limit is None else time_limit
        self._max_labels = max_labels
        self._before = 0.0
        self._began: float | None = None

    def most_labels(self, resources: int) -> int:
        return self._max_labels or MEMORY // (120 + 8 * resources)

    def resume(self) -> None:
        self._began = time.perf_counter() - loading_seconds()

    def pause(self) -> None:
        self._before, self._began = self.seconds, None

    @property
    def seconds(self) -> float:
        running = 0.0 if self._began is None else time.perf_counter() - loading_seconds() - self._began
        return self._before + max(running, 0.0)

    def reason(self) -> str | None:
        return "interrupt" if self.interrupted else "time-limit" if self.seconds >= self._time_limit else None

    def check(self) -> None:
        if reason := self.reason():
            raise Stopped(reason)
