"""`explorer delete`"""

from pathlib import Path

import click

from explorer.cli.common import db_option, example
from explorer.cli.printing.terminal import say


@click.command(epilog=example("explorer delete 3 4"))
@click.argument("runs", metavar="RUN...", type=int, nargs=-1, required=True)
@db_option
def delete(runs: tuple[int, ...], db: Path) -> None:
    """Delete runs. Their numbers are not used again."""
    from explorer.store.runs import delete_runs

    delete_runs(db, runs)
    numbers = sorted(set(runs))
    say(f"deleted run{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}")
