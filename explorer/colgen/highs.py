"""What the LP and the MIP share of HiGHS."""

from typing import Any

import highspy
import numpy as np

from explorer.colgen.columns import Matrix
from explorer.colgen.stopping import StopSwitch
from explorer.model.arrays import Floats
from explorer.model.errors import ExplorerError

PRIMAL, DUAL = 4, 1
"""Its simplex strategies."""


def with_rows(lower: Floats, upper: Floats, switch: StopSwitch, **options: Any) -> highspy.Highs:
    """A silent model with these rows, which stops when `switch` says so."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "small_matrix_value": 1e-12, **options}.items():
        highs.setOptionValue(name, value)
    none = np.empty(0, np.int32)
    highs.addRows(len(lower), lower, upper, 0, none, none, np.empty(0))

    # Coming back to Python is also what lets a signal's handler run.
    def ask(event: Any) -> None:
        event.interrupt(not switch.left)

    highs.cbSimplexInterrupt.subscribe(ask)
    highs.cbIpmInterrupt.subscribe(ask)
    highs.cbMipInterrupt.subscribe(ask)
    return highs


def add_columns(highs: highspy.Highs, matrix: Matrix, units: Floats, cost: Floats) -> None:
    """`units` are the rows'. `cost` is as HiGHS should see it, in place of the matrix's."""
    _, start, row, value = matrix
    lower, upper = np.zeros(len(cost)), np.full(len(cost), np.inf)
    status = highs.addCols(len(cost), cost, lower, upper, len(row), start[:-1], row, value / units[row])
    if status == highspy.HighsStatus.kError:
        raise ExplorerError("HiGHS refused a column: its cost or a coefficient is too large")
