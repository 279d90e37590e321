"""Formats of bare numbers that are not read, and could be mistaken for damaged files of those that are."""

import re

from explorer.model.errors import InputError

_LAYOUTS = {
    r"3 9 9": "a pickup and delivery problem in the format of Li and Lim (2003)",
    r"4( 2)+ ([7-9]|\d\d)": "a multi-depot or periodic routing problem in Cordeau's format",
}
"""By how many numbers stand on each of the first lines."""


def widths(text: str) -> list[int]:
    """The words on each of the first lines that are not blank."""
    return [len(words) for line in text[:20_000].split("\n") if (words := line.split())]


def refuse(text: str) -> None:
    if re.fullmatch(r"[-+.\d\s]+", text[:200]):
        for layout, name in _LAYOUTS.items():
            if re.match(rf"{layout}\b", " ".join(map(str, widths(text)))):
                raise InputError(f"this is {name}, which explorer does not read")
