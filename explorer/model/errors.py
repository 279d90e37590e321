"""The package's errors, and the wording that they share."""

import difflib
import logging
import reprlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

_quiet = ContextVar("quiet", default=False)


class ExplorerError(Exception):
    """The base of every error that the package raises on purpose."""


class InputError(ExplorerError, ValueError):
    """Bad input or usage; the message names the place and the cause."""


class StoreError(ExplorerError):
    """The database could not be read or written.

    When a solve finished but could not be stored, `result` holds its answer.
    """

    result: object = None


def notice(message: str) -> None:
    """Tell the user something that is no error, through the `explorer` logger."""
    if not _quiet.get():
        logging.getLogger("explorer").warning("%s", message)


@contextmanager
def quietly() -> Iterator[None]:
    """Give no notices inside."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)


def either(nodes: Sequence[object], most: int = 5) -> str:
    """'a', or 'a' or 'b'."""
    return " or ".join([*map(repr, nodes[:most]), *[f"{len(nodes) - most:,} more"] * (len(nodes) > most)])


def listing(names: Iterable[object], most: int = 12) -> str:
    """The first few names, and how many more there are."""
    texts = [str(name) for name in names]
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + more if texts else "none"


def brief(items: Sequence[object], most: int = 8) -> str:
    """A list's repr, with the middle of a long one left out."""
    shown = [
        reprlib.repr(each) for each in (items if len(items) <= most else [*items[: most - 2], items[-1]])
    ]
    if len(items) > most:
        shown.insert(-1, f"... {len(items) - most + 1:,} more")
    return f"[{', '.join(shown)}]"


def unknown(kind: str, name: object, known: Iterable[object]) -> str:
    """Say that `name` is not a known `kind`, with the nearest one and what does exist."""
    texts = [str(each) for each in known]
    nearest = difflib.get_close_matches(str(name)[:200], texts[:10_000], n=1)
    hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
    return f"unknown {kind} {name!r}{hint} (known: {listing(texts)})"


def cause(error: OSError) -> str:
    """What the system said, to follow a colon."""
    return (error.strerror or str(error)).lower()
