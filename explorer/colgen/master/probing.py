"""Strong branching over the columns that a master holds, with no pricing."""

import math
from collections.abc import Sequence

import highspy
import numpy as np

from explorer.colgen.master.highs import DUAL, Model
from explorer.model.arrays import Floats

_PIVOTS = 100
"""For each trial of a split. It only ranks the candidates, so it need not reach the optimum."""


def rises(model: Model, rows: Floats, values: Sequence[float]) -> Floats:
    """By row, how far the solved model's objective rises if the row's value is rounded down, and up.

    The model is of no use afterwards.
    """
    before, last, found = model.getObjectiveValue(), model.getNumRow(), np.zeros((len(rows), 2))
    model.setOptionValue("simplex_strategy", DUAL)
    model.setOptionValue("simplex_iteration_limit", _PIVOTS)
    model.addRow(-np.inf, np.inf, 0, np.empty(0, np.int32), np.empty(0))
    basis = model.getBasis()
    for at, (row, value) in enumerate(zip(rows, values, strict=True)):
        model.deleteRows(1, np.array([last], np.int32))
        held = np.flatnonzero(row).astype(np.int32)
        model.addRow(-np.inf, np.inf, len(held), held, row[held])
        for side, ends in enumerate(((-np.inf, math.floor(value)), (math.ceil(value), np.inf))):
            model.changeRowBounds(last, *ends)
            model.setBasis(basis)
            model.run_lp()
            if model.is_broken:
                return found
            infeasible = model.getModelStatus() == highspy.HighsModelStatus.kInfeasible
            found[at, side] = np.inf if infeasible else model.getObjectiveValue() - before
    return found
