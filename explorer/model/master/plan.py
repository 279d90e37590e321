"""A solution with as much of its problem as tells when and where each task is done."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.model.clocks import MINUTE_OF_DAY, Clock, clock_of, time_of_day
from explorer.model.instance import Instance
from explorer.model.master.problem import Coefficients, Problem, rows_of
from explorer.model.master.results import Schedule, Solution
from explorer.model.profiles import Profile, outcome_of_rules, profiles

_TIMES = ("arrival", "wait", "start", "earliest", "latest")


class Plan:
    def __init__(
        self,
        schedules: Sequence[Schedule],
        networks: Sequence[tuple[Instance, Coefficients]],
        rows: Sequence[tuple[str, str]],
    ) -> None:
        """`rows` has the kind and the name of each row of the master."""
        used = {schedule.network for schedule in schedules}
        self.schedules, self._rows = schedules, rows
        self.instances = {instance.name: instance for instance, _ in networks if instance.name in used}
        self._coefficients = {instance.name: coefficients for instance, coefficients in networks}
        clocks = [clock_of(instance) for instance in self.instances.values()]
        shared = None not in clocks and len({clock.name for clock in clocks if clock}) == 1
        self.clock: Clock | None = max(filter(None, clocks), key=lambda c: c.windowed) if shared else None
        """If all the networks in use have the same one. Go by its name: their resources may differ."""

    @classmethod
    def of(cls, problem: Problem, solution: Solution) -> "Plan":
        """Its integer solution, or else its LP's."""
        rows = rows_of(problem)
        networks = zip((network.instance for network in problem.networks), rows.coefficients, strict=True)
        return cls(
            solution.lp_schedules if solution.objective is None else solution.schedules,
            list(networks),
            rows.names,
        )

    def tasks(self, schedule: Schedule) -> list[list[str]]:
        """For each node of its path, those that the arc into it covers."""
        arcs, rows, _ = self._coefficients[schedule.network]
        spans = zip(*(np.searchsorted(arcs, schedule.arcs, side) for side in ("left", "right")), strict=True)
        touched = ([self._rows[row] for row in rows[first:last]] for first, last in spans)
        return [[], *([name for kind, name in each if kind == "task"] for each in touched)]

    def profiles(self, schedule: Schedule) -> dict[str, Profile]:
        instance = self.instances[schedule.network]
        values = [[each[name] for name in instance.resources] for each in schedule.resources]
        return {each.resource: each for each in profiles(instance, schedule.arcs, values)}

    def outcome(self, schedule: Schedule) -> dict[str, Any]:
        return outcome_of_rules(self.instances[schedule.network], schedule.arcs, schedule.resources)

    def by_task(self) -> tuple[list[str], list[list[Any]]]:
        """The columns, and a row each time that a schedule covers a task."""
        clock = self.clock.name if self.clock and self.clock.windowed else None
        every = dict.fromkeys(name for instance in self.instances.values() for name in instance.resources)
        others = [name for name in every if name != clock]
        headings, times = (("start", "end"), _times_of_day) if clock == MINUTE_OF_DAY else (_TIMES, _times)
        rows = []
        for number, schedule in enumerate(self.schedules, 1):
            time = self.profiles(schedule)[clock] if clock is not None else None
            for step, tasks in enumerate(self.tasks(schedule)):
                where = [str(schedule.path[step]), *(times(time, step) if time else ())]
                values = [schedule.resources[step].get(name) for name in others]
                rows += [[number, schedule.network, schedule.count, task, *where, *values] for task in tasks]
        columns = ["schedule", "network", "count", "task", "node", *headings * (clock is not None), *others]
        return columns, [list(map(_plain, row)) for row in rows]


def _plain(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _times_of_day(time: Profile, step: int) -> Sequence[object]:
    return [time_of_day(each) for each in time.span(step)]


def _times(time: Profile, step: int) -> Sequence[object]:
    arrival, start = time.arrivals[step], time.values[step]
    window = (bound if np.isfinite(bound) else None for bound in time.window(step))
    return [arrival, round(start - arrival, 6), start, *window]
