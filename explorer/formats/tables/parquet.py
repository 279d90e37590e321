"""Tables in Parquet files, through DuckDB."""

import tempfile
from decimal import Decimal
from pathlib import Path

import duckdb

from explorer.formats.clock import time_text
from explorer.formats.tables import arrow_schema
from explorer.formats.tables.table import Cell, Table, check_size
from explorer.formats.text import File
from explorer.model.errors import InputError


def parse(data: bytes, path: File) -> Table:
    # A copy under a plain name, because DuckDB gives a meaning to *, [ and = in a path.
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "table.parquet")
        copy.write_bytes(data)
        try:
            with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
                return _table(connection, str(copy), path)
        except (duckdb.Error, RuntimeError, UnicodeError) as error:
            cause = str(error).replace(str(copy), Path(path).name).partition("\n")[0]
            raise InputError(f"the Parquet file is damaged or truncated ({cause})") from None


def _table(connection: duckdb.DuckDBPyConnection, copy: str, path: File) -> Table:
    connection.execute("SET enable_progress_bar = false")
    relation = connection.read_parquet(copy, hive_partitioning=False)
    ((count,),) = relation.count("*").fetchall()
    check_size(count, len(relation.columns))
    stored = connection.execute("SELECT key, value FROM parquet_kv_metadata(?)", [copy]).fetchall()
    durations = arrow_schema.durations(dict(stored).get(b"ARROW:schema"))
    columns = [_cells(relation, at, durations.get(at)) for at in range(len(relation.columns))]
    if any(len(cells) != count for cells in columns):
        raise InputError("the Parquet file is damaged: its columns differ in length")
    return Table(path, [name.strip() for name in relation.columns], list(columns), range(1, count + 1), "row")


def _cells(relation: duckdb.DuckDBPyRelation, at: int, per_second: int | None) -> list[Cell]:
    """`per_second` is the unit of a duration, which Parquet itself keeps as a bare integer."""
    kind, column = relation.types[at].id, f"#{at + 1}"
    # Through text, so that a 32-bit 0.1 stays 0.1, and a 64-bit id and a decimal stay exact.
    term = f"{column}::VARCHAR" + ("::DOUBLE" if kind in ("float", "double") else "")
    if kind == "interval":
        term, per_second = f"round(epoch({column}) * 1000)::BIGINT", 1000
    values = relation.project(f"{term} AS cell").fetchnumpy()["cell"].tolist()
    if per_second and kind in ("bigint", "interval"):
        return ["" if value is None else time_text(int(value), per_second) for value in values]
    return ["" if value is None else Decimal(value) if kind == "decimal" else value for value in values]
