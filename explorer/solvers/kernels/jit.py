"""How kernels are compiled, cached and announced."""

import hashlib
import os
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs
from numba.core import event

from explorer.model.errors import notice

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime there is no reference counting, which would dominate the inner loops.
_FLAGS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

word = cast(Callable[[Any], int], np.int64)
"""Widens a number from a narrow array; a step is compiled again for each type that it is called with."""


def _cache_folder() -> str | None:
    """Numba notices a change only in a kernel's own file, so the folder is named after all of them."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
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


_FOLDER = _cache_folder()


def kernel(function: F) -> F:
    """A function that Python calls."""
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _FOLDER
    try:
        compiled = numba.njit(cache=_FOLDER is not None, nogil=True, **_FLAGS)(function)
    finally:
        numba.config.CACHE_DIR = theirs
    # A full disk should cost the next process a compilation, not this one its answer.
    compiled._cache.save_overload = _tolerant(compiled._cache.save_overload)
    # Numba calls these only until it knows the arguments' types and has the code for them.
    compiled.typeof_pyval = _timed(compiled.typeof_pyval)
    compiled._compile_for_args = _timed(compiled._compile_for_args)
    return cast(F, compiled)


def step(function: F) -> F:
    """A part of a kernel, inlined so that passing tuples of arrays costs nothing."""
    return cast(F, numba.njit(forceinline=True, no_cpython_wrapper=True, **_FLAGS)(function))


class _Loading(threading.local):
    seconds = 0.0


_loading = _Loading()


def loading_seconds() -> float:
    """The time that this thread has spent compiling kernels or loading them."""
    return _loading.seconds


def _timed(method: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        before, began = _loading.seconds, time.perf_counter()
        try:
            return method(*arguments)
        finally:
            _loading.seconds = before + time.perf_counter() - began

    return call


def _tolerant(method: Callable[..., Any]) -> Callable[..., None]:
    def call(*arguments: Any) -> None:
        with suppress(OSError):
            method(*arguments)

    return call


class _Announcer(event.Listener):  # type: ignore[misc]
    told = False

    def on_start(self, compiling: Any) -> None:
        if not self.told and compiling.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.told = True
            later = (
                "later runs reuse them"
                if _FOLDER
                else "set NUMBA_CACHE_DIR to a writable folder to keep them"
            )
            notice(f"compiling the solver's kernels, which takes some seconds; {later}")

    def on_end(self, _: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())
