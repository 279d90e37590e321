"""The methods for large road networks, against the oracle on small ones and against plain ways on larger."""

import itertools
import math
import os
import random

import duckdb
import networkx as nx
import numpy as np
import pytest
import roads
from exhaustive import Endless, optimum, replay
from networks import network

import explorer
from explorer.formats import from_document
from explorer.solvers.elementary.sparse import without_loops

MORE = 10 if os.environ.get("EXPLORER_THOROUGH") else 1


def town(seed, side=4, limits=2):
    """A grid as a document, with limits near what is just feasible."""
    rng, names = random.Random(seed), ["time", "toll", "fuel"][:limits]
    arcs = [
        {"tail": side * i + j, "head": side * k + m, "cost": rng.randint(1, 30) / rng.choice([1, 10])}
        | {"use": {name: rng.randint(0, 9) for name in names}}
        for (i, j), (k, m) in nx.grid_2d_graph(side, side).to_directed().edges
    ]
    windows = {name: [0, rng.randint(5 * side - 4, 7 * side)] for name in names}
    nodes = [{"id": node} for node in range(side * side)]
    return {
        "resources": names,
        "source": 0,
        "sink": side * side - 1,
        "windows": windows,
        "nodes": nodes,
        "arcs": arcs,
    }


def assert_right(document, algorithm, db=None, **options):
    """Returns the result, or None if the oracle gives up."""
    try:
        best = optimum(document, most=20_000, via=options.get("via", ()))
    except Endless:
        return None
    result = explorer.solve(from_document(document), algorithm, store=db, **options)
    assert result.status == ("optimal" if best < math.inf else "infeasible")
    for path in result.paths:
        assert path.cost == pytest.approx(best)
        replay(document, path)
    if db:
        verdict = explorer.open(db).check(result.run)
        assert verdict.proved, [each for each in verdict.findings if each.violations]
    return result


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "adbs-l"])
def test_planes_and_rays_give_the_optimum_and_its_proof(algorithm, tmp_path, monkeypatch):
    monkeypatch.setattr("explorer.solvers.bounds.solver._WORTH_AN_LP", 0)
    monkeypatch.setattr("explorer.solvers.apd.bounded._HARD", 0)
    monkeypatch.setattr("explorer.solvers.adbs.bounding._HARD", 0)
    db = tmp_path / "runs.duckdb"
    for seed in range(240 * MORE):
        via = {"via": random.Random(seed).sample(range(1, 15), 2)} if seed % 3 == 0 else {}
        assert_right(
            town(seed, limits=2 + (seed % 5 == 0) - (seed % 6 == 0)),
            algorithm,
            None if seed % 7 else db,
            **via,
        )
    # Each way keeps one limit, and no mix of the two keeps both.
    ways = {"tail": [0, 0, 1, 1, 2, 2, 1], "head": [1, 1, 2, 2, 3, 3, 0], "cost": [1, 2, 1, 2, 1, 2, 1]}
    crossed = explorer.Instance.from_arrays(
        **ways, source=0, sink=3, use=[[4, 0], [0, 4]] * 3 + [[1, 1]], upper=5
    )
    run = explorer.solve(crossed, algorithm, store=db).run
    assert explorer.open(db).check(run).summary.endswith("infeasible is proved by closure")
    with duckdb.connect(db) as connection:
        assert connection.execute(f"FROM _completions WHERE ray AND run = {run}").fetchall()
        connection.execute(f"UPDATE _completion_steps SET value = 2 * value WHERE run = {run}")
    assert "proof-completions" in explorer.open(db).check(run).summary


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "apd", "default"])
def test_local_memories_give_the_optimum_and_its_proof(algorithm, tmp_path, monkeypatch):
    for name, value in (("_LEAST_NODES", 0), ("_NODES_PER_ARC", 0), ("_FIRST_REACH", 1)):
        monkeypatch.setattr(f"explorer.solvers.elementary.sparse.{name}", value)
    monkeypatch.setattr("explorer.solvers.rounds.work_for_adbs", lambda *_: 0)
    db, count = tmp_path / "runs.duckdb", 0
    for seed in range(400 * MORE):
        rng = random.Random(seed)
        models = ("elementary", *(each for each in ("at_least", "maps") if rng.random() < 0.2))
        document = network(seed, cyclic=True, models=models)
        if seed % 2:
            document = town(seed, limits=seed % 3) | {"elementary": True}
            for arc in rng.sample(document["arcs"], 4):
                arc["cost"] = -rng.randint(10, 60)
            document["windows"] = {name: [0, 2 * most] for name, (_, most) in document["windows"].items()}
        count += bool(assert_right(document, algorithm, None if seed % 23 else db))
    assert count > 300


def test_loops_are_erased_in_turn():
    assert without_loops([0, 1, 2, 3, 2, 1, 3, 4, 3, 5], range(9)) == [0, 5, 8]


def grid(side, **settings):
    streets = roads.streets(side)
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        zip(*(streets[key].tolist() for key in ("tail", "head", "cost")), strict=True)
    )
    joined = sorted(max(nx.strongly_connected_components(graph), key=len))
    ends = {"source": joined[0], "sink": joined[-1], "resources": ["time"]}
    return explorer.Instance.from_arrays(**streets, **ends | settings), graph, joined


@pytest.mark.parametrize(("count", "in_order"), [(6, False), (30, True)])
def test_stops_cost_what_their_distances_add_up_to(count, in_order):
    instance, graph, joined = grid(30, through_sink=True)
    stops = random.Random(1).sample(joined, count)
    far = {node: nx.single_source_dijkstra_path_length(graph, node) for node in (instance.source, *stops)}
    orders = [stops] if in_order else itertools.permutations(stops)
    best = min(
        sum(far[a][b] for a, b in nx.utils.pairwise([instance.source, *each, instance.sink]))
        for each in orders
    )
    result = explorer.solve(instance, "auto", via=stops, in_order=in_order, max_labels=20_000)
    assert (result.status, result.cost) == ("optimal", best)


@pytest.mark.slow
def test_of_many_stops_the_bound_takes_some(monkeypatch, tmp_path):
    monkeypatch.setattr("explorer.solvers.bounds.tours._MOST_UNORDERED", 2)
    for seed in range(10):
        via = random.Random(seed).sample(range(1, 15), 4)
        assert_right(town(seed, limits=0), "auto", tmp_path / "runs.duckdb", via=via)


@pytest.mark.slow
def test_more_stops_than_the_bound_takes_still_give_a_path():
    instance, _, joined = grid(30, through_sink=True)
    stops = random.Random(2).sample(joined, 25)
    result = explorer.solve(instance, "auto", via=stops, max_iterations=1)
    assert set(stops) <= set(result.path) and result.lower_bound <= result.cost < 1.3 * result.lower_bound


def test_a_loop_of_a_set_length_is_found_at_once():
    limits = {"at_least": {"time": 80_000}, "upper": 84_000}
    instance, _, _ = grid(30, source=465, sink=None, round_trip=True, elementary=True, **limits)
    result = explorer.solve(instance, max_iterations=1)
    assert result.path[0] == result.path[-1] == 465 and len(set(result.path)) == len(result.path) - 1
    assert 80_000 <= result.resources["time"] <= 84_000


def test_the_labels_of_a_long_network_with_few_paying_cycles_grow_with_its_length_and_no_faster():
    """A two-way line, with five arcs back along it that pay and that no elementary path can take."""
    for length in (1_000, 8_000):
        line, cycles = np.arange(length - 1), np.arange(100, length, length // 5)
        tail, head = np.r_[line, line + 1, cycles + 2], np.r_[line + 1, line, cycles]
        cost = np.r_[np.ones(2 * length - 2), np.full(5, -6)]
        instance = explorer.Instance.from_arrays(tail, head, cost, source=0, sink=length - 1, elementary=True)
        result = explorer.solve(instance, "auto", max_labels=4 * length)
        assert (result.status, result.cost) == ("optimal", length - 1)
