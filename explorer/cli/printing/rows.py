"""Printing rows as a table, JSON or CSV."""

import csv
import io
import json
import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import click

from explorer.cli.common import Form, printable
from explorer.cli.printing.fitting import PrintedColumn, by_importance, kept, lay_out
from explorer.cli.printing.output import write_output
from explorer.cli.printing.terminal import say, terminal_width
from explorer.model.errors import listing

Row = Sequence[Any]


def print_rows(columns: Sequence[str], rows: Iterable[Row], form: Form = "table") -> None:
    if form == "json":
        names = _distinct(columns)
        objects = [to_json(dict(zip(names, row, strict=True))) for row in rows]
        click.echo("[\n " + ",\n ".join(objects) + "\n]" if objects else "[]")
    elif form == "csv":
        # As bytes: UTF-8 whatever the terminal's encoding, and line ends as they are.
        write_output(to_csv(columns, rows).encode(), None, ())
    else:
        print_table(columns, rows)


def print_table(columns: Sequence[str], rows: Iterable[Row], indent: int = 0, again: str = "") -> None:
    """Aligned columns, fitted to a terminal. `again` prints them once more, if this command should not."""
    values, width = list(rows), terminal_width()
    table = [_column(name, [row[at] for row in values]) for at, name in enumerate(columns)]
    lines, left_out, shortened = lay_out(table, width and width - indent)
    click.echo("\n".join(" " * indent + line for line in lines))
    losses = [
        f"{loss}: {listing(names, 20)}"
        for loss, names in (("left out", left_out), ("shortened", shortened))
        if names
    ]
    if losses:
        whole = f"`{again} | less -S` shows all" if again else "add `| less -S` to see all"
        say(f"{' ' * indent}({'; '.join([*losses, whole])})", indent=indent + 1)


def _column(name: str, values: Sequence[Any]) -> PrintedColumn:
    def items(row: int) -> list[str]:
        return list(map(shown, values[row])) if isinstance(values[row], list | tuple) else []

    return PrintedColumn(printable(name), list(map(shown, values)), any(map(_is_number, values)), items)


class RunningTable:
    """Rows that are printed as they come, so that the widths cannot depend on them."""

    def __init__(self, widths: Mapping[str, int], err: bool = True) -> None:
        """By heading. A negative width aligns the column to the left."""
        self._headings, self._widths, self._err = list(widths), list(widths.values()), err
        room, sizes = terminal_width(err), list(map(abs, self._widths))
        self._shown = kept(sizes, by_importance(self._headings), room or sys.maxsize, gap=1)
        self.begun = False

    def add(self, *texts: str) -> None:
        if not self.begun:
            self.begun = True
            self.add(*self._headings)
        line, end = "", -1
        for at in self._shown:
            # A value that is too wide takes the padding of those after it.
            text, start, end = texts[at], end + 1, end + 1 + abs(self._widths[at])
            line = (line + " " * bool(line)).ljust(start if self._widths[at] < 0 else end - len(text)) + text
        room = terminal_width(self._err)
        say(" ".join(line.split()) if room and len(line) > room else line, self._err)

    def end(self) -> None:
        if self.begun:
            if left_out := [name for at, name in enumerate(self._headings) if at not in self._shown]:
                needed = sum(abs(width) + 1 for width in self._widths) - 1
                say(f"(left out: {listing(left_out)}; all show in {needed} columns)", self._err)
            say(err=self._err)


def rounded(value: Any, digits: int = 9) -> Any:
    """A float without the noise in its last digits. Its whole part stays."""
    if not isinstance(value, float):
        return value
    return round(value, 0) if abs(value) >= 10**digits else float(f"{value:.{digits}g}")


def shown(value: Any) -> str:
    """A value for people to read. NULL is a dash."""
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value + 0.0:.0f}" if value.is_integer() and abs(value) < 1e16 else f"{value:.12g}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{shown(key)}: {shown(each)}" for key, each in value.items()) + "}"
    return printable(_text(value))


def to_json(value: Any) -> str:
    """Strict JSON: NaN and the infinities are null, and a decimal keeps all its digits."""
    if isinstance(value, float) and not math.isfinite(value):
        return "null"
    if isinstance(value, Decimal):
        return _text(value)
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(to_json, value))}]"
    if isinstance(value, Mapping):
        return (
            "{" + ", ".join(f"{json.dumps(str(key))}: {to_json(each)}" for key, each in value.items()) + "}"
        )
    return json.dumps(value, default=str)


def to_csv(columns: Sequence[str], rows: Iterable[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_field, columns))
    writer.writerows(map(_field, row) for row in rows)
    return text.getvalue()


def _field(value: Any) -> str:
    if isinstance(value, list | tuple | Mapping):
        return to_json(value)
    if isinstance(value, str) and value.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + value  # or a spreadsheet would run it as a formula
    return "" if value is None else _text(value)


def _text(value: Any) -> str:
    if isinstance(value, Decimal):
        text = f"{value:f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    return str(value).lower() if isinstance(value, bool) else str(value)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _distinct(columns: Sequence[str]) -> list[str]:
    """A join may repeat a column's name, and an object would keep only the last."""
    names: list[str] = []
    for column in columns:
        name, copy = column, 0
        while name in names or (copy and name in columns):
            copy += 1
            name = f"{column}_{copy}"
        names.append(name)
    return names
