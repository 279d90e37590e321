"""The line at the foot of a terminal that says what a long command is busy with."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from explorer.cli.printing.rows import rounded, shown
from explorer.cli.printing.terminal import foot, is_terminal, terminal_width
from explorer.system.activity import SOLVING, Activity, Figures, current

_DELAY, _PAUSE = 0.5, 0.2
"""Seconds before the line first shows, so that a quick command does not flicker, and between redraws."""
_BEGAN = time.monotonic()


@contextmanager
def live_line(activity: str) -> Iterator[None]:
    """On standard error, if that is a terminal. Inside, print with `say`. No trace of the line is left."""
    if not is_terminal(err=True) or os.environ.get("TERM") == "dumb":
        with Activity(activity):
            yield
        return
    done = threading.Event()
    with Activity(activity):
        try:
            foot.show("" if _in_foreground() else None)  # so that an early ^C is erased too
            threading.Thread(target=_draw, args=[done], daemon=True).start()
            yield
        finally:
            with foot.lock:
                done.set()
                foot.show(None)


def _draw(done: threading.Event) -> None:
    pause = _DELAY
    while not done.wait(pause):
        # Some terminals move to the next line once the last column is written.
        line = describe(time.monotonic() - _BEGAN, *current(), (terminal_width(err=True) or 1) - 1)
        with foot.lock:
            if not done.is_set():
                foot.show(line if _in_foreground() else None)
        pause = _PAUSE


def _in_foreground() -> bool:
    """A job in the background would write over the shell's prompt."""
    try:
        return sys.platform == "win32" or os.tcgetpgrp(sys.stderr.fileno()) == os.getpgrp()
    except OSError:
        return True


def describe(seconds: float, activity: str | None, figures: Figures | None, width: int) -> str:
    """As many of the parts as fit, each whole."""
    parts = {"seconds": f"{seconds:.0f} s", "activity": activity}
    if figures:
        iteration, upper, lower, labels = figures
        parts |= {
            "iteration": f"iteration {iteration}",
            "upper": None if upper is None else f"best {shown(rounded(upper))}",
            "lower": None if lower is None else f"bound {shown(rounded(lower))}",
            "labels": f"{labels:,} labels made" if labels else None,
        }
    spare = ["activity", "iteration"] if activity == SOLVING else ["iteration"]
    for name in (*spare, "labels", "lower", "upper", "activity", "seconds"):
        if len(line := "  ".join(filter(None, parts.values()))) <= width:
            return line
        parts[name] = None
    return ""
