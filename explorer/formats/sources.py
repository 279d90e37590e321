"""What users hand over: a path, an open file or a DataFrame."""

import os
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.formats.tables import delimited
from explorer.formats.tables.columns import Roles
from explorer.formats.tables.table import Table
from explorer.formats.text import Given, decode, naming, read_bytes, read_open
from explorer.model.errors import InputError

if TYPE_CHECKING:
    from explorer.formats.tables.workbook import Workbook

_BINARY = {b"PAR1": "parquet", b"PK\x03\x04": "xlsx"}
_REFUSED = {
    b"\xd0\xcf\x11\xe0": "an xls workbook or one with a password; save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
}


class Source:
    """Messages call it by its path, or else by its `role`."""

    def __init__(self, given: Given, role: str, encoding: str | None) -> None:
        is_path, is_open = isinstance(given, str | os.PathLike), callable(getattr(given, "read", None))
        path = given if is_path else getattr(given, "name", None) if is_open else None
        named = isinstance(path, str | os.PathLike)
        self.name: str = os.fsdecode(path) if named else role  # type: ignore[arg-type]
        self.stem = os.fsencode(Path(self.name).stem).decode(errors="replace") if named else "instance"
        self._frame: Any = None if is_path or is_open else given
        self._encoding, self.data = encoding, b""
        self.kind = "frame"
        """`frame`, `parquet`, `xlsx` or `text`."""
        if is_path or is_open:
            with naming(self.name):
                self.data = read_bytes(given) if is_path else read_open(given)
                self.kind = _kind(self.data)

    @cached_property
    def text(self) -> str:
        encoding = self._encoding
        if re.match(rb"\s*<\?xml", self.data[:300]):
            from explorer.formats.tables.graphml import declared_encoding

            encoding = encoding or declared_encoding(self.data)
        text, self.data = decode(self.data, self.name, encoding), b""
        return text

    def table(self, roles: Roles, sheet: str | None = None, usual: Sequence[str] = ()) -> Table:
        """`usual` are the columns of a text that has no header."""
        with naming(self.name):
            if self.kind == "text" and usual and delimited.opens_with_numbers(self.text, len(usual)):
                return delimited.headless(self.text, self.name, usual)
            if self.kind == "text":
                return delimited.parse(self.text, self.name, delimited.guess_dialect(self.text, roles))
            if self.kind == "xlsx":
                return self.workbook.table(roles, sheet)
            if self.kind == "parquet":
                from explorer.formats.tables import parquet

                return parquet.parse(self.data, self.name, roles)
            from explorer.formats.tables import frames

            return frames.parse(self._frame, self.name, roles)

    @cached_property
    def workbook(self) -> "Workbook":
        from explorer.formats.tables.workbook import Workbook

        return Workbook(self.data, self.name)


def _kind(data: bytes) -> str:
    if not data or data.isspace():
        raise InputError("the file is empty")
    for start, kind in _REFUSED.items():
        if data.startswith(start):
            raise InputError(f"this file is {kind}")
    return _BINARY.get(data[:4], "text")
