"""Where compiled kernels are kept. A fault there costs a compilation, never an answer."""

import hashlib
import os
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import platformdirs

from explorer.model import fixed, formulas


def _cache_folder() -> str | None:
    """Numba notices a change only in a kernel's own file, so the folder is named after all that they use."""
    files = [*sorted(Path(__file__).parents[1].rglob("*.py")), Path(fixed.__file__), Path(formulas.__file__)]
    sources = b"".join(path.read_bytes() for path in files)
    name = f"kernels-{hashlib.sha256(sources).hexdigest()[:16]}"
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("adbs-explorer")):
        if root and _writable(Path(root, name)):
            return str(Path(root, name))
    # Cached kernels are code, so a folder in the shared temporary one must be ours alone.
    owner = getattr(os, "getuid", lambda: 0)()
    try:
        private = Path(tempfile.gettempdir(), f"adbs-explorer-{owner}")
        private.mkdir(mode=0o700, exist_ok=True)
        ours = private.lstat().st_uid == owner
    except OSError:
        return None
    return str(private / name) if ours and _writable(private / name) else None


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


FOLDER = _cache_folder()


def hook(owner: Any, name: str, wrap: Callable[[Any], Any]) -> None:
    """Wrap a private method of Numba's. If it is gone, kernels still run, without what the wrapper adds."""
    with suppress(AttributeError):
        setattr(owner, name, wrap(getattr(owner, name)))


def harden(compiled: Any) -> None:
    """Make a damaged file a miss, which the next save mends, and let a save fail."""
    cache = getattr(compiled, "_cache", None)
    files: Any = getattr(cache, "_cache_file", None)

    def verified(load: Callable[[str], Any], name: str) -> Any:
        # Damaged machine code would unpickle, and then crash or compute anything.
        content = Path(files._data_path(name)).read_bytes()
        return load(name) if content == _with_checksum(content[:-4]) else None

    hook(files, "_dump", lambda dump: lambda value: _with_checksum(dump(value)))
    hook(files, "_load_data", lambda load: lambda name: verified(load, name))
    hook(files, "_load_index", lambda load: _tolerant(load, dict))
    # Before it loads, Numba would import all that it needs in order to compile, which no kernel calls.
    hook(cache, "load_overload", lambda load: _tolerant(getattr(cache, "_load_overload", load)))
    hook(cache, "save_overload", _tolerant)


def _with_checksum(pickled: bytes) -> bytes:
    """Unpickling ignores what follows."""
    return pickled + zlib.crc32(pickled).to_bytes(4)


def _tolerant(method: Callable[..., Any], instead: Callable[[], Any] = lambda: None) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception:  # unpickling can raise anything
            return instead()

    return call
