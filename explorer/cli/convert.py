"""`explorer convert`"""

import os
from pathlib import Path
from typing import Any

import click

from explorer.cli.common import db_option
from explorer.cli.reading import reading_options


@click.command(epilog="\b\nExample:\n  explorer convert arcs.csv --source A --sink B -o network.json")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, not to standard output.")
@reading_options
@db_option
def convert(file: Path, output: Path | None, reading: dict[str, Any], db: Path) -> None:
    """Write a network of any format as JSON."""
    from explorer.formats import dumps, read
    from explorer.model.errors import InputError

    content = dumps(read(file, **reading)).encode()
    if output is None or str(output) == "-":
        click.echo(content, nl=False)
        return
    try:
        for kept in map(Path, (file, reading.get("nodes", file), db)):
            if output.exists() and kept.exists() and output.samefile(kept):
                raise InputError(f"{output}: writing here would replace {kept}; give -o another name")
        _write(output, content)
    except OSError as error:
        raise InputError(
            f"{output}: cannot write the file: {(error.strerror or str(error)).lower()}"
        ) from None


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
