"""Resource values typed as text: times such as 08:30, and words for no bound."""

import math
import re
import reprlib

from explorer.model.errors import InputError, notice, unknown

SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600}
INFINITY = re.compile(r"[+-]?(?:inf|infinity|∞)", re.IGNORECASE | re.ASCII)
_TIME = re.compile(r"-?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?(?:\s?([ap])\.?m\.?)?", re.IGNORECASE)


def seconds(text: str) -> float | None:
    """The seconds in `8:30`, `26:30:15`, `-0:15` or `8:30 pm`; None for anything else."""
    time = _TIME.fullmatch(text)
    if not time:
        return None
    hours, sign = int(time[1]), -1 if text[0] == "-" else 1
    if time[4]:
        if not 1 <= sign * hours <= 12:
            return None
        hours = hours % 12 + (12 if time[4] in "pP" else 0)
    return sign * (hours * 3600 + int(time[2]) * 60 + float(time[3] or 0))


def time_text(count: int, per_second: int) -> str:
    """A duration as `seconds` reads it. `per_second` is a power of ten."""
    whole, fraction = divmod(abs(count), per_second)
    minutes, second = divmod(whole, 60)
    text = f"{'-' * (count < 0)}{minutes // 60:02}:{minutes % 60:02}"
    if second or fraction:
        text += f":{second:02}.{str(per_second + fraction)[1:]}".rstrip("0").rstrip(".")
    return text


class Clock:
    """Counts one network's times in the user's unit, else the resource's own, else minutes, and says so."""

    def __init__(self, unit: str | None = None) -> None:
        if unit is not None and unit not in SECONDS:
            raise InputError(f"--clock-unit: {unknown('unit', unit, SECONDS)}")
        self._unit = unit
        self._told: set[str] = set()
        self.units: dict[str, str] = {}
        """By resource, where its column names one."""

    def read(self, text: str, resource: str) -> float | None:
        """None if `text` is not a time."""
        count = seconds(text)
        if count is None:
            return None
        unit = self._unit or self.units.get(resource, "minutes")
        value = count / SECONDS[unit]
        if self._unit is None and resource not in self._told:
            self._told.add(resource)
            notice(f"{resource!r} counts {unit}, so {text} is {value:.12g}; --clock-unit changes that")
        return value

    def value(self, text: str, resource: str, place: str) -> float:
        """What text means where a number was expected."""
        text = text.strip()
        if INFINITY.fullmatch(text):
            return -math.inf if text[0] == "-" else math.inf
        value = self.read(text, resource)
        if value is None:
            raise InputError(
                f"{place}: expected a number or a time such as 08:30, found the text {reprlib.repr(text)}"
            )
        return value
