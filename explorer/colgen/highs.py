"""What the LP and the MIP share of HiGHS."""

from typing import Any

import highspy
import numpy as np

from explorer.colgen.columns import Matrix
from explorer.colgen.halt import Halt
from explorer.model.errors import ExplorerError
from explorer.model.problem import Problem


def cost_unit(problem: Problem) -> float:
    """What HiGHS sees as a cost of 1. Its tolerances are absolute, so they need costs of a usual size."""
    costs = np.abs(np.concatenate([network.instance.cost for network in problem.networks]))
    if not costs.any():
        return 1.0
    unit = max(np.median(costs[costs > 0]) / 128, costs.max() / 1e8, 1e-300)
    return float(2 ** np.round(np.log2(unit)))


def with_rows(problem: Problem, halt: Halt, **options: Any) -> highspy.Highs:
    """A silent model with the problem's rows, which stops when `halt` says so."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    none = np.empty(0, np.int32)
    highs.addRows(len(problem._rows), problem._lower, problem._upper, 0, none, none, np.empty(0))

    # Coming back to Python is also what lets a signal's handler run.
    def ask(event: Any) -> None:
        event.interrupt(not halt.left)

    highs.cbSimplexInterrupt.subscribe(ask)
    highs.cbMipInterrupt.subscribe(ask)
    return highs


def add_columns(highs: highspy.Highs, matrix: Matrix, scale: float) -> None:
    cost, start, row, value = matrix
    lower, upper = np.zeros(len(cost)), np.full(len(cost), np.inf)
    status = highs.addCols(len(cost), cost * scale, lower, upper, len(row), start[:-1], row, value)
    if status == highspy.HighsStatus.kError:
        raise ExplorerError("HiGHS refused a column: its cost or a coefficient is too large")
