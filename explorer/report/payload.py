"""JSON for the page's script: short, and safe inside a script element."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import msgspec

from explorer.store.reading import Rows

_STRING_OR_POINT_ZERO = re.compile(r'("(?:[^"\\]|\\.)*")|\.0(?!\d)')


class Extract(NamedTuple):
    script: str
    left_out: list[str]
    """Sentences that say what did not fit."""


def to_script(values: Mapping[str, object]) -> str:
    """A table becomes its columns and rows, a whole number loses its ".0", and an infinite one is null."""
    plain = {name: value._asdict() if isinstance(value, Rows) else value for name, value in values.items()}
    text = _STRING_OR_POINT_ZERO.sub(lambda found: found[1] or "", msgspec.json.encode(plain).decode())
    return text.replace("<", "\\u003c")
