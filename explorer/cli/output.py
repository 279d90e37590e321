"""Where `-o` sends a file's content."""

import os
from collections.abc import Iterable
from pathlib import Path

import click

from explorer.model.errors import InputError


def write_output(content: bytes, output: Path | None, keep: Iterable[Path]) -> None:
    """To standard output, or to a file that is none of `keep`."""
    if output is None or str(output) == "-":
        click.echo(content, nl=False)
        return
    try:
        for kept in keep:
            if output.exists() and kept.exists() and output.samefile(kept):
                raise InputError(f"{output}: writing here would replace {kept}; give -o another name")
        _write(output, content)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"{output}: cannot write the file: {cause}") from None


def _write(output: Path, content: bytes) -> None:
    """Whole or not at all, so that a full disk leaves an earlier file as it was."""
    if output.exists() and not output.is_file():
        output.write_bytes(content)
        return
    output = output.resolve()
    partial = output.with_name(f".{output.name}.{os.getpid()}")
    try:
        partial.write_bytes(content)
        partial.replace(output)
    finally:
        partial.unlink(missing_ok=True)
