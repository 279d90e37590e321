"""Holding a database for writing, in spells short enough that other processes get their turn."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
import sqlalchemy as sa

from explorer.model.errors import StoreError
from explorer.store import access, migrating
from explorer.store.access import File
from explorer.store.engine import driver, failing_clearly, open_for_writing

IDLE = 0.3
"""The file is let go after this many seconds without a transaction..."""
SPELL = 1.0
"""...or once it has been held for this many, and then for long enough that a waiting process gets it."""


class Lease:
    """Transactions on one file, which the first of them creates or migrates. Close it when done."""

    def __init__(self, file: File) -> None:
        self.path = Path(file)
        self.hurry = threading.Event()
        """Set it to stop waiting for other processes."""
        self._file = self.path.absolute()
        self._turn = access.turn_at(self.path)
        self._connection: sa.Connection | None = None
        self._timer: threading.Timer | None = None
        self._opened = self._free_until = 0.0
        self._checked = self._created = False

    def __enter__(self) -> "Lease":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def transaction(self) -> Iterator[sa.Connection]:
        """Commits or rolls back; a fault is a StoreError. Inside another transaction, it is part of that."""
        with self._turn.lock, failing_clearly(self.path):
            if self._connection is not None and self._connection.in_transaction():
                yield self._connection
                return
            if self._timer:
                self._timer.cancel()
            connection = self._connection or self._open()
            try:
                with connection.begin():
                    yield connection
            except BaseException:
                self.close()
                raise
            if time.monotonic() - self._opened > SPELL:
                self.close()
                self._free_until = time.monotonic() + 1.5 * access.LONGEST_PAUSE
            else:
                self._timer = threading.Timer(IDLE, self.close)
                self._timer.daemon = True
                self._timer.start()

    def close(self) -> None:
        """Let the file go. The next transaction takes it again."""
        with self._turn.lock:
            if self._timer:
                self._timer.cancel()
            connection, self._connection = self._connection, None
            if connection is not None:
                self._turn.release = None
                # What was committed is in DuckDB's log, even if a full disk stops the closing checkpoint.
                with suppress(duckdb.Error, sa.exc.DBAPIError):
                    connection.close()

    def remove_if_unused(self) -> None:
        """Remove the file if this lease made it and no run has landed in it."""
        with self._turn.lock, suppress(OSError, duckdb.Error):
            if not self._created:
                return
            native = driver(self._connection or self._open())
            if native.execute("SELECT last_run FROM _counters").fetchall() != [(0,)]:
                return
            native.execute("CHECKPOINT")
            file = self._file.resolve()
            try:
                file.unlink()  # while it is held, so that nobody lands a run in between
            except PermissionError:
                self.close()  # Windows removes no open file, which is as safe
                file.unlink()
            self.close()

    def _open(self) -> sa.Connection:
        self._turn.clear()
        time.sleep(max(0.0, self._free_until - time.monotonic()))
        while True:
            self._prepare()
            connection = access.patiently(self.path, self._connect, access.WRITE_PATIENCE, self.hurry)
            if connection is not None:
                break
        self._connection, self._opened = connection, time.monotonic()
        self._turn.release = self.close
        return connection

    def _prepare(self) -> None:
        if not self._file.exists():
            if self._opened:
                raise StoreError(f"{self.path}: the database was removed while it was being written")
            self._created = self._checked = migrating.create(self.path)
        if not self._checked:
            migrating.upgrade(self.path, self.hurry)
            self._checked = True

    def _connect(self) -> sa.Connection | None:
        """None if the file has gone meanwhile, where DuckDB would make an empty one."""
        return open_for_writing(self._file) if self._file.exists() else None
