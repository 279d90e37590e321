"""A run's rows of the public views and macros, to export."""

import tempfile
from pathlib import Path
from typing import Any

import duckdb

from explorer.analysis import lookup
from explorer.model.errors import InputError
from explorer.store.reading import Connection, fetch

_MACROS = ("labels_at", "cells_at", "m_set_at", "p_set_at", "b_set_at", "network_at")
_TRACED = ("labels", "cells", "splits", "entries", "multipliers", *_MACROS)


def select_tables(
    connection: Connection, run: int, table: str | None, iteration: int | None
) -> dict[str, str]:
    """The SQL of that table; with none, of every view that has rows, or with `iteration` of every macro."""
    found = lookup.find_run(connection, run)
    views = fetch(
        connection,
        "SELECT table_name FROM duckdb_columns() WHERE NOT internal AND column_name = 'run'"
        " AND table_name[1] <> '_' AND database_name = current_database() ORDER BY 1",
    )
    known = [name for (name,) in views.rows]
    if table is not None and table not in (*known, *_MACROS):
        raise InputError(f"unknown table {table!r} (known: {', '.join([*known, *_MACROS])})")
    if table in known and iteration is not None:
        raise InputError(f"{table} covers the whole run; --iteration is for {', '.join(_MACROS)}")
    if table in _TRACED or iteration is not None:
        lookup.traced_run(connection, run)
    if table in _MACROS or iteration is not None:
        k = lookup.find_iteration(found, iteration)
        return {
            name: f"FROM {name}({found['run']}, {k}) ORDER BY ALL" for name in ([table] if table else _MACROS)
        }
    sources = {name: f'FROM "{name}" WHERE run = {found["run"]}' for name in ([table] if table else known)}
    return {
        name: f"{source} ORDER BY ALL"
        for name, source in sources.items()
        if table or fetch(connection, f"SELECT 1 {source} LIMIT 1").rows
    }


class _Stream:
    """Rows that pass between two databases without becoming Python objects."""

    def __init__(self, relation: duckdb.DuckDBPyRelation) -> None:
        self._relation = relation

    def __arrow_c_stream__(self, requested_schema: object = None) -> Any:
        return self._relation.project("*").__arrow_c_stream__()


def to_parquet(connection: Connection, sql: str) -> bytes:
    """A reading connection may touch no file, so another one writes."""
    with (
        tempfile.TemporaryDirectory() as folder,
        duckdb.connect(config={"autoinstall_known_extensions": False}) as writer,
    ):
        file = Path(folder, "table.parquet")
        writer.execute("SET enable_progress_bar = false")
        writer.from_arrow(_Stream(connection.sql(sql))).write_parquet(str(file))
        return file.read_bytes()
