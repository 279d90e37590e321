"""What a worksheet's XML says of its cells, where Calamine's values would mislead."""

import datetime
import io
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from defusedxml.ElementTree import fromstring, iterparse

from explorer.formats.tables.table import ERROR, NOT_COMPUTED, Days

_FORMULA_OR_ERROR = re.compile(rb"""<(?:\w+:)?f[\s/>]|\bt=["']e["']""")


class Maker(NamedTuple):
    """The signs that a program wrote the workbook, and that no spreadsheet has saved it since."""

    uncalculated: bool
    duration_styles: Collection[str]
    """Those under which pandas and polars save a duration as a number of days."""

    @classmethod
    def of(cls, workbook: bytes, styles: bytes | None, has_tables: bool) -> "Maker":
        asks = fromstring(workbook).find("{*}calcPr")
        if asks is None or asks.get("fullCalcOnLoad") not in ("1", "true"):
            return cls(False, ())
        found = set()
        for at, style in enumerate(fromstring(styles).iterfind("{*}cellXfs/{*}xf") if styles else ()):
            # pandas shows it as a whole number. Polars centres every cell, and formats every other number.
            centred = has_tables and style.find("{*}alignment[@vertical='center']") is not None
            if style.get("numFmtId") == "1" or (style.get("numFmtId") == "0" and centred):
                found.add(str(at))
        return cls(True, found)


class _Stored(NamedTuple):
    row: int
    column: int
    kind: str
    style: str
    has_formula: bool
    text: str


def position(letters: bytes, digits: bytes) -> tuple[int, int]:
    column = 0
    for letter in letters.upper():
        column = column * 26 + letter - ord("A") + 1
    return int(digits) - 1, column - 1


def correct(values: list[list[Any]], xml: bytes, maker: Maker) -> None:
    """Mend Calamine's `values` of the sheet, in place."""
    timed = any(isinstance(value, datetime.time | datetime.date) for row in values for value in row)
    if not (timed or maker.duration_styles or _FORMULA_OR_ERROR.search(xml)):
        return
    styled: dict[int, list[int]] = {}
    for cell in _cells(xml):
        # Calamine gives these as empty, or as a program's placeholder, which would mean 0 or no bound.
        if cell.kind == "e":
            _put(values, cell, ERROR)
        elif cell.has_formula and _lacks_result(cell, maker):
            _put(values, cell, NOT_COMPUTED)
        else:
            with suppress(IndexError, ValueError):
                value = values[cell.row][cell.column]
                # It wraps a time below zero or at 24:00 round the clock, and makes a date of a later one.
                if isinstance(value, datetime.time | datetime.date) and abs(float(cell.text)) <= 366:
                    values[cell.row][cell.column] = datetime.timedelta(days=float(cell.text))
                elif isinstance(value, float) and cell.style in maker.duration_styles:
                    styled.setdefault(cell.column, []).append(cell.row)
    for column, rows in styled.items():
        if any(_is_like_days(values[row][column]) for row in rows):
            for row in rows:
                values[row][column] = Days(values[row][column])


def _lacks_result(cell: _Stored, maker: Maker) -> bool:
    if maker.uncalculated:
        return cell.text in ("", "0")
    return not cell.text and cell.kind != "str"


def _is_like_days(value: float) -> bool:
    """Part of one, or whole seconds that make an endless decimal."""
    seconds = value * 86400
    return 0 < abs(value) < 1 or (round(value, 6) != value and abs(seconds - round(seconds, 0)) < 1e-6)


def _put(values: list[list[Any]], cell: _Stored, text: str) -> None:
    values.extend([""] * (len(values[0]) if values else 0) for _ in range(cell.row + 1 - len(values)))
    for row in values if cell.column >= len(values[0]) else ():
        row.extend([""] * (cell.column + 1 - len(row)))
    values[cell.row][cell.column] = text


def _cells(xml: bytes) -> Iterator[_Stored]:
    row, column = 0, 0
    for _, element in iterparse(io.BytesIO(xml)):
        tag, reference = element.tag.rpartition("}")[2], element.get("r")
        if tag == "c":
            if place := re.fullmatch(rb"([A-Za-z]+)([0-9]+)", (reference or "").encode()):
                row, column = position(*place.groups())
            parts = {part.tag.rpartition("}")[2]: part.text or "" for part in element}
            yield _Stored(
                row, column, element.get("t", "n"), element.get("s", "0"), "f" in parts, parts.get("v", "")
            )
            column += 1
        elif tag == "row":
            row, column = int(reference) if reference else row + 1, 0
            element.clear()
