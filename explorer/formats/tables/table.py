"""A table of cells, whatever it came from."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from typing import TypeAlias

from explorer.formats.text import File
from explorer.model import limits, validation
from explorer.model.errors import InputError

Cell: TypeAlias = Hashable
"""Text as it was typed, "" for nothing, a number that is stored as one, or one of Python's objects."""

ERROR, NOT_COMPUTED = FAILED = ("#ERROR", "#NOT COMPUTED")
"""What stands for a workbook's error cell, and for a formula saved without its result."""


class Days(float):
    """A workbook's number that may be a duration, saved as days with nothing to say so."""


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
    from_python: bool = False
    """Whether its cells are the user's own objects, so that ids must come back as they are."""
    row_name: Callable[[int], str] | None = None
    """For a graph, whose rows have no numbers."""

    def place(self, row: int, column: int) -> str:
        if self.row_name:
            return f"{self.row_word} {self.row_name(row)}, attribute {self.header[column]!r}"
        return f"{self.row_word} {self.rows[row]}, column {self.header[column]!r}"

    def called(self, column: int) -> str:
        return f"{self.row_word + ' attribute' if self.row_name else 'column'} {self.header[column]!r}"

    def only_rows(self, kept: slice) -> "Table":
        return replace(self, columns=[cells[kept] for cells in self.columns], rows=self.rows[kept])

    def with_column(self, name: str, cells: Sequence[Cell]) -> "Table":
        return replace(self, header=[*self.header, name], columns=[*self.columns, cells])


def check_size(rows: int, columns: int) -> None:
    """Before the cells become Python's objects."""
    validation.size(arcs=rows)
    if rows * columns > limits.MAX_VALUES:
        raise InputError(f"the table is past the limit of {limits.MAX_VALUES:,} values")


def or_ignore(column: str) -> str:
    """How the refusal of a column ends."""
    return f"or leave it out with --ignore {column!r}"


def as_text(cell: Cell) -> str:
    if isinstance(cell, Decimal):
        return str(int(cell)) if cell == int(cell) else f"{cell:f}".rstrip("0")
    if isinstance(cell, float):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    return str(cell).strip()


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def sample(cells: Iterable[Cell]) -> list[Cell]:
    """The first different values."""
    found: dict[Cell, None] = {}
    rest = iter(cells)
    while len(found) < 1000 and (some := dict.fromkeys(islice(rest, 2000))):
        found |= {cell: None for cell in some if not is_blank(cell)}
    return list(found)[:1000]


def is_filler(row: Sequence[Cell]) -> bool:
    """Whether a row is blank, or a comment alone in its first cell."""
    first = as_text(row[0]) if row else ""
    return (not first or first[0] == "#") and not any(map(as_text, row[1:]))
