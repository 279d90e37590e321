"""Column generation from start to end, with each iteration stored as it ends."""

from collections.abc import Callable, Sequence
from typing import Any

from explorer.colgen.loop import Generation
from explorer.colgen.settings import Settings
from explorer.model.errors import InputError
from explorer.model.master.problem import Problem
from explorer.model.master.results import Record, Solution
from explorer.runner import Interrupts, Store, check_store
from explorer.system.activity import SOLVING, Activity


def solve(
    problem: Problem,
    pricing: str | Sequence[str] = "auto",
    time_limit: float | None = None,
    store: Store = None,
    **options: Any,
) -> Solution:
    """Solve the LP by column generation, then the integer problem by branch-and-price.

    `store` is the path of a database that keeps the run. The options are the command line's flags:
    `lp_only=True`, `threads=1`. A limit or Ctrl-C returns the best so far.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a Problem, not {type(problem).__name__}; make one with explorer.colgen.read or Problem"
        )
    check_store(store)
    settings = Settings.of(pricing=pricing, time_limit=time_limit, **options)
    return run(Generation(problem, settings), store, lambda record: None)


def run(generation: Generation, store: Store, watch: Callable[[Record], object]) -> Solution:
    solving, storing = Activity(SOLVING, generation.figures), Activity("storing")
    if store is None:
        with Interrupts(generation.stop).caught(), solving:
            for record in generation:
                watch(record)
            return generation.result()

    from explorer.store.colgen_writing import ColgenRecording

    def stop() -> None:
        generation.stop()
        recording.hurry()

    recording: Any = ColgenRecording(store)
    with recording, Interrupts(stop).caught(), solving:
        with storing:
            recording.start(generation.problem, generation.settings.given())
        for record in generation:
            with storing:
                recording.write(record)
            watch(record)
        with storing:
            solution: Solution = recording.finish(generation.result(), None)
        return solution
