"""`explorer db`"""

from pathlib import Path

import click

from explorer.cli.common import db_option, example
from explorer.cli.printing.terminal import say

_EXAMPLE = example("explorer db upgrade --db old.duckdb")


@click.group(epilog=_EXAMPLE)
def db() -> None:
    """Look after the database."""


@db.command(epilog=_EXAMPLE)
@db_option
def upgrade(db: Path) -> None:
    """Back up an older database and migrate it, or create a missing one.

    Every other command migrates too, when it has to.
    """
    from explorer.store import migrating
    from explorer.store.versions import head

    if not db.exists() and migrating.create(db):
        outcome = "created with"
    else:
        before, after = migrating.upgrade(db)
        outcome = "already has" if before == after else "now has"
    say(f"{db}: {outcome} schema {head()}")
