"""The workers: a local Dask cluster, or someone's scheduler."""

import logging
import pickle
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from importlib import metadata, util
from queue import Empty, SimpleQueue
from typing import Any

from explorer.batch.jobs import Failed, Job, Solved
from explorer.batch.work import work
from explorer.model.errors import ExplorerError, InputError, listing, notice

CONNECT_TIMEOUT = 10.0
_DIED = Failed("every worker that ran it died, perhaps for lack of memory")


def require_dask() -> None:
    if util.find_spec("distributed") is None:
        raise ExplorerError('`explorer sweep` needs Dask: pip install "dask[distributed]"')


class Workers:
    """Runs jobs, a few per worker at a time, so that neither instances nor traces pile up in memory."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._running: dict[Any, Job] = {}
        self._done: SimpleQueue[Any] = SimpleQueue()
        self._told = False

    def run(self, jobs: Iterator[Job]) -> Iterator[tuple[Job, Solved | Failed]]:
        """In the order in which they end. Dask gives a dead worker's jobs to another, a few times."""
        suspects = []
        for job, outcome in self._together(jobs):
            if outcome is _DIED:
                suspects.append(job)
            else:
                yield job, outcome
        # Dask also blames the jobs that were only waiting on the worker, so each gets a try on its own.
        for job in suspects:
            yield from self._together(iter([job]))

    def _together(self, jobs: Iterator[Job]) -> Iterator[tuple[Job, Solved | Failed]]:
        self._fill(jobs)
        while self._running:
            try:
                future = self._done.get(timeout=1)
            except Empty:
                self._fill(jobs)  # workers may have joined
                continue
            outcome = self._outcome(future)
            job = self._running.pop(future)
            future.release()
            self._fill(jobs)
            yield job, outcome

    def cancel(self) -> None:
        if self._running and self._client.status == "running":
            with suppress(OSError):
                self._client.cancel(list(self._running))
            time.sleep(0.3)  # for the searches to stop, or closing a worker would wait for them

    def _fill(self, jobs: Iterator[Job]) -> None:
        if self._client.status != "running":
            raise _lost()
        threads = sum(self._client.nthreads().values())
        if not threads and not self._told:
            self._told = True
            notice("the scheduler has no workers; waiting for one")
        while len(self._running) < 2 * max(threads, 1) and (job := next(jobs, None)):
            with warnings.catch_warnings():
                # Scattering, which Dask advises, would lose the instance with the worker that holds it.
                warnings.filterwarnings("ignore", "Sending large graph")
                future = self._client.submit(work, pickle.dumps(job.subject.model), job.variant, pure=False)
            self._running[future] = job
            future.add_done_callback(self._done.put)

    def _outcome(self, future: Any) -> Solved | Failed:
        from distributed import KilledWorker

        try:
            outcome: Solved | Failed = future.result()
        except KilledWorker:
            return _DIED
        except (CancelledError, OSError):
            raise _lost() from None
        except Exception as error:  # a job's own faults come back as values, so this is the cluster's
            raise ExplorerError(f"the cluster cannot run the jobs: {type(error).__name__}: {error}") from None
        return outcome


def _lost() -> ExplorerError:
    return ExplorerError("the scheduler has gone; the same command resumes the batch")


@contextmanager
def connect(scheduler: str | None, count: int) -> Iterator[Workers]:
    """To the scheduler at an address, or else to `count` local processes."""
    import dask.config
    import distributed

    with ExitStack() as stack:
        # Local workers do without Dask's profiler, which would add to the runs' seconds.
        stack.enter_context(dask.config.set({"distributed.worker.profile.enabled": False}))
        stack.enter_context(_quiet("distributed"))  # the batch reports what goes wrong, once
        if scheduler is None:
            with _children_ignoring_ctrl_c():
                cluster = distributed.LocalCluster(  # type: ignore[no-untyped-call]
                    n_workers=count,
                    threads_per_worker=1,
                    processes=True,
                    host="127.0.0.1",
                    dashboard_address=None,
                    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                    memory_limit=0,  # --max-labels guards memory; a paused worker would wait for ever
                    silence_logs=logging.CRITICAL,
                )
            stack.enter_context(cluster)
        client = stack.enter_context(_client_of(cluster if scheduler is None else scheduler))
        if scheduler is not None:
            _check_versions(client)
        workers = Workers(client)
        try:
            yield workers
        except OSError as error:
            raise (_lost() if client.status != "running" else error) from None
        finally:
            workers.cancel()


def cores() -> int:
    from dask.system import CPU_COUNT

    return int(CPU_COUNT)


def _client_of(address: Any) -> Any:
    import distributed

    try:
        return distributed.Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)  # type: ignore[no-untyped-call]
    except ValueError as error:
        raise InputError(f"--scheduler {address}: {error}") from None
    except OSError:
        raise ExplorerError(f"no Dask scheduler answers at {address}") from None


def _check_versions(client: Any) -> None:
    """Records are pickled, so both ends must agree on them."""
    ours = metadata.version("adbs-explorer")
    theirs = client.run(metadata.version, "adbs-explorer", on_error="return")
    if others := [address for address, version in theirs.items() if version != ours]:
        raise ExplorerError(f"install adbs-explorer {ours} on these workers: {listing(others)}")


@contextmanager
def _quiet(name: str) -> Iterator[None]:
    loggers = [
        logging.getLogger(each) for each in list(logging.root.manager.loggerDict) if each.startswith(name)
    ]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


@contextmanager
def _children_ignoring_ctrl_c() -> Iterator[None]:
    """A terminal sends it to the workers too, which inherit this and leave it to the client."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
