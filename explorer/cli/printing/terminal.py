"""Lines of text, broken between words on a terminal and whole anywhere else."""

import os
import re
import sys
import threading
from contextlib import suppress
from typing import TextIO

import click

from explorer.cli.common import printable

ERASE = "\r\x1b[K"
_USUAL_WIDTH = 80
_NODE, _WORD_OR_COMMAND, _WORD = r".+?(?: >(?= )|$)", r" *(?:`[^`]*`|[^ ])+", r" *[^ ]+"
_LONGEST_NODE = 24
"""Anything longer beside a > is taken for the sentence around a path."""


class _Foot:
    """A last line on standard error, which another thread may replace and which `say` writes above."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.text: str | None = None

    def show(self, text: str | None) -> None:
        """None takes it away."""
        with self.lock, suppress(OSError):  # a terminal that has gone must not end the run
            before, self.text = self.text, text
            if before is not None or text:
                click.echo(ERASE + (text or ""), err=True, nl=False)


foot = _Foot()


def _stream(err: bool) -> TextIO:
    return sys.stderr if err else sys.stdout


def is_terminal(err: bool = False) -> bool:
    return _stream(err).isatty()


def terminal_width(err: bool = False) -> int | None:
    """Of standard output or standard error; None for a pipe or a file."""
    if not is_terminal(err):
        return None
    if (columns := os.environ.get("COLUMNS", "")).isdecimal() and int(columns):
        return int(columns)
    with suppress(OSError):
        return os.get_terminal_size(_stream(err).fileno()).columns or _USUAL_WIDTH
    return _USUAL_WIDTH


def say(text: str = "", err: bool = False, indent: int = 0) -> None:
    """Print one line, in which a name cannot drive the terminal. What it runs over to is indented."""
    lines = wrapped(printable(text), terminal_width(err), indent)
    with foot.lock:
        below = foot.text
        foot.show(None)
        click.echo("\n".join(lines), err=err)
        foot.show(below)


def wrapped(text: str, width: int | None, indent: int = 0) -> list[str]:
    """A word that is wider than a line, such as a file's path, stays whole so that it can be copied."""
    if width is None or width_of(text) <= width:
        return [text]
    margin, lines = " " * (indent if 2 * indent <= width else 2), [""]
    for piece in _pieces(text, width - len(margin)):
        if lines[-1].strip() and width_of(lines[-1] + piece) > width:
            lines.append(margin + piece.lstrip(" "))
        else:
            lines[-1] += piece
    return lines


def _pieces(text: str, room: int) -> list[str]:
    """Each with the spaces before it. A node of a path, or a `command`, is one piece if it fits."""
    pieces = [text]
    for pattern, most in ((_NODE, room), (_WORD_OR_COMMAND, min(room, _LONGEST_NODE)), (_WORD, room)):
        pieces = [
            part
            for piece in pieces
            for part in ([piece] if width_of(piece) <= most else re.findall(pattern, piece))
        ]
    return pieces


def width_of(text: str) -> int:
    """In a terminal's cells, of which some characters take two."""
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)
