"""Solving, with each iteration stored as it ends."""

import atexit
import os
import signal
import threading
import time
import weakref
from collections.abc import Callable, Generator, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeAlias, Unpack, get_args

from explorer.model.answering import own_iteration, own_result
from explorer.model.arrays import Flags
from explorer.model.errors import InputError, StoreError, unknown
from explorer.model.instance import Instance
from explorer.model.keywords import SolveKeywords
from explorer.model.options import DEFAULT, Options
from explorer.model.places import positions_of
from explorer.model.posing import asked, posed
from explorer.model.questions import KEYWORDS
from explorer.model.records import Corners, Trace
from explorer.model.results import Iteration, Result
from explorer.model.start import corners_of, with_cells
from explorer.solvers import Search
from explorer.solvers.alternatives.useful_arcs import arcs_under
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.suggesting import suggest_through_sink
from explorer.system.activity import SOLVING, Activity

Store: TypeAlias = str | os.PathLike[str] | None
Steps: TypeAlias = Generator[Iteration, None, Result]


def solve(
    instance: Instance,
    algorithm: str = DEFAULT,
    time_limit: float | None = None,
    store: Store = None,
    *,
    trace: Trace = "full",
    start: Result | None = None,
    **options: Unpack[SolveKeywords],
) -> Result:
    """Find a cheapest feasible path. `store` is the path of a database that keeps the run, or a Recorder.

    The options are the command line's flags: `gap=0.5`, `paths=10`. `start` is an earlier result on the
    same network, whose cells ADBS begins with. `select` and `dominates` are rules of your own.

    A limit or Ctrl-C returns the best path so far. If the run cannot be stored, solving goes on, and the
    StoreError holds the answer as `result`.
    """
    instance, chosen = _checked(instance, algorithm, time_limit, store, trace, options)
    corners = corners_of(start, instance, chosen)
    if store is not None:
        return exhaust(steps_of(instance, chosen, store, trace, corners))
    search = _prepared(instance, chosen, None, corners)
    with Interrupts(search.stop).caught(), Activity(SOLVING, search.figures):
        return _answer(search.run(), search, instance, chosen)


def iterate(
    instance: Instance,
    algorithm: str = DEFAULT,
    time_limit: float | None = None,
    store: Store = None,
    *,
    trace: Trace = "full",
    start: Result | None = None,
    **options: Unpack[SolveKeywords],
) -> Steps:
    """As `solve`, yielding each iteration as it ends. Leaving the loop early ends the run there.

    Each is stored before it is yielded, except by a Recorder, which stores whole runs.
    """
    instance, chosen = _checked(instance, algorithm, time_limit, store, trace, options)
    steps = steps_of(instance, chosen, store, trace, corners_of(start, instance, chosen))
    _unfinished.add(steps)
    return steps


def useful_arcs(instance: Instance, below: float, time_limit: float | None = None) -> Flags:
    """A mask over the arcs that keeps every arc of every path that costs less than `below`.

    It may keep others too, and keeps all the open ones if a limit or Ctrl-C comes first.
    """
    if below is None:
        raise InputError("below must be a finite number, not None")
    network, chosen = _checked(instance, "auto", time_limit, None, "summary", {"below": below})
    budget = Budget(chosen.time_limit, None)
    with Interrupts(lambda: setattr(budget, "interrupted", True)).caught():
        return arcs_under(network, float(below), budget)[: len(instance.tail)]


def exhaust(steps: Steps, watch: Callable[[Iteration], object] | None = None) -> Result:
    """Run to the end. Ctrl-C stops the search, even if it comes during `watch`."""
    interrupted = False
    while True:
        try:
            iteration = steps.throw(KeyboardInterrupt) if interrupted else next(steps)
        except StopIteration as end:
            result: Result = end.value
            return result
        try:
            if watch:
                watch(iteration)
            interrupted = False
        except KeyboardInterrupt:
            interrupted = True


class Interrupts:
    """Turns Ctrl-C into a call of `stop`. If that has not helped within a second, the next one raises."""

    def __init__(self, stop: Callable[[], object]) -> None:
        self._stop = stop
        self._first: float | None = None

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Only the main thread gets signals, and a program's own handler is left in place."""
        ours = threading.current_thread() is threading.main_thread()
        if not ours or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, self._handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _handle(self, *_: object) -> None:
        if self._first is None:
            self._first = time.monotonic()
            self._stop()
        elif time.monotonic() - self._first > 1:
            raise KeyboardInterrupt


def check_store(store: object) -> None:
    if not isinstance(store, str | os.PathLike | None):
        raise InputError(f"store must be the path of a database, a Recorder or None, not {store!r}")


def _checked(
    instance: object,
    algorithm: str,
    time_limit: float | None,
    store: object,
    trace: str,
    given: Mapping[str, Any],
) -> tuple[Instance, Options]:
    """The instance is posed."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, not {type(instance).__name__}; make one with explorer.read, "
            "Instance.from_networkx or Instance.from_arrays"
        )
    check_store(store)
    if trace not in get_args(Trace):
        raise InputError(unknown("trace", trace, get_args(Trace)))
    if given.get("via") is not None:
        via = positions_of(given["via"], instance.nodes, "--via")
        given = {**given, "via": [instance.nodes[node] for node in via]}
    rest = {name: value for name, value in given.items() if name not in KEYWORDS}
    options = Options.of(algorithm, time_limit=time_limit, **rest)
    question = {name: given[name] for name in KEYWORDS if given.get(name) is not None}
    return posed(asked(instance, question), options), options


def steps_of(
    instance: Instance, options: Options, store: Store, trace: Trace, start: Corners | None
) -> Steps:
    """Not a generator itself, so that options that do not fit the instance are refused at once."""
    instance = posed(instance, options)
    search = _prepared(instance, options, "summary" if store is None else trace, start)
    steps = _unstored(search, instance) if store is None else _stored(search, instance, options, store, trace)
    return _answered(steps, search, instance, options)


def _prepared(instance: Instance, options: Options, trace: Trace | None, start: Corners | None) -> Search:
    with Activity("preparing"):
        return Search(instance, options, trace, start=start)


def _answered(steps: Steps, search: Search, instance: Instance, options: Options) -> Steps:
    try:
        return _answer((yield from steps), search, instance, options)
    except StoreError as error:
        if isinstance(error.result, Result):
            error.result = own_result(instance, error.result)
        raise


def _answer(result: Result, search: Search, instance: Instance, options: Options) -> Result:
    if result.status == "infeasible":
        suggest_through_sink(instance, options, result)
    return with_cells(own_result(instance, result), instance, search.corners())


def _unstored(search: Search, instance: Instance) -> Steps:
    interrupts, records = Interrupts(search.stop), iter(search)
    while True:
        with interrupts.caught(), Activity(SOLVING, search.figures):
            record = next(records, None)
        if record is None:
            return search.result()
        try:
            yield own_iteration(instance, record.iteration)
        except KeyboardInterrupt:
            search.stop()


def _stored(
    search: Search, instance: Instance, options: Options, store: str | os.PathLike[str], trace: Trace
) -> Steps:
    from explorer.store.recorder import Gathering, Recorder
    from explorer.store.recording import Recording
    from explorer.store.writing import Begun

    def stop() -> None:
        search.stop()
        recording.hurry()

    interrupts, records = Interrupts(stop), iter(search)
    recording = Gathering(store) if isinstance(store, Recorder) else Recording(store)
    with recording:
        with interrupts.caught(), Activity("storing"):
            recording.begin(Begun(instance, options, search.algorithm, trace, search.start))
        while True:
            with interrupts.caught(), Activity(SOLVING, search.figures):
                record = next(records, None)
                with Activity("storing"):
                    if record is None:
                        return recording.finish(search.result(), search.proof)
                    recording.write(record)
            try:
                yield own_iteration(instance, record.iteration)
            except KeyboardInterrupt:
                stop()
            except GeneratorExit:
                return recording.finish(_abandoned(search.result()), search.proof)


def _abandoned(result: Result) -> Result:
    proved = result.status in ("optimal", "infeasible")
    return result if proved or result.stopped_by else replace(result, stopped_by="interrupt")


_unfinished: weakref.WeakSet[Steps] = weakref.WeakSet()


@atexit.register
def _finish_abandoned() -> None:
    """While the store still works: Python would close these only as it takes the modules apart."""
    for steps in list(_unfinished):
        if not steps.gi_running:  # type: ignore[attr-defined]
            steps.close()
