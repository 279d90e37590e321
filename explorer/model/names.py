"""Matching the names that people give to columns and resources."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]$")


def words(name: str) -> list[str]:
    """In lower case, without punctuation."""
    return _spaced(name[:1000]).split()


@lru_cache(4096)
def _spaced(name: str) -> str:
    text = unicodedata.normalize("NFKC", name).lower()
    return "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in text)


def split_words(name: str) -> list[str]:
    """As `words`, with `travelTime` in two."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))


def without_unit(name: str) -> str:
    return _BRACKETS.sub("", unicodedata.normalize("NFKC", name).strip()).strip() or name


@lru_cache(4096)
def key(name: str) -> str:
    """The same for `Travel Time (min)`, `travel_time` and `travelTime`."""
    return "".join(words(without_unit(name)))


def matching(name: str, names: Sequence[str]) -> list[int]:
    """The positions of a name that the user typed: as typed if it is there, else as loosely as needed."""
    for form in (str, str.strip, words, key):
        if found := [at for at, each in enumerate(names) if form(each) == form(name) and form(name)]:
            return found
    return []


def says_time(name: str) -> bool:
    return bool({"time", "duration"} & set(split_words(name)))


def says_load(name: str) -> bool:
    loads = {"load", "demand", "capacity", "weight", "volume", "quantity", "pallets", "kg"}
    return bool(loads & set(split_words(name))) and not says_time(name)
