"""Tables in an xlsx workbook."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from defusedxml.ElementTree import fromstring
from python_calamine import CalamineWorkbook, SheetTypeEnum

from explorer.formats.clock import time_text
from explorer.formats.dates import DAY, MOMENT
from explorer.formats.tables import stored_cells
from explorer.formats.tables.columns import Roles
from explorer.formats.tables.table import Cell, Table, as_text, is_filler
from explorer.formats.text import File
from explorer.model import limits
from explorer.model.errors import InputError, listing, unknown
from explorer.model.names import key, matching

_FILLED = re.compile(rb"""<(?:\w+:)?c\s[^<>]*?\br\s*=\s*["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""")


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
            if "xl/workbook.xml" not in (parts := self._archive.namelist()):
                raise InputError("this archive is not an xlsx workbook; unpack it, or save it as xlsx or CSV")
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            self.names = [s.name for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
            self._maker = stored_cells.Maker.of(
                self._archive.read("xl/workbook.xml"),
                self._archive.read("xl/styles.xml") if "xl/styles.xml" in parts else None,
                any(part.startswith("xl/tables/") for part in parts),
            )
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
                values = sheet.to_python(skip_empty_area=False)
                stored_cells.correct(values, xml, self._maker)
                rows = [list(map(_cell, row)) for row in values]
                for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
                    for row in rows[top + 1 : bottom + 1]:
                        row[left : left + 1] = rows[top][left : left + 1]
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


def _check_extent(xml: bytes, name: str) -> None:
    letters, height = {b"A"}, 1
    for cell in _FILLED.finditer(xml):
        letters.add(cell[1])
        height = max(height, int(cell[2]))
    width = max(stored_cells.position(each, b"1")[1] for each in letters) + 1
    if height * width > limits.MAX_CELLS:
        raise InputError(
            f"sheet {name!r} spans {height:,} rows and {width:,} columns, "
            f"past the limit of {limits.MAX_CELLS:,} cells"
        )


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
