"""Printing rows as a table, JSON or CSV."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import click

from explorer.cli.common import Form, printable

Row = Sequence[Any]


def print_rows(columns: Sequence[str], rows: Iterable[Row], form: Form = "table") -> None:
    if form == "json":
        names = _distinct(columns)
        objects = [to_json(dict(zip(names, row, strict=True))) for row in rows]
        click.echo("[\n " + ",\n ".join(objects) + "\n]" if objects else "[]")
    elif form == "csv":
        # As bytes: UTF-8 whatever the terminal's encoding, and line ends as they are.
        click.echo(to_csv(columns, rows).encode(), nl=False)
    else:
        click.echo("\n".join(table(columns, rows)))


def table(columns: Sequence[str], rows: Iterable[Row]) -> Iterator[str]:
    """Lines of aligned columns: numbers to the right, and nothing cut short."""
    values = list(rows)
    lines = [[printable(name) for name in columns], *([shown(value) for value in row] for row in values)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    numeric = [any(_is_number(row[place]) for row in values) for place in range(len(columns))]
    for line in lines:
        pads = [" " * (width - _width(text)) for text, width in zip(line, widths, strict=True)]
        cells = zip(line, pads, numeric, strict=True)
        yield "  ".join(pad + text if right else text + pad for text, pad, right in cells).rstrip()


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


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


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
