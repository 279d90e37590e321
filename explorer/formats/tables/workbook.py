"""Tables in an xlsx workbook."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from defusedxml.ElementTree import fromstring, iterparse
from python_calamine import CalamineWorkbook, SheetTypeEnum

from explorer.formats.clock import time_text
from explorer.formats.dates import DAY, MOMENT
from explorer.formats.tables.columns import Roles
from explorer.formats.tables.table import FAILED, Cell, Table, as_text, is_filler
from explorer.formats.text import File
from explorer.model import limits
from explorer.model.errors import InputError, listing, unknown
from explorer.model.names import key, matching

_REFERENCE = rb"""\br\s*=\s*["']([A-Za-z]+)([0-9]+)["']"""
_FILLED = re.compile(rb"<(?:\w+:)?c\s[^<>]*?" + _REFERENCE + rb"[^<>]*(?<!/)>")
_ERROR = re.compile(rb"""<(?:\w+:)?c\s[^<>]*\bt=["']e["'][^<>]*>""")
_UNCOMPUTED = re.compile(
    rb"""(<c\s(?![^<>]*\bt="str")[^<>]*>)<f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"""
)


class Workbook:
    def __init__(self, data: bytes, path: File) -> None:
        self._path = path
        self._sheets: dict[str, list[list[Cell]]] = {}
        with _readable():
            self._archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(part.file_size for part in self._archive.infolist()) > limits.MAX_FILE_BYTES:
                raise InputError(
                    f"unpacked, the workbook is past the limit of {limits.MAX_FILE_BYTES:,} bytes"
                )
            if "xl/workbook.xml" not in self._archive.namelist():
                raise InputError("this archive is not an xlsx workbook; unpack it, or save it as xlsx or CSV")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.names = [s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if not self.names:
            raise InputError("the workbook has no worksheet")

    def table(self, roles: Roles, sheet: str | None) -> Table:
        """The table on the given sheet, or on the one sheet that has such a header."""
        name = self._choose(roles, sheet)
        rows = self._cells(name)
        if not rows:
            raise InputError(f"sheet {name!r} is empty")
        _, top = roles.header_row(rows)
        body = [at for at in range(top + 1, len(rows)) if not is_filler(rows[at])]
        header = [as_text(cell) for cell in rows[top]]
        columns = [[rows[at][column] for at in body] for column in range(len(header))]
        return Table(
            self._path,
            header,
            list(map(_with_midnights, columns)),
            [at + 1 for at in body],
            f"sheet {name!r}, row",
        )

    def _choose(self, roles: Roles, sheet: str | None) -> str:
        flag, usual = ("--nodes-sheet", ["nodes"]) if "id" in roles.given else ("--sheet", ["arcs", "edges"])
        if sheet is not None:
            if not (found := matching(sheet, self.names)):
                raise InputError(f"{flag}: {unknown('sheet', sheet, self.names)}")
            return self.names[found[0]]
        names = [name for name in self.names if key(name) in usual]
        names = [name for name in names if key(name) == name.strip().lower()] or self.names
        scores = {name: roles.header_row(self._cells(name))[0] for name in names}
        names = [name for name in names if scores[name][0] == len(roles.given)]
        if len(names) > 1:
            raise InputError(f"the table could be on any of the sheets {listing(names)}: choose with {flag}")
        return names[0] if names else max(scores, key=scores.__getitem__)

    def _cells(self, name: str) -> list[list[Cell]]:
        if name not in self._sheets:
            with _readable():
                xml = self._xml(name)
                _check_extent(xml, name)
                sheet = self._book.get_sheet_by_name(name)
                rows = _to_cells(sheet.to_python(skip_empty_area=False), xml)
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                    for row in rows[top + 1 : bottom + 1]:
                        row[left : left + 1] = rows[top][left : left + 1]
                _mark_missing_values(xml, rows)
            self._sheets[name] = rows
        return self._sheets[name]

    def _xml(self, name: str) -> bytes:
        book = fromstring(self._archive.read("xl/workbook.xml"))
        sheet = next(sheet for sheet in book.iterfind(".//{*}sheet") if sheet.get("name") == name)
        link = next(value for attribute, value in sheet.items() if attribute.endswith("}id"))
        links = fromstring(self._archive.read("xl/_rels/workbook.xml.rels"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        return self._archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    # Damage shows as any error of zipfile, zlib or expat, or as a Rust panic, which is no Exception.
    except BaseException as error:
        raise InputError(f"the workbook is damaged or truncated ({error})") from None


def _position(letters: bytes, digits: bytes) -> tuple[int, int]:
    column = 0
    for letter in letters.upper():
        column = column * 26 + letter - ord("A") + 1
    return int(digits) - 1, column - 1


def _check_extent(xml: bytes, name: str) -> None:
    letters, height = {b"A"}, 1
    for cell in _FILLED.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    width = max(_position(each, b"1")[1] for each in letters) + 1
    if height * width > limits.MAX_CELLS:
        raise InputError(
            f"sheet {name!r} spans {height:,} rows and {width:,} columns, "
            f"past the limit of {limits.MAX_CELLS:,} cells"
        )


def _mark_missing_values(xml: bytes, rows: list[list[Cell]]) -> None:
    """Calamine gives errors and formulas without a result as empty, which would mean 0 or no bound."""
    tags = [(tag, FAILED[0]) for tag in _ERROR.findall(xml)]
    tags += [(tag, FAILED[1]) for tag in _UNCOMPUTED.findall(xml)]
    for tag, text in tags:
        for reference in re.findall(_REFERENCE, tag):
            row, column = _position(*reference)
            rows.extend([""] * (len(rows[0]) if rows else 0) for _ in range(row + 1 - len(rows)))
            for cells in rows if column >= len(rows[0]) else ():
                cells.extend([""] * (column + 1 - len(cells)))
            rows[row][column] = text


def _stored_days(xml: bytes) -> dict[tuple[int, int], float]:
    """The numbers in the sheet, by row and column, that are few enough days to be a time and not a date."""
    days, row, column = {}, 0, 0
    for _, element in iterparse(io.BytesIO(xml)):
        tag, reference = element.tag.rpartition("}")[2], element.get("r")
        if tag == "c":
            if place := re.fullmatch(rb"([A-Za-z]+)([0-9]+)", (reference or "").encode()):
                row, column = _position(*place.groups())
            with suppress(ValueError):
                if abs(value := float(element.findtext("{*}v") or "")) <= 366:
                    days[row, column] = value
            column += 1
        elif tag == "row":
            row, column = int(reference) if reference else row + 1, 0
            element.clear()
    return days


def _to_cells(values: list[list[Any]], xml: bytes) -> list[list[Cell]]:
    """Calamine wraps a time below zero or at 24:00 round the clock, and makes a date of a later one."""
    timed = any(isinstance(value, datetime.time | datetime.date) for row in values for value in row)
    for (row, column), days in _stored_days(xml).items() if timed else ():
        with suppress(IndexError):
            if isinstance(values[row][column], datetime.time | datetime.date):
                values[row][column] = datetime.timedelta(days=days)
    return [list(map(_cell, row)) for row in values]


def _with_midnights(cells: list[Cell]) -> Sequence[Cell]:
    """A workbook gives midnight as a bare date. Among dates with times it is one of them."""
    if not any(isinstance(cell, str) and MOMENT.fullmatch(cell) for cell in cells):
        return cells
    return [f"{cell} 00:00" if isinstance(cell, str) and DAY.fullmatch(cell) else cell for cell in cells]


def _cell(value: Any) -> Cell:
    if isinstance(value, str | float):
        return value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return time_text(round(value.total_seconds() * 1000), 1000)
    return str(value)
