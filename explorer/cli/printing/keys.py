"""Keys from a terminal, one at a time however many arrive together."""

import codecs
import os
import re
import select
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

_KEY = re.compile(r"\x1b\[[0-?]*[@-~]|\x1bO.|.", re.DOTALL)
_UNFINISHED = re.compile(r"\x1b(\[[0-?]*|O)?\Z")
_PATIENCE = 0.05
"""Seconds to wait for the rest of an arrow key, which begins as Escape does."""


@contextmanager
def keyboard() -> Iterator[Iterator[str]]:
    """The keys, which end with the input. Ctrl-C raises KeyboardInterrupt."""
    if sys.platform == "win32" or not sys.stdin.isatty():
        yield _one_by_one()
        return
    import termios

    # Click changes the mode for each key, which throws away those that were typed in the meantime.
    terminal = sys.stdin.fileno()
    before, mode = termios.tcgetattr(terminal), termios.tcgetattr(terminal)
    mode[3] &= ~(termios.ICANON | termios.ECHO)
    mode[6][termios.VMIN], mode[6][termios.VTIME] = 1, 0
    # After Ctrl-Z, the shell would hand the terminal back in its own mode.
    mode[6][termios.VSUSP] = os.fpathconf(terminal, "PC_VDISABLE")
    try:
        termios.tcsetattr(terminal, termios.TCSANOW, mode)
        yield _read(terminal)
    finally:
        with suppress(termios.error):
            termios.tcsetattr(terminal, termios.TCSANOW, before)


def _one_by_one() -> Iterator[str]:
    with suppress(EOFError):
        yield from iter(click.getchar, "")


def _read(terminal: int) -> Iterator[str]:
    decoder, text = codecs.getincrementaldecoder(sys.stdin.encoding)("replace"), ""
    while arrived := os.read(terminal, 1024):
        text += decoder.decode(arrived)
        if not (_UNFINISHED.search(text) and select.select([terminal], [], [], _PATIENCE)[0]):
            yield from _KEY.findall(text)
            text = ""
