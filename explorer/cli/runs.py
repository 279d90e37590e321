"""`explorer runs`"""

import shlex
from pathlib import Path

import click

from explorer.cli.common import Form, db_option, example, rows_options
from explorer.cli.rows import print_rows, shown
from explorer.model.options import flag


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


def as_flags(options: dict[str, object]) -> str:
    """Stored options, as they would be typed."""
    words = []
    for name, value in options.items():
        if name == "via" and isinstance(value, list | tuple):
            words += [word for node in value for word in (flag(name), shown(node))]
            continue
        if name == "forbid" and isinstance(value, list):
            words += [word for pair in value for word in (flag(name), ",".join(map(shown, pair)))]
            continue
        words.append(flag(name))
        if value is not True:
            words.append(",".join(map(shown, value)) if isinstance(value, list | tuple) else shown(value))
    return shlex.join(words)
