"""Column generation from start to end, with each iteration stored as it ends."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Unpack

from explorer.colgen.loop import Generation
from explorer.colgen.planning.request import Fix, Forbid, Request
from explorer.colgen.settings import Settings
from explorer.formats.text import Given
from explorer.model.errors import InputError, StoreError
from explorer.model.keywords import ColgenKeywords
from explorer.model.master.problem import Problem
from explorer.model.master.results import Record, Solution
from explorer.runner import Interrupts, Store, check_store
from explorer.system.activity import SOLVING, Activity


def solve(
    problem: Problem,
    pricing: str | Sequence[str] = "auto",
    time_limit: float | None = None,
    store: Store = None,
    *,
    start: Given = None,
    fix: Fix = None,
    forbid: Forbid = None,
    **options: Unpack[ColgenKeywords],
) -> Solution:
    """Solve the LP by column generation, then the integer problem by cuts and branch-and-price.

    `store` is the path of a database that keeps the run. The options are the command line's flags:
    `lp_only=True`, `threads=1`. A limit or Ctrl-C returns the best so far.

    `start` is a `Solution`, a file or a DataFrame that holds one, or the number of a run in `store`. `fix`
    has the numbers of its schedules to keep, from 1, or is `"all"`. `forbid` lists pairs of tasks, of which
    the second must not be the next after the first.
    """
    if not isinstance(problem, Problem):
        raise InputError(
            f"expected a Problem, not {type(problem).__name__}; make one with explorer.colgen.read or Problem"
        )
    check_store(store)
    settings = Settings.of(pricing=pricing, time_limit=time_limit, **options)
    return fulfil(Request(problem, start, fix, forbid, store), settings, store, lambda record: None)


def fulfil(request: Request, settings: Settings, store: Store, watch: Callable[[Record], object]) -> Solution:
    try:
        generation = Generation(
            request.restricted.problem, settings, request.restricted.start, request.mending
        )
    except InputError as error:
        flags = " and ".join(f"--{name}" for name in ("fix", "forbid") if name in request.options)
        raise InputError(f"under {flags}, {error}") if flags else error from None
    try:
        return request.answer(run(generation, store, watch, request.options))
    except StoreError as error:
        if isinstance(error.result, Solution):
            error.result = request.answer(error.result)
        raise


def run(
    generation: Generation,
    store: Store,
    watch: Callable[[Record], object],
    asked: Mapping[str, Any] | None = None,
) -> Solution:
    """`asked` is stored among the options."""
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
            recording.start(generation.problem, {**generation.settings.given(), **(asked or {})})
        for record in generation:
            with storing:
                recording.write(record)
            watch(record)
        with storing:
            solution: Solution = recording.finish(generation.result(), None)
        return solution
