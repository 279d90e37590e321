"""`explorer convert`"""

from pathlib import Path
from typing import Any

import click

from explorer.cli.common import db_option, example
from explorer.cli.flags.reading import reading_options
from explorer.cli.printing.output import write_output
from explorer.system.files import refuse_to_replace


@click.command(
    epilog=example(
        "explorer convert arcs.csv --source A --sink B -o network.json",
        "explorer convert network.json -o arcs.csv --nodes-output nodes.csv",
    )
)
@click.argument("file", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, not to standard output.")
@click.option(
    "--nodes-output", type=click.Path(path_type=Path), help="With a table of arcs, write its nodes here."
)
@reading_options
@db_option
def convert(
    file: Path, output: Path | None, nodes_output: Path | None, reading: dict[str, Any], db: Path
) -> None:
    """Write a network as JSON, or in the format that the output's suffix names.

    That may be .json, .graphml, .csv, .tsv or .parquet. A format that would lose a constraint is refused.
    """
    from explorer.formats import read
    from explorer.formats.conversion import converted

    inputs = (
        file,
        reading.get("nodes", file),
        reading.get("duals", file),
        *reading.get("resource_file", {}).values(),
    )
    kept = [db, *map(Path, inputs)]
    if output and nodes_output and output.resolve() == nodes_output.resolve():
        raise click.UsageError("-o and --nodes-output name the same file")
    for each in filter(None, (output, nodes_output)):
        refuse_to_replace(each, kept)
    contents = converted(read(file, **reading), output, nodes_output)
    # The nodes first, so that no failure leaves the arcs without their windows.
    for content, path in reversed(list(zip(contents, (output, nodes_output), strict=False))):
        write_output(content, path, keep=kept)
