"""Numbers as people type them: 1 234,5 and 1,234.5 and 1e3 and 08:30."""

import math
import re
import reprlib
from collections.abc import Iterable
from decimal import Decimal

from explorer.formats.clock import INFINITY, Clock, seconds
from explorer.formats.tables.table import Cell, Table
from explorer.model.arrays import Amounts
from explorer.model.errors import InputError, notice
from explorer.model.fixed import complaint, from_text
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
        return True
    text = cell.strip()
    return any(_reading(text, decimal) is not None for decimal in _FORMS) or seconds(text) is not None


def mostly_numbers(cells: Iterable[Cell]) -> bool:
    """Whether at least half of the first different values are numbers."""
    filled = [cell for cell in dict.fromkeys(cells) if not isinstance(cell, str) or cell.strip()][:1000]
    return bool(filled) and 2 * sum(map(is_number, filled)) >= len(filled)


class Numbers:
    """Reads a table's numeric columns under one decimal mark, which they choose together."""

    def __init__(self, table: Table, columns: Iterable[int], decimal: str | None, clock: Clock) -> None:
        self._table, self._clock = table, clock
        self._distinct = {column: list(dict.fromkeys(table.columns[column])) for column in columns}
        self.proven: str | None = None
        """The decimal mark, if some number allows no other."""
        self._decimal = decimal or self._detect()

    def read(
        self, column: int, name: str, limit: float, *, blank: float | None = None, advice: str = ""
    ) -> Amounts:
        """`name` is the resource's. An empty cell gives `blank`, and only `blank` may be past the limit."""
        values: dict[Cell, float | Decimal] = {}
        for cell in self._distinct[column]:
            value = self._value(cell, name, blank) if isinstance(cell, str) else cell
            if value is None:
                raise InputError(f"{self._place(column, cell)}: {self._why_not(str(cell).strip(), advice)}")
            if not (abs(float(value)) <= limit or value == blank):
                raise InputError(f"{self._place(column, cell)}: {complaint(value, limit)}")
            values[cell] = value
        return amounts([values[cell] for cell in self._table.columns[column]], name)

    def _value(self, cell: str, name: str, blank: float | None) -> float | Decimal | None:
        text = cell.strip()
        if not text:
            return blank
        value = _reading(text, self._decimal)
        return self._clock.read(text, name) if value is None else value

    def _why_not(self, text: str, advice: str) -> str:
        if not text:
            return "the cell is empty"
        if is_number(text):
            return f"{text!r} is not a number with a decimal {self._decimal}; see --decimal"
        return f"{reprlib.repr(text)} is not a number{advice}"

    def _place(self, column: int, cell: Cell) -> str:
        return self._table.place(self._table.columns[column].index(cell), column)

    def _detect(self) -> str:
        proofs: dict[str, tuple[int, str]] = {}
        doubts: list[tuple[int, str]] = []
        for column, cells in self._distinct.items():
            for cell in cells:
                if isinstance(cell, str) and ("," in cell or ("." in cell and "point" not in proofs)):
                    valid = [decimal for decimal in _FORMS if _reading(cell.strip(), decimal) is not None]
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
            means = {mark: f"{_reading(cell.strip(), mark):.12g}" for mark in _FORMS}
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
