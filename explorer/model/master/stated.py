"""A schedule as a user states it, which may be of an earlier version of the problem."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from explorer.model.master.results import Schedule


class Visit(NamedTuple):
    """A node of the path, with the resources' values there as far as they are known."""

    node: str
    values: Mapping[str, float]


class Stated(NamedTuple):
    """Ids are text. Beyond the tasks, it only tells apart the paths that cover them."""

    number: int
    tasks: Sequence[str] | None
    """None if only the path is given."""
    network: str | None = None
    repeats: int = 1
    visits: Sequence[Visit] = ()
    whole: bool = False
    """Whether `visits` is the whole path, and not only the nodes of the tasks."""
    arcs: Sequence[int] = ()
    by_time: Sequence[str] = ()
    """The tasks by their times, for a table in which a row was given to another schedule but not moved."""


def stated(schedules: Sequence[Schedule]) -> list[Stated]:
    return [
        Stated(
            number,
            list(map(str, each.tasks)),
            each.network,
            round(each.count),
            list(map(Visit, map(str, each.path), each.resources)),
            True,
            each.arcs,
        )
        for number, each in enumerate(schedules, 1)
    ]


def restrictions_in(options: Mapping[str, Any]) -> list[str]:
    """Those of a run's options that narrow its problem, as flags."""
    fix = [f"--fix {options['fix']}"] if "fix" in options else []
    return [*fix, *(f"--forbid {before},{after}" for before, after in options.get("forbid", ()))]
