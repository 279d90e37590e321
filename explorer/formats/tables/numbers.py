"""Numbers as people type them: 1 234,5 and 1,234.5 and 1e3 and 08:30 and 70 min."""

import math
import re
import reprlib
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Literal, TypeAlias

import numpy as np

from explorer.formats.clock import seconds
from explorer.formats.dates import DAY, MOMENT
from explorer.formats.tables.table import FAILED, NOT_COMPUTED, Cell, Days, Table, is_blank, sample
from explorer.formats.units import INFINITY, NO_LIMIT, Units, is_time, split_unit
from explorer.model import limits
from explorer.model.arrays import Amounts
from explorer.model.errors import InputError, notice
from explorer.model.fixed import Amount, complaint, from_text
from explorer.model.numeric import amounts

_TIDY = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
_CURRENCY = re.compile(r"^([+-]?)[$€£¥] ?| ?[$€£¥]$")
_GROUPED = r"[1-9]\d{{0,2}}([{group} '])\d{{3}}(?:\1\d{{3}})*"
_FORM = r"[+-]?(?:(?:\d+|" + _GROUPED + r")(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
_FORMS = {
    "point": (re.compile(_FORM.format(mark=".", group=",")), str.maketrans("", "", ", '")),
    "comma": (re.compile(_FORM.format(mark=",", group=".")), str.maketrans(",", ".", ". '")),
}


def _reading(text: str, decimal: str) -> float | Decimal | None:
    """The value of trimmed text under one decimal mark."""
    form, plain = _FORMS[decimal]
    if not form.fullmatch(text):
        text = _CURRENCY.sub(r"\1", text.translate(_TIDY), count=1)
        if INFINITY.fullmatch(text):
            return -math.inf if text[0] == "-" else math.inf
        if not form.fullmatch(text):
            return None
    return from_text(text.translate(plain))


def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, int | float | Decimal | Fraction)
    text, _ = split_unit(cell.strip())
    return any(_reading(text, decimal) is not None for decimal in _FORMS) or seconds(cell.strip()) is not None


def is_bound(cell: Cell) -> bool:
    """Whether it is a number, a date with a time, or a word for no limit."""
    if is_number(cell):
        return True
    return isinstance(cell, str) and bool(MOMENT.fullmatch(cell.strip()) or NO_LIMIT.fullmatch(cell.strip()))


def mostly_numbers(cells: Iterable[Cell]) -> bool:
    """Whether at least half of the first different values are numbers, or failed to be."""
    filled = sample(cells)
    return bool(filled) and 2 * sum(cell in FAILED or is_number(cell) for cell in filled) >= len(filled)


Kind: TypeAlias = Literal["cost", "use", "lower", "upper", "coordinate"]

_RANGES: dict[Kind, tuple[float, float]] = {
    "cost": (-limits.MAX_COST, limits.MAX_COST),
    "use": (-limits.MAX_RESOURCE, limits.MAX_RESOURCE),
    "lower": (-math.inf, limits.MAX_RESOURCE),
    "upper": (-limits.MAX_RESOURCE, math.inf),
    "coordinate": (-limits.MAX_COST, limits.MAX_COST),
}


class Numbers:
    """Reads a table's numeric columns under one decimal mark, which they choose together."""

    def __init__(self, table: Table, columns: Iterable[int], decimal: str | None, units: Units) -> None:
        self._table, self._units = table, units
        self._distinct = {column: self._texts(column) for column in columns}
        self.proven: str | None = None
        """The decimal mark, if some number allows no other."""
        self._decimal = decimal or self._detect()

    def _texts(self, column: int) -> list[Cell]:
        """The different cells that are not plain numbers."""
        cells = self._table.columns[column]
        if set(map(type, cells)) <= {int, float}:
            return []
        return [cell for cell in dict.fromkeys(cells) if type(cell) not in (int, float)]

    def adopt_unit(self, column: int, name: str, *, times: bool) -> None:
        """Let `name` count in the unit of the column's cells, if they agree on one and it has none yet."""
        texts = (cell.strip() for cell in self._cells(column) if isinstance(cell, str))
        found = {
            split_unit(text, name)[1] if seconds(text) is None else ""
            for text in texts
            if not _is_plain(text)
        }
        if len(found := found - {None}) == 1 and (unit := found.pop()) and (times or not is_time(unit)):
            self._units.of.setdefault(name, unit)

    def read(self, column: int, name: str, kind: Kind, blank: float | None = None) -> Amounts:
        """`name` is the resource's. An empty cell gives `blank`, and a bad coordinate NaN."""
        values: dict[Cell, Amount] = {}
        for cell in self._cells(column):
            try:
                values[cell] = self._value(cell, name, kind, blank)
            except InputError as error:
                if kind != "coordinate":
                    raise InputError(f"{self._place(column, cell)}: {error}") from None
                values[cell] = math.nan
        cells, (low, high) = self._table.columns[column], _RANGES[kind]
        found = amounts([values.get(cell, cell) for cell in cells] if values else cells, name)
        sizes = found.astype(np.float64, copy=False)
        bad = ~((low <= sizes) & (sizes <= high) | (kind == "cost") & (sizes >= limits.INFINITE))
        if kind == "coordinate":
            return np.where(bad, np.nan, sizes)
        for row in np.flatnonzero(bad)[:1].tolist():
            raise InputError(f"{self._table.place(row, column)}: {complaint(sizes[row], min(-low, high))}")
        return found

    def _cells(self, column: int) -> list[Cell]:
        return self._distinct[column] if column in self._distinct else self._texts(column)

    def _value(self, cell: Cell, name: str, kind: Kind, blank: float | None) -> Amount:
        if isinstance(cell, Days) and kind not in ("cost", "coordinate"):
            raise InputError(
                f"{cell:.6g} looks like a duration in days, as pandas and polars save one; "
                "format the column as a time ([h]:mm) or with decimals, or save it as minutes"
            )
        if isinstance(cell, Decimal | Fraction | Days):
            return cell
        if cell == NOT_COMPUTED:
            raise InputError(
                f"{cell!r}: the formula was saved without its result; "
                "calculate the workbook in a spreadsheet and save it"
            )
        if not isinstance(cell, str):
            raise InputError(f"{reprlib.repr(cell)} is not a number")
        if is_blank(cell):
            if blank is None:
                raise InputError("it is missing" if self._table.row_name else "the cell is empty")
            return blank
        text, bound = cell.strip(), kind in ("lower", "upper")
        if (value := _reading(text, self._decimal)) is not None:
            return value
        if (value := self._units.time(text, name, dated=bound)) is not None:
            return value
        number, unit = split_unit(text, name)
        if unit and (value := _reading(number, self._decimal)) is not None:
            return self._units.converted(value, unit, name, text)
        if blank is not None and bound and NO_LIMIT.fullmatch(text):
            return blank
        if is_number(text):
            raise InputError(f"{text!r} is not a number with a decimal {self._decimal}; see --decimal")
        advice = "; a date needs a time, as in 2026-03-01 08:00" * bool(bound and DAY.match(text))
        raise InputError(f"{reprlib.repr(text)} is not a number{advice}")

    def _place(self, column: int, cell: Cell) -> str:
        return self._table.place(self._table.columns[column].index(cell), column)

    def _detect(self) -> str:
        proofs: dict[str, tuple[int, str]] = {}
        doubts: list[tuple[int, str]] = []
        for column, cells in self._distinct.items():
            for cell in cells:
                if isinstance(cell, str) and ("," in cell or ("." in cell and "point" not in proofs)):
                    text = split_unit(cell.strip())[0]
                    valid = [decimal for decimal in _FORMS if _reading(text, decimal) is not None]
                    if len(valid) == 1:
                        proofs.setdefault(valid[0], (column, cell))
                    elif valid:
                        doubts.append((column, cell))
        if len(proofs) == 2:
            point, comma = proofs["point"], proofs["comma"]
            raise InputError(
                f"{self._place(*comma)}: {comma[1]!r} has a decimal comma, but {point[1]!r} at "
                f"{self._place(*point)} has a decimal point; write them alike"
            )
        decimal = next(iter(proofs), self._table.usual_decimal if doubts else "point")
        self.proven = next(iter(proofs), None)
        # A decimal mark goes without saying; a thousands separator gets one notice.
        separator = {"point": ",", "comma": ".", None: ""}[decimal]
        for column, cell in [doubt for doubt in doubts if separator in doubt[1]][:1]:
            means = {mark: f"{_reading(split_unit(cell.strip())[0], mark):.12g}" for mark in _FORMS}
            if decimal is None:
                raise InputError(
                    f"{self._place(column, cell)}: {cell!r} is {means['point']} with --decimal point "
                    f"and {means['comma']} with --decimal comma; say which"
                )
            notice(
                f"{self._table.path}: {self._place(column, cell)}: {cell!r} is read as {means[decimal]}, "
                "with a thousands separator; --decimal changes that"
            )
        return decimal or "point"


def _is_plain(text: str) -> bool:
    """A quick test that spares most numbers the slower ones."""
    return text.replace(".", "", 1).isdigit()
