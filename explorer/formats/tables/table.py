"""A table of cells, whatever kind of file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

from explorer.formats.text import File

Cell: TypeAlias = str | float | Decimal
"""Text as it was typed, "" for nothing, or a number that the file stores as one."""

FAILED = ("#ERROR", "#NOT COMPUTED")
"""What stands for a workbook's error cell, and for a formula saved without its result."""


@dataclass(frozen=True)
class Table:
    path: File
    header: list[str]
    columns: list[Sequence[Cell]]
    rows: Sequence[int]
    """Each row's number in the file."""
    row_word: str = "line"
    usual_decimal: str | None = None
    """What 1.234 and 1,234 mean in this kind of file when no other number tells."""

    def place(self, row: int, column: int) -> str:
        return f"{self.row_word} {self.rows[row]}, column {self.header[column]!r}"


def as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, Decimal):
        return str(int(cell)) if cell == int(cell) else f"{cell:f}".rstrip("0")
    return str(int(cell)) if cell.is_integer() else repr(cell)


def is_filler(row: Sequence[Cell]) -> bool:
    """Whether a row is blank, or a comment alone in its first cell."""
    first = as_text(row[0]) if row else ""
    return (not first or first[0] == "#") and not any(map(as_text, row[1:]))
