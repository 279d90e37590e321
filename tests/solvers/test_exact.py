"""Every algorithm against exhaustive search, on random networks."""

import math
import random
from itertools import pairwise

import networkx as nx
import pytest
from exhaustive import Endless, bounded_optimum, optimum, replay
from hypothesis import assume, given, reject, settings
from hypothesis import strategies as st
from networks import MODELS, any_models, network, networks
from stored import chain

import explorer
from explorer.formats import from_document
from explorer.model.options import CHOICES, PROJECTING, Options
from explorer.solvers import Search

EXACT = [
    ("apd", {}),
    ("apd-b", {}),
    ("auto", {"paths": 3}),
    ("adbs", {}),
    ("adbs", {"arcs_per_node": 1}),
    ("adbs-l", {}),
    ("adbs-l", {"lagrangian_steps": 5}),
    ("adbs-l", {"lagrangian_steps": 0, "paths": 3}),
    ("adbs-i", {"finish": True}),
    ("adbs-d", {"finish": True, "bound_filter": True}),
]


def cost_of(result):
    return math.inf if result.cost is None else result.cost


def searched(document, instance, algorithm, options, best):
    """The result, once everything that any algorithm promises has been checked."""
    search = Search(instance, Options.of(algorithm, **options), "summary")
    steps = [record.iteration for record in search]
    result = search.result()
    for path in result.paths:
        replay(document, path)
    assert len({tuple(path.arcs) for path in result.paths}) == len(result.paths)
    assert [path.cost for path in result.paths] == sorted(path.cost for path in result.paths)
    uppers = [math.inf if step.upper_bound is None else step.upper_bound for step in steps]
    lowers = [-math.inf if step.lower_bound is None else step.lower_bound for step in steps]
    assert all(later <= earlier for earlier, later in pairwise(uppers))
    assert max(lowers) <= best + 1e-9
    assert uppers[-1] == cost_of(result) >= best - 1e-9
    if result.status in ("optimal", "infeasible"):
        assert cost_of(result) == pytest.approx(best, abs=1e-9)
    return result


def assert_exact(document):
    best, instance = bounded_optimum(document), from_document(document)
    for algorithm, options in EXACT:
        result = searched(document, instance, algorithm, options, best)
        assert result.status == ("optimal" if best < math.inf else "infeasible"), (algorithm, options)


@settings(max_examples=400)
@given(networks())
def test_exact_algorithms_find_the_optimum(document):
    assert_exact(document)


@settings(max_examples=30)
@given(networks(resources=0))
def test_exact_algorithms_need_no_resource(document):
    assert_exact(document)


@pytest.mark.parametrize(
    "models",
    [*(pytest.param((model,), marks=pytest.mark.slow) for model in MODELS), any_models],
    ids=[*MODELS, "mixed"],
)
def test_exact_algorithms_on_richer_models(models):
    settings(max_examples=120)(given(networks(models=models))(assert_exact))()


@settings(max_examples=150)
@given(networks(cyclic=True, models=any_models), st.integers(1, 4))
def test_exact_algorithms_where_cycles_pay(document, discount):
    for arc in document["arcs"]:
        arc["cost"] -= discount
    assert_exact(document)


@settings(max_examples=150)
@given(networks(cyclic=False), st.sampled_from([-(10**13), 10**13]))
def test_huge_costs_hide_no_small_difference(document, huge):
    """Lagrangian terms as large as these costs cancel, leaving their rounding behind."""
    for position, arc in enumerate(document["arcs"]):
        arc["cost"] = round(10 * arc["cost"]) + huge * (position % 7 == 0)
    best, instance = bounded_optimum(document), from_document(document)
    for algorithm, options in EXACT:
        assert cost_of(explorer.solve(instance, algorithm, **options)) == best


def grid(seed, side, other):
    """Streets on which some cycles pay, and only the sink has a deadline. One arc has the `other` use."""
    rng = random.Random(seed)
    streets = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).to_directed()
    for _, _, data in streets.edges(data=True):
        data.update(cost=rng.randint(-2, 9), time=rng.randint(2, 9))
    streets.edges[rng.choice(list(streets.edges))].update(other)
    sink = side**2 - 1
    to_sink = nx.single_source_bellman_ford_path_length(streets.reverse(), sink, weight="time")
    streets.nodes[sink]["windows"] = {"time": [0, to_sink[0] + 20]}
    return streets, sink, to_sink


@pytest.mark.parametrize("other", [{"load": -1}, {"load": {"reset": 0}}, {"time": -1}])
@pytest.mark.slow
def test_a_deadline_at_the_sink_ends_a_paying_cycle_whatever_else_falls(other):
    streets, sink, to_sink = grid(1, 45, other)
    timed = nx.DiGraph()
    for tail, head, data in streets.edges(data=True):
        for slack in range(21 if tail != sink else 0):
            if (left := slack - data["time"] + to_sink[tail] - to_sink[head]) >= 0:
                timed.add_edge((tail, slack), (head, left), weight=data["cost"])
    costs = nx.single_source_bellman_ford_path_length(timed, (0, 20))
    instance = explorer.Instance.from_networkx(streets, 0, sink, resources=["time", "load"])
    assert explorer.solve(instance, "auto").cost == min(
        costs.get((sink, left), math.inf) for left in range(21)
    )


def test_a_cycle_that_lowers_a_resource_by_millionths_keeps_the_deadline_behind_it():
    """Node b's window is all that limits the laps round s, on which time rises."""
    arcs = [("s", "s", -1, 1), ("s", "a", 0, 0), ("a", "b", 1, 0), ("b", "a", 1, -1e-6), ("a", "t", 0, 0)]
    document = chain(*arcs, limit=None)
    document["nodes"] = [{"id": "s"}, {"id": "a"}, {"id": "b", "windows": {"time": [0, 9]}}]
    document["nodes"].append({"id": "t", "windows": {"time": [0, 5]}})
    assert explorer.solve(from_document(document), "auto").cost == -5


def test_an_incumbent_prunes_nothing_without_a_completion_bound():
    """Labels dearer than the incumbent were dropped although negative costs could still redeem them."""
    document = network(7981, models=("at_least",))
    assert explorer.solve(from_document(document), "apd-b").cost == pytest.approx(optimum(document))


def test_multipliers_stay_small_enough_for_rounding():
    """With no incumbent they grew to 1e14, and the rounded bound passed the optimum of -0.2."""
    document = network(282)
    searched(document, from_document(document), "adbs-l", {}, optimum(document))


@settings(max_examples=200)
@given(networks())
def test_g0_is_apd_nd(document):
    bounded_optimum(document)
    instance = from_document(document)
    projected = explorer.solve(instance, "apd-nd")
    for algorithm in ("adbs", "adbs-l", "adbs-i", "adbs-d"):
        assert explorer.solve(instance, algorithm, max_iterations=1).cost == projected.cost


@settings(max_examples=200)
@given(networks(models=any_models), st.integers(1, 2))
def test_heuristic_rules_lie_between_the_optimum_and_apd_nd(document, quota):
    best, instance = bounded_optimum(document), from_document(document)
    projected = cost_of(searched(document, instance, "apd-nd", {}, best))
    for algorithm, more in (("adbs-i", {}), ("adbs-d", {}), ("adbs-d", {"bound_filter": True, "delta": -1})):
        result = searched(document, instance, algorithm, {"arcs_per_node": quota, **more}, best)
        assert cost_of(result) <= projected + 1e-9


@settings(max_examples=100)
@given(networks(models=any_models), st.sampled_from([0.3, 1, 4]))
def test_a_gap_is_kept(document, gap):
    best, instance = bounded_optimum(document), from_document(document)
    for algorithm in ("adbs-l", "apd-b"):
        result = searched(document, instance, algorithm, {"gap": gap}, best)
        assert cost_of(result) <= best + gap + 1e-9
        assert result.status != "feasible" or result.cost - result.lower_bound <= gap + 1e-9
    searched(document, instance, "adbs-l", {"node_gap": gap}, best)


@settings(max_examples=100)
@given(networks(resources=3))
def test_apd_nd_on_a_subset(document):
    best, instance = bounded_optimum(document), from_document(document)
    assert searched(document, instance, "apd-nd", {"dominance": ["load"]}, best).status in (
        "feasible",
        "unknown",
    )
    whole = searched(document, instance, "apd-nd", {"dominance": document["resources"]}, best)
    assert whole.status in ("optimal", "infeasible")


@settings(max_examples=150)
@given(
    networks(models=any_models),
    st.sampled_from(PROJECTING),
    st.fixed_dictionaries({name: st.sampled_from(values) for name, values in CHOICES.items()}),
    st.sampled_from([None, ["time"]]),
)
def test_projections_return_feasible_paths_and_no_bound(document, algorithm, choices, relax):
    options = {"max_iterations": 4, "paths": 2, "relax": relax, **choices}
    result = searched(document, from_document(document), algorithm, options, bounded_optimum(document))
    assert result.status in ("feasible", "unknown")
    assert result.lower_bound is None


@settings(max_examples=100)
@given(networks(cyclic=True, resources=2))
def test_presplit_gives_bounds_despite_negative_cycles(document):
    for arc in document["arcs"]:
        arc["cost"] -= 3
        arc["use"]["time"] = abs(arc["use"]["time"]) + 0.5
    best, instance = bounded_optimum(document), from_document(document)
    for algorithm in ("adbs", "adbs-l"):
        assert searched(document, instance, algorithm, {"presplit": True}, best).status in (
            "optimal",
            "infeasible",
        )
    if best < math.inf:
        assert next(explorer.iterate(instance, presplit=True)).lower_bound is not None


@settings(max_examples=100)
@given(networks(models=any_models), st.integers(1, 30), st.sampled_from(["apd", "apd-b", "adbs-l", "ns"]))
def test_a_search_cut_short_stays_honest(document, most, algorithm):
    instance = from_document(document)
    searched(document, instance, algorithm, {"max_labels": most}, bounded_optimum(document))


@settings(max_examples=40)
@given(networks(cyclic=True), st.integers(0, 3))
def test_a_cycle_that_pays_for_ever_is_refused(document, position):
    arc = document["arcs"][position % len(document["arcs"])]
    undone = {name: -use for name, use in arc["use"].items()}
    document["arcs"].append(
        {"tail": arc["head"], "head": arc["tail"], "cost": -arc["cost"] - 1, "use": undone}
    )
    try:
        assume(optimum(document) == -math.inf)
    except Endless:
        reject()
    for algorithm, options in EXACT:
        with pytest.raises(explorer.InputError, match="lowers the cost for ever"):
            explorer.solve(from_document(document), algorithm, **options)
