"""When a run must stop."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from weakref import ref

from explorer.solvers import Search
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.compiled.jit import loading_seconds


def _clock() -> float:
    """It stands still while kernels are compiled, whichever of them a network turns out to need."""
    return time.perf_counter() - loading_seconds(any_thread=True)


class StopSwitch:
    """Trips at the run's time limit or on an interrupt, which also stops the searches under way."""

    def __init__(self) -> None:
        self.limit = math.inf
        self.interrupted = False
        self.searches: set[Search] = set()
        self._budgets: list[ref[Budget]] = []
        self._began: float | None = None

    def budget(self) -> Budget:
        """One that ends when this trips, for work that is no search."""
        self._budgets.append(ref(budget := Budget(self.left, None)))
        budget.interrupted = self.interrupted
        return budget

    def start(self, limit: float) -> None:
        self._began, self.limit = _clock(), limit

    @contextmanager
    def until(self, limit: float) -> Iterator[None]:
        """Another limit, inside the block."""
        before, self.limit = self.limit, limit
        try:
            yield
        finally:
            self.limit = before

    @property
    def seconds(self) -> float:
        return 0.0 if self._began is None else max(_clock() - self._began, 0.0)

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(self.limit - self.seconds, 0.0)

    def reason(self) -> str | None:
        return "interrupt" if self.interrupted else None if self.left else "time-limit"

    def interrupt(self) -> None:
        """Safe from any thread and from a signal handler."""
        self.interrupted = True
        for search in self.searches.copy():
            search.stop()
        for budget in filter(None, (each() for each in self._budgets)):
            budget.interrupted = True
