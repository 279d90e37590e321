"""Rows from arrays, a thousand times faster than `executemany`."""

import json
from typing import Any, NamedTuple

import numpy as np
import sqlalchemy as sa

from explorer.model.arrays import Array
from explorer.store.engine import driver


class Coded(NamedTuple):
    """A column of the package's own words, as positions among them."""

    codes: Array
    words: tuple[str, ...]


def insert(connection: sa.Connection, table: sa.Table, /, **columns: Any) -> None:
    """Each column is an array (2-D for vectors), a list, or one value for all rows. The others are NULL.

    DECIMAL columns are given in millionths. In an array, NaN is NULL, and so is -1 where the column may be.
    """
    if any(isinstance(values, np.ndarray | list) and not len(values) for values in columns.values()):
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
            parameters[name] = json.dumps(values)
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
    names = {sa.String: "VARCHAR", sa.Boolean: "BOOLEAN", sa.Double: "DOUBLE"}
    return f'"{names.get(type(kind), "BIGINT")}"'
