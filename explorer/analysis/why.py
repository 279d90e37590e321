"""Why a path was lost: first whether it is feasible at all, then what became of its labels."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any

from explorer.analysis import lookup
from explorer.analysis.lookup import Run
from explorer.analysis.scripts import assign, checking, script
from explorer.analysis.why_lost import Diagnosis, Inquiry
from explorer.analysis.why_question import Route
from explorer.analysis.why_visits import Visits
from explorer.analysis.wording import number
from explorer.model.errors import InputError, listing
from explorer.model.instance import Instance
from explorer.model.profiles import charges_at
from explorer.store.reading import Connection, fetch, is_ruled
from explorer.store.restoring import instance_of

Step = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Explanation:
    """Where a path stopped, and why. docs/exploring.md lists the reasons."""

    run: int
    iteration: int
    reason: str
    node: str
    message: str
    by: int | None
    """The label that dominates it or holds its cell."""
    by_path: list[str] | None = field(repr=False)
    steps: list[Step] = field(repr=False)
    """Its `node`, `arc`, `cost`, `resources` and `label`, up to the first window that it breaks.

    Where a step was charged, it also has `charges`: each one's `kind`, `formula` and `amount`.
    Under visit rules it has `counters`, and where only cuts kept its label from being dominated, `saved`.
    """


def why(
    connection: Connection,
    run: int,
    path: Sequence[object] | None = None,
    arcs: Sequence[int] | None = None,
    iteration: int | None = None,
) -> Explanation:
    """The path is given from the source on, by its nodes or by its arcs. It may stop short of the sink."""
    found = lookup.find_run(connection, run)
    if found["kind"] != "path":
        raise InputError(
            f"run {run} is column generation, so name a schedule with --tasks; for a path of one of its "
            f"searches, `explorer pricing {run} --iteration K` makes a shortest path run"
        )
    k = lookup.find_iteration(found, iteration)
    if fetch(connection, f"FROM _penalties WHERE run = {found['run']} AND iteration = {k}").rows:
        raise InputError(f"iteration {k} only finds a bound, under penalties; name another with --iteration")
    if (path is None) == (arcs is None):
        raise InputError("give the path by its nodes (--path) or by its arcs (--arcs), and not both")
    if isinstance(path, str) or isinstance(arcs, str):
        raise InputError("give the path as a list, not as one string")
    route = Route(connection, found)
    given = (
        _ends(connection, found, arcs, route)
        if arcs is not None
        else lookup.find_nodes(connection, found, [*(path or ())])
    )
    nodes, at_sink = route.posed(given)
    choices = _choices(connection, found, nodes, route)
    if arcs is not None:
        for at, arc in zip(route.steps([each[0] for each in choices])[1:], arcs, strict=True):
            choices[at - 1] = [int(arc)]
    names = lookup.resource_names(connection, found)

    with checking(connection, found["run"], iteration=k, choices=choices) as own:
        script("checks/setup").run(own)
        steps = script("why/walk").run(own).dicts()
        taken = [step["arc"] for step in steps[1:]]
        ruled = is_ruled(own, found["run"]) or fetch(own, "FROM the_visit_rules LIMIT 1").rows
        instance = instance_of(own, found["run"], to_solve=False) if ruled else None
        visits = Visits(own, instance, taken)
        for step, paid in zip(steps, visits.paid, strict=True):
            step["cost"] += paid
        assign(own, arcs=taken)
        labels = script("why/labels").run(own).dicts()
        whole = at_sink and len(steps) == len(nodes)
        diagnosis = (
            (route.missed_stop(nodes[-1], steps[-1]["resources"]) if whole else None)
            or _infeasibility(own, found, steps, names, at_sink, visits)
            or _answer(own, found, k, taken, nodes[-1])
        )
        if not diagnosis:
            lookup.require_trace(found)
            diagnosis = Inquiry(own, found, k, names, route.own).follow(
                labels, nodes, taken, steps[-1]["cost"] if at_sink else None
            )

        saved = visits.saved(labels)

    notes = [each["text"] for each in list(saved.values())[-1:]]
    kept, sizes = route.steps(taken), route.question.own
    if any(len(each) > 1 for each in choices[: len(taken)]):
        listed = ",".join(str(taken[step - 1]) for step in kept[1:])
        notes.append(f"Of the parallel arcs this takes {listed}; --arcs names others.")
    if any(step["callable"] for step in steps[max(len(labels), 1) :]):
        notes.append(
            "Where the run did not sample a callable, its values here are the least that they can be."
        )
    numbers = {each["step"]: each["label"] for each in labels}
    shown: list[Step] = [
        {key: step[key] for key in ("node", "arc", "cost")}
        | {
            "resources": dict(zip(names[: sizes and sizes.resources], step["resources"], strict=False)),
            "label": numbers.get(place),
        }
        for place, step in enumerate(steps)
    ]
    for place, (entry, counters) in enumerate(zip(shown, visits.counters, strict=False)):
        entry |= {"counters": counters} | ({"saved": saved[place]} if place in saved else {})
    for charge in _charges(instance, steps) if instance else ():
        at = charge.pop("step")
        if at not in kept:  # What a link pays is the charge of the sink that it leaves.
            at, charge["kind"] = kept[-1], "node"
        shown[at].setdefault("charges", []).append(charge)
    shown[kept[0]] |= {"node": given[0], "arc": None}
    shown[kept[-1]]["cost"] = shown[-1]["cost"]
    node, message = (
        route.worded(text, given) for text in (diagnosis.node, " ".join([diagnosis.message, *notes]))
    )
    own_steps = [shown[step] for step in kept]
    return Explanation(
        found["run"], k, diagnosis.reason, node, message, diagnosis.by, diagnosis.by_path, own_steps
    )


def _charges(instance: Instance, steps: list[Step]) -> list[dict[str, Any]]:
    whole = [step for step in steps if None not in step["resources"]]
    arcs, values = [step["arc"] for step in whole[1:]], [step["resources"] for step in whole]
    return list(map(asdict, charges_at(instance, arcs, values)))


def _ends(connection: Connection, run: Run, arcs: Sequence[int], route: Route) -> list[str]:
    """The nodes along these arcs."""
    numbers = [lookup.whole("an arc", arc) for arc in arcs]
    ((count,),) = fetch(connection, f"SELECT count(*) FROM arcs WHERE run = {run['run']}").rows
    count = route.question.own.arcs if route.question.own else count
    for arc in numbers:
        if not 0 <= arc < count:
            raise InputError(f"run {run['run']} has no arc {arc} (it has {lookup.span(count)})")
    sql = f"SELECT arc, tail, head FROM arcs WHERE run = {run['run']} AND list_contains({numbers}, arc)"
    ends = {arc: (route.own_node(tail), head) for arc, tail, head in fetch(connection, sql).rows}
    for before, after in pairwise(numbers):
        if ends[before][1] != ends[after][0]:
            raise InputError(
                f"arc {before} ends at {ends[before][1]!r}, but arc {after} starts at {ends[after][0]!r}"
            )
    return [ends[arc][0] for arc in numbers[:1]] + [ends[arc][1] for arc in numbers]


def _choices(connection: Connection, run: Run, nodes: list[str], route: Route) -> list[list[int]]:
    sql = (
        f"SELECT tail, head, list(arc ORDER BY arc) FROM arcs WHERE run = {run['run']}"
        " AND tail IN (SELECT unnest(?)) GROUP BY ALL ORDER BY min(arc)"
    )
    between = {(tail, head): arcs for tail, head, arcs in fetch(connection, sql, [nodes[:-1]]).rows}
    for tail, head in pairwise(nodes):
        if (tail, head) not in between:
            onward = listing(route.own([tail, *(end for start, end in between if start == tail)])[1:])
            raise InputError(
                f"no arc leads from {route.own_node(tail)!r} to {head!r} (its arcs lead to: {onward})"
            )
    return [between[pair] for pair in pairwise(nodes)]


def _infeasibility(
    connection: Connection, run: Run, steps: list[Step], names: list[str], at_sink: bool, visits: Visits
) -> Diagnosis | None:
    nodes, last = [step["node"] for step in steps], dict[str, int]()
    sql = f"SELECT node, neighbours FROM neighbours WHERE run = {run['run']} AND node IN (SELECT unnest(?))"
    neighbours = dict(fetch(connection, sql, [nodes]).rows)
    for at, (node, step) in enumerate(zip(nodes, steps, strict=True)):
        if run["elementary"] and node in last:
            return Diagnosis("repeat", node, f"It visits {node} twice, and the instance is elementary.")
        if (
            neighbours
            and node in last
            and all(node in neighbours[each] for each in nodes[last[node] + 1 : at])
        ):
            cause = "no node in between lacks it as a neighbour, so it is no ng-route"
            return Diagnosis("repeat", node, f"It visits {node} twice, and {cause}.")
        last[node] = at
        if step["cost"] == math.inf:
            return Diagnosis(
                "closed", node, f"Arc {step['arc']} into {node} is closed: its cost is infinite."
            )
        broken = [
            f"the map of {name} closes arc {step['arc']}"
            if value is None
            else f"{name} is {number(value)}, or {number(value - upper)} over the bound of {number(upper)}"
            for name, value, upper in zip(names, step["resources"], step["upper"], strict=False)
            if value is None or value > upper
        ]
        if broken:
            return Diagnosis("window", node, f"It breaks the window at {node}: {'; '.join(broken)}.")
        if broken_rule := visits.fault_at(at):
            return broken_rule
        for name, arrival, value in zip(names, step["early"] or (), step["resources"], strict=False):
            if arrival is not None:
                wait = f"with {name} {number(arrival)} and would have to wait until {number(value)}"
                return Diagnosis("wait", node, f"It arrives at {node} {wait}, which no_wait forbids.")
    for node in json.loads(run["options"]).get("via", ()) if at_sink else ():
        if node not in nodes:
            return Diagnosis("via", nodes[-1], f"It does not visit {node}, as --via requires.")
    limits = fetch(
        connection, "SELECT name, at_least, max_duration FROM the_resources ORDER BY resource"
    ).rows
    for r, (name, least, longest) in enumerate(limits):
        total, leaves, duration = (steps[-1][key][r] for key in ("totals", "leaves", "durations"))
        if at_sink and longest is not None and duration > longest:
            best = number(min(leaves, steps[-1]["resources"][r] - total))
            excess = f"{number(duration - longest)} over the max_duration of {number(longest)}"
            message = (
                f"Even leaving at {name} {best}, which is best, it lasts {number(duration)}, or {excess}."
            )
            return Diagnosis("duration", nodes[-1], message)
        if at_sink and least is not None and total < least:
            short = f"{number(least - total)} under the minimum of {number(least)}"
            return Diagnosis(
                "minimum", steps[-1]["node"], f"Its total {name} is {number(total)}, or {short}."
            )
    return None


def _answer(connection: Connection, run: Run, k: int, arcs: list[int], node: str) -> Diagnosis | None:
    """Whether it is among the reported paths, which need not be labels."""
    sql = (
        "SELECT p.cost, p.rank, p.iteration, p.path = i.path FROM _posed_paths p, the_iterations i"
        f" WHERE p.run = {run['run']} AND p.arcs = {arcs} AND i.iteration = {k}"
    )
    last = k == run["iterations"] - 1
    for cost, rank, since, best in fetch(connection, sql).rows:
        if best:
            place = "the run's answer" if last else f"the best path of iteration {k}"
            return Diagnosis(
                "found", node, f"It was found in iteration {since}, and at cost {number(cost)} is {place}."
            )
        if last and rank:
            return Diagnosis(
                "found", node, f"It was found, and at cost {number(cost)} has rank {rank} in the answer."
            )
    return None
