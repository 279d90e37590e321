"""Where `-o` sends a file's content."""

from collections.abc import Iterable
from pathlib import Path

import click

from explorer.system.files import write_file


def write_output(content: bytes, output: Path | None, keep: Iterable[Path]) -> None:
    """To standard output, or to a file that is none of `keep`."""
    if output is None or str(output) == "-":
        click.echo(content, nl=False)
    else:
        write_file(output, content, keep)
