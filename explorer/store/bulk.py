"""Rows from arrays, a thousand times faster than `executemany`."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import sqlalchemy as sa

from explorer.model.arrays import Array
from explorer.store.engine import driver


class Coded(NamedTuple):
    """A column of the package's own words, as positions among them."""

    codes: Array
    words: tuple[str, ...]


Part: TypeAlias = tuple[sa.Table, dict[str, Any]]
"""The arguments of one `insert`."""
Put: TypeAlias = Callable[..., None]
"""`insert` without its connection, or something that keeps the arguments for later."""


def insert(connection: sa.Connection, table: sa.Table, /, **columns: Any) -> None:
    """Each column is an array (2-D for vectors), a list, or one value for all rows. The others are NULL.

    DECIMAL columns are given in millionths. In an array, NaN is NULL, and so is -1 where the column may be.
    """
    if not size_of(columns):
        return
    arrays: dict[str, Array] = {}
    sources, parameters, terms = [], {}, []
    for name, values in columns.items():
        column = table.c[name]
        if isinstance(values, np.ndarray):
            terms.append(_from_array(column, values, arrays))
        elif isinstance(values, Coded):
            terms.append(f"{list(values.words)}[{_from_array(column, values.codes, arrays)} + 1]")
        elif isinstance(values, list):
            # DuckDB converts Python's objects one by one, and parses JSON far faster.
            parameters[name] = json.dumps(values, default=str)
            sources.append(f"(SELECT unnest(from_json(${name}, '[{_json_type(column.type)}]')) AS _{name})")
            terms.append(_converted(column.type, f"_{name}"))
        elif values is None or type(values) is int:
            terms.append(_converted(column.type, "NULL" if values is None else str(values)))
        else:
            parameters[name] = values
            terms.append(f"${name}")
    native = driver(connection)
    if arrays:
        native.register("_arrays", arrays)
        sources.append("_arrays")
    names = ", ".join(f'"{name}"' for name in columns)
    origin = f" FROM {' POSITIONAL JOIN '.join(sources)}" if sources else ""
    native.execute(
        f"INSERT INTO {table.name} ({names}) SELECT {', '.join(terms)}{origin}", parameters or None
    )
    if arrays:
        native.unregister("_arrays")


def size_of(columns: dict[str, Any]) -> int:
    return min((len(each) for each in columns.values() if isinstance(each, np.ndarray | list)), default=1)


def insert_together(connection: sa.Connection, parts: Iterable[Part]) -> None:
    """With one statement for all the parts of one form, since a statement costs as much as 10,000 rows."""
    alike: dict[tuple[Any, ...], list[dict[str, Any]]] = defaultdict(list)
    for table, columns in parts:
        if size_of(columns):
            alike[table, *((name, _form(values)) for name, values in columns.items())].append(columns)
    for (table, *_), group in alike.items():
        sizes = list(map(size_of, group))
        insert(
            connection, table, **{name: _joined([each[name] for each in group], sizes) for name in group[0]}
        )


def _form(values: Any) -> object:
    if isinstance(values, np.ndarray):
        return values.dtype, values.shape[1:]
    return values.words if isinstance(values, Coded) else isinstance(values, list)


def _joined(parts: list[Any], sizes: list[int]) -> Any:
    first = parts[0]
    if len(parts) == 1:
        return first
    if isinstance(first, Coded):
        return Coded(np.concatenate([each.codes for each in parts]), first.words)
    if isinstance(first, np.ndarray):
        return np.concatenate(parts)
    if isinstance(first, list):
        return list(chain.from_iterable(parts))
    if all(type(each) is int for each in parts):
        return np.repeat(parts, sizes)
    return [each for each, size in zip(parts, sizes, strict=True) for _ in range(size)]


def _from_array(column: sa.Column[Any], values: Array, arrays: dict[str, Array]) -> str:
    def held(vector: Array) -> str:
        name = f"a{len(arrays)}"
        arrays[name] = np.ascontiguousarray(vector)
        return name

    if isinstance(column.type, sa.ARRAY):
        return f"[{', '.join(_converted(column.type.item_type, held(each)) for each in values.T)}]"
    if column.nullable and isinstance(column.type, sa.Integer):
        return f"nullif({held(values)}, -1)"
    return _converted(column.type, held(values))


def _converted(kind: Any, term: str) -> str:
    if isinstance(kind, sa.DECIMAL):
        return f"({term})::DECIMAL(18,0) * 0.000001"
    if isinstance(kind, sa.ARRAY) and isinstance(kind.item_type, sa.DECIMAL) and term != "NULL":
        return f"list_transform({term}, lambda v: {_converted(kind.item_type, 'v')})"
    return term


def _json_type(kind: Any) -> str:
    if isinstance(kind, sa.ARRAY):
        return f"[{_json_type(kind.item_type)}]"
    names = {sa.String: "VARCHAR", sa.Boolean: "BOOLEAN", sa.Double: "DOUBLE", sa.DateTime: "TIMESTAMP"}
    return f'"{names.get(type(kind), "BIGINT")}"'
