"""A schedule held against a run of column generation: whether it is legal, and what it costs."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from explorer.analysis import lookup
from explorer.analysis.forcing import Impossible, best_with
from explorer.analysis.wording import cost_without_noise, number
from explorer.colgen.master.columns import Column
from explorer.colgen.planning.faults import Fault
from explorer.colgen.planning.resolving import Resolver
from explorer.model.errors import InputError, listing, unknown
from explorer.model.fixed import to_number
from explorer.model.instance import Instance
from explorer.model.master.problem import TaskId
from explorer.model.master.results import Solution
from explorer.model.master.stated import Stated, restrictions_in
from explorer.model.walking import Walk
from explorer.store.access import File
from explorer.store.colgen_reading import stored_prices, stored_problem
from explorer.store.reading import Connection, connect, fetch

FORCE_SECONDS = 10.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Appraisal:
    """What `why --tasks` finds. docs/exploring.md has the meanings."""

    run: int
    network: str
    legal: bool
    reason: str
    message: str
    """A line for each finding."""
    cost: float | None = None
    reduced_cost: float | None = None
    iteration: int | None = None
    schedule: int | None = None
    """Its number in the run's solution."""
    objective: float | None = None
    """The run's."""
    steps: list[dict[str, Any]] = field(repr=False)
    """Its `node`, `arc`, `cost` and `resources`, up to the first rule that it breaks."""
    forced: Solution | None = None
    changes: list[dict[str, Any]] = field(default_factory=list, repr=False)
    """The schedules that `forced` drops from the run's solution and adds to it."""


def why_schedule(
    file: File,
    run: int,
    tasks: Sequence[TaskId],
    network: str | None = None,
    iteration: int | None = None,
    force: bool = False,
    time_limit: float | None = None,
) -> Appraisal:
    """Of the networks in which it is legal, that of the solution, or else that of the least reduced cost."""
    if isinstance(tasks, str) or not len(tasks):
        raise InputError("give the tasks as a list of one or more")
    if time_limit is not None and not force:
        raise InputError("--time-limit applies only with --force")
    with connect(file) as connection:
        found = lookup.colgen_run(connection, run)
        resolver = Resolver(problem := stored_problem(connection, run))
        for task in tasks:
            if str(task) not in resolver.rows:
                raise InputError(f"run {run}: {unknown('task', task, resolver.rows)}")
        stated, k = Stated(0, list(map(str, tasks)), network), _iteration(connection, found, iteration)
        objective, solution = _solution(connection, resolver, run)
        rows = [resolver.rows[str(task)] for task in tasks]
        named = (column for column, _ in solution if column.network in resolver.networks(network))
        used = [column for column in named if resolver.tasks_of(column) == rows]
        if not (columns := used[:1] or resolver.columns(stated)):
            at, fault = resolver.obstacle(stated)
            others = network is None and len(problem.networks) > 1
            return _illegal(found, problem.networks[at].instance, fault, others, objective)
        priced = [(_reduced_cost(connection, resolver, run, k, each), each) for each in columns]
    reduced, column = min(priced, key=lambda each: each[0] or 0.0)
    instance = problem.networks[column.network].instance
    schedule = next(
        (at for at, (each, _) in enumerate(solution, 1) if each.identity == column.identity), None
    )
    said = [f"It is legal in network {instance.name!r}, and costs {number(column.cost)}."]
    if others_legal := [problem.networks[each.network].name for each in columns if each is not column]:
        said.append(f"It is also legal in {listing(map(repr, others_legal), 5)}; --network names one.")
    if reduced == math.inf:
        said.append(f"Iteration {k} had closed one of its arcs or tasks, so it has no reduced cost there.")
    elif reduced is not None:
        said.append(f"Its reduced cost under the duals of iteration {k} is {number(reduced)}.")
    said.append(
        "The run has no integer solution."
        if objective is None
        else f"It is schedule {schedule} of the solution."
        if schedule
        else "The solution does not use it."
    )
    appraisal = Appraisal(
        run=found["run"],
        network=instance.name,
        legal=True,
        reason="used" if schedule else "unused",
        message="\n".join(said),
        cost=column.cost,
        reduced_cost=None if reduced == math.inf else reduced,
        iteration=k,
        schedule=schedule,
        objective=objective,
        steps=_steps(instance, column.arcs),
    )
    if not force:
        return appraisal
    try:
        forced = best_with(resolver, column, solution, FORCE_SECONDS if time_limit is None else time_limit)
    except Impossible as error:
        return replace(appraisal, message=f"{appraisal.message}\nNo plan has it: {error}.")
    message = f"{appraisal.message}\n{_outcome(forced, objective)}"
    return replace(appraisal, message=message, forced=forced, changes=_changes(resolver, solution, forced))


def _changes(
    resolver: Resolver, solution: list[tuple[Column, int]], forced: Solution
) -> list[dict[str, Any]]:
    problem, before, after = resolver.problem, Counter[tuple[Any, ...]](), Counter[tuple[Any, ...]]()
    for column, count in solution if forced.objective is not None else ():
        tasks = Counter(problem.tasks[row] for row in resolver.tasks_of(column)).elements()
        before[problem.networks[column.network].name, column.cost, *tasks] += count
    for each in forced.schedules:
        after[each.network, each.cost, *each.tasks] += round(each.count)
    return [
        {"change": change, "network": network, "cost": cost, "tasks": tasks}
        for change, schedules in (("dropped", before - after), ("added", after - before))
        for network, cost, *tasks in schedules.elements()
    ]


def _iteration(connection: Connection, run: lookup.Run, iteration: int | None) -> int | None:
    if iteration is not None:
        return lookup.find_iteration(run, iteration)
    sql = "SELECT max(iteration) FROM _colgen_iterations WHERE run = ? AND phase IN ('lp', 'estimate')"
    last: int | None = fetch(connection, sql, [run["run"]]).rows[0][0]
    return last


def _solution(
    connection: Connection, resolver: Resolver, run: int
) -> tuple[float | None, list[tuple[Column, int]]]:
    ((objective,),) = fetch(connection, "SELECT objective FROM _colgen_runs WHERE run = ?", [int(run)]).rows
    sql = """
        SELECT network_id, arcs, count::BIGINT
        FROM _colgen_schedules JOIN _colgen_columns USING (run, column_id)
        WHERE run = ? AND solution = 'integer' ORDER BY schedule
    """
    rows = fetch(connection, sql, [int(run)]).rows
    return objective, [(Column.of(resolver.problem, at, arcs), count) for at, arcs, count in rows]


def _reduced_cost(
    connection: Connection, resolver: Resolver, run: int, iteration: int | None, column: Column
) -> float | None:
    if iteration is None:
        return None
    instance = resolver.problem.networks[column.network].instance
    reduced, size, bounded = stored_prices(connection, run, iteration, column.network, instance)
    own = [-dual for arcs, dual in bounded if arcs == column.arcs]
    if (cost := math.fsum([*Walk(reduced, column.arcs).costs, *own])) == math.inf:
        return cost
    return float(f"{cost_without_noise(cost, 1e-9 * size[column.arcs].sum()):.10g}")


def _illegal(
    run: lookup.Run, instance: Instance, fault: Fault, others: bool, objective: float | None
) -> Appraisal:
    where = f"any network. It gets furthest in {instance.name!r}" if others else f"network {instance.name!r}"
    message = f"It is not legal in {where}: {fault.text}."
    if restrictions := restrictions_in(json.loads(run["options"])):
        message += f"\nThe run's problem is narrowed by {listing(restrictions, 6)}."
    return Appraisal(
        run=run["run"],
        network=instance.name,
        legal=False,
        reason=fault.reason,
        message=message,
        objective=objective,
        steps=_steps(instance, fault.arcs) if fault.arcs else [],
    )


def _steps(instance: Instance, arcs: Sequence[int]) -> list[dict[str, Any]]:
    walk = Walk(instance, arcs)
    return [
        {
            "node": instance.nodes[node],
            "arc": arcs[step - 1] if step else None,
            "cost": math.fsum(walk.costs[:step]),
            "resources": {name: to_number(walk.values[r][step]) for r, name in enumerate(instance.resources)},
        }
        for step, node in enumerate(walk.nodes)
    ]


def _outcome(forced: Solution, objective: float | None) -> str:
    if forced.status == "infeasible":
        return "No plan has it."
    if forced.objective is None:
        return "No plan with it was found; a longer --time-limit may find one."
    said = f"The best plan {'with it' if forced.status == 'optimal' else 'found with it'} costs "
    said += number(forced.objective)
    if objective is not None:
        extra = round(forced.objective - objective, 9)
        said += f", {number(abs(extra))} {'more' if extra > 0 else 'less'} than" if extra else ", the same as"
        said += " the run's"
    if forced.status != "optimal" and forced.lower_bound is not None:
        said += f"; none with it costs less than {forced.lower_bound:.10g}"
    return said + "."
