"""`explorer convert`"""

from pathlib import Path
from typing import Any

import click

from explorer.cli.common import db_option
from explorer.cli.output import write_output
from explorer.cli.reading import reading_options


@click.command(epilog="\b\nExample:\n  explorer convert arcs.csv --source A --sink B -o network.json")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, not to standard output.")
@reading_options
@db_option
def convert(file: Path, output: Path | None, reading: dict[str, Any], db: Path) -> None:
    """Write a network of any format as JSON."""
    from explorer.formats import dumps, read

    kept = map(Path, (file, reading.get("nodes", file), reading.get("duals", file), db))
    write_output(dumps(read(file, **reading)).encode(), output, keep=kept)
