"""One step of iterative refinement on HiGHS's solution, with residuals in exact arithmetic.

The simplex method leaves every value with the rounding of the largest. This leaves each with its own.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from highspy import HighsStatus

from explorer.model.arrays import Floats


def polished(highs: Any, values: Floats, duals: Floats) -> tuple[Floats, Floats]:
    """The columns' values and the rows' duals, in HiGHS's units, for its present basis."""
    status, basic = highs.getBasicVariables()
    if status != HighsStatus.kOk or not (basic >= 0).any():
        return values, duals
    places = np.flatnonzero(basic >= 0)
    places = places[np.argsort(basic[places])]
    columns = basic[places].astype(np.int32)
    costs = highs.getCols(len(columns), columns)[2]
    _, starts, rows, entries = highs.getColsEntries(len(columns), columns)
    ends = [*starts[1 : len(columns)].tolist(), len(rows)]
    lacking = list(map(Fraction, highs.getSolution().row_value))
    reduced = np.zeros(len(basic))
    for at, column in enumerate(columns.tolist()):
        value, rest = Fraction(values[column]), Fraction(costs[at])
        for row, entry in zip(rows[starts[at] : ends[at]], entries[starts[at] : ends[at]], strict=True):
            lacking[row] -= Fraction(entry) * value
            rest -= Fraction(entry) * Fraction(duals[row])
        reduced[places[at]] = rest
    # A row that is basic itself is not held at a bound.
    shortfall = np.array(lacking, np.float64)
    shortfall[-1 - basic[basic < 0]] = 0
    values = values.copy()
    values[columns] = _corrected(values[columns], _solved(highs.getBasisSolve, shortfall)[places])
    return values, _corrected(duals, _solved(highs.getBasisTransposeSolve, reduced))


def _solved(solve: Callable[[Floats], tuple[Any, Floats]], residual: Floats) -> Floats:
    """At a size of 1, as HiGHS drops what is tiny."""
    if not (size := float(np.abs(residual).max())):
        return residual
    status, correction = solve(residual / size)
    return correction * size if status == HighsStatus.kOk else np.zeros_like(residual)


def _corrected(values: Floats, correction: Floats) -> Floats:
    """A value that was all rounding is 0."""
    return np.where(np.abs(values + correction) < 1e-6 * np.abs(correction), 0.0, values + correction)
