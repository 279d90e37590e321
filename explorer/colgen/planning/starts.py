"""A stated solution held against the problem: what still stands, what is set free, and what is an error."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TypeAlias

import numpy as np

from explorer.colgen.master.columns import Column, Matrix
from explorer.colgen.planning.resolving import Resolver
from explorer.model.arrays import Floats
from explorer.model.errors import InputError, listing, notice
from explorer.model.master.problem import Problem, rows_of
from explorer.model.master.stated import Stated

Start: TypeAlias = dict[int, tuple[Column, int]]
"""By the numbers of the schedules, each one's path and count."""


class Supply:
    """What the columns taken so far add to the master's rows."""

    def __init__(self, problem: Problem, taken: Iterable[tuple[Column, int]] = ()) -> None:
        self._rows = rows_of(problem)
        self.amounts, self._gross = np.zeros((2, len(self._rows)))
        for column, count in taken:
            self.add(column, count)

    def _with(self, column: Column, count: int) -> tuple[Floats, Floats]:
        amounts, gross = Matrix.of([column]).activity(np.array([count], np.float64), len(self._rows))
        return self.amounts + amounts, self._gross + gross

    def add(self, column: Column, count: int) -> None:
        self.amounts, self._gross = self._with(column, count)

    def outside(self) -> Floats:
        return self._rows.outside(self.amounts, self._gross, whole=True)

    def has_room(self, column: Column, count: int) -> bool:
        """Whether it takes no row further past a side that has no price."""
        after = self._rows.outside(*self._with(column, count), whole=True)
        worse = (np.abs(after) > np.abs(before := self.outside())) | (after * before < 0)
        return not np.isinf(self._rows.prices_of(after)[worse]).any()


def resolved(
    resolver: Resolver, schedules: Sequence[Stated], forbidden: Collection[tuple[int, int]], name: str
) -> tuple[Start, dict[int, str], bool]:
    """The schedules that stand, why each other one is set free, and whether the problem has changed for them.

    `name` begins the notices.
    """
    problem, named = resolver.problem, dict.fromkeys(task for each in schedules for task in each.tasks or ())
    gone = [task for task in named if task not in resolver.rows]
    if gone and len(gone) == len(named):
        raise InputError(f"the problem has none of its tasks, such as {gone[0]!r}; is it of another problem?")
    start: Start = {}
    supply, freed = Supply(problem), dict[int, str]()
    changed = {each.number: _has_changed(resolver, each) for each in schedules}
    # Those that have changed come last, and give way where they no longer fit.
    for each in sorted((each for each in schedules if each.repeats), key=lambda each: changed[each.number]):
        if each.tasks and not any(task in resolver.rows for task in each.tasks):
            freed[each.number] = "none of its tasks is left"
            continue
        try:
            columns = resolver.columns(each)
        except InputError as error:
            raise InputError(f"schedule {each.number}: {error}") from None
        column = next((one for one in columns if supply.has_room(one, each.repeats)), None)
        if not columns:
            network, fault = resolver.obstacle(each)
            # A table does not say on which flights a crew rides, and one of those may be gone.
            if not (changed[each.number] or (gone and not each.whole and resolver.followers[network].passes)):
                where = f"schedule {each.number} is not legal in network {problem.networks[network].name!r}"
                raise InputError(f"{where}: {fault.text}")
            freed[each.number] = fault.text
        elif changed[each.number] and not column:
            freed[each.number] = "as it is now, a task, a fleet or a link has no room for it"
        elif barred := [p for p in pairwise(resolver.tasks_of(column or columns[0])) if p in forbidden]:
            freed[each.number] = "--forbid bars {!r} > {!r}".format(
                *(problem.tasks[row] for row in barred[0])
            )
        else:
            start[each.number] = (column or columns[0], each.repeats)
            supply.add(*start[each.number])
    _ease_links(resolver, start, [each.number for each in schedules if not each.visits])
    refuse_excess(problem, start, partial=bool(freed) or any(changed.values()))
    if gone:
        notice(f"{name}: the problem no longer has {_some('task', gone)}")
    if freed:
        reasons = (f"{number} ({why})" for number, why in sorted(freed.items()))
        notice(f"{name}: set free {_some('schedule', list(reasons), 3)}")
    if short := np.flatnonzero(supply.outside()[: len(problem.tasks)] < 0).tolist():
        notice(f"{name}: it leaves to the solver {_some('task', [problem.tasks[row] for row in short])}")
    uncovered = np.isinf(rows_of(problem).prices_of(supply.outside())).any()
    return dict(sorted(start.items())), freed, bool(freed or uncovered or any(changed.values()))


def _has_changed(resolver: Resolver, stated: Stated) -> bool:
    """Whether the problem has lost one of its tasks or nodes."""
    named = (each for each in resolver.followers if stated.network in (None, each.instance.name))
    return any(task not in resolver.rows for task in stated.tasks or ()) or (
        stated.whole and not any(len(each.nodes_of(stated)) == len(stated.visits) for each in named)
    )


def _ease_links(resolver: Resolver, start: Start, loose: Sequence[int]) -> None:
    """Where only tasks were given, the cheapest paths may pass a link that dearer ones keep."""
    problem, rows = resolver.problem, rows_of(resolver.problem)
    supply, most = Supply(problem, start.values()), rows.hard[1]
    for number in (number for number in loose if number in start):
        column, count = start[number]
        over = (supply.outside() > 0) & np.isfinite(most)
        if any(over[row] and row in rows.links and value > 0 for row, value in column.terms.items()):
            supply.add(column, -count)
            arcs, listed, values = rows.coefficients[column.network]
            barred = set(
                arcs[
                    rows.are_links(listed) & (values * count > (most - supply.amounts)[listed].clip(0))
                ].tolist()
            )
            follower = resolver.followers[column.network]
            if other := follower.cheapest(resolver.tasks_of(column), lambda arc: arc not in barred):  # noqa: B023
                start[number] = Column.of(problem, column.network, other), count
            supply.add(*start[number])


def _some(kind: str, names: Sequence[object], most: int = 8) -> str:
    return f"{kind} {names[0]}" if len(names) == 1 else f"{len(names):,} {kind}s: {listing(names, most)}"


def refuse_excess(problem: Problem, start: Mapping[int, tuple[Column, int]], partial: bool) -> None:
    """Tasks and fleets may fall short. Then, or if it is `partial`, so may links that more paths mend."""
    rows, supply = rows_of(problem), Supply(problem, start.values())
    outside = supply.outside()
    broken = np.flatnonzero(np.isinf(rows.prices_of(outside))).tolist()
    lacking = [row for row in broken if outside[row] < 0 and row not in rows.links]
    for row in broken:
        if row in lacking or ((partial or lacking) and _can_mend(problem, row, outside[row])):
            continue
        (kind, name), amount = rows.names[row], f"{supply.amounts[row]:.12g}"
        fact = {
            "task": f"task {name!r} is covered {amount} times",
            "fleet": f"network {name!r} has {amount} schedules",
            "link": f"link {name!r} comes to {amount}",
        }[kind]
        limit = f"most is {rows.upper[row]:.12g}" if outside[row] > 0 else f"least is {rows.lower[row]:.12g}"
        users = [number for number, (column, _) in sorted(start.items()) if column.terms.get(row)]
        raise InputError(f"{fact}, and the {limit}" + f" (schedules: {listing(users)})" * bool(users))


def _can_mend(problem: Problem, row: int, excess: float) -> bool:
    rows = rows_of(problem)
    return bool(rows.by_formula[row]) or any(
        (values[listed == row] * excess < 0).any() for _, listed, values in rows.coefficients
    )
