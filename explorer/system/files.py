"""Touching files without harming a database, or the file that a write replaces.

POSIX drops all of a process's locks on a file when it closes any descriptor of that file. So a database that
this process holds, through our connection or anyone's, must not even be opened for a look.
"""

import os
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from explorer.model.errors import InputError, cause

opening = threading.RLock()
"""Held while a database is opened, so that no other thread is about to close a descriptor of it."""

_HEADER = 20
_LOG = ".wal"


def descriptors(path: Path) -> list[int]:
    """Those through which this process has the file open. None on Windows, where closing one is harmless."""
    if os.name == "nt":
        return []
    try:
        file = path.stat()
    except OSError:
        return []
    try:
        numbers = [int(each.name) for each in Path("/dev/fd").iterdir()]
    except OSError:
        numbers = list(range(4096))
    found = []
    for number in numbers:
        with suppress(OSError):
            if os.path.samestat(os.fstat(number), file):
                found.append(number)
    return found


def is_database(path: Path) -> bool:
    """Whether it is a DuckDB file. Raises OSError if it cannot be read."""
    if not path.is_file():
        return False
    header = b""
    with opening:
        for number in (held := descriptors(path)):
            with suppress(OSError):  # open for writing only
                header = os.pread(number, _HEADER, 0)
        if not held:
            with path.open("rb") as file:
                header = file.read(_HEADER)
    # The version that follows the mark tells it from a table whose first node is DUCKTOWN.
    return header[8:12] == b"DUCK" and header[16:] == bytes(4)


def log_of(database: Path) -> Path:
    """Where DuckDB keeps the transactions that are not in the file yet."""
    return database.with_name(database.name + _LOG)


def belongs_to_database(path: Path) -> bool:
    """Whether it is a DuckDB file, or has the name of the log of one."""
    file = Path(os.path.realpath(path))
    for each in {file, file.with_suffix("") if file.suffix == _LOG else file}:
        with suppress(OSError):
            if is_database(each):
                return True
    return False


def refuse_to_replace(path: Path, keep: Iterable[Path]) -> None:
    """An output may take the place of no database, no log of one, and none of `keep`."""
    if belongs_to_database(path):
        raise InputError(f"{path}: writing here would replace a database or its log; give -o another name")
    for kept in keep:
        if path.exists() and kept.exists() and path.samefile(kept):
            raise InputError(f"{path}: writing here would replace {kept}; give -o another name")


def write_file(path: Path, content: bytes, keep: Iterable[Path] = ()) -> None:
    try:
        refuse_to_replace(path, keep)
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # A pipe or a device must not be replaced.
        else:
            _replace_whole(path.resolve(), content)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {cause(error)}") from None


def _replace_whole(target: Path, content: bytes) -> None:
    """Whole or not at all, so that a full disk leaves an earlier file as it was."""
    draft = target.with_name(f".explorer-{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
