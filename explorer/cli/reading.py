"""The flags that say how to read a network, shared by every command that reads one."""

import functools
from collections.abc import Callable
from typing import Any

import click

_OPTIONS: dict[str, dict[str, Any]] = {
    "source": {"metavar": "NODE", "help": "Where paths start; replaces the file's."},
    "sink": {"metavar": "NODE", "help": "Where paths end; replaces the file's."},
    "encoding": {"metavar": "NAME", "help": "The text's encoding, such as cp1250."},
}


def reading_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags, and pass those that were given as `reading`, the keywords of `explorer.read`."""

    @functools.wraps(command)
    def gathered(*args: Any, **values: Any) -> Any:
        flags = {name: values.pop(f"reading_{name}") for name in _OPTIONS}
        reading = {name: value for name, value in flags.items() if value is not None}
        return command(*args, reading=reading, **values)

    for name, settings in reversed(_OPTIONS.items()):
        click.option(f"--{name.replace('_', '-')}", f"reading_{name}", default=None, **settings)(gathered)
    return gathered
