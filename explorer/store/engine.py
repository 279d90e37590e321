"""Writing connections, through SQLAlchemy."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import cast

import duckdb
import sqlalchemy as sa

from explorer.model.errors import StoreError
from explorer.store.access import plain_interrupts, reason

_CONFIG = {"storage_compatibility_version": "v1.4.0", "autoinstall_known_extensions": False}


@lru_cache(maxsize=8)
def _engine(file: str) -> sa.Engine:
    url = sa.URL.create("duckdb", database=file)
    return sa.create_engine(url, poolclass=sa.NullPool, connect_args={"config": dict(_CONFIG)})


def open_for_writing(path: Path) -> sa.Connection:
    """One try; it raises DuckDB's own error."""
    try:
        return _engine(str(path.resolve())).connect()
    except sa.exc.DBAPIError as error:
        raise (error.orig or error) from None


def driver(connection: sa.Connection) -> duckdb.DuckDBPyConnection:
    """The DuckDB connection underneath, in the same transaction."""
    return cast(duckdb.DuckDBPyConnection, connection.connection.driver_connection)


@contextmanager
def failing_clearly(path: Path) -> Iterator[None]:
    try:
        with plain_interrupts():
            yield
    except (MemoryError, duckdb.OutOfMemoryException) as error:
        raise StoreError(
            f"{path}: out of memory while writing the database; a run with --trace summary stores no labels"
        ) from error
    except (OSError, duckdb.Error, sa.exc.DBAPIError) as error:
        raise StoreError(f"{path}: cannot write the database: {reason(error)}") from error
