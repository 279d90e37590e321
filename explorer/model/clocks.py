"""Which resource of a network tells the time."""

from typing import NamedTuple

import numpy as np

from explorer.model.constraints import Constraints
from explorer.model.formulas import Formula
from explorer.model.instance import Instance, constraints_of
from explorer.model.maps import is_reset
from explorer.model.names import says_time

MINUTE_OF_DAY = "minute of day"
"""A clock of this name counts from the first midnight, and is shown as a time of day."""


def time_of_day(minutes: float) -> str:
    """Hours go on past 24, as in timetables."""
    whole, seconds = divmod(round(abs(minutes) * 60), 60)
    return f"{'-' * (minutes < 0)}{whole // 60:02}:{whole % 60:02}" + f":{seconds:02}" * bool(seconds)


class Clock(NamedTuple):
    resource: int
    name: str
    windowed: bool
    """Whether the nodes have windows of their own. If not, it counts the time since the source."""


def clock_of(instance: Instance) -> Clock | None:
    """A resource that never falls: one with windows before one without, and by its name among those."""
    constraints = constraints_of(instance)
    if MINUTE_OF_DAY in instance.resources:
        return Clock(instance.resources.index(MINUTE_OF_DAY), MINUTE_OF_DAY, True)
    inner = np.delete(np.arange(len(instance.nodes)), [constraints.source, constraints.sink])
    clocks = []
    for r, name in enumerate(instance.resources):
        windows = constraints.lower[inner, r], constraints.upper[inner, r]
        windowed = any((bounds != bounds[:1]).any() for bounds in windows)
        windowed |= any(resource == r for _, resource in constraints.rules.gaps)
        if (windowed or says_time(name)) and not _may_fall(constraints, r):
            clocks.append(Clock(r, name, windowed))
    return max(clocks, key=lambda clock: (clock.windowed, says_time(clock.name)), default=None)


def _may_fall(constraints: Constraints, resource: int) -> bool:
    maps = (each for (_, r), each in constraints.maps.items() if r == resource)
    resets = any(is_reset(each) or isinstance(each, Formula) for each in maps)
    return resets or bool((constraints.use[:, resource] < 0).any())
