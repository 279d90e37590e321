"""The command line as a real process."""

import json
import random
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from explorer import ExplorerError
from explorer.store.reading import query


@contextmanager
def started(*arguments, before=(), **settings):
    """Killed on leaving, if it has not ended."""
    command = [*before, sys.executable, "-m", "explorer", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A test runner in the background ignores Ctrl-C, and its children would too.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(command, **pipes | settings)
    signal.signal(signal.SIGINT, handler)
    with process:
        try:
            yield process
        finally:
            process.kill()


def ended(process):
    """Its exit code, output and messages."""
    out, err = process.communicate(timeout=180)
    assert "Traceback" not in (err or ""), err
    return process.returncode, out, err


def wait_for(condition, pause=0.2):
    deadline = time.monotonic() + 180  # long enough to compile the kernels
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(pause)
    return found


def holds(db, sql):
    """Whether the database exists and the query has a row."""
    try:
        return query(db, sql).rows
    except ExplorerError:
        if Path(db).exists():
            return query(db, sql).rows
        return []


def write_endless(file, seed=0):
    """A subset-sum problem, on which plain `adbs` goes on for far longer than any test."""
    rng = random.Random(seed)
    weights = [rng.randrange(10**8, 10**9) for _ in range(60)]
    arcs = [
        {"tail": i, "head": i + 1, "cost": -taken, "use": {"load": taken}}
        for i, weight in enumerate(weights)
        for taken in (0, weight)
    ]
    document = {
        "resources": ["load"],
        "source": 0,
        "sink": len(weights),
        "windows": {"load": [0, sum(weights) // 2]},
        "nodes": [{"id": i} for i in range(len(weights) + 1)],
        "arcs": arcs,
    }
    file.write_text(json.dumps(document))
    return file
