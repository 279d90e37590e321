"""Taking turns at a database file. DuckDB admits one writing process, or any number of reading ones."""

import errno
import os
import random
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias, TypeVar

import duckdb

from explorer.model.errors import InputError, StoreError, cause, notice
from explorer.store.processes import describe
from explorer.system import files

File: TypeAlias = str | os.PathLike[str]
T = TypeVar("T")

READ_PATIENCE = 10.0
WRITE_PATIENCE = 30.0
LONGEST_PAUSE = 0.04
"""Between two tries at a held file."""
_LOCKED = re.compile(r"Conflicting lock|Could not set lock|being used by another process|already open in")


@dataclass
class Turn:
    """This process's use of one file. DuckDB refuses a reading connection beside a writing one."""

    lock: threading.RLock = field(default_factory=threading.RLock)
    release: Callable[[], None] | None = None
    """Closes the writing connection, if one is open."""
    readers: int = 0
    recorders: list[Callable[[], None]] = field(default_factory=list)
    """Each writes the runs that a recorder holds."""

    def clear(self) -> None:
        if self.release:
            self.release()


_turns: dict[Path, Turn] = {}


def turn_at(path: Path) -> Turn:
    file = Path(os.path.realpath(path))
    if "?" in str(file).removeprefix("\\\\?"):  # DuckDB would put its log in another place
        raise InputError(f"{path}: DuckDB cannot keep a database under a path with a '?'; give --db another")
    return _turns.setdefault(file, Turn())


def check_header(path: Path) -> None:
    """DuckDB would open a CSV or JSON file as a database without complaint."""
    try:
        if files.is_database(path):
            return
        if not path.exists():
            raise InputError(f"{path}: there is no such database; `explorer solve` makes one, --db names one")
    except PermissionError as error:
        # Windows lets nobody read a file that DuckDB holds; opening it then says who does.
        if os.name == "nt":
            return
        raise StoreError(f"{path}: cannot read the database: {reason(error)}") from None
    except OSError as error:
        raise StoreError(f"{path}: cannot read the database: {reason(error)}") from None
    raise InputError(f"{path}: this is not a DuckDB database; give --db another file")


def patiently(
    path: Path, connect: Callable[[], T], patience: float, hurry: threading.Event | None = None
) -> T:
    """Connect, waiting for up to `patience` seconds while another process holds the file.

    Once `hurry` is set, it waits only as long as another writer's spell may last.
    """
    start, told, probed = time.monotonic(), False, False
    ours = StoreError(f"{path}: this program has another connection to it; close that")
    while True:
        try:
            with files.opening:
                # DuckDB's own look at the header would drop the lock of a connection that ATTACHed the file.
                if not turn_at(path).readers and files.descriptors(path):
                    raise ours
                return connect()
        except duckdb.Error as error:
            if "different configuration" in str(error) or "file handle conflict" in str(error):
                raise ours from None
            if not _LOCKED.search(str(error)):
                raise StoreError(f"{path}: cannot open the database: {reason(error)}") from None
            if not probed:
                probed = True
                check_locks(path, path)
            waited = time.monotonic() - start
            if waited > patience or (waited > 2 and hurry and hurry.is_set()):
                raise StoreError(
                    f"{path}: {_holder(error)} has held the database for {waited:.0f} s; "
                    "close it there, or try again when it has finished"
                ) from None
            if waited > 2 and not told:
                told = True
                notice(f"{path}: waiting for {_holder(error)}, which holds the database")
        time.sleep(_jitter.uniform(LONGEST_PAUSE / 4, LONGEST_PAUSE))


_jitter = random.SystemRandom()


def check_locks(path: Path, file: Path) -> None:
    """Try a lock on `file`, as DuckDB words a file system that has none like a conflict."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        with files.opening:
            if not files.descriptors(file):
                with file.open("rb") as opened:
                    fcntl.lockf(opened, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in (errno.EACCES, errno.EAGAIN, errno.ENOENT):
            raise StoreError(
                f"{path}: its file system cannot lock files ({reason(error)}), which DuckDB needs; "
                "give --db a file on a local disk"
            ) from None


def _holder(error: Exception) -> str:
    found = re.search(r"PID (\d+)", str(error))
    return describe(int(found[1])) if found and int(found[1]) else "another process"


@contextmanager
def plain_interrupts() -> Iterator[None]:
    """DuckDB reports Ctrl-C during a query as a RuntimeError."""
    try:
        yield
    except RuntimeError as error:
        if str(error) == "Query interrupted":
            raise KeyboardInterrupt from None
        raise


def reason(error: BaseException) -> str:
    """The cause in one line, without the wrapping of SQLAlchemy."""
    error = getattr(error, "orig", None) or error
    if isinstance(error, OSError) and error.strerror:
        return cause(error)
    text = str(error).strip()
    for known in ("No space left on device", "Read-only file system", "Permission denied", "File too large"):
        if known in text:
            return known.lower()
    return text.partition("\n")[0]
