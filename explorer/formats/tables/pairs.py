"""Two values in one cell, as a window is in `0-60`, `(0, 60)` and `08:00 to 09:30`."""

import math
import re
from collections.abc import Iterable
from typing import TypeAlias

from explorer.formats.clock import seconds
from explorer.formats.dates import DAY
from explorer.formats.tables.numbers import is_bound
from explorer.formats.tables.objects import cell_of
from explorer.formats.tables.table import Cell, sample
from explorer.formats.units import NO_LIMIT, split_unit

Windows: TypeAlias = list[tuple[Cell, Cell]]
_BETWEEN_WINDOWS = [re.compile(each) for each in ("[;|]", r"(?<=[])]) *,? *(?=[\[(])", ", ")]
_SEPARATORS = [re.compile(each) for each in (";", r"\s+to\s+|\.\.+|[–—~]|\s-\s", r",\s", "[,/]", "-", r"\s+")]
_NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")


def pair(cell: Cell) -> tuple[Cell, Cell] | None:
    """An end that is left open comes back as 0, or as infinity."""
    if isinstance(cell, tuple) and len(cell) == 2:
        ends = list(map(cell_of, cell))
        return _closed(*ends) if all(map(_is_end, ends)) else None
    if not isinstance(cell, str) or len(cell) > 100:
        return None
    text = re.sub("['\"]", "", cell.strip().lstrip("([{").rstrip(")]}")).strip()
    if _NUMBER.fullmatch(text) or DAY.fullmatch(text) or (text.count(":") == 1 and seconds(text) is not None):
        return None
    for separator in _SEPARATORS:
        for found in separator.finditer(text):
            low, high = text[: found.start()].strip(), text[found.end() :].strip()
            if (low or high) and _is_end(low) and _is_end(high):
                return _sharing_a_unit(low, high)
    return None


def windows(cell: Cell) -> Windows:
    """One pair, or several as a list or as text such as `0-60; 120-180`. Empty if it is neither."""
    if both := pair(cell):
        return [both]
    ways = [each.split(cell) for each in _BETWEEN_WINDOWS] if isinstance(cell, str) else [cell]
    for parts in ways:
        if isinstance(parts, list | tuple) and all(found := [pair(cell_of(part)) for part in parts]):
            return list(filter(None, found))
    return []


def mostly_pairs(cells: Iterable[Cell]) -> list[tuple[Cell, Cell]]:
    """The first pairs, if at least half of the first values are pairs and not numbers such as 1,5."""
    some = sample(cells)[:50]
    found = list(filter(None, (None if is_bound(cell) else next(iter(windows(cell)), None) for cell in some)))
    return found if 2 * len(found) >= len(some) else []


def _is_end(cell: Cell) -> bool:
    return cell == "" or is_bound(cell)


def _closed(low: Cell, high: Cell) -> tuple[Cell, Cell]:
    is_open = low == "" or (isinstance(low, str) and NO_LIMIT.fullmatch(low))
    return 0 if is_open else low, math.inf if high == "" else high


def _sharing_a_unit(low: str, high: str) -> tuple[Cell, Cell] | None:
    """`1-2 h` is in hours at both ends, and `8-10:30` is unclear."""
    if _NUMBER.fullmatch(low) and low != "0":
        number, unit = split_unit(high)
        if seconds(high) is not None:
            return None
        low += high.removeprefix(number) if unit else ""
    return _closed(low, high)
