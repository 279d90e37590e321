"""Cyclic networks with long paths, on which the work goes best first."""

import math
import random

import networkx as nx
import numpy as np
import pytest
import roads

import explorer
from explorer.model.options import Options
from explorer.solvers import Search


def by_time_expansion(arcs, sink, opens, limit):
    graph = nx.DiGraph()
    for tail, head, cost, time in arcs:
        for now in range(opens[tail], limit - time + 1 if tail != sink else 0):
            graph.add_edge((tail, now), (head, max(now + time, opens[head])), weight=cost)
    costs = nx.single_source_bellman_ford_path_length(graph, (0, 0))
    return min((cost for (node, _), cost in costs.items() if node == sink), default=math.inf)


@pytest.mark.parametrize("seed", range(8))
def test_grids_with_hills_and_windows_against_time_expansion(seed):
    """Going downhill pays, though no cycle does. A second resource brings in the staircase bounds."""
    rng, side = random.Random(seed), 9
    streets = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).to_directed()
    height = [rng.randint(0, 30) * (seed & 1) for _ in streets]
    opens = [rng.randint(0, 30) * (seed >> 1 & 1) * (node > 0) for node in streets]
    arcs = []
    for tail, head in streets.edges:
        time = rng.randint(1, 6)
        arcs.append((tail, head, rng.randint(0, 5) + 2 * (6 - time) + height[head] - height[tail], time))
    tail, head, cost, time = np.array(arcs).T
    width, sink, limit = 1 + (seed >> 2), side * side - 1, 65
    use, lower = np.column_stack([time] * width), np.column_stack([opens, np.zeros(side * side)][:width])
    instance = explorer.Instance.from_arrays(
        tail, head, cost, use, source=0, sink=sink, lower=lower, upper=limit
    )
    best = by_time_expansion(arcs, sink, opens, limit)
    for algorithm, options in (("apd", {}), ("apd-b", {}), ("adbs", {}), ("adbs-l", {"lagrangian_steps": 5})):
        result = explorer.solve(instance, algorithm, **options)
        assert (result.status, result.cost) == ("optimal", best), algorithm


@pytest.fixture(scope="module")
def road():
    return explorer.Instance.from_arrays(**roads.arrays(200), nodes=range(200**2))


@pytest.mark.parametrize("algorithm", ["apd-nd", "apd-b", "adbs", "adbs-l"])
def test_the_first_iteration_has_a_path_and_visits_each_node_about_once(road, algorithm):
    search = Search(road, Options.of(algorithm, max_iterations=1))
    assert search.run().status == "feasible"
    assert search.labels_made < 2 * len(road.nodes)


@pytest.mark.parametrize("algorithm", ["auto", "adbs-l"])
def test_a_grid_whose_optimum_a_second_solver_confirmed(road, algorithm):
    result = explorer.solve(road, algorithm)
    assert (result.status, result.cost) == ("optimal", 282901)
