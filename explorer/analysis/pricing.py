"""The thesis's comparison of pricing algorithms, over stored runs of column generation."""

from collections.abc import Sequence

from explorer.analysis.scripts import ask
from explorer.model.errors import notice
from explorer.store.reading import Connection, Rows


def compare_pricing(connection: Connection, runs: Sequence[int]) -> Rows:
    """A row per run, with %AM and %T against runs of the same problem priced by `apd-nd` and by `apd`."""
    table = ask(connection, "pricing-comparison", runs=[int(run) for run in runs])
    if any(None in (row["am_percent"], row["t_percent"]) for row in table.dicts()):
        notice(
            "%AM and %T need finished runs of the same problem with --pricing apd-nd and --pricing apd, "
            "the second reaching a lower value in more time"
        )
    return table
