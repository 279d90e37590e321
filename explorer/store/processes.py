"""Who writes a run, and whether that process is still alive."""

import os
import socket
from functools import cache
from typing import Any

import duckdb


def identity() -> dict[str, Any]:
    """This process, as columns of `_runs`. The time of its start tells it from a later one with its pid."""
    pid = os.getpid()
    return {"host": socket.gethostname(), "pid": pid, "process_started": _own_start(pid)}


def dead_runs(connection: duckdb.DuckDBPyConnection) -> list[int]:
    """The runs that are stored as running though their process has gone. Another host's cannot be told."""
    running = connection.execute(
        "SELECT run, host, pid, process_started FROM _runs WHERE status = 'running'"
    ).fetchall()
    here = socket.gethostname()
    return [run for run, host, pid, started in running if host == here and not _alive(pid, started)]


def _started(pid: int) -> float:
    import psutil

    # Linux counts from the boot, whose date moves whenever the clock is set.
    return psutil.Process(pid).create_time() - (psutil.boot_time() if psutil.LINUX else 0)


_own_start = cache(_started)


def _alive(pid: int, started: float) -> bool:
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE and abs(_started(pid) - started) < 1.5
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True


def describe(pid: int) -> str:
    """A process as a user would recognise it."""
    import psutil

    try:
        words = psutil.Process(pid).cmdline()
    except psutil.Error:
        words = []
    # Only the program and its first words: the rest of someone's command line is not ours to print.
    command = " ".join(os.path.basename(word) for word in words[:3])[:80]  # noqa: PTH119
    return f"process {pid} ({command})" if command else f"process {pid}"
