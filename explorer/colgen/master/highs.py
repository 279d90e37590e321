"""What the LP and the MIP share of HiGHS."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

import highspy
import numpy as np

from explorer.colgen.master.columns import Matrix
from explorer.colgen.stopping import StopSwitch
from explorer.model.arrays import Floats
from explorer.model.errors import ExplorerError
from explorer.system.waiting import on_a_thread

T = TypeVar("T")

PRIMAL, DUAL = 4, 1
"""Its simplex strategies."""
_SMALL, _MOMENT = 300, 0.25
"""An LP of so few rows first gets so many seconds on this thread, as changing threads would slow it."""


class Model(highspy.Highs):
    """A silent model with these rows, which stops when `switch` says so."""

    def __init__(self, lower: Floats, upper: Floats, switch: StopSwitch, **options: Any) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        for name, value in {"output_flag": False, "small_matrix_value": 1e-12, **options}.items():
            self.setOptionValue(name, value)
        none = np.empty(0, np.int32)
        self.addRows(len(lower), lower, upper, 0, none, none, np.empty(0))
        self._switch = switch

    def run_lp(self) -> None:
        if self.getNumRow() <= _SMALL and self._switch.left:
            self.setOptionValue("time_limit", self.getRunTime() + _MOMENT)
            self.run()
            if self.is_broken:
                return
            self.setOptionValue("time_limit", np.inf)
            if self.getModelStatus() != highspy.HighsModelStatus.kTimeLimit:
                return
        self.apart(self.run)

    def apart(self, call: Callable[[], T], give_up: Callable[[], bool] = lambda: False) -> T | None:
        """On a worker thread. After `give_up`, which gives None, or an exception, the model is spent.

        Only here may HiGHS call back. On the main thread a signal's handler would run inside the callback,
        and an exception from it would wreck HiGHS.
        """
        cancelled = threading.Event()
        callbacks = self.cbSimplexInterrupt, self.cbIpmInterrupt, self.cbMipInterrupt

        def ask(event: Any) -> None:
            event.interrupt(cancelled.is_set() or not self._switch.left)

        def work() -> T:
            for callback in callbacks:
                callback.subscribe(ask)
            result = call()
            for callback in callbacks if not self.is_broken else ():
                callback.unsubscribe(ask)
            self.resetThreadScheduler(False)  # left to the thread's end, this can deadlock on Windows
            return result

        return on_a_thread(work, cancelled.set, give_up)

    @property
    def is_broken(self) -> bool:
        """If so, any further call may crash."""
        return self.getModelStatus() == highspy.HighsModelStatus.kSolveError

    def add_columns(self, matrix: Matrix, units: Floats, cost: Floats) -> None:
        """`units` are the rows'. `cost` is as HiGHS should see it, in place of the matrix's."""
        _, start, row, value = matrix
        lower, upper = np.zeros(len(cost)), np.full(len(cost), np.inf)
        status = self.addCols(len(cost), cost, lower, upper, len(row), start[:-1], row, value / units[row])
        if status == highspy.HighsStatus.kError:
            raise ExplorerError("HiGHS refused a column: its cost or a coefficient is too large")
