"""How kernels are compiled and announced."""

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event

from explorer.model.errors import notice
from explorer.solvers.compiled.cache import FOLDER, harden, hook
from explorer.system.activity import Activity
from explorer.system.waiting import on_a_thread

try:
    from explorer.solvers.compiled import shortcuts

    _AS_KERNEL: dict[str, Any] = {"pipeline_class": shortcuts.KernelCompiler}
    _AS_STEP: dict[str, Any] = {"pipeline_class": shortcuts.StepCompiler}
except (ImportError, AttributeError, TypeError):
    _AS_KERNEL = _AS_STEP = {}

F = TypeVar("F", bound=Callable[..., Any])

# Without Numba's runtime there is no reference counting, which would dominate the inner loops.
_FLAGS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}

_kernels: set[object] = set()

widen = cast(Callable[[Any], int], np.int64)
"""Widens a number from a narrow array; a step is compiled again for each type that it is called with."""


def kernel(function: F) -> F:
    """A function that Python calls."""
    if numba.config.DISABLE_JIT:
        # Compiled arithmetic overflows in silence, and hashes and infinite costs rely on it.
        return np.errstate(all="ignore")(function)
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, FOLDER
    try:
        cached = numba.njit(cache=FOLDER is not None, nogil=True, **_AS_KERNEL | _FLAGS)
        compiled = cached(function)
    finally:
        numba.config.CACHE_DIR = theirs
    _kernels.add(function)
    harden(compiled)
    # Numba calls these only until it knows the arguments' types and has the code for them.
    hook(compiled, "typeof_pyval", _timed)
    hook(compiled, "_compile_for_args", lambda method: _timed(_away_from_signals(_or_plainly(method))))
    return cast(F, compiled)


def step(function: F, **flags: bool) -> F:
    """A part of a kernel, inlined so that passing tuples of arrays costs nothing."""
    inlined = numba.njit(forceinline=True, no_cpython_wrapper=True, **_AS_STEP | _FLAGS | flags)
    return cast(F, inlined(function))


def optional_step(function: F) -> F:
    """A step that asks whether an argument is None. Only the branch that it takes is compiled."""
    return step(function, no_rewrites=False)


class _Loading(threading.local):
    seconds = 0.0


class _LoadingAnywhere:
    """Threads wait for one compiler, so their times overlap."""

    def __init__(self) -> None:
        self._lock, self._threads, self._before, self._since = threading.Lock(), 0, 0.0, 0.0

    def seconds(self, joining: int = 0) -> float:
        with self._lock:
            now = time.perf_counter()
            self._before += (now - self._since) * (self._threads > 0)
            self._threads, self._since = self._threads + joining, now
            return self._before


_loading, _anywhere = _Loading(), _LoadingAnywhere()


def loading_seconds(any_thread: bool = False) -> float:
    """The time that this thread, or any, has spent compiling kernels or loading them."""
    return _anywhere.seconds() if any_thread else _loading.seconds


def cpu_seconds() -> float:
    """This thread's, without that time."""
    return time.thread_time() - loading_seconds()


def compile_now(work: Callable[[], Any]) -> Any:
    """Other work of the compiler, with the same care as for a kernel."""
    return _timed(_away_from_signals(work))()


def _timed(method: Callable[..., Any]) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        before, began = _loading.seconds, time.perf_counter()
        _anywhere.seconds(joining=1)
        try:
            return method(*arguments)
        finally:
            _anywhere.seconds(joining=-1)
            _loading.seconds = before + time.perf_counter() - began

    return call


def _or_plainly(method: Callable[..., Any]) -> Callable[..., Any]:
    """A fault that is not the shortcuts' is raised again without them."""

    def call(*arguments: Any) -> Any:
        try:
            return method(*arguments)
        except Exception:
            if not _AS_KERNEL:
                raise
        before, shortcuts.taken = shortcuts.taken, False
        try:
            return method(*arguments)
        except Exception:
            shortcuts.taken = before
            raise

    return call


def _away_from_signals(method: Callable[..., Any]) -> Callable[..., Any]:
    """An exception from a signal's handler would be swallowed by the compiler, or leave it half set up."""

    def call(*arguments: Any) -> Any:
        if threading.current_thread() is not threading.main_thread():
            return method(*arguments)
        return on_a_thread(lambda: method(*arguments))

    return call


class _Announcer(event.Listener):  # type: ignore[misc]
    told = False
    activity = Activity("compiling")

    def on_start(self, compiling: Any) -> None:
        self.activity.__enter__()
        function = compiling.data["dispatcher"].py_func
        if not self.told and function in _kernels:
            self.told = True
            later = (
                "later runs reuse them" if FOLDER else "set NUMBA_CACHE_DIR to a writable folder to keep them"
            )
            notice(f"compiling the solver's kernels, which takes some seconds; {later}")

    def on_end(self, _: Any) -> None:
        self.activity.__exit__()


event.register("numba:compile", _Announcer())
