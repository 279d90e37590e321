"""`--fix` and `--forbid` as another problem, and that problem's answer in the terms of the user's."""

from collections.abc import Collection
from dataclasses import replace

from explorer.colgen.master.columns import Column
from explorer.colgen.planning.fixing import with_fixed
from explorer.colgen.planning.forbidding import without_successions
from explorer.colgen.planning.resolving import Resolver
from explorer.colgen.planning.starts import Start
from explorer.model.master.results import Schedule, Solution
from explorer.model.walking import nodes_on


class Restricted:
    """The solver, the store and the checks see only `problem` and `start`."""

    def __init__(
        self, resolver: Resolver, start: Start, fix: Collection[int], forbid: Collection[tuple[int, int]]
    ) -> None:
        """`fix` has numbers of the start's schedules, and `forbid` pairs of rows that none of those has."""
        self.problem = self._own = problem = resolver.problem
        self.start = list(start.values())
        self._origins: dict[str, dict[int, int]] = {}
        if not (fix or forbid):
            return
        networks = [
            replace(network, instance=without_successions(follower, forbid)) if forbid else network
            for network, follower in zip(problem.networks, resolver.followers, strict=True)
        ]
        fixed: Start = {}
        numbers: dict[tuple[int, ...], int] = {}
        for number in sorted(fix):  # Schedules that are alike share a chain.
            column, count = start[number]
            first = numbers.setdefault(column.identity, number)
            fixed[first] = column, count + (fixed[first][1] if first in fixed else 0)
        self.problem, chained = with_fixed(problem, networks, fixed)
        self._origins = {each.network.name: each.origins for each in chained}
        self.start = [
            (
                Column.of(self.problem, column.network, chained[column.network].chains.get(n, column.arcs)),
                count,
            )
            for n, (column, count) in ({n: each for n, each in start.items() if n not in fix} | fixed).items()
        ]

    def restored(self, solution: Solution) -> Solution:
        if self.problem is self._own:
            return solution
        whole, fractional = (
            list(map(self._schedule, s)) for s in (solution.schedules, solution.lp_schedules)
        )
        return replace(solution, schedules=whole, lp_schedules=fractional)

    def _schedule(self, schedule: Schedule) -> Schedule:
        instance = next(each.instance for each in self._own.networks if each.name == schedule.network)
        arcs = [self._origins[schedule.network].get(arc, arc) for arc in schedule.arcs]
        return replace(
            schedule,
            arcs=arcs,
            path=[instance.nodes[node] for node in nodes_on(instance, arcs)],
            resources=[{name: each[name] for name in instance.resources} for each in schedule.resources],
        )
