"""The units of durations, from the Arrow schema that pandas, polars and pyarrow put in a Parquet file.

The schema is a FlatBuffer, and the field numbers below are those of Arrow's Message.fbs and Schema.fbs.
"""

import base64
import struct

from explorer.model.errors import InputError

_HEADER, _FIELDS, _TYPE_KIND, _TYPE, _UNIT = 2, 1, 2, 3, 0
_DURATION = 18
_PER_SECOND = {0: 1, 1: 10**3, 2: 10**6, 3: 10**9}


def durations(encoded: bytes | None) -> dict[int, int]:
    """For each column of durations, by its position, how many of its units make a second."""
    if encoded is None:
        return {}
    try:
        message = base64.b64decode(encoded).removeprefix(b"\xff" * 4)[4:]
        fields = _Place(message, 0).follow().field(_HEADER).follow().field(_FIELDS).follow()
        found = {}
        for at in range(fields.read("I")):
            field = _Place(message, fields.at + 4 * (at + 1)).follow()
            if field.field(_TYPE_KIND).read("B", default=0) == _DURATION:
                found[at] = _PER_SECOND[field.field(_TYPE).follow().field(_UNIT).read("h", default=1)]
    except (ValueError, KeyError, struct.error):
        raise InputError("the Parquet file is damaged: its Arrow schema cannot be read") from None
    return found


class _Place:
    """An offset into a FlatBuffer. `at` is -1 for a field that was left out."""

    def __init__(self, buffer: bytes, at: int) -> None:
        self._buffer, self.at = buffer, at

    def read(self, kind: str, default: int | None = None) -> int:
        if self.at >= 0:
            return int(struct.unpack_from(f"<{kind}", self._buffer, self.at)[0])
        if default is None:
            raise ValueError("a field is missing")
        return default

    def follow(self) -> "_Place":
        return _Place(self._buffer, self.at + self.read("I"))

    def field(self, number: int) -> "_Place":
        """Of the table that starts here."""
        index, slot = self.at - self.read("i"), 4 + 2 * number
        listed = slot < _Place(self._buffer, index).read("H")
        offset = _Place(self._buffer, index + slot).read("H") if listed else 0
        return _Place(self._buffer, self.at + offset if offset else -1)
