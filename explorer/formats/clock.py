"""Times typed as text, such as 08:30 and 1 h 30 min."""

import re

_TIME = re.compile(r"-?(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d{1,9})?))?(?:\s?([ap])\.?m\.?)?", re.IGNORECASE)

_DAYS = re.compile(r"(\d{1,6}) days?,? (\d.*)")
_PARTS = re.compile(
    r"(?:PT)?(?:(\d{1,9}) ?(?:h|hrs?|hours?) ?)?(?:(\d{1,9}) ?(?:m|mins?|minutes?) ?|(?<=h)([0-5]\d))?"
    r"(?:(\d{1,9}) ?(?:s|secs?|seconds?))?",
    re.IGNORECASE,
)


def seconds(text: str) -> float | None:
    """The seconds in `8:30`, `26:30:15`, `-0:15`, `8:30 pm`, `1 day, 2:00` or `1h30`; else None."""
    if days := _DAYS.fullmatch(text):
        rest = _on_the_clock(days[2])
        return None if rest is None else 86400 * int(days[1]) + rest
    parts = _PARTS.fullmatch(text)
    # A single part is a number with a unit, and `5 m` need not be a time.
    if parts and sum(map(bool, parts.groups())) + text.startswith("PT") > 1:
        return sum(
            int(part or 0) * size for part, size in zip(parts.groups(), (3600, 60, 60, 1), strict=True)
        )
    return _on_the_clock(text)


def _on_the_clock(text: str) -> float | None:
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
