"""Fixed-point resources: int64 millionths, so that 0.1 + 0.2 fits a bound of 0.3."""

from collections.abc import Callable
from decimal import Decimal

import numpy as np

from explorer.model.arrays import Fixed, Floats
from explorer.model.errors import InputError, notice
from explorer.model.limits import MAX_RESOURCE

SCALE = 1_000_000
NO_BOUND = 10**18 - 1
"""An upper bound that is none: the largest DECIMAL(18,6). A few of them sum within an int64."""


class Converter:
    """Turns one instance's numbers into millionths, with one notice for all that it rounds."""

    def __init__(self) -> None:
        self._told = False

    def __call__(self, values: Floats, place: Callable[..., str], *, unbounded: bool = False) -> Fixed:
        """`place` names a value from its index. With `unbounded`, +inf means no bound."""
        free = np.isposinf(values) & unbounded
        values = np.where(free, 0.0, values)
        bad = ~(np.abs(values) <= MAX_RESOURCE)
        if bad.any():
            at = tuple(np.argwhere(bad)[0])
            raise InputError(f"{place(*at)}: {complaint(values[at], MAX_RESOURCE)}")
        whole = np.trunc(values)
        millionths = (values - whole) * SCALE
        fixed: Fixed = whole.astype(np.int64) * SCALE + np.rint(millionths).astype(np.int64)
        # Up here a double is coarser than a millionth, and its shortest decimal is what was meant.
        for index in np.argwhere((np.abs(values) > 1e9) & (millionths != 0)):
            fixed[tuple(index)] = round(Decimal(repr(float(values[tuple(index)]))) * SCALE)
        rounded = np.abs(fixed / SCALE - values) > 4 * np.spacing(np.abs(values))
        if rounded.any() and not self._told:
            self._told = True
            at = tuple(np.argwhere(rounded)[0])
            notice(
                f"resources keep six decimals, so further digits are rounded; the first is "
                f"{float(values[at])!r} at {place(*at)}"
            )
        fixed[free] = NO_BOUND
        return fixed


def complaint(value: float, limit: float) -> str:
    """Why a number outside ±limit is refused."""
    if np.isnan(value):
        return "NaN is not a number"
    return f"{value:g} is out of range (the limit is ±{limit:,.0f})"


def to_number(millionths: int) -> int | float:
    """A value as users wrote it: an integer where it is whole."""
    millionths = int(millionths)
    return millionths // SCALE if millionths % SCALE == 0 else millionths / SCALE
