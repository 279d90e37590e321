"""Writing a file without risking the one that it replaces."""

import os
from pathlib import Path


def write_whole(path: Path, content: bytes) -> None:
    """Whole or not at all, so that a full disk leaves an earlier file as it was."""
    target = path.resolve()
    draft = target.with_name(f".explorer-{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
