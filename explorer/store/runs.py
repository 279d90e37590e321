"""A run's own row, for runs of every kind: begun, brought up to date, removed."""

import json
import socket
from collections.abc import Collection, Iterable, Mapping
from datetime import UTC, datetime
from typing import Any

import sqlalchemy as sa

from explorer.model.errors import InputError, StoreError
from explorer.store import reading, sealing
from explorer.store.access import File
from explorer.store.engine import driver
from explorer.store.lease import Lease
from explorer.store.processes import dead_runs, describe, identity
from explorer.store.tables import counters, runs
from explorer.store.versions import package_version


def take_numbers(connection: sa.Connection, count: int) -> range:
    """For new runs."""
    _settle_dead_runs(connection)
    connection.execute(counters.update().values(last_run=counters.c.last_run + count))
    last = int(connection.scalars(sa.select(counters.c.last_run)).one())
    return range(last - count + 1, last + 1)


def give_back(connection: sa.Connection, numbers: Collection[int]) -> None:
    """Those of them after which no other has been taken."""
    last, unused = int(connection.scalars(sa.select(counters.c.last_run)).one()), set(numbers)
    while last in unused:
        last -= 1
    connection.execute(counters.update().values(last_run=last))


def new_run(*, algorithm: str, options: Mapping[str, Any], **columns: Any) -> dict[str, Any]:
    """The row of a `running` run, but for its number. `columns` are any others of `_runs`."""
    row = {
        "algorithm": algorithm,
        "requested_algorithm": algorithm,
        "options": json.dumps(options, sort_keys=True),
        "status": "running",
        "iterations": 0,
        "seconds": 0.0,
        "started_at": datetime.now(UTC).replace(tzinfo=None),
        "version": package_version(),
    }
    return row | identity() | columns


def begin_run(connection: sa.Connection, row: Mapping[str, Any]) -> int:
    """Add it, and return its number."""
    (run,) = take_numbers(connection, 1)
    connection.execute(runs.insert(), {"run": run, **row})
    return run


def update_run(connection: sa.Connection, run: int, **columns: Any) -> None:
    if not connection.execute(runs.update().where(runs.c.run == run).values(columns)).rowcount:
        raise StoreError(f"run {run} was deleted while it was being written")


def discard_run(lease: Lease, run: int) -> None:
    """Undo a run whose input proved bad, as if it had never begun."""
    with lease.transaction() as connection:
        remove_runs(connection, [run])
        give_back(connection, [run])
    lease.remove_if_unused()


def delete_runs(file: File, numbers: Iterable[int]) -> None:
    """All of them or none, with the instances that no other run uses."""
    with Lease(file) as lease:
        sealing.revision(lease.path)  # a lease would create a missing file
        with lease.transaction() as connection:
            _settle_dead_runs(connection)
            stored = {
                row.run: row
                for row in connection.execute(sa.select(runs.c.run, runs.c.status, runs.c.host, runs.c.pid))
            }
            for run in (chosen := sorted(set(numbers))):
                if run not in stored:
                    reading.find_run(driver(connection), run)  # which says what there is
                if stored[run].status == "running" and stored[run].host == socket.gethostname():
                    raise InputError(
                        f"run {run} is still being written by {describe(stored[run].pid)}; stop that first"
                    )
            remove_runs(connection, chosen)


def remove_runs(connection: sa.Connection, numbers: Iterable[int]) -> None:
    """A table with a `run` column belongs to runs; one with only an `instance_id` belongs to instances."""
    native = driver(connection)
    owners = native.execute(
        "SELECT table_name, list(column_name) FROM duckdb_columns()"
        " SEMI JOIN duckdb_tables() USING (table_oid)"
        " WHERE table_name[1] = '_' AND column_name IN ('run', 'instance_id') GROUP BY ALL"
    ).fetchall()

    def delete(tables: list[str], key: str, values: Iterable[int]) -> None:
        # As constants, by which DuckDB skips the blocks of all other runs unread.
        if listed := ", ".join(str(int(value)) for value in values):
            for name in tables:
                native.execute(f'DELETE FROM "{name}" WHERE {key} IN ({listed})')

    delete([name for name, keys in owners if "run" in keys], "run", numbers)
    users = " UNION ".join(f'SELECT instance_id FROM "{name}"' for name, keys in owners if len(keys) == 2)
    needed = f"SELECT unnest([instance_id, base_id]) FROM _instances SEMI JOIN ({users}) USING (instance_id)"
    unused = native.execute(f"SELECT instance_id FROM _instances EXCEPT ({needed})").fetchall()
    delete([name for name, keys in owners if "run" not in keys], "instance_id", (row[0] for row in unused))


def _settle_dead_runs(connection: sa.Connection) -> None:
    if dead := dead_runs(driver(connection)):
        connection.execute(runs.update().where(runs.c.run.in_(dead)).values(status="interrupted"))
