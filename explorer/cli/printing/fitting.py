"""Laying out a table, and fitting it to a terminal by wrapping, shortening and leaving out columns."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from explorer.cli.printing.terminal import width_of, wrapped

_GAP = "  "
_CUT = "..."
_NARROW = 20
"""No column is squeezed to less."""
_FOREMOST = (
    *("run", "iteration", "node", "status", "cost", "upper bound", "objective", "phase", "tasks"),
    *(
        "algorithm",
        "instance",
        "pricing",
        "lp objective",
        "am percent",
        "t percent",
        "lower bound",
        "seconds",
    ),
    *("options", "iterations", "labels", "cells", "description"),
)
"""After a table's first column, these are the last to be left out. The others go from the right."""


@dataclass
class PrintedColumn:
    name: str
    texts: Sequence[str]
    numeric: bool
    items: Callable[[int], Sequence[str]]
    """Of a row's value, if that is a list, which may lose those in its middle."""

    @cached_property
    def width(self) -> int:
        return max(map(width_of, (self.name, *self.texts)))

    @cached_property
    def least_width(self) -> int:
        if self.numeric or self.width <= _NARROW:
            return self.width
        words = (word for text in set(self.texts) for word in text.split(" ") if len(word) > _NARROW)
        return max(_NARROW, width_of(self.name), *(width_of(word) for word in words if _is_number(word)))

    def cell(self, row: int, width: int) -> tuple[list[str], bool]:
        """Its lines, and whether they lack anything."""
        if width_of(text := self.texts[row]) <= width:
            return [text], False
        if items := self.items(row):
            return [_shortened_list(items, width)], True
        short = " ".join(_shortened_word(word, width) for word in text.split(" "))
        return wrapped(short, width), short != text


def by_importance(names: Sequence[str]) -> list[int]:
    """The columns' positions."""
    ranks = {name: rank for rank, name in enumerate(_FOREMOST)}
    return sorted(
        range(len(names)), key=lambda at: ranks.get(names[at].replace("_", " "), len(ranks)) if at else -1
    )


def kept(widths: Sequence[int], order: Sequence[int], room: int, gap: int = len(_GAP)) -> list[int]:
    """The positions of the columns that fit when they are taken in this order. The first always does."""
    chosen: list[int] = []
    for at in order:
        if not chosen or widths[at] <= room:
            chosen.append(at)
            room -= widths[at] + gap
    return sorted(chosen)


def lay_out(columns: Sequence[PrintedColumn], room: int | None) -> tuple[list[str], list[str], list[str]]:
    """The lines, then the names of the columns that were left out and of those that were shortened."""
    widths = _widths(columns, room)
    shown = [(columns[at], width) for at, width in widths.items()]
    lines, shortened = [_line(shown, [column.name for column, _ in shown])], dict[str, None]()
    for row in range(len(columns[0].texts) if columns else 0):
        cells = [column.cell(row, width) for column, width in shown]
        shortened |= {column.name: None for (column, _), (_, cut) in zip(shown, cells, strict=True) if cut}
        lines += (_line(shown, texts) for texts in zip_longest(*(each for each, _ in cells), fillvalue=""))
    return lines, [column.name for at, column in enumerate(columns) if at not in widths], list(shortened)


def _widths(columns: Sequence[PrintedColumn], room: int | None) -> dict[int, int]:
    """By position, for the columns that are shown."""
    if room is None or sum(column.width + len(_GAP) for column in columns) - len(_GAP) <= room:
        return {at: column.width for at, column in enumerate(columns)}
    first, *others = by_importance([column.name for column in columns])
    others.sort(key=lambda at: set(columns[at].texts) <= {"", "-"})  # empty columns last
    least = [column.least_width for column in columns]
    widths = {at: least[at] for at in kept(least, [first, *others], room)}
    spare = max(room - sum(widths.values()) - len(_GAP) * (len(widths) - 1), 0)
    # Those that lack least come first, so that as many as possible are whole.
    for at in sorted(widths, key=lambda at: columns[at].width - least[at]):
        extra = min(columns[at].width - least[at], spare)
        widths[at], spare = widths[at] + extra, spare - extra
    return widths


def _line(shown: Sequence[tuple[PrintedColumn, int]], texts: Sequence[str]) -> str:
    def padded() -> Iterator[str]:
        for (column, width), text in zip(shown, texts, strict=True):
            pad = " " * (width - width_of(text))
            yield pad + text if column.numeric else text + pad

    return _GAP.join(padded()).rstrip()


def _shortened_list(items: Sequence[str], width: int) -> str:
    """As many whole items from both ends as fit."""
    best = f"[{_CUT}]"
    for count in range(1, len(items)):
        ends = [*items[: (count + 1) // 2], _CUT, *items[len(items) - count // 2 :]]
        if width_of(text := f"[{', '.join(ends)}]") > width:
            break
        best = text
    return best


def _shortened_word(word: str, width: int) -> str:
    """Both ends stay, since names often differ in their last characters."""
    if width_of(word) <= width:
        return word
    size = min(width - len(_CUT), len(word))
    while width_of(text := word[: (size + 1) // 2] + _CUT + word[len(word) - size // 2 :]) > width:
        size -= 1
    return text


def _is_number(word: str) -> bool:
    return bool(re.fullmatch(r"\W*\d[\d.]*(e[-+]?\d+)?\W*", word))
