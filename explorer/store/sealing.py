"""Connections that can neither write nor reach another file, whatever the database's schema."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Any

import duckdb

from explorer.model.errors import StoreError
from explorer.store import access
from explorer.store.versions import revision_of

_SEALED: dict[str, Any] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "enable_external_access": False,
    "python_enable_replacements": False,
    "lock_configuration": True,
}
FAULTS = (duckdb.IOException, duckdb.OutOfMemoryException, duckdb.FatalException, duckdb.InternalException)


@contextmanager
def sealed(path: Path, patience: float, hurry: Event | None = None) -> Iterator[duckdb.DuckDBPyConnection]:
    def attempt() -> duckdb.DuckDBPyConnection:
        return duckdb.connect(str(path.resolve()), read_only=True, config=_SEALED)

    turn = access.turn_at(path)
    with turn.lock, access.plain_interrupts():
        for flush in () if turn.readers else turn.recorders:
            flush()
        turn.clear()
        access.check_header(path)
        with access.patiently(path, attempt, patience, hurry) as connection:
            turn.readers += 1
            try:
                yield connection
            except FAULTS as error:
                raise StoreError(f"{path}: cannot read the database: {access.reason(error)}") from None
            except (KeyboardInterrupt, RuntimeError):
                connection.interrupt()  # or closing would wait for the query
                raise
            finally:
                turn.readers -= 1


def revision(path: Path, hurry: Event | None = None) -> str:
    """The file's schema. Whatever is refused here has not been touched."""
    with sealed(path, access.WRITE_PATIENCE, hurry) as connection:
        return revision_of(connection, path)
