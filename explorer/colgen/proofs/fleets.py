"""How many paths of each network an optimal solution needs at most, and what one costs at least."""

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.connectivity import reached
from explorer.model.fixed import SCALE
from explorer.model.formulas import Formula, as_value
from explorer.model.instance import Instance, constraints_of, derived
from explorer.model.master.problem import Problem, rows_of
from explorer.model.walking import least_charges


def most_paths(problem: Problem) -> Floats:
    """By network: its fleet, or what the tasks allow if that is less; inf if nothing is known.

    A path that covers a task with a hard upper bound counts against that bound. Any other path is *spare*.
    If spare paths cannot pay or touch a link, they serve only lower bounds, and those beyond can be dropped.
    queries/checks/colgen/setup.sql derives the same numbers.
    """
    rows = rows_of(problem)
    tasks, fleets = np.s_[: len(problem.tasks)], np.s_[rows.first_fleet :]
    covers = np.where(np.isfinite(rows.hard[1]), rows.upper, rows.lower)[tasks].sum()
    most: Floats = rows.upper[fleets].copy()
    for at, needed in enumerate(covers + rows.lower[fleets]):
        if needed < most[at] and not _spare_paths_may_pay(problem, at):
            most[at] = needed
    return most


def _spare_paths_may_pay(problem: Problem, network: int) -> bool:
    """Whether one could take an arc that has a link or may cost less than 0. Resources are left aside."""
    instance, master_rows = problem.networks[network].instance, rows_of(problem)
    constraints, (arcs, rows, values) = constraints_of(instance), master_rows.coefficients[network]
    spare, tempting = instance.tail != constraints.sink, instance.cost + derived(instance, least_charges) < 0
    spare[arcs[(rows < len(problem.tasks)) & np.isfinite(master_rows.hard[1][rows])]] = False
    tempting[arcs[master_rows.are_links(rows) & (values != 0)]] = True
    tempting[[term.arc for term in master_rows.formulas[network]]] = True
    if not (tempting := tempting & spare).any():
        return False
    n, tail, head = len(instance.nodes), instance.tail[spare], instance.head[spare]
    from_source = reached(n, tail, head, constraints.source)
    to_sink = reached(n, head, tail, constraints.sink)
    return bool((tempting & from_source[instance.tail] & to_sink[instance.head]).any())


def least_path_costs(problem: Problem) -> Floats | None:
    """By network, what its cheapest first and last arcs cost together; None if any arc may cost under 0."""
    found = []
    for instance in (network.instance for network in problem.networks):
        constraints = constraints_of(instance)
        cost = np.where(
            instance.tail == constraints.sink, np.inf, instance.cost + derived(instance, least_charges)
        )
        if (cost < 0).any():
            return None
        cost += derived(instance, _surely_charged)
        first, last = instance.tail == constraints.source, instance.head == constraints.sink
        direct, leaving, ending = (
            cost[each].min(initial=np.inf) for each in (first & last, first & ~last, last & ~first)
        )
        found.append(min(direct, leaving + ending))
    return np.where(np.isinf(found), 0.0, found)


def _surely_charged(instance: Instance) -> Floats:
    """By arc, what the sink charges beyond its least, since the arc's uses are formulas with a least value.

    A guaranteed minimum of pay is stated so.
    """
    constraints, found = constraints_of(instance), np.zeros(len(instance.tail))
    if not (charge := constraints.rules.node_charges.get(sink := constraints.sink)):
        return found
    lower, upper = constraints.lower.tolist(), constraints.upper.tolist()
    least = charge.least(lower[sink], upper[sink])
    for arc in np.flatnonzero(instance.head == sink).tolist():
        tail, values = instance.tail.item(arc), lower[sink].copy()
        for r, opens in enumerate(values):
            if isinstance(use := constraints.maps.get((arc, r)), Formula):
                values[r] = max(opens, as_value(use.least(lower[tail], upper[tail]) * SCALE))
        if values != lower[sink]:
            found[arc] = charge.least(values, upper[sink]) - least
    return found
