"""Making a database, and bringing an older one up to date."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Event

import sqlalchemy as sa

from explorer.model.errors import notice
from explorer.store import access, sealing
from explorer.store.engine import driver, failing_clearly, open_for_writing
from explorer.store.versions import head, revision_of
from explorer.system.bundled import bundled
from explorer.system.files import log_of


def create(path: Path, revision: str = "head") -> bool:
    """Make the database, whole or not at all. False if another process has made it meanwhile."""
    target = path.resolve()
    with access.turn_at(path).lock, failing_clearly(path), _scratch(target) as scratch:
        scratch.touch()  # names a missing or read-only folder more plainly than DuckDB does
        access.check_locks(path, scratch)
        scratch.unlink()
        if log_of(target).exists() and not target.exists():
            # Left by a database that was removed or moved. DuckDB would apply it to the new one.
            log_of(target).replace(f"{log_of(target)}.bak")
        with open_for_writing(scratch) as connection:
            _migrate(connection, revision)
            driver(connection).execute("CHECKPOINT")
        try:
            os.link(scratch, target)
        except OSError:
            if target.exists():
                return False
            scratch.rename(target)  # a file system without links
    return True


def upgrade(path: Path, hurry: Event | None = None) -> tuple[str, str]:
    """Back the file up and migrate it, if it is behind. Returns its schema before and after."""
    turn = access.turn_at(path)
    with turn.lock, failing_clearly(path):
        before = sealing.revision(path, hurry)
        if before == head():
            return before, before
        # A reader's hold keeps writers out during the copy, and Windows lets the file be read under it.
        with ExitStack() as after_hold, sealing.sealed(path, access.WRITE_PATIENCE) as held:
            if revision_of(held, path) != before:
                return before, head()
            backup = _back_up(path, before, after_hold)
        with access.patiently(path, lambda: open_for_writing(path), access.WRITE_PATIENCE) as connection:
            _migrate(connection, "head")
    notice(f"{path}: migrated from schema {before} to {head()}; the earlier file is kept as {backup.name}")
    return before, head()


def _migrate(connection: sa.Connection, revision: str) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(bundled("migrations")).replace("%", "%%"))
    with connection.begin():
        command.upgrade(config, revision)


def _back_up(path: Path, revision: str, after_hold: ExitStack) -> Path:
    """The files that it copies stay open until `after_hold`, since closing them would drop the hold."""
    source = path.resolve()
    backup, number = source.with_name(f"{source.name}.{revision}.bak"), 1
    while backup.exists():
        number += 1
        backup = source.with_name(f"{source.name}.{revision}-{number}.bak")
    with _scratch(source) as scratch:
        for original, copy in ((log_of(source), log_of(backup)), (source, scratch)):
            if original.exists():
                with copy.open("wb") as target:
                    shutil.copyfileobj(after_hold.enter_context(original.open("rb")), target)
                shutil.copymode(original, copy)
        scratch.replace(backup)
    return backup


@contextmanager
def _scratch(beside: Path) -> Iterator[Path]:
    scratch = beside.with_name(f".explorer-{uuid.uuid4().hex[:12]}.duckdb")
    try:
        yield scratch
    finally:
        for leftover in (scratch, log_of(scratch)):
            with suppress(OSError):
                leftover.unlink()
