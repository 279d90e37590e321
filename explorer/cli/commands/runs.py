"""`explorer runs`"""

from pathlib import Path

import click

from explorer.cli.common import Form, db_option, example, rows_options
from explorer.cli.printing.as_flags import as_flags
from explorer.cli.printing.rows import print_rows


@click.command(epilog=example("explorer runs --csv > runs.csv"))
@db_option
@rows_options
def runs(db: Path, form: Form) -> None:
    """List the stored runs."""
    from explorer.store.summaries import list_runs

    found = list_runs(db)
    if form != "table":
        print_rows(*found, form)
        return
    columns = ["run", "instance", "algorithm", "status", "cost", "lower_bound", "iterations"]
    rows = (
        [*(run[name] for name in columns), round(run["seconds"], 3), as_flags(run["options"])]
        for run in found.dicts()
    )
    print_rows([*columns, "seconds", "options"], rows)
