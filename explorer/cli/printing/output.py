"""Where `-o` sends a file's content."""

import re
from collections.abc import Iterable
from pathlib import Path

import click

from explorer.cli.common import printable
from explorer.cli.printing.terminal import is_terminal
from explorer.system.files import write_file


def write_output(content: bytes, output: Path | None, keep: Iterable[Path]) -> None:
    """To standard output, or to a file that is none of `keep`. A terminal gets control characters as text."""
    if output is None or str(output) == "-":
        if is_terminal():
            text = content.decode(errors="backslashreplace").replace("\r\n", "\n")
            content = re.sub(r"[^\t\n]+", lambda part: printable(part[0]), text).encode()
        click.echo(content, nl=False)
    else:
        write_file(output, content, keep)
