"""When a search must stop."""

import math
import time

from explorer.solvers.kernels.jit import loading_seconds


class Stopped(Exception):
    """Cuts an iteration short. Its argument becomes `Result.stopped_by`."""


class Clock:
    """Counts solving time only: not compilation, and not the time that a consumer holds a record."""

    def __init__(self, limit: float | None) -> None:
        self.interrupted = False
        self._limit = math.inf if limit is None else limit
        self._before = 0.0
        self._began: float | None = None

    def resume(self) -> None:
        self._began = time.perf_counter() - loading_seconds()

    def pause(self) -> None:
        self._before, self._began = self.seconds, None

    @property
    def seconds(self) -> float:
        running = 0.0 if self._began is None else time.perf_counter() - loading_seconds() - self._began
        return self._before + max(running, 0.0)

    def reason(self) -> str | None:
        return "interrupt" if self.interrupted else "time-limit" if self.seconds >= self._limit else None

    def check(self) -> None:
        if reason := self.reason():
            raise Stopped(reason)
