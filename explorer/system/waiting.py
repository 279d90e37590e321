"""Waiting for another thread."""

from concurrent.futures import Future, wait
from typing import TypeVar

T = TypeVar("T")


def result_of(future: Future[T]) -> T:
    """In short waits: on Windows before Python 3.14, Ctrl-C does not end one that has no timeout."""
    while not wait([future], timeout=0.1).done:
        pass
    return future.result()
