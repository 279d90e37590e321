"""Users' numbers, of whatever type, as ours."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from explorer.model import limits
from explorer.model.arrays import Amounts, Floats
from explorer.model.errors import InputError
from explorer.model.fixed import LONG

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


def number(value: object, place: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{place}: expected a number, found {reprlib.repr(value)}")
    return float(numbers(cast("ArrayLike", value), place))


def numbers(values: ArrayLike, place: str) -> Floats:
    """A copy as doubles, so that the caller's array may change afterwards."""
    try:
        return np.array(values, dtype=np.float64, order="C")
    except OverflowError:
        raise InputError(f"{place}: a number is out of range") from None
    except (TypeError, ValueError) as error:
        raise InputError(f"{place}: expected an array of numbers ({error})") from None


def amount(value: object, place: str) -> float | Fraction:
    """A resource's value, with all the digits that matter."""
    double = number(value, place)
    if isinstance(value, Decimal | Fraction) and LONG <= abs(double) <= limits.MAX_RESOURCE:
        return Fraction(value)
    return double


def amounts(values: ArrayLike | Sequence[Any], place: str) -> Amounts:
    """A copy, with all the digits that matter."""
    doubles = numbers(values, place)
    long = (np.abs(doubles) >= LONG) & np.isfinite(doubles)
    if not long.any() or (isinstance(values, np.ndarray) and values.dtype != object):
        return doubles
    given = np.array(values, dtype=object)[long]
    if not any(isinstance(each, Decimal | Fraction) for each in given):
        return doubles
    exact = doubles.astype(object)
    exact[long] = [amount(each, place) for each in given]
    return exact


def refuse_unless_whole(value: object, flag: str, least: int) -> None:
    """For a flag that counts something. None means that it was not given."""
    whole = isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least
    if value is not None and not whole:
        raise InputError(f"{flag} must be a whole number, {least} or more, not {value!r}")
