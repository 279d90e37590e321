"""Where a page or a figure may be saved."""

from collections.abc import Sequence
from pathlib import Path

from explorer.model.errors import InputError
from explorer.store.access import File
from explorer.system.files import refuse_to_replace


def check_output(output: File, endings: Sequence[str], store: File) -> Path:
    """Before the work starts. Insisting on the ending keeps a slip from replacing a network's file."""
    path = Path(output)
    if path.suffix.lower() not in endings:
        raise InputError(f"{path}: the file's name must end in {' or '.join(endings)}")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    refuse_to_replace(path, [Path(store)])
    return path
