"""Tables in Parquet files, through DuckDB."""

import json
import tempfile
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

import duckdb

from explorer.formats.clock import time_text
from explorer.formats.tables import arrow_schema
from explorer.formats.tables.columns import Roles
from explorer.formats.tables.objects import cells_of
from explorer.formats.tables.table import Cell, Table, check_size
from explorer.formats.text import File
from explorer.model.errors import InputError


def parse(data: bytes, path: File, roles: Roles) -> Table:
    # A copy under a plain name, because DuckDB gives a meaning to *, [ and = in a path.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "table.parquet")
        copy.write_bytes(data)
        try:
            with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
                return _table(connection, str(copy), path, roles)
        except (duckdb.Error, RuntimeError, UnicodeError, OverflowError) as error:
            cause = str(error).replace(str(copy), Path(path).name).partition("\n")[0]
            raise InputError(f"the Parquet file is damaged or truncated ({cause})") from None


def _table(connection: duckdb.DuckDBPyConnection, copy: str, path: File, roles: Roles) -> Table:
    connection.execute("SET enable_progress_bar = false")
    relation = connection.read_parquet(copy, hive_partitioning=False)
    ((count,),) = relation.count("*").fetchall()
    check_size(count, len(relation.columns))
    stored = dict(connection.execute("SELECT key, value FROM parquet_kv_metadata(?)", [copy]).fetchall())
    durations = arrow_schema.durations(stored.get(b"ARROW:schema"))
    columns = [_cells(relation, at, durations.get(at)) for at in range(len(relation.columns))]
    if any(len(cells) != count for cells in columns):
        raise InputError("the Parquet file is damaged: its columns differ in length")
    table = Table(path, [name.strip() for name in relation.columns], columns, range(1, count + 1), "row")
    return _with_range_index(table, stored[b"pandas"], roles) if b"pandas" in stored else table


def _with_range_index(table: Table, metadata: bytes, roles: Roles) -> Table:
    """pandas keeps an index of evenly spaced integers in the metadata, and not as a column."""
    try:
        (index,) = json.loads(metadata)["index_columns"]
        name, ids = index["name"], range(index["start"], index["stop"], index["step"])
        if len(ids) != len(table.rows) or name in table.header:
            return table
    except (ValueError, TypeError, LookupError, OverflowError):
        return table
    if name is None and not roles.lacks_id(table.header):
        return table
    return table.with_column("index" if name is None else str(name), list(map(str, ids)))


def _cells(relation: duckdb.DuckDBPyRelation, at: int, per_second: int | None) -> Sequence[Cell]:
    """`per_second` is the unit of a duration, which Parquet itself keeps as a bare integer."""
    kind, column = relation.types[at].id, f"#{at + 1}"
    if kind == "interval":
        return cells_of([value for (value,) in relation.project(column).fetchall()])
    # Through text, so that a 32-bit 0.1 stays 0.1, and a 64-bit id and a decimal stay exact.
    term = f"{column}::VARCHAR"
    if kind in ("float", "double"):
        term = f"if(isnan({column}), NULL, {term}::DOUBLE)"  # as in a DataFrame, NaN is a missing value
    values = relation.project(f"{term} AS cell").fetchnumpy()["cell"].tolist()
    if per_second and kind == "bigint":
        return ["" if value is None else time_text(int(value), per_second) for value in values]
    return ["" if value is None else Decimal(value) if kind == "decimal" else value for value in values]
