import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from samples import RICH

import explorer
from explorer import InputError, Instance
from explorer.formats import from_document, to_document


def graph_of(*edges, **attributes):
    return nx.DiGraph(edges, **attributes)


def cspy_graph(*uses):
    nodes = ["Source", *range(len(uses) - 1), "Sink"]
    data = [{"weight": np.float32(1), "res_cost": np.array([1, use])} for use in uses]
    return graph_of(*zip(nodes, nodes[1:], data, strict=False), n_res=2)


def test_a_round_trip_keeps_everything_and_the_order_of_arcs():
    graph = from_document(RICH).to_networkx()
    assert graph.nodes["007"]["windows"] == {"load": [0, 100], "time": [5, 20.000001]}
    assert to_document(Instance.from_networkx(graph)) == RICH


def test_keywords_win_over_attributes():
    instance = Instance.from_networkx(from_document(RICH).to_networkx(), "007", name="b", elementary=False)
    assert (instance.source, instance.sink, instance.name, instance.elementary) == ("007", 9, "b", False)


def test_numpy_values_tuples_and_callables():
    one = np.int64(1)
    graph = graph_of((one, 2, {"cost": Fraction(1, 2), "use": {"time": math.sqrt, "load": np.float32(2)}}))
    graph.nodes[2]["windows"] = {"time": (one, np.inf), "load": np.array([0, 9])}
    back = Instance.from_networkx(graph, one, 2).to_networkx()
    assert back.edges[1, 2, 0] == {"arc": 0, "cost": 0.5, "use": {"time": math.sqrt, "load": 2}}
    assert back.nodes[2]["windows"] == {"time": [1, None], "load": [0, 9]}


@pytest.mark.parametrize(
    "keywords", [{"limit": {"time": 9}}, {"resources": ["time"], "windows": {"time": [0, 9]}}]
)
def test_plain_attributes_serve_as_resources(keywords):
    graph = graph_of(("s", "t", {"weight": 3, "time": 4, "lanes": 2}))
    document = to_document(Instance.from_networkx(graph, "s", "t", **keywords))
    assert document["arcs"] == [{"tail": "s", "head": "t", "cost": 3, "use": {"time": 4}}]
    assert document["windows"] == {"time": [0, 9]}


def test_cspy_minimum_is_on_the_total_and_is_no_window():
    document = to_document(Instance.from_networkx(cspy_graph(1, 2), max_res=[4, 20], min_res=[0, 3]))
    assert (document["source"], document["sink"]) == ("Source", "Sink")
    assert document["windows"] == {"r0": [0, 4], "r1": [0, 20]}
    assert document["at_least"] == {"r1": 3}
    assert document["arcs"][1] == {"tail": 0, "head": "Sink", "cost": 1, "use": {"r0": 1, "r1": 2}}


def test_cspy_sums_are_never_clamped(caplog):
    document = to_document(Instance.from_networkx(cspy_graph(-3, 2), max_res=[4, 20], min_res=[0, 0]))
    assert [node["windows"]["r1"] for node in document["nodes"]] == [[0, 20], [-3, 20], [-1, 20]]
    assert document["at_least"] == {"r1": 0}
    assert "binds the path's total only" in caplog.text


def test_a_cycle_that_lowers_a_sum_needs_an_elementary_network():
    graph = cspy_graph(1, -2, 1)
    graph.add_edge(1, 0, weight=0, res_cost=[1, -3])
    with pytest.raises(InputError, match="a cycle lowers 'r1' for ever"):
        Instance.from_networkx(graph, max_res=[9, 9])
    back = Instance.from_networkx(graph, max_res=[9, 9], elementary=True).to_networkx()
    assert [back.nodes[node]["windows"]["r1"][0] for node in ("Source", 1)] == [0, -5]


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        ([(0, 1)], {}, "expected a networkx graph"),
        (graph_of((0, 1)), {}, "no column is the cost: .*weight="),
        (graph_of((0, 1, {"cost": 1}), (1, 2)), {}, "edge 1 -> 2, attribute 'cost': it is missing"),
        (graph_of((0, 1, {"cost": "dear"})), {}, "edge 0 -> 1, attribute 'cost': 'dear' is not a number"),
        (graph_of((0, 1, {"cost": 3})), {"weight": len}, "expected the name of a column or attribute"),
        (graph_of((0, 1, {"cost": 3})), {"sheet": "one"}, "--sheet does not apply to a graph"),
        (graph_of((0, 1, {"cost": 3, "uses": {}})), {}, "did you mean 'use'"),
        (graph_of((0, 1, {"cost": 3})), {}, "no source is given"),
        (graph_of((1, "1", {"cost": 3})), {"source": 1, "sink": "1"}, "must also print differently"),
        (graph_of((0, 1, {"cost": 3})), {"max_res": [1]}, "need the edge attribute 'res_cost'"),
        (graph_of((0, 1, {"cost": 3, "time": 1}), max_time=5, source=0, sink=1), {}, "looks like a limit"),
        (graph_of((0, 1, {"cost": 3}), limits={}, source=0, sink=1), {}, "did you mean 'limit'"),
        (
            graph_of((0, 1, {"cost": 3, "use": {"Time": 9}}), (1, 2, {"cost": 3, "use": {"time": 1}})),
            {"limit": {"time": 5}},
            "edge 0 -> 1: unknown resource 'Time'; did you mean 'time'",
        ),
        (cspy_graph(1), {}, "pass max_res"),
        (cspy_graph(1), {"max_res": [1]}, "max_res: expected 2 numbers"),
        (cspy_graph(1), {"max_res": [1, 1], "min_res": [0, 2]}, r"min_res\[1\] is 2, above"),
        (cspy_graph(1), {"maxres": [1, 1]}, "did you mean 'max_res'"),
    ],
)
def test_bad_graphs(graph, keywords, message):
    with pytest.raises(InputError, match=message):
        Instance.from_networkx(graph, **keywords)


def test_tuples_come_back_as_they_were_and_are_stored_as_text(tmp_path):
    first, *_, last = nodes = [("port", np.int64(0)), ("sea", 1), frozenset([1]), 2**70, ("port", 9)]
    graph = nx.path_graph(nodes, nx.DiGraph)
    nx.set_edge_attributes(graph, 1, "time")
    graph.nodes[last]["time"] = 9  # the id's, and no use
    instance = explorer.read(graph, source=("port", 0), sink=last, weight="time", limit={"time": 4})
    result, db = (
        explorer.solve(instance, via=("sea", 1), store=tmp_path / "db"),
        explorer.open(tmp_path / "db"),
    )
    assert (result.cost, result.path) == (4, nodes) and result.path[0] is first
    assert Instance.from_networkx(instance.to_networkx()).nodes == instance.nodes
    assert db.instance(1).nodes == from_document(to_document(instance)).nodes
    assert db.instance(1).nodes[3:] == (2**70, "('port', 9)")
    assert db.verify(1).same and db.why(1, result.path).reason == "found"


def test_an_undirected_edge_is_an_arc_each_way():
    graph = nx.MultiGraph([(0, 1, {"km": 2, "use": {"time": math.sqrt}}), (1, 2, {"km": 3})])
    back = Instance.from_networkx(graph, 2, 0, weight="km").to_networkx()
    assert sorted(back.edges(data="cost")) == [(0, 1, 2), (1, 0, 2), (1, 2, 3), (2, 1, 3)]
    assert back.edges[1, 0, 0]["use"] == {"time": math.sqrt}


def test_vrpy_convention():
    graph = graph_of(
        ("Source", 1, {"cost": 1, "time": 2}), (1, "Sink", {"cost": 1, "time": 3}), vehicle_capacity=9
    )
    graph.nodes[1].update(demand=4, lower=5, upper=8, service_time=1, collect=0, frequency=1)
    graph.nodes["Sink"].update(lower=0, upper=0)
    assert explorer.solve(Instance.from_networkx(graph, limit={"load": 9}), "apd").resources == {
        "time": 9,
        "load": 4,
    }
    with pytest.raises(InputError, match=r"'vehicle_capacity' looks like a limit; .*demand=9"):
        Instance.from_networkx(graph)


def test_a_graph_that_vrpy_has_filled_in(caplog):
    graph = graph_of(("Source", 1, {"cost": [1], "time": 2}), (1, "Sink", {"cost": [2], "time": 3}))
    for node in graph:
        graph.nodes[node].update(demand=4, lower=0, upper=0, service_time=0, collect=0)
    result = explorer.solve(Instance.from_networkx(graph, limit={"load": 4}), "apd")
    assert (result.cost, result.resources["load"]) == (3, 4)
    assert "an 'upper' of 0 is no bound" in caplog.text
    assert "the depot's 'demand' does not count (at 'Source', 'Sink')" in caplog.text


@pytest.mark.parametrize("name", ["time_deadlin", "timeDeadlin", "time_limt", "earlist_time", "time_due_dat"])
def test_a_slip_in_any_word_of_a_bound_is_refused(name):
    graph = graph_of((0, 1, {"cost": 1, "time": 2}))
    graph.nodes[1].update({name: 1, "time_of_day": 3, "power": 2})
    with pytest.raises(InputError, match=f"'{name}' is not understood; did you mean"):
        Instance.from_networkx(graph, 0, 1)
    assert Instance.from_networkx(graph, 0, 1, ignore=[name]).resources == ()


def test_times_at_nodes_never_go_to_a_load():
    graph = graph_of((0, 1, {"cost": 1, "load": 2}), (1, 2, {"cost": 1, "load": 3}))
    graph.nodes[1].update(load_upper=5, service_time=10)
    assert explorer.solve(Instance.from_networkx(graph, 0, 2), "apd").resources == {"load": 5}
    for bound in ("deadline", "upper"):
        graph.nodes[2][bound] = 60
        with pytest.raises(InputError, match="a time window, but there are no times"):
            Instance.from_networkx(graph, 0, 2)
        del graph.nodes[2][bound]
    nodes = [{"id": 0, "service_time": 10}, {"id": 1}]
    with pytest.raises(InputError, match="needs one resource that is a time"):
        from_document({"resources": ["load"], "nodes": nodes, "arcs": [], "source": 0, "sink": 1})


def test_a_nodes_own_bound_wins_over_the_shared_window():
    graph = graph_of((0, 1, {"cost": 1, "time": 2}), windows={"time": (1, 99)})
    graph.nodes[1]["latest"] = 5
    instance = Instance.from_networkx(graph, 0, 1)
    assert (instance.lower.ravel().tolist(), instance.upper.ravel().tolist()) == ([1, 1], [99, 5])


def test_a_graph_in_the_terms_of_json_needs_no_notice(caplog):
    Instance.from_networkx(from_document(RICH).to_networkx())
    assert not caplog.text


def test_nodes_use_resources_as_in_json_and_events_beside_windows_bound_nothing():
    graph = graph_of((0, 1, {"cost": 1, "use": {"time": 2}}))
    graph.nodes[1].update(use={"time": 3, "load": 4}, windows={"time": (0, 9)}, start=600, end_time=700)
    instance = Instance.from_networkx(graph, 0, 1)
    assert (instance.use.tolist(), instance.lower.any()) == ([[5, 4]], False)


def test_the_cost_can_be_limited_beside_dicts_of_uses():
    graph = graph_of((0, 1, {"cost": 7, "use": {"time": 2}}))
    instance = Instance.from_networkx(graph, 0, 1, resources=["time", "cost"], limit={"cost": 5})
    assert instance.use.tolist() == [[2, 7]]
