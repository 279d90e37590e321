"""How many paths of each network an optimal solution needs at most."""

import numpy as np

from explorer.model.arrays import Floats
from explorer.model.problem import Problem


def most_paths(problem: Problem) -> Floats:
    """By network: its fleet, or what the tasks allow if that is less; inf if nothing is known.

    A path that covers a task with an upper bound counts against that bound. Any other path is *spare*. If
    spare paths cannot pay or touch a link, they serve only lower bounds, and those beyond can be dropped.
    queries/checks/colgen/duals.sql derives the same numbers.
    """
    tasks, fleets = np.s_[: len(problem.tasks)], np.s_[problem._first_fleet :]
    covers = np.where(np.isfinite(problem._upper), problem._upper, problem._lower)[tasks].sum()
    most: Floats = problem._upper[fleets].copy()
    for at, needed in enumerate(covers + problem._lower[fleets]):
        if needed < most[at] and not _spare_paths_may_pay(problem, at):
            most[at] = needed
    return most


def _spare_paths_may_pay(problem: Problem, network: int) -> bool:
    """Whether one could take an arc that has a negative cost or a link. Resources are left aside."""
    instance, (arcs, rows, values) = problem.networks[network].instance, problem._coefficients[network]
    spare, tempting = instance.tail != instance._sink, instance.cost < 0
    spare[arcs[(rows < len(problem.tasks)) & np.isfinite(problem._upper[rows])]] = False
    tempting[arcs[(rows >= len(problem.tasks)) & (rows < problem._first_fleet) & (values != 0)]] = True
    if not (tempting := tempting & spare).any():
        return False
    import networkx as nx

    graph = nx.DiGraph(zip(instance.tail[spare].tolist(), instance.head[spare].tolist(), strict=True))
    graph.add_nodes_from((instance._source, instance._sink))
    reached = [instance._source, *nx.descendants(graph, instance._source)]
    useful = [instance._sink, *nx.ancestors(graph, instance._sink)]
    return bool((tempting & np.isin(instance.tail, reached) & np.isin(instance.head, useful)).any())
