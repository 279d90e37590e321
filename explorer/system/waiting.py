"""Waiting for another thread."""

import contextvars
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")

_unfinished: set[object] = set()


def result_of(future: Future[T]) -> T:
    """In short waits: on Windows before Python 3.14, Ctrl-C does not end one that has no timeout."""
    while not wait([future], timeout=0.1).done:
        pass
    return future.result()


def on_a_thread(
    work: Callable[[], T],
    cancel: Callable[[], object] = lambda: None,
    give_up: Callable[[], bool] = lambda: False,
) -> T | None:
    """After `give_up`, which gives None, or an exception here, the work is cancelled and not awaited."""
    future: Future[T] = Future()
    done = threading.Lock()

    def run() -> None:
        _unfinished.add(future)
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)
        finally:
            _unfinished.discard(future)
            done.release()

    done.acquire()
    try:
        threading.Thread(target=contextvars.copy_context().run, args=(run,)).start()
        # A bare lock, which an exception from a signal's handler cannot leave in disorder.
        while not done.acquire(timeout=0.02):
            if give_up():
                cancel()
                return None
    except BaseException:
        cancel()
        raise
    return future.result()


def work_is_left() -> bool:
    """Whether cancelled work has yet to end. Python waits for it before it exits."""
    return bool(_unfinished)
