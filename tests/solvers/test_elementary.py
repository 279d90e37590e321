"""Elementary paths and ng-routes where cycles pay, against exhaustive search and against a MIP."""

import math

import highspy
import pytest
from exhaustive import Endless, bounded_optimum, optimum, replay
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from networks import badly_scaled, build, ladder, networks, routing, with_neighbours
from repository import FIXTURES
from test_exact import cost_of, searched

import explorer
from explorer.formats import from_document
from explorer.model.options import Options
from explorer.solvers import Search
from explorer.solvers.elementary import chain, relaxation

seeds = st.integers(0, 2**32)
# Small networks would seldom get past the seeds, or past plain labelling.
HELP = {"all": {}, "no seeds": {relaxation: "_MOST_SEEDED"}}
HELP["neither"] = HELP["no seeds"] | {chain: "_MOST_PLAIN"}


@pytest.fixture(params=HELP)
def help_given(request, monkeypatch):
    for module, name in HELP[request.param].items():
        monkeypatch.setattr(module, name, 0)


def assert_exact(document, best):
    instance = from_document(document)
    for algorithm, options in (("apd", {}), ("auto", {"paths": 3}), ("default", {})):
        status = searched(document, instance, algorithm, options, best).status
        assert status == ("optimal" if best < math.inf else "infeasible"), algorithm
    assert cost_of(searched(document, instance, "auto", {"gap": 3}, best)) <= best + 3 + 1e-9
    searched(document, instance, "auto", {"max_labels": 2 * len(document["nodes"])}, best)


@settings(max_examples=25)
@given(seeds, st.integers(2, 7), st.booleans(), st.booleans())
def test_routing_problems(help_given, seed, customers, windows, ng):
    document = routing(seed, customers, windows)
    document = with_neighbours(document, seed) if ng else document
    assert_exact(document, bounded_optimum(document))


@settings(max_examples=80)
@given(
    st.sampled_from(["elementary", "ng"]),
    st.sets(st.sampled_from(["at_least", "maps", "callables"])),
    st.data(),
)
@pytest.mark.slow
def test_richer_models(help_given, kind, more, data):
    document = data.draw(networks(cyclic=True, models=(kind, *more)))
    for arc in document["arcs"]:
        arc["cost"] -= 5
    assert_exact(document, bounded_optimum(document))


@settings(max_examples=60)
@given(seeds, st.integers(2, 6))
def test_badly_scaled_routing_problems(seed, customers):
    document = routing(seed, customers, windows=True)
    for node in document["nodes"]:
        node["windows"] = {
            name: list(window) for name, window in (document["windows"] | node["windows"]).items()
        }
    document = badly_scaled(seed, document)
    best, size = bounded_optimum(document), max(abs(arc["cost"]) for arc in document["arcs"])
    result = explorer.solve(from_document(document), "auto")
    assert result.status in ("optimal", "infeasible")
    assert cost_of(result) == pytest.approx(best, abs=1e-5 + 1e-11 * size)


@pytest.mark.parametrize(("seed", "size"), [(0, 70), (1, 70), (2, 140), (5, 140)])
def test_bit_sets_of_several_words(help_given, seed, size):
    document = ladder(seed, size)
    instance, best = from_document(document), optimum(document, most=20_000)
    search = Search(instance, Options.of("auto"), "full")
    critical = sum(len(changes.critical.node) for _, changes, _ in search if changes.critical)
    assert critical > size // 64 * 64 or relaxation._MOST_SEEDED == 0
    assert (search.result().status, cost_of(search.result())) == ("optimal", best)
    replay(document, search.result().paths[0])


def optimum_by_mip(document):
    """Each resource is carried along the chosen arcs, and the load rules subtours out."""
    mip, arcs, ends = highspy.Highs(), document["arcs"], (document["source"], document["sink"])
    mip.silent()
    mip.setOptionValue("mip_rel_gap", 0)
    taken = [mip.addBinary(obj=arc["cost"]) for arc in arcs]
    for node in (each["id"] for each in document["nodes"]):
        entering, leaving = (
            [x for x, arc in zip(taken, arcs, strict=True) if arc[end] == node] for end in ("head", "tail")
        )
        mip.addConstr(mip.qsum(leaving) - mip.qsum(entering) == (node == ends[0]) - (node == ends[1]))
        mip.addConstr(mip.qsum(entering) <= 1)
    for name, (_, limit) in document["windows"].items():
        if limit is not None:
            mip.addConstr(mip.qsum(arc["use"][name] * x for x, arc in zip(taken, arcs, strict=True)) <= limit)
            held = [mip.addVariable(*node["windows"].get(name, (0, limit))) for node in document["nodes"]]
            for x, arc in zip(taken, arcs, strict=True):
                use = arc["use"][name]
                mip.addConstr(held[arc["head"]] >= held[arc["tail"]] + use - (limit + use) * (1 - x))
    mip.run()
    assert mip.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return mip.getObjectiveValue()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_medium_routing_problems_against_a_mip(seed):
    document = routing(seed, 22, windows=seed % 2)
    instance, best = from_document(document), optimum_by_mip(document)
    for algorithm in ("apd", "auto", "default"):
        result = explorer.solve(instance, algorithm)
        assert (result.status, result.cost) == ("optimal", pytest.approx(best, abs=1e-4))
        replay(document, result.paths[0])


def test_more_neighbours_give_a_tighter_bound_and_all_give_the_elementary_optimum(tmp_path):
    (file := tmp_path / "routing.json").write_text(explorer.formats.dumps(from_document(routing(3, 30))))
    costs = [explorer.solve(explorer.read(file, ng=count), "auto").cost for count in (0, 1, 4, 30)]
    assert costs == sorted(costs)
    assert costs[0] < costs[-1] == pytest.approx(explorer.solve(explorer.read(file), "auto").cost)


def test_the_heuristic_is_apd_nd_and_every_search_s_first_iteration():
    instance = from_document(document := routing(4, 30))
    heuristic = explorer.solve(instance, "apd-nd", paths=5)
    assert (heuristic.status, heuristic.iterations, len(heuristic.paths)) == ("feasible", 1, 5)
    for path in heuristic.paths:
        replay(document, path)
    for algorithm in ("auto", "apd", "adbs", "adbs-d", "default"):
        assert explorer.solve(instance, algorithm, max_iterations=1).cost == heuristic.cost
    assert next(explorer.iterate(instance, "apd-nd", dominance=[])).labels <= len(instance.nodes)


@pytest.mark.parametrize("limit", [5000, 10**11])
def test_plain_labelling_takes_over_where_no_resource_keeps_paths_short(limit):
    document = explorer.formats.to_document(explorer.read(FIXTURES / "faults" / "longest-walk.json"))
    search = Search(from_document(document | {"windows": {"metres": [0, limit]}}), Options.of("auto"))
    result = search.run()
    assert (result.status, result.cost, result.iterations) == ("optimal", -643, 2)
    assert search.labels_made < 1000


# Round the triangle 1, 2, 3, each lap gains 3.
TRIANGLE = [(0, 1, 0, 0), (1, 2, -1, 1), (2, 3, -1, 1), (3, 1, -1, 1), (1, 4, 0, 0)]


@pytest.mark.parametrize("algorithm", ["apd", "auto", "adbs", "default"])
def test_an_ng_route_may_be_far_longer_than_the_network_but_not_endless(algorithm):
    behind = {2: [1], 3: [2], 1: [3]}
    assert explorer.solve(build(TRIANGLE, upper=100, neighbours=behind), algorithm).cost == -99
    assert explorer.solve(build(TRIANGLE, neighbours={2: [1], 3: [1]}), algorithm).cost == 0
    with pytest.raises(explorer.InputError, match="lowers the cost for ever"):
        explorer.solve(build(TRIANGLE, neighbours=behind), algorithm)


@settings(max_examples=60)
@given(networks(cyclic=True, resources=0, models=("ng",)))
def test_only_the_endless_cycles_that_neighbours_allow_are_refused(document):
    for arc in document["arcs"]:
        arc["cost"] = round(10 * arc["cost"]) - 70
    try:
        anywhere, on_a_path = optimum(document, dead_ends=True), optimum(document)
    except Endless:
        reject()
    for algorithm in ("apd", "auto", "adbs"):
        try:
            assert cost_of(explorer.solve(from_document(document), algorithm)) == on_a_path
        except explorer.InputError:
            assert anywhere == -math.inf


def test_only_an_allowed_path_can_pass_the_limit_of_the_numbers(help_given):
    laps = [(0, 1, 0, 0), (1, 2, -1, 4e11), (2, 3, -1, 4e11), (3, 1, -1, 4e11)]
    assert explorer.solve(build([*laps, (3, 4, 0, 0)], elementary=True), "apd").cost == -2
    with pytest.raises(explorer.InputError, match="passes the limit"):
        explorer.solve(build([*laps, (3, 4, 0, 4e11)], elementary=True), "apd")


def test_many_resources_and_few_cycles_keep_their_lagrangian_bounds():
    onward = [(i, j, -1, 1, 1, 1) for i in range(12) for j in range(i + 1, 13)]
    instance = build([*onward, (2, 1, -5, 1, 1, 1)], upper=6, elementary=True)
    changes = [record.changes for record in Search(instance, Options.of("auto"), "full")]
    assert changes[0].round.heuristic
    assert any(each.completions for each in changes)
    assert not any(each.passes for each in changes)
