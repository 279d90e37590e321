"""Read-only access. A connection lasts for one task, because a reader keeps every writer out."""

from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import duckdb

from explorer.model.errors import InputError, listing
from explorer.store import access
from explorer.store.access import File
from explorer.store.guard import refuse_writes
from explorer.store.processes import dead_runs
from explorer.store.sealing import FAULTS, sealed
from explorer.store.versions import head, revision_of
from explorer.system.waiting import result_of

Connection: TypeAlias = duckdb.DuckDBPyConnection
Parameters: TypeAlias = Sequence[Any] | Mapping[str, Any] | None


class Rows(NamedTuple):
    columns: list[str]
    rows: list[tuple[Any, ...]]

    def dicts(self) -> list[dict[str, Any]]:
        return [dict(zip(self.columns, row, strict=True)) for row in self.rows]


@contextmanager
def connect(file: File) -> Iterator[Connection]:
    """A connection that can change nothing. An older database is backed up and migrated first."""
    path = Path(file)
    while True:
        with sealed(path, access.READ_PATIENCE) as connection:
            if revision_of(connection, path) == head():
                if dead := dead_runs(connection):
                    connection.execute(f"SET VARIABLE explorer_dead_runs = {dead}")
                yield connection
                return
        from explorer.store.migrating import upgrade

        upgrade(path)


def fetch(connection: Connection, sql: str, parameters: Parameters = None) -> Rows:
    """Run the package's own SQL."""

    def run() -> Rows:
        cursor = connection.execute(sql, parameters)
        return Rows([column[0] for column in cursor.description or ()], cursor.fetchall())

    # DuckDB does not notice Ctrl-C while it fetches, so this thread stays free to.
    with ThreadPoolExecutor(1) as pool:
        try:
            return result_of(pool.submit(run))
        except BaseException:
            connection.interrupt()
            raise


def query(file: File, sql: str, parameters: Parameters = None) -> Rows:
    """Run anyone's SQL. A mistake in it is an InputError with DuckDB's message."""
    with connect(file) as connection:
        try:
            if not connection.extract_statements(sql):
                raise InputError("there is no SQL statement to run")
            refuse_writes(connection, sql)
            return fetch(connection, sql, parameters)
        except FAULTS:
            raise
        except duckdb.Error as error:
            raise InputError(str(error)) from None


def find_run(connection: Connection, run: int) -> dict[str, Any]:
    """The run's row of `runs`. An unknown run says which exist."""
    found = fetch(connection, f"FROM runs WHERE run = {int(run)}").dicts() if abs(run) < 2**31 else []
    if not found:
        known = connection.execute("SELECT run FROM _runs ORDER BY run DESC").fetchall()
        raise InputError(f"there is no run {run} (stored, latest first: {listing(row[0] for row in known)})")
    return found[0]


def is_ruled(connection: Connection, run: int) -> bool:
    """Whether any of the run's networks has rules, or a formula in a link."""
    used = " UNION ALL ".join(
        f"SELECT instance_id FROM {table} WHERE run = {int(run)}" for table in ("_runs", "_colgen_networks")
    )
    linked = f"SELECT 1 FROM _colgen_formulas WHERE run = {int(run)}"
    return bool(connection.execute(f"FROM _ruled WHERE instance_id IN ({used}) UNION {linked}").fetchall())
