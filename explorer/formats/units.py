"""The unit that each resource counts in, and what text means where a number was expected."""

import math
import re
import reprlib
from decimal import Decimal
from fractions import Fraction

from explorer.formats import clock
from explorer.formats.dates import Calendar
from explorer.model.errors import InputError, notice, unknown
from explorer.model.fixed import as_fraction, from_text
from explorer.model.names import says_time, without_unit, words

CLOCK_UNITS = ("seconds", "minutes", "hours")
INFINITY = re.compile(r"[+-]?(?:inf|infinity|∞)", re.IGNORECASE | re.ASCII)
NO_LIMIT = re.compile(r"none|null|unlimited|no limit|sys\.maxsize|(?:dbl|flt|int|long)_max", re.IGNORECASE)

_SECONDS: dict[str | None, Fraction | int] = {
    "milliseconds": Fraction(1, 1000),
    "seconds": 1,
    "minutes": 60,
    "hours": 3600,
    "days": 86400,
}
_SCALES: tuple[dict[str | None, Fraction | int], ...] = (
    _SECONDS,
    {"m": 1, "km": 1000, "mi": Fraction("1609.344"), "ft": Fraction("0.3048")},
    {"g": 1, "kg": 1000, "t": 10**6, "lb": Fraction("453.59237")},
    {"wh": 1, "kwh": 1000},
)
_SPELLINGS = {
    "milliseconds": "ms",
    "seconds": "s sec secs second",
    "minutes": "min mins minute",
    "hours": "h hr hrs hour",
    "days": "d day",
    "m": "meter meters metre metres",
    "km": "kilometers kilometres",
    "mi": "mile miles",
    "t": "tonne tonnes",
    "lb": "lbs",
    "l": "liter liters litre litres",
    "eur": "€ euro euros",
    "usd": "$",
    "gbp": "£",
    **dict.fromkeys(("ft", "g", "kg", "wh", "kwh", "cad", "chf", "m3", "pcs", "units", "pallets", "%"), ""),
}
_UNITS = {each: unit for unit, others in _SPELLINGS.items() for each in (unit, *others.split())}
_WITH_UNIT = re.compile(r"(.*\d)\s?([A-Za-z%]+|m3)\.?")


def unit_named(text: str, resource: str = "") -> str | None:
    unit = _UNITS.get(text.strip("()[] ").lower())
    return "minutes" if unit == "m" and says_time(resource) else unit


def unit_in_brackets(name: str, resource: str) -> str | None:
    return unit_named(name.strip().removeprefix(without_unit(name)), resource)


def unit_of_column(name: str) -> str | None:
    """From `time (min)`, `length_km` or `minutes`."""
    last = "".join(words(name)[-1:])
    return unit_in_brackets(name, name) or (None if last in ("d", "g", "l", "t") else unit_named(last, name))


def is_time(unit: str | None) -> bool:
    return unit in _SECONDS


def split_unit(text: str, resource: str = "") -> tuple[str, str | None]:
    """`70 min` as its number and its unit. Other text comes back whole."""
    found = _WITH_UNIT.fullmatch(text) if text[-1:] > "9" or text[-1:] in "%.3" else None
    unit = found and unit_named(found[2], resource)
    return (found[1], unit) if found and unit else (text, None)


class Units:
    """One network's. Times count in the user's unit, else in the resource's own, else in minutes."""

    def __init__(self, clock_unit: str | None = None) -> None:
        if clock_unit is not None and clock_unit not in CLOCK_UNITS:
            raise InputError(f"--clock-unit: {unknown('unit', clock_unit, CLOCK_UNITS)}")
        self._clock_unit = clock_unit
        self._told: set[str] = set()
        self.of: dict[str, str] = {}
        """By resource, where its column or its cells name one."""
        self.calendar = Calendar(())

    def time(self, text: str, resource: str, *, dated: bool) -> float | None:
        """None if `text` is no time. With `dated` it may have a date."""
        if (count := clock.seconds(text)) is not None:
            return self.converted(count, "seconds", resource, text)
        if dated and (count := self.calendar.seconds(text)) is not None:
            return self.converted(
                count, "seconds", resource, text, f" from {self.calendar.origin:%Y-%m-%d} 00:00"
            )
        return None

    def converted(
        self, count: float | Decimal, unit: str, resource: str, text: str, since: str = ""
    ) -> float:
        own = self.of.get(resource)
        if is_time(unit):
            own = self._clock_unit or (own if is_time(own) else "minutes")
        scales: tuple[dict[str | None, Fraction | int], ...] = (*_SCALES, {unit: 1})
        scale = next(each for each in scales if unit in each)
        if own not in scale:
            cause = (
                f"is in {own}"
                if own
                else "has no known unit; leave the unit out, or put it in the column's name"
            )
            raise InputError(f"{text!r} is in {unit}, but {resource!r} {cause}")
        value = (
            float(as_fraction(count) * scale[unit] / scale[own])
            if abs(float(count)) < 1e200
            else float(count)
        )
        if resource not in self._told and (since or not (self._clock_unit and is_time(unit))):
            self._told.add(resource)
            advice = "; --clock-unit changes that" * is_time(unit)
            notice(f"{resource!r} counts {own}{since}, so {text} is {value:.12g}{advice}")
        return value

    def value(self, text: str, resource: str, place: str, *, bound: bool = False) -> float:
        """Of text in a flag or in JSON. A `bound` may be a date, or a word for no limit."""
        text = text.strip()
        if INFINITY.fullmatch(text) or (bound and NO_LIMIT.fullmatch(text)):
            return -math.inf if text[0] == "-" else math.inf
        number, unit = split_unit(text, resource)
        try:
            if (value := self.time(text, resource, dated=bound)) is not None:
                return value
            if unit and re.fullmatch(r"[+-]?\d*\.?\d+", number):
                return self.converted(from_text(number), unit, resource, text)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        raise InputError(
            f"{place}: expected a number or a time such as 08:30, found the text {reprlib.repr(text)}"
        )
