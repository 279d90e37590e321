"""Tables in text: CSV, TSV and their relatives."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from explorer.formats.tables.columns import HEADER_ROWS, Roles
from explorer.formats.tables.numbers import is_number
from explorer.formats.tables.table import Table, is_filler
from explorer.formats.text import File
from explorer.model import validation
from explorer.model.errors import InputError

_DELIMITERS = ",;\t| "
_START = 2**18


class Dialect(NamedTuple):
    score: tuple[int, int]
    delimiter: str
    lines_above: int


def guess_dialect(text: str, roles: Roles) -> Dialect:
    """The delimiter and the line under which a header shows best."""
    start = text[:_START]
    declared = re.match(r'"?sep=([^"\n])"?\n', start, re.IGNORECASE)
    dialects = []
    for delimiter in declared[1] if declared else _DELIMITERS:
        rows: list[tuple[int, list[str]]] = []
        with suppress(InputError):
            rows.extend(islice(_rows(start, delimiter, 0, strict=False), HEADER_ROWS))
        if delimiter == " ":
            # Else a title such as "cost from depot to shop" would pass for the header.
            rows = [(line, row) for line, row in rows if not re.search("[,;\t|]", "".join(row))]
            widths = [len(list(filter(None, row))) for _, row in rows]
            rows = [row for row, width in zip(rows, widths, strict=True) if width == widths[-1]]
        score, at = roles.header_row(row for _, row in rows)
        dialects.append(Dialect(score, delimiter, rows[at][0] - 1 if rows else 0))
    return max(dialects, key=lambda each: (each.score[0], each.delimiter != " ", each.score[1]))


def is_table(text: str, found: Dialect) -> bool:
    try:
        parse(text, "", found)
    except InputError:
        return False
    return True


def headless(text: str, path: File, header: Sequence[str]) -> Table:
    """Every row holds data. The delimiter is the one that gives the first row a cell for each name."""
    text = re.sub(r"(?m)^[ \t]*(?:%|#(?:\s|$)).*", "", text)
    first = text.lstrip().partition("\n")[0]
    delimiter = next(
        (each for each in ";|," if len(header) - 1 in (first.count(each), first.rstrip(each).count(each))),
        None,
    )
    if delimiter is None and first.count("\t") == len(header) - 1:
        delimiter = "\t"
    if delimiter is None and len(first.split()) != len(header):
        raise InputError(f"--columns names {len(header)} columns, and the first row is {first[:80]!r}")
    rows = _rows(text if delimiter else text.replace("\t", " "), delimiter or " ", 0, strict=True)
    return _table(list(header), list(rows), path, delimiter or " ")


def opens_with_numbers(text: str, count: int) -> bool:
    """Whether the first row is so many numbers, and so no header."""
    first = re.sub(r"(?m)^[ \t]*[%#].*", "", text[:_START]).lstrip().partition("\n")[0]
    rows = (first.replace('"', "").rstrip(";, ").split(delimiter) for delimiter in (";", ",", None))
    return any(len(row) == count and all(map(is_number, row)) for row in rows)


def parse(text: str, path: File, found: Dialect) -> Table:
    try:
        rows = list(_rows(text, found.delimiter, found.lines_above, strict=True))
    except InputError:
        # Cells padded after their closing quote are harmless, unlike other stray quotes.
        trimmed = re.sub(f'" +(?=[{re.escape(found.delimiter)}\n]|$)', '"', text)
        rows = list(_rows(trimmed, found.delimiter, found.lines_above, strict=True))
    if not rows:
        raise InputError("the table has no header")
    return _table([name.strip() for name in rows[0][1]], rows[1:], path, found.delimiter)


def _table(header: list[str], rows: list[tuple[int, list[str]]], path: File, delimiter: str) -> Table:
    body = [(line, row) for line, row in rows if not _skipped(row, len(header))]
    validation.size(arcs=len(body))
    if delimiter == " ":
        header = list(filter(None, header))
        body = [(line, list(filter(None, row))) for line, row in body]
    _check_widths(header, body, delimiter)
    header = header[: len(body[0][1])] if body else header
    columns = [[row[at] for _, row in body] for at in range(len(header))]
    usual = "point" if delimiter in ", " else None
    return Table(path, header, list(columns), [line for line, _ in body], usual_decimal=usual)


def _rows(text: str, delimiter: str, skip: int, *, strict: bool) -> Iterator[tuple[int, list[str]]]:
    """Each row with the line on which it starts."""
    lines = islice(io.StringIO(text), skip, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = skip + 1
    try:
        for row in reader:
            yield line, row
            line = skip + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line}: a quote is not closed, or a cell is too long ({error})") from None


def _skipped(row: list[str], width: int) -> bool:
    if row and row[0][:1].isalnum():
        return False
    return is_filler(row) or (len(row) != width and row[0].startswith("# "))


def _check_widths(header: list[str], body: list[tuple[int, list[str]]], delimiter: str) -> None:
    """A row of another width has its cells under the wrong names, or was cut short."""
    width = len(header)
    named = max((at + 1 for at, name in enumerate(header) if name), default=0)
    # Rows that all differ from the header by empty cells at the end are still in step with it.
    if len({len(row) for _, row in body}) == 1 and len(body[0][1]) >= named:
        body = [(line, row) for line, row in body if any(map(str.strip, row[width:]))]
    for line, row in body:
        if len(row) != width:
            advice = "is the file truncated?"
            if len(row) > width:
                advice = f"a cell that holds {delimiter!r} must be in double quotes"
            raise InputError(f"line {line}: {len(row)} cells, where the header has {width}; {advice}")
