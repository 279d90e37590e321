"""A run's events as lines, and stepping through them on a terminal."""

import shutil
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import click

from explorer.cli.common import printable
from explorer.cli.printing.keys import keyboard
from explorer.cli.printing.terminal import ERASE, wrapped
from explorer.model.errors import unknown

if TYPE_CHECKING:
    from explorer.store.reading import Rows

_HELP = ("n/p step  ]/[ iteration  / run to a node", "./, its next/last change  g/G ends  q quit")
# Arrow and page keys, as POSIX terminals and then Windows send them.
_ALIASES = {
    **dict.fromkeys((" ", "\r", "\n", "j", "\x1b[B", "\x1b[C", "\x1bOB", "\x1bOC", "\xe0P", "\xe0M"), "n"),
    **dict.fromkeys(("b", "k", "\x7f", "\x1b[A", "\x1b[D", "\x1bOA", "\x1bOD", "\xe0H", "\xe0K"), "p"),
    **dict.fromkeys(("\x1b[6~", "\xe0Q"), "]"),
    **dict.fromkeys(("\x1b[5~", "\xe0I"), "["),
    **dict.fromkeys(("\x1b", "\x04"), "q"),
}


class Story:
    """Events are put into words only when they are shown."""

    def __init__(self, events: "Rows", describe: Callable[[dict[str, Any]], str]) -> None:
        self._events, self._describe = events, describe
        self.iterations: list[int] = self._column("iteration")
        self.nodes: list[str | None] = self._column("node")
        self._width = min(max(len(printable(node or "")) for node in set(self.nodes)), 24)

    def __len__(self) -> int:
        return len(self.iterations)

    def _column(self, name: str) -> list[Any]:
        at = self._events.columns.index(name)
        return [row[at] for row in self._events.rows]

    def lines(self, start: int, end: int, width: int | None) -> Iterator[str]:
        for at in range(start, min(end, len(self))):
            event = dict(zip(self._events.columns, self._events.rows[at], strict=True))
            if at == 0 or self.iterations[at - 1] != event["iteration"]:
                yield f"iteration {event['iteration']}"
            node, words = printable(event["node"] or ""), printable(self._describe(event))
            line = f"  {event['event']:<10}  {node:<{self._width}}  {words}"
            yield "\n".join(wrapped(line, width, indent=min(16 + self._width, (width or 0) // 2)))


def step_through(story: Story) -> None:
    with keyboard() as keys:
        _step(story, keys)


def _step(story: Story, keys: Iterator[str]) -> None:
    at, node, remark = 0, None, ""
    while True:
        _draw(story, at, remark)
        key = next(keys, "q")
        key, remark, k = _ALIASES.get(key, key), "", story.iterations[at]
        if key == "q":
            return
        if key == "/" or (key in (".", ",") and node is None):
            if (answer := _ask_for_node(keys, node or story.nodes[at] or "")) is None:
                continue
            node = answer
        if key in ("/", ".", ","):
            at, remark = _change(story, at, node or "", backward=key == ",")
        elif key == "]":  # to an iteration's last event, which gives its bounds
            at = bisect_right(story.iterations, story.iterations[min(at + 1, len(story) - 1)]) - 1
        elif key == "[":
            at = bisect_left(story.iterations, k) - 1
        else:
            at = {"n": at + 1, "p": at - 1, "g": 0, "G": len(story)}.get(key, at)
        at = max(0, min(at, len(story) - 1))


def _ask_for_node(keys: Iterator[str], default: str) -> str | None:
    """From the same keys, since the name may have arrived with the one that asked. Escape gives None."""
    typed = ""
    while True:
        click.echo(f"{ERASE}node [{printable(default)}]: {typed}", nl=False)
        key = next(keys, "\x1b")
        if key in ("\r", "\n"):
            return typed or default
        if key in ("\x1b", "\x04"):
            return None
        if key in ("\x7f", "\b"):
            typed = typed[:-1]
        elif len(key) == 1 and key.isprintable():
            typed += key


def _change(story: Story, at: int, node: str, backward: bool) -> tuple[int, str]:
    for place in range(at - 1, -1, -1) if backward else range(at + 1, len(story)):
        if story.nodes[place] == node:
            return place, ""
    known = [each for each in dict.fromkeys(story.nodes) if each is not None]
    if node not in known:
        return at, f"nothing happens there: {unknown('node', node, known)}"
    return at, f"no {'earlier' if backward else 'later'} change at {node}"


def _draw(story: Story, at: int, remark: str) -> None:
    """The current event, under as many earlier ones as fit."""
    width, height = shutil.get_terminal_size()
    place = f"iteration {story.iterations[at]}, event {at + 1:,} of {len(story):,}"
    status = printable(f"{place}: {remark}" if remark else place)
    foot = ["", *wrapped(status, width), ("  " if len("  ".join(_HELP)) <= width else "\n").join(_HELP)]
    room = max(height - len(foot) - 1, 1)
    *earlier, current = story.lines(max(at + 1 - room, 0), at + 1, width)
    while earlier and sum(line.count("\n") + 1 for line in (*earlier, current)) > room:
        del earlier[0]
    click.clear()
    click.echo("\n".join([*earlier, click.style(f">{current[1:]}", bold=True), *foot]))
