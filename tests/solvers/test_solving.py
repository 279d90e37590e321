"""Limits, options, odd networks and faults, through the public functions."""

import math
import threading

import numpy as np
import pytest
from exhaustive import optimum
from networks import build, hard
from repository import FIXTURES

import explorer
from explorer import InputError, Instance
from explorer.formats import to_document
from explorer.model.options import ALGORITHMS, EXACT, Options
from explorer.solvers import Search
from explorer.solvers.compiled import pausing


@pytest.fixture(scope="module")
def teaching():
    return explorer.read(FIXTURES / "teaching.json")


@pytest.mark.parametrize("name", ["teaching", "duty", "tour"])
def test_fixtures(name):
    instance = explorer.read(FIXTURES / f"{name}.json")
    for algorithm in EXACT:
        result = explorer.solve(instance, algorithm)
        assert (math.inf if result.status == "infeasible" else result.cost) == optimum(to_document(instance))


@pytest.mark.parametrize("algorithm", ["apd", "adbs", "adbs-l", "apd-b"])
@pytest.mark.parametrize(
    ("limit", "reason"), [({"time_limit": 0.05}, "time-limit"), ({"max_labels": 3000}, "max-labels")]
)
def test_a_limit_returns_the_best_path_so_far(algorithm, limit, reason):
    search = Search(hard(60, 5), Options.of(algorithm, **limit))
    result = search.run()
    assert (result.status, result.stopped_by) == ("feasible", reason)
    assert result.lower_bound is None or result.lower_bound < result.cost
    assert search.labels_made <= limit.get("max_labels", math.inf)


def test_another_thread_can_stop_a_search():
    search = Search(hard(60, 5), Options.of("apd"))
    threading.Timer(0.1, search.stop).start()
    result = search.run()
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")


def test_max_iterations(teaching):
    result = explorer.solve(teaching, max_iterations=2)
    assert (result.status, result.cost, result.iterations, result.stopped_by) == (
        "feasible",
        22,
        2,
        "max-iterations",
    )


def test_a_gap_ends_the_run_early(teaching):
    result = explorer.solve(teaching, gap=4)
    assert (result.status, result.stopped_by) == ("feasible", "gap")
    assert result.iterations < explorer.solve(teaching).iterations


def test_paths_include_those_dominated_at_the_sink():
    instance = build([(0, 1, cost, cost) for cost in (3, 1, 2, 4)] + [(0, 1, 0, 99)], upper=10)
    for algorithm in ("apd", "apd-nd", "adbs-l", "apd-b"):
        assert [path.cost for path in explorer.solve(instance, algorithm, paths=3).paths] == [1, 2, 3]


def summary(instance, algorithm):
    steps = explorer.iterate(instance, algorithm)
    return [(s.best, s.lower_bound, s.labels, s.arcs, s.cells, s.b_size, s.p_size, s.m_size) for s in steps]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_pauses_do_not_change_a_run(algorithm, monkeypatch):
    """Large enough for several chunks per arc, and for every array to grow."""
    expected = summary(hard(8), algorithm)
    monkeypatch.setattr(pausing, "SLICE", 500)
    assert summary(hard(8), algorithm) == expected


@pytest.mark.parametrize(("size", "resources"), [(16, 1), (10, 2), (9, 3), (8, 6)])
def test_exact_algorithms_agree_on_large_label_sets(size, resources):
    for seed in range(3):
        instance = hard(size, resources, seed)
        results = [explorer.solve(instance, algorithm) for algorithm in ("apd", "apd-b", "adbs-l")]
        assert {(result.status, result.cost) for result in results} == {("optimal", results[0].cost)}


def test_more_resources_than_a_key_has_room_for():
    cheap, dear = [0] * 40, [0] * 40
    cheap[39] = 6
    instance = build([(0, 1, 1, *cheap), (0, 1, 2, *dear), (1, 2, 0, *cheap)], upper=10)
    assert {explorer.solve(instance, algorithm).cost for algorithm in EXACT} == {2}


def test_with_costs_leaves_the_original_alone(teaching):
    before = explorer.solve(teaching).cost
    assert explorer.solve(teaching.with_costs(2 * teaching.cost)).cost == 2 * before
    assert explorer.solve(teaching).cost == before


@pytest.mark.parametrize("algorithm", ["apd-nd", "adbs-i", "adbs-d", *EXACT])
@pytest.mark.parametrize("use", [0, 1], ids=["no use", "no bound"])
def test_a_cycle_that_pays_for_ever_is_named(algorithm, use):
    instance = Instance.from_arrays(
        [0, 1, 2, 2], [1, 2, 1, 3], [1, -2, 1, 1], [1, use, use, 1], nodes=list("sabt"), source="s", sink="t"
    )
    with pytest.raises(InputError, match=r"'a' -> 'b' -> 'a'|'b' -> 'a' -> 'b'"):
        explorer.solve(instance, algorithm)


@pytest.mark.parametrize("algorithm", EXACT)
def test_cycles_that_do_not_pay_for_ever(algorithm):
    limited_at_the_sink = build(
        [(0, 1, 0, 0), (1, 1, -1, 1), (1, 2, 0, 0)], upper=[[np.inf], [np.inf], [300]]
    )
    assert explorer.solve(limited_at_the_sink, algorithm).cost == -300
    dead_end = build([(0, 1, 0), (1, 1, -1), (0, 2, 5)])
    assert explorer.solve(dead_end, algorithm).cost == 5
    rounding = build([(0, 1, 0.3), (1, 2, -0.1), (2, 3, -0.2), (3, 1, 0.3), (1, 4, 1)])
    assert explorer.solve(rounding, algorithm).path == [0, 1, 4]


@pytest.mark.parametrize("algorithm", EXACT)
def test_an_overflow_is_an_error_and_not_infeasibility(algorithm):
    with pytest.raises(InputError, match="passes the limit"):
        explorer.solve(build([(0, 1, 1, 9e11), (1, 2, 1, 9e11)]), algorithm)


@pytest.mark.parametrize("algorithm", EXACT)
def test_points_too_far_apart_for_a_product_of_words(algorithm):
    maps = {(2, "time"): {"points": [[0, 0], [9e11, 3e11]]}}
    arcs = [(0, 1, 1, 600_000_003), (0, 1, 2, 600_000_000), (1, 2, 0, 0)]
    instance = build(arcs, resources=["time"], upper=[[0], [9e11], [2e8]], maps=maps)
    result = explorer.solve(instance, algorithm)
    assert (result.cost, result.resources) == (2, {"time": 2e8})


@pytest.mark.parametrize(
    ("function", "complaint"),
    [(lambda x: 10 - x, "decreases"), (lambda x: 1 / 0, "ZeroDivisionError"), (lambda x: math.nan, "nan")],
)
def test_a_bad_callable_names_its_arc(function, complaint):
    arcs = [(0, 1, 1, 5), (0, 1, 2, 1), (1, 2, 0, 0)]
    instance = build(arcs, resources=["time"], upper=20, maps={(2, "time"): function})
    for algorithm in EXACT:
        with pytest.raises(InputError, match=f"time.*{complaint}"):
            explorer.solve(instance, algorithm)


@pytest.mark.parametrize(
    ("algorithm", "options", "complaint"),
    [
        ("apd", {"gap": 1}, "--gap does not apply to apd"),
        ("adbs-d", {"gap": 1}, "with --bound-filter"),
        ("adbs-l", {"delta": -1}, "--delta does not apply"),
        ("ns", {"presplit": True}, "--presplit does not apply"),
        ("adbs", {"paths": 0}, "--paths must be a whole number"),
        ("adbs", {"time_limit": math.nan}, "--time-limit must be a finite number"),
        ("adbs", {"max_iteration": 1}, "did you mean 'max_iterations'"),
        ("abds", {}, "did you mean 'adbs'"),
        ("ns", {"strategy": "4"}, "--strategy: unknown value"),
        ("apd-nd", {"dominance": ["tim"]}, "did you mean 'time'"),
    ],
)
def test_bad_options(teaching, algorithm, options, complaint):
    with pytest.raises(InputError, match=complaint):
        explorer.solve(teaching, algorithm, **options)


def test_presplit_says_what_it_needs():
    with pytest.raises(InputError, match="positive use on every arc of every cycle"):
        explorer.solve(build([(0, 1, 0, 1), (1, 1, 1, 0), (1, 2, 0, 1)], upper=5), presplit=True)


@pytest.mark.parametrize("algorithm", EXACT)
@pytest.mark.parametrize("last", [0, 3e11])
def test_an_elementary_path_where_laps_pass_the_limit_of_the_numbers(algorithm, last):
    """The endless cycle was raised a second time, as a traceback, while the paths were read."""
    instance = build([(0, 1, 0, 0), (1, 2, -1, 2e11), (2, 1, -1, 2e11), (2, 3, 0, last)], elementary=True)
    result = explorer.solve(instance, algorithm, paths=2)
    assert (result.status, [path.nodes for path in result.paths]) == ("optimal", [[0, 1, 2, 3]])


@pytest.mark.parametrize("algorithm", EXACT)
def test_a_cycle_that_gains_only_the_last_digit_does_not_hang(algorithm):
    arcs = [(0, 1, 0, 1), (1, 4, 0, 1), (1, 2, 0, 1), (1, 3, 0, 1), (2, 3, 2 / 3 - 1, 1), (3, 1, 1 / 3, 1)]
    result = explorer.solve(build(arcs, upper=6), algorithm)
    assert (result.status, result.cost) == ("optimal", pytest.approx(0))
