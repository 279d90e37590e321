"""The best plan that has one given schedule, begun from a solution that may lack it."""

from collections.abc import Sequence

from explorer.colgen.loop import Generation
from explorer.colgen.master.columns import Column
from explorer.colgen.planning.resolving import Resolver
from explorer.colgen.planning.restricted import Restricted
from explorer.colgen.planning.starts import Start, Supply, refuse_excess
from explorer.colgen.running import run
from explorer.colgen.settings import Settings
from explorer.model.errors import InputError
from explorer.model.master.results import Solution


class Impossible(InputError):
    """It is plain without a search that no plan has the schedule."""


def best_with(
    resolver: Resolver, forced: Column, solution: Sequence[tuple[Column, int]], time_limit: float
) -> Solution:
    problem, settings = resolver.problem, Settings.of(time_limit=time_limit)
    start: Start = {1: (forced, 1)}
    try:
        refuse_excess(problem, start, partial=True)
        start |= enumerate(_beside(resolver, forced, solution), 2)
        restricted = Restricted(resolver, start, [1], ())
        generation = Generation(restricted.problem, settings, restricted.start)
    except InputError as error:
        raise Impossible(f"with it, {error}") from None
    return restricted.restored(run(generation, None, lambda record: None))


def _beside(
    resolver: Resolver, forced: Column, solution: Sequence[tuple[Column, int]]
) -> list[tuple[Column, int]]:
    """What has room beside it. A schedule that has none gives up the tasks that they share, or else goes."""
    supply, taken, kept = Supply(resolver.problem, [(forced, 1)]), set(resolver.tasks_of(forced)), []
    # Those that share tasks with it come last, and so are the ones to give way.
    for column, count in sorted(solution, key=lambda each: len(taken.intersection(each[0].terms))):
        count -= column.identity == forced.identity
        rest = [row for row in resolver.tasks_of(column) if row not in taken]
        if (
            not supply.has_room(column, count)
            and rest
            and (arcs := resolver.followers[column.network].cheapest(rest))
        ):
            column = Column.of(resolver.problem, column.network, arcs)
        if count and supply.has_room(column, count):
            supply.add(column, count)
            kept.append((column, count))
    return kept
