"""Users' `start`, `fix` and `forbid`, read and checked."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from numbers import Integral
from typing import Any, TypeAlias

from explorer.colgen.planning.resolving import Resolver
from explorer.colgen.planning.restricted import Restricted
from explorer.colgen.planning.starts import Start, resolved
from explorer.formats.master.solutions import read_solution
from explorer.formats.sources import Source
from explorer.formats.text import Given, naming
from explorer.model.errors import InputError, unknown
from explorer.model.master.problem import Problem, TaskId
from explorer.model.master.results import Solution
from explorer.model.master.stated import Stated, restrictions_in, stated
from explorer.runner import Store

Fix: TypeAlias = str | int | Iterable[str | int] | None
Forbid: TypeAlias = Iterable[Sequence[TaskId]] | None


class Request:
    """A `start` that is a number is a run in `store`."""

    def __init__(
        self,
        problem: Problem,
        start: Given = None,
        fix: Fix = None,
        forbid: Forbid = None,
        store: Store = None,
    ) -> None:
        resolver = Resolver(problem)
        pairs = _pairs(resolver, forbid)
        self.options: dict[str, Any] = {}
        """For the store."""
        self.mending = False
        """Whether the start is a plan that must change, and so should change little."""
        standing: Start = {}
        fixed = list[int]()
        if start is not None:
            name, schedules = _read(start, problem, store)
            with naming(name):
                if not schedules:
                    raise InputError("it holds no schedule to start from")
                standing, freed, self.mending = resolved(resolver, schedules, pairs, name)
            self.options["start"] = int(start) if isinstance(start, Integral) else name
            fixed = _fixed(fix, standing, freed)
        elif fix is not None:
            raise InputError("--fix keeps schedules of a start, so it needs --start")
        if fixed:
            self.options["fix"] = _ranges(fixed)
        if pairs:
            self.options["forbid"] = [[problem.tasks[row] for row in pair] for pair in pairs]
        self.restricted = Restricted(resolver, standing, fixed, pairs)

    def answer(self, solution: Solution) -> Solution:
        """In the terms of the user's problem."""
        return replace(self.restricted.restored(solution), restrictions=restrictions_in(self.options))


def _read(start: Given, problem: Problem, store: Store) -> tuple[str, list[Stated]]:
    """What to call it, and its schedules."""
    if isinstance(start, Solution):
        return "solution", stated(start.schedules)
    if isinstance(start, Integral) and not isinstance(start, bool):
        if store is None:
            raise InputError(f"start={start} is a stored run, so it needs store=")
        from explorer.store.colgen_reading import stored_plan
        from explorer.store.reading import connect, fetch

        with connect(store) as connection:
            plan = stored_plan(connection, int(start))
            if fetch(connection, "SELECT objective FROM colgen_runs WHERE run = ?", [int(start)]).rows == [
                (None,)
            ]:
                raise InputError(f"run {start} has no integer solution to start from")
        return f"run {start}", stated(plan.schedules)
    if isinstance(start, list | tuple | dict | bool | float):
        raise InputError(
            f"start must be a Solution, a file, a DataFrame or a run, not {type(start).__name__}"
        )
    source = Source(start, "start", None)
    return source.name, read_solution(source, problem)


def _pairs(resolver: Resolver, forbid: Forbid) -> dict[tuple[int, int], None]:
    """As rows, in the order given."""
    pairs: dict[tuple[int, int], None] = {}
    for pair in forbid if isinstance(forbid, Iterable) else [] if forbid is None else [forbid]:
        if isinstance(pair, str) or not isinstance(pair, Iterable) or len(tasks := list(pair)) != 2:
            raise InputError(f"--forbid takes pairs of tasks, as in A,B or forbid=[('A', 'B')], not {pair!r}")
        for task in tasks:
            if str(task) not in resolver.rows:
                raise InputError(f"--forbid: {unknown('task', task, resolver.rows)}")
        pairs[resolver.rows[str(tasks[0])], resolver.rows[str(tasks[1])]] = None
    return pairs


def _fixed(fix: Fix, standing: Start, freed: dict[int, str]) -> list[int]:
    parts = [] if fix is None else fix if isinstance(fix, Iterable) and not isinstance(fix, str) else [fix]
    known, numbers = sorted({*standing, *freed}), set[int]()
    for item in (item.strip() for part in parts for item in str(part).split(",")):
        if item == "all":
            numbers.update(standing)
            continue
        found = re.fullmatch(r"(\d{1,9})(?:\s*-\s*(\d{1,9}))?", item)
        if not found or (first := int(found[1])) > (last := int(found[2] or first)):
            raise InputError(f"--fix takes numbers and rising ranges, as in 1-5,8, or all; not {item!r}")
        for end in (first, last):
            if end not in known:
                raise InputError(f"--fix: the start has no schedule {end} (it has {_ranges(known)})")
        numbers.update(number for number in known if first <= number <= last)
    for number in sorted(numbers & freed.keys()):
        raise InputError(
            f"--fix: schedule {number} cannot be kept: {freed[number]}; `all` keeps those that can"
        )
    return sorted(numbers)


def _ranges(numbers: Sequence[int]) -> str:
    runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0]))
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
