"""Fixed-point resources: int64 millionths, so that 0.1 + 0.2 fits a bound of 0.3.

Further digits round in the path's favour: uses and lower bounds down, upper bounds up.
"""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from explorer.model.arrays import Amounts, Fixed, Flags
from explorer.model.errors import InputError, notice
from explorer.model.limits import MAX_RESOURCE

Amount: TypeAlias = float | Decimal | Fraction

SCALE = 1_000_000
NO_BOUND = 10**18 - 1
"""An upper bound that is none: the largest DECIMAL(18,6). A few of them sum within an int64."""
LONG = 1e6
"""Below this, whatever a double loses of a decimal is noise."""
COARSE = 1e9
"""Above this, doubles lie too far apart to be scaled to millionths."""


def from_text(text: str) -> float | Decimal:
    """A double where that keeps every digit that matters."""
    value = float(text)
    if len(text) > 15 and LONG <= abs(value) <= MAX_RESOURCE and Decimal(text) != Decimal(repr(value)):
        return Decimal(text)
    return value


def as_fraction(value: Amount) -> Fraction:
    """A double stands for its shortest decimal."""
    return Fraction(repr(float(value)) if isinstance(value, float) else value)


def _noise(size: Any) -> Any:
    """How far arithmetic on doubles may have strayed from a whole number of millionths."""
    return 1e-10 + np.minimum(size * 1e-15, 1e-8)


def to_millionths(value: Amount, *, up: bool = False) -> int:
    """One finite value, rounded as `Converter` rounds many."""
    if isinstance(value, float) and abs(value) <= COARSE and round(value * SCALE) / SCALE == value:
        return round(value * SCALE)
    exact = as_fraction(value) * SCALE
    if abs(exact - round(exact)) <= _noise(abs(float(value))) * SCALE:
        return round(exact)
    return math.ceil(exact) if up else math.floor(exact)


class Converter:
    """Turns one instance's numbers into millionths, with one notice for all that it rounds."""

    def __init__(self, *, quiet: bool = False) -> None:
        self._told = quiet

    def __call__(
        self, given: Amounts, place: Callable[..., str], *, up: bool | Flags = False, unbounded: bool = False
    ) -> Fixed:
        """`place` names a value from its index, and `up` broadcasts. With `unbounded`, +inf is no bound."""
        values = given.astype(np.float64, copy=False)
        free = np.isposinf(values) & unbounded
        values = np.where(free, 0.0, values)
        bad = ~(np.abs(values) <= MAX_RESOURCE)
        if bad.any():
            at = tuple(np.argwhere(bad)[0])
            raise InputError(f"{place(*at)}: {complaint(values[at], MAX_RESOURCE)}")
        whole = np.trunc(values)
        fixed: Fixed = whole.astype(np.int64) * SCALE + np.rint((values - whole) * SCALE).astype(np.int64)
        rest = values - fixed / SCALE
        rounded = (np.abs(rest) > _noise(np.abs(values))) & (values != whole)
        fixed += rounded * np.where(up, rest > 0, -1 * (rest < 0))
        one_by_one = (np.abs(values) > COARSE) & (values != whole)
        if given.dtype == object:
            one_by_one |= np.array([isinstance(each, Fraction) for each in given.flat]).reshape(given.shape)
        for at in map(tuple, np.argwhere(one_by_one)):
            below, above = to_millionths(given[at]), to_millionths(given[at], up=True)
            fixed[at], rounded[at] = above if np.broadcast_to(up, given.shape)[at] else below, below != above
        if rounded.any() and not self._told:
            self._told = True
            at = tuple(np.argwhere(rounded)[0])
            notice(
                f"resources keep six decimals, so further digits are rounded in the path's favour; "
                f"the first is {float(values[at])!r} at {place(*at)}"
            )
        fixed[free] = NO_BOUND
        return fixed


def assigned(array: Amounts, where: Any, values: Amounts) -> Amounts:
    """`array[where] = values`, in a copy if the array cannot hold their digits."""
    array = array.astype(np.result_type(array, values), copy=False)
    array[where] = values
    return array


def added(one: Amounts, other: Amounts) -> Amounts:
    """The sums, with all the digits that matter."""
    total: Amounts = one.astype(np.float64) + other.astype(np.float64)
    sizes = np.abs(one.astype(np.float64)) + np.abs(other.astype(np.float64))
    long = np.nonzero((sizes >= LONG) & (sizes <= 2 * MAX_RESOURCE) & ((one % 1 != 0) | (other % 1 != 0)))
    if not len(long[0]):
        return total
    sums = [
        as_fraction(a) + as_fraction(b) for a, b in zip(one[long].tolist(), other[long].tolist(), strict=True)
    ]
    return assigned(total, long, np.array(sums, object))


def complaint(value: Amount, limit: float) -> str:
    """Why a number outside ±limit is refused."""
    if math.isnan(value):
        return "NaN is not a number"
    return f"{float(value):g} is out of range (the limit is ±{limit:,.0f})"


def to_number(millionths: int) -> int | float:
    """A value as users wrote it: an integer where it is whole."""
    millionths = int(millionths)
    return millionths // SCALE if millionths % SCALE == 0 else millionths / SCALE


def to_exact(millionths: int) -> int | float | Decimal:
    """As `to_number`, but a Decimal where a double would lose a digit."""
    value = to_number(millionths)
    if abs(value) <= COARSE or as_fraction(value) * SCALE == millionths:
        return value
    return Decimal(f"{millionths}e-6")
