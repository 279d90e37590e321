"""Tables in Parquet files, through DuckDB."""

import tempfile
from pathlib import Path

import duckdb

from explorer.formats.table import Table
from explorer.formats.text import File
from explorer.model import limits, validation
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
    validation.size(arcs=count)
    if count * len(relation.columns) > limits.MAX_VALUES:
        raise InputError(f"the table is past the limit of {limits.MAX_VALUES:,} values")
    columns = []
    for at, kind in enumerate(relation.types, start=1):
        # Through text, so that a 32-bit 0.1 stays 0.1 and a 64-bit id stays exact.
        cast = f"#{at}::VARCHAR" + ("::DOUBLE" if kind.id in ("float", "double", "decimal") else "")
        cells = relation.project(f"{cast} AS cell").fetchnumpy()["cell"].tolist()
        columns.append(["" if cell is None else cell for cell in cells])
    if any(len(cells) != count for cells in columns):
        raise InputError("the Parquet file is damaged: its columns differ in length")
    return Table(path, [name.strip() for name in relation.columns], list(columns), range(1, count + 1), "row")
