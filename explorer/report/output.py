"""Saving a page or a figure."""

from collections.abc import Sequence
from pathlib import Path

from explorer.model.errors import InputError
from explorer.store.access import File, reason
from explorer.system.files import write_whole


def check_output(output: File, endings: Sequence[str], store: File) -> Path:
    """Before the work starts. Insisting on the ending keeps a slip from replacing a network's file."""
    path = Path(output)
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: the file's name must end in {' or '.join(endings)}")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if path.exists() and Path(store).exists() and path.samefile(store):
        raise InputError(f"{path}: writing here would replace the database; give -o another name")
    return path


def save(path: Path, content: bytes) -> None:
    try:
        write_whole(path, content)
    except OSError as error:
        raise InputError(f"{path}: cannot write the file: {reason(error)}") from None
