"""Storing many small runs: each is gathered whole in memory, and they are written in batches."""

import os
import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import replace
from typing import Self

from explorer.model.errors import InputError, StoreError
from explorer.model.records import Proof, Record
from explorer.model.results import Result
from explorer.store import access
from explorer.store.engine import driver
from explorer.store.lease import Lease
from explorer.store.recording import interrupted_by, is_bad_input
from explorer.store.runs import give_back, take_numbers
from explorer.store.writing import Begun, WholeRun, ending_of, write_whole

_DELAY = 0.2
"""A run waits so many seconds for others to share its transaction..."""
_LONGEST, _MOST_ROWS = 0.6, 200_000
"""...and once it has waited for so many, or a run has so many rows, the solves wait for the writing."""
_SPARE = 8
"""The least count of run numbers to take ahead. A solve must know its number before it is written."""


class Recorder:
    """A database for thousands of solves: `with Recorder(path) as store: solve(instance, store=store)`.

    Each run is written within a second of its end, whole or not at all. Threads may share a recorder.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"a Recorder needs the path of a database, not {path!r}")
        self._lease = Lease(path)
        self._file, self._turn = self._lease.path.absolute(), access.turn_at(self._lease.path)
        self._waiting: deque[tuple[float, WholeRun]] = deque()
        self._numbers: deque[int] = deque()
        self._lock = threading.Lock()
        self._timer: threading.Timer | None = None
        self._closed = False
        self._write(_SPARE)  # so that a bad file is refused before any solve
        self._turn.recorders.append(self.flush)

    def __fspath__(self) -> str:
        return str(self._file)

    def __repr__(self) -> str:
        return f"Recorder({str(self._lease.path)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def flush(self) -> None:
        """Write the runs that are waiting. Reading the database in this process does so too."""
        with self._turn.lock:
            if self._waiting:
                self._write(0)

    def close(self) -> None:
        """Write the last runs, and let the file go."""
        with self._turn.lock, self._lease:
            with self._lock:
                self._closed, spare = True, [*self._numbers]
                self._numbers.clear()
                if self._timer:
                    self._timer.cancel()
            with suppress(ValueError):
                self._turn.recorders.remove(self.flush)
            self.flush()
            if spare:
                with self._lease.transaction() as connection:
                    give_back(connection, spare)

    def _add(self, run: WholeRun) -> int:
        """Returns its number."""
        while True:
            with self._lock:
                if self._closed:
                    raise StoreError(f"{self._lease.path}: its Recorder has been closed")
                late = self._waiting and time.monotonic() - self._waiting[0][0] > _LONGEST
                if self._numbers and not late:
                    run.number = self._numbers.popleft()
                    self._waiting.append((time.monotonic(), run))
                    if self._timer is None:
                        self._timer = threading.Timer(_DELAY, self._in_the_background)
                        self._timer.start()
                    break
            self._write(_SPARE)
        if run.size > _MOST_ROWS:
            self.flush()
        return run.number

    def _in_the_background(self) -> None:
        # The runs stay after a fault, which the next solve or `close` then meets and raises.
        with self._turn.lock, suppress(StoreError):
            with self._lock:
                self._timer = None
            if self._waiting:
                self._write(_SPARE)

    def _write(self, spare: int) -> None:
        with self._turn.lock:
            with self._lock:
                runs = [run for _, run in self._waiting]
                wanted = 0 if self._closed or not spare else max(spare, 4 * len(runs)) - len(self._numbers)
            with self._lease.transaction() as connection:
                # Ctrl-C may have come between an earlier commit and what follows it.
                sql = f"SELECT run FROM _runs WHERE run >= {runs[0].number if runs else 2**31}"
                stored = {run for (run,) in driver(connection).execute(sql).fetchall()}
                write_whole(connection, [run for run in runs if run.number not in stored])
                numbers = take_numbers(connection, wanted) if wanted > 0 else ()
            with self._lock:
                self._numbers += numbers
                for _ in runs:
                    self._waiting.popleft()


class Gathering:
    """A Recording whose run goes to a recorder when it ends."""

    def __init__(self, recorder: Recorder) -> None:
        self._recorder = recorder
        self._run: WholeRun | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if self._run and error and not is_bad_input(error):
            with suppress(StoreError):
                self._run.end(interrupted_by(error), None)
                self._recorder._add(self._run)

    def hurry(self) -> None:
        """A recorder outlives the solve, and keeps its patience."""

    def begin(self, begun: Begun) -> None:
        self._run = WholeRun(begun)

    def write(self, record: Record) -> None:
        assert self._run
        self._run.add(record)

    def finish(self, result: Result, proof: Proof | None) -> Result:
        run, self._run = self._run, None
        assert run
        run.end(ending_of(result, proof), result)
        try:
            return replace(result, run=self._recorder._add(run))
        except StoreError as error:
            error.result = result
            raise
