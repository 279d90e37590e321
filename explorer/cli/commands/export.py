"""`explorer export`"""

import sys
from pathlib import Path

import click

from explorer.cli.common import db_option, example, printable
from explorer.cli.printing.output import write_output
from explorer.model.errors import InputError, cause

_FORMATS = ("graphml", "dot", "parquet", "csv", "json")
_SUFFIXES = {f".{name}": name for name in _FORMATS} | {".gv": "dot"}


@click.command(
    epilog=example(
        "explorer export 1 --iteration 0 -o g0.dot",
        "explorer export 1 --table labels -o labels.parquet",
        "explorer export 1 --format csv -o run1",
    )
)
@click.argument("run", type=int)
@click.option("-o", "--output", type=click.Path(path_type=Path), help="Write here, not to standard output.")
@click.option(
    "--format", "kind", type=click.Choice(_FORMATS), help="By default, what the output's suffix says."
)
@click.option("--table", metavar="NAME", help="A view or a macro of `explorer sql`.")
@click.option("--iteration", type=int, help="The k of G^k, or of a macro.  [default: the last]")
@db_option
def export(
    run: int, output: Path | None, kind: str | None, table: str | None, iteration: int | None, db: Path
) -> None:
    """Write out G^k, a run's tables, or its instance.

    \b
    graphml, dot   G^k
    parquet, csv   one --table, or all of them into a folder
    json           the instance, which `solve` reads
    """
    output = None if str(output) == "-" else output
    kind = kind or (_SUFFIXES.get(output.suffix.lower()) if output else "csv" if table else None)
    if kind is None:
        raise click.UsageError(f"give --format, or an output that ends in {', '.join(_SUFFIXES)}")
    if kind in ("parquet", "csv"):
        _export_tables(db, run, output, kind, table, iteration)
        return
    if table is not None or (kind == "json" and iteration is not None):
        raise click.UsageError(f"{'--iteration' if table is None else '--table'} does not apply to {kind}")
    from explorer.analysis import graphs, lookup
    from explorer.store.reading import connect

    with connect(db) as connection:
        if kind == "json":
            from explorer.formats import dumps
            from explorer.model.answering import unposed
            from explorer.store.restoring import instance_of

            content = dumps(
                unposed(instance_of(connection, lookup.path_run(connection, run)["run"]))
            ).encode()
        else:
            content = (graphs.to_dot if kind == "dot" else graphs.to_graphml)(
                graphs.network(connection, run, iteration)
            )
    write_output(content, output, keep=[db])


def _export_tables(
    db: Path, run: int, output: Path | None, kind: str, table: str | None, iteration: int | None
) -> None:
    from explorer.analysis.tables import select_tables, to_parquet
    from explorer.cli.printing.rows import to_csv
    from explorer.store.reading import connect, fetch

    if table is None and (output is None or output.suffix.lower() in _SUFFIXES):
        raise click.UsageError(f"name one --table, or give -o a folder and --format {kind} for all of them")
    if kind == "parquet" and output is None and sys.stdout.isatty():
        raise click.UsageError("Parquet is not for a terminal; give -o a file")
    with connect(db) as connection:
        contents = {
            name: to_parquet(connection, sql)
            if kind == "parquet"
            else to_csv(*fetch(connection, sql)).encode()
            for name, sql in select_tables(connection, run, table, iteration).items()
        }
    if table is not None or output is None:
        (content,) = contents.values()
        write_output(content, output, keep=[db])
        return
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{output}: cannot make the folder: {cause(error)}") from None
    for name, content in contents.items():
        write_output(content, output / f"{name}.{kind}", keep=[db])
        click.echo(printable(str(output / f"{name}.{kind}")))
