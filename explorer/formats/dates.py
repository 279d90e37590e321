"""Dates with times, counted from the midnight that begins the earliest."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta, timezone

from explorer.formats.clock import seconds
from explorer.model.errors import InputError

DAY = re.compile(r"(\d{4}(?=[-/.]\d\d?[-/.]\d\d?(?!\d))|\d\d?(?=[-/.]\d\d?[-/.]\d{4}))[-/.](\d+)([-/.])(\d+)")
MOMENT = re.compile(
    DAY.pattern + r"(?:T|,? +)(\d\d?:[\d:.]+(?: ?[AaPp][Mm])?) ?(Z|UTC|([+-]\d\d):?([0-5]\d)?)?", re.ASCII
)


class Calendar:
    """The dates of one network, which together settle whether the day or the month comes first."""

    def __init__(self, texts: Iterable[str]) -> None:
        found = list(filter(None, map(MOMENT.fullmatch, texts)))
        open_order = [each for each in found if len(each[1]) < 4 and each[3] != "."]
        self._day_first = not any(int(each[2]) > 12 for each in open_order)
        settled = not self._day_first or any(int(each[1]) > 12 for each in open_order)
        if not settled and len({(int(each[1]), int(each[2]), each[4]) for each in open_order}) > 1:
            raise InputError(
                f"{open_order[0][0]!r} may have its day or its month first; write dates as 2026-03-01 08:00"
            )
        self._zoned = bool(found and found[0][6])
        self.origin = None
        if moments := list(filter(None, map(self._moment, found))):
            self.origin = min(moments).replace(hour=0, minute=0, second=0, microsecond=0)

    def seconds(self, text: str) -> float | None:
        """None if it is no date with a time."""
        if not (found := MOMENT.fullmatch(text)):
            return None
        if self.origin is None:
            raise InputError(f"{text!r} is a date, and only windows can have dates and limits beside them")
        if bool(found[6]) != self._zoned:
            raise InputError(f"{text!r}: some dates have a time zone and some have none; write them alike")
        if (moment := self._moment(found)) is None:
            raise InputError(f"{text!r} is not in the calendar")
        return (moment - self.origin).total_seconds()

    def _moment(self, found: re.Match[str]) -> datetime | None:
        first, second, third = int(found[1]), int(found[2]), int(found[4])
        day = (first, second, third) if len(found[1]) == 4 else (third, second, first)
        if len(found[1]) < 4 and found[3] != "." and not self._day_first:
            day = third, first, second
        if (time := seconds(found[5])) is None:
            return None
        try:
            sign = -1 if (found[7] or "").startswith("-") else 1
            offset = timedelta(hours=int(found[7] or 0), minutes=sign * int(found[8] or 0))
            return datetime(*day, tzinfo=timezone(offset) if offset else UTC) + timedelta(seconds=time)
        except (ValueError, OverflowError):
            return None
