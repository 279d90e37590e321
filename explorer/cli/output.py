"""Where `-o` sends a file's content."""

from collections.abc import Iterable
from pathlib import Path

import click

from explorer.model.errors import InputError
from explorer.system.files import write_whole


def write_output(content: bytes, output: Path | None, keep: Iterable[Path]) -> None:
    """To standard output, or to a file that is none of `keep`."""
    if output is None or str(output) == "-":
        click.echo(content, nl=False)
        return
    try:
        for kept in keep:
            if output.exists() and kept.exists() and output.samefile(kept):
                raise InputError(f"{output}: writing here would replace {kept}; give -o another name")
        if output.exists() and not output.is_file():
            output.write_bytes(content)  # A pipe or a device must not be replaced.
        else:
            write_whole(output, content)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"{output}: cannot write the file: {cause}") from None
