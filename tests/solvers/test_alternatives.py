"""The K cheapest paths, fronts, nodes to visit and closed arcs, against exhaustive search."""

import math
import os
import random
import sys
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from exhaustive import bounded_optimum, cheapest_costs, pareto_front, replay, start, step
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from networks import (
    any_models,
    badly_scaled,
    build,
    hard,
    layered,
    network,
    networks,
    routing,
    timed,
    with_cycles,
    with_neighbours,
)
from stored import chain
from test_exact import EXACT

import explorer
from explorer import InputError
from explorer.formats import from_document
from explorer.model.options import ALGORITHMS, Options
from explorer.solvers import Search
from explorer.solvers.alternatives import cheapest, front
from explorer.solvers.network.prepared import PreparedNetwork

many = settings(max_examples=3000 if os.environ.get("EXPLORER_THOROUGH") else 80)


@st.composite
def questions(draw):
    """A network in which cycles may pay and arcs may be closed, nodes to visit, and an exact algorithm."""
    document, rng = draw(networks(models=any_models)), random.Random(draw(st.integers(0, 2**32)))
    discount, closed = rng.choice([0, 0, 2, 4]), rng.choice([0, 0, 0.2])
    for arc in document["arcs"]:
        arc["cost"] = math.inf if rng.random() < closed else round(arc["cost"] - discount, 1)
    via = rng.sample([node["id"] for node in document["nodes"]], rng.choice([0, 0, 1, 2]))
    return document, via, rng.choice(["default", "auto", "apd", "apd-b", "adbs", "adbs-l"])


def solved(document, via, algorithm, **options):
    result = explorer.solve(from_document(document), algorithm, via=via, **options)
    for path in result.paths:
        replay(document, path)
        assert set(via) <= set(path.nodes)
    assert len({tuple(path.arcs) for path in result.paths}) == len(result.paths)
    return result


def assert_k_best(document, via, algorithm, count):
    expected, result = cheapest_costs(document, count, via), solved(document, via, algorithm, k_best=count)
    assert result.status == ("optimal" if expected else "infeasible")
    assert [path.cost for path in result.paths] == pytest.approx(expected, abs=1e-9)


def assert_front(document, via, algorithm, name):
    expected, result = pareto_front(document, name, via), solved(document, via, algorithm, front=name)
    assert result.status == ("optimal" if expected else "infeasible")
    assert [(round(path.cost, 6), path.resources[-1][name]) for path in result.paths] == expected


@many
@given(questions(), st.sampled_from([1, 2, 3, 7, 40]))
def test_the_k_cheapest_paths(question, count):
    bounded_optimum(*question[:2])
    assert_k_best(*question, count)


@many
@given(questions(), st.integers(0, 2))
def test_the_front(question, r):
    bounded_optimum(*question[:2])
    names = question[0]["resources"]
    assert_front(*question, names[r % len(names)])


@pytest.mark.slow
@many
@given(questions())
def test_every_algorithm_keeps_to_nodes_to_visit_and_off_closed_arcs(question):
    document, via, _ = question
    assume(via or any(arc["cost"] == math.inf for arc in document["arcs"]))
    best = bounded_optimum(document, via)
    for algorithm, options in EXACT:
        result = solved(document, via, algorithm, **options)
        assert result.status == ("optimal" if best < math.inf else "infeasible")
        assert result.cost == (pytest.approx(best, abs=1e-9) if result.paths else None)
    for algorithm in ("apd-nd", "adbs-d", "ns"):
        assert all(path.cost >= best - 1e-9 for path in solved(document, via, algorithm).paths)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 12))]
)
def test_routes_where_cycles_pay(seed):
    document = routing(seed, 6, windows=seed % 2)
    document = with_neighbours(document, seed) if seed % 3 == 2 else document
    document["windows"]["load"][1] = min(document["windows"]["load"][1], 18)
    assert_k_best(document, [], "auto", 25)
    assert_front(document, [3], "auto", "load")


@pytest.mark.parametrize("seed", [2, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(3, 20))])
def test_longer_networks_agree_with_plain_labelling(seed):
    """Multipliers come into play here, and the states are too many to go through."""
    document = with_cycles(layered(seed), seed) if seed % 2 else timed(layered(seed))
    instance = from_document(document)
    points = explorer.solve(instance, "auto", front="time").paths
    for path in points:
        replay(document, path)
    window = document["nodes"][-1]["windows"]["time"]
    for cheaper, path in zip(points, [*points[1:], None], strict=False):
        window[1] = cheaper.resources[-1]["time"] - 1
        earlier = explorer.solve(from_document(document), "apd").cost if window[0] <= window[1] else None
        assert earlier == (path and path.cost)
    met = [path.cost for path in explorer.solve(instance, "apd", paths=30).paths]
    listed = [path.cost for path in explorer.solve(instance, "auto", k_best=30).paths]
    assert listed[:1] == met[:1] and all(np.array(listed[: len(met)]) <= met)


def test_laps_that_cost_nothing_are_paths_too():
    laps = build([(0, 1, 1), (1, 1, 0), (1, 2, 1)])
    assert [path.nodes.count(1) for path in explorer.solve(laps, k_best=4).paths] == [1, 2, 3, 4]


def test_costs_that_differ_only_by_rounding_make_one_point():
    ways = ("s", "a", 0.1, 1), ("a", "t", 0.2, 1), ("s", "t", 0.3, 5)
    (path,) = explorer.solve(from_document(chain(*ways, limit=9)), front="time").paths
    assert path.nodes == ["s", "a", "t"]


@pytest.mark.parametrize(
    ("module", "maker", "calls", "question"),
    [(cheapest, "paths_from", 12, {"k_best": 30}), (front, "path_along", 3, {"front": "r0"})],
)
@pytest.mark.parametrize("resources", [1, 2])
def test_a_list_that_is_cut_short_is_not_optimal(monkeypatch, module, maker, calls, question, resources):
    instance, followed, make = hard(6, resources), [], getattr(module, maker)
    whole = explorer.solve(instance, "auto", **question)
    search = Search(instance, Options.of("auto", **question))

    def stop_midway(*arguments):
        followed.append(make(*arguments))
        if len(followed) == calls:
            search.stop()
        return followed[-1]

    monkeypatch.setattr(cheapest, "_BATCH", 1)
    monkeypatch.setattr(module, maker, stop_midway)
    cut = search.run()
    assert (cut.status, cut.stopped_by, cut.lower_bound) == ("feasible", "interrupt", whole.cost)
    assert 1 < len(cut.paths) < len(whole.paths)
    assert [path.cost for path in cut.paths] == [path.cost for path in whole.paths[: len(cut.paths)]]


def test_closing_arcs_prepares_nothing_again(monkeypatch):
    instance = build([(0, 2, 1, 1), (0, 1, 2, 1), (1, 2, 2, 1)], upper=5)
    assert explorer.solve(instance).cost == 1
    monkeypatch.setattr(PreparedNetwork, "__init__", None)
    for infinite in (math.inf, sys.maxsize, sys.float_info.max):
        assert explorer.solve(instance.with_costs([infinite, 2, 2])).cost == 4
    assert explorer.solve(instance.with_costs([math.inf, 2, math.inf])).status == "infeasible"


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_paying_cycle_behind_a_closed_arc_is_no_fault(algorithm):
    instance = build([(0, 1, 1), (1, 1, -1), (1, 2, math.inf), (0, 2, 5)])
    assert explorer.solve(instance, algorithm).cost == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k_best": 0}, "--k-best must be a whole number"),
        ({"k_best": 2, "paths": 2}, "give --k-best or --paths, not both"),
        ({"k_best": 2, "front": "r0"}, "give --k-best or --front, not both"),
        ({"front": "r0", "gap": 1}, "give --front or --gap, not both"),
        ({"front": "r"}, "--front: unknown resource 'r'; did you mean 'r0'"),
        ({"k_best": 2, "algorithm": "apd-nd"}, "--k-best does not apply to apd-nd"),
        ({"via": [1, 7]}, "--via: unknown node 7"),
    ],
)
def test_bad_questions(options, message):
    with pytest.raises(InputError, match=message):
        explorer.solve(build([(0, 1, 1, 1)]), **options)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(60))
def test_lists_on_badly_scaled_networks(seed):
    """Against every path, in exact arithmetic."""
    document = badly_scaled(seed, network(seed, cyclic=False))
    instance, graph = from_document(document), nx.MultiDiGraph()
    graph.add_nodes_from(instance.nodes)
    graph.add_edges_from((arc["tail"], arc["head"], at) for at, arc in enumerate(document["arcs"]))
    costs = []
    for edges in nx.all_simple_edge_paths(graph, instance.source, instance.sink):
        values, arcs = start(document), [document["arcs"][at] for _, _, at in edges]
        if all((values := step(document, arc, values)) for arc in arcs):
            costs.append(float(sum(Fraction(arc["cost"]) for arc in arcs)))
    rounding = 1e-14 * np.abs(instance.cost).max()
    listed = [path.cost for path in explorer.solve(instance, "auto", k_best=12).paths]
    assert listed == pytest.approx(sorted(costs)[:12], rel=1e-12, abs=rounding)
