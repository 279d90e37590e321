"""Users' rules of selection and dominance, against exhaustive search and against our own."""

import math
import random
import time
from contextlib import suppress

import numba
import numpy as np
import pytest
from exactness import assert_exact, needs_a_bound
from exhaustive import Endless, optimum, replay
from networks import MODELS, build, hard, layered, network, ruled, visited
from repository import FIXTURES

import explorer
from explorer.formats import from_document
from explorer.model.options import Options
from explorer.solvers import Search
from explorer.solvers.compiled.budget import Budget

TEACHING = explorer.read(FIXTURES / "teaching.json")


def everything(entries):
    return np.ones(len(entries.arc), np.bool_)


def best_arc(entries):
    """The rule of `adbs-d`."""
    return (entries.arc == entries.arc[entries.reduced_cost.argmin()]) & (entries.reduced_cost < 0)


def truly(a, b):
    return a.cost <= b.cost and (a.resources <= b.resources).all()


def by_cost(a, b):
    return a.cost <= b.cost


def plain(seed):
    return network(seed, 2, False)


def modelled(seed):
    return network(seed, models=MODELS[seed % 6 :][:1])


KINDS = [
    (plain, 40),
    *(pytest.param(make, 150, marks=pytest.mark.slow) for make in (modelled, ruled, visited)),
]


def cases(make, count):
    for seed in range(count):
        document = make(seed)
        with suppress(Endless):
            best, instance = optimum(document, dead_ends=True), from_document(document)
            if best > -math.inf and not (document.get("elementary") and needs_a_bound(instance)):
                yield seed, document, instance, best


@pytest.mark.parametrize(("make", "count"), KINDS)
def test_no_selection_rule_gives_a_wrong_claim(make, count):
    for seed, document, instance, best in cases(make, count):
        rng = np.random.default_rng(seed)

        def at_random(entries, rng=rng):
            return rng.random(len(entries.arc)) < 0.4

        finished = [("adbs", {"select": rule, "finish": True}) for rule in (at_random, lambda entries: [])]
        assert_exact(document, instance, best, [("adbs", {"select": everything}), *finished])
        result = explorer.solve(instance, "adbs", select=at_random)
        for path in result.paths:
            replay(document, path)
        if result.status in ("optimal", "infeasible"):
            assert (result.cost if result.paths else math.inf) == pytest.approx(best)


@pytest.mark.parametrize(("make", "count"), KINDS)
def test_true_dominance_finds_the_optimum_and_any_rule_a_feasible_path(make, count):
    for seed, document, instance, best in cases(make, count):
        result = explorer.solve(instance, "apd", dominates=truly)
        assert (result.status, result.lower_bound) == ("feasible" if best < math.inf else "unknown", None)
        assert (result.cost if result.paths else math.inf) == pytest.approx(best)
        rng = random.Random(seed)
        result = explorer.solve(instance, "apd", dominates=lambda a, b, rng=rng: rng.random() < 0.3)
        assert result.status in ("feasible", "unknown") and not result.stopped_by
        for path in result.paths:
            replay(document, path)


@pytest.mark.slow
@pytest.mark.parametrize("make", [modelled, ruled, visited])
def test_their_traces_pass_every_check(tmp_path, make):
    with explorer.Recorder(tmp_path / "runs.duckdb") as store:
        runs = []
        for seed, _, instance, _ in cases(make, 16):
            rng = np.random.default_rng(seed)
            for algorithm, options in (
                (
                    "adbs",
                    {"select": lambda e, rng=rng: rng.random(len(e.arc)) < 0.5, "finish": seed % 2 == 0},
                ),
                ("apd", {"dominates": lambda a, b, rng=rng: rng.random() < 0.5}),
            ):
                runs.append(explorer.solve(instance, algorithm, store=store, **options).run)
    for run in runs:
        verdict = explorer.open(store).check(run)
        assert verdict.passed, verdict.summary


def figures(instance, algorithm, **options):
    steps = explorer.iterate(instance, algorithm, **options)
    return [(each.upper_bound, each.labels, each.cells, each.b_size, each.m_size) for each in steps]


@pytest.mark.parametrize("compile_", [lambda rule: rule, pytest.param(numba.njit, marks=pytest.mark.slow)])
def test_our_own_rules_can_be_written_so(compile_):
    select, dominates = compile_(best_arc), compile_(by_cost)
    for instance in (TEACHING, hard(40), from_document(layered(1))):
        assert figures(instance, "adbs", select=select) == figures(instance, "adbs-d")
        own, ours = explorer.solve(instance, "apd", dominates=dominates), explorer.solve(instance, "apd-nd")
        assert (own.cost, own.algorithm) == (ours.cost, "apd:by_cost")


def test_a_rule_sees_what_sql_shows_and_gets_the_splits_that_it_asks_for(tmp_path):
    seen = []

    def first(entries):
        seen.append(entries)
        return 0

    explorer.solve(TEACHING, "adbs", select=first, store=tmp_path / "runs.duckdb")
    database = explorer.open(tmp_path / "runs.duckdb")
    names = "iteration", "arc", "cell", "tail_cell", "parent", "cost", "reduced_cost"
    stored = database.sql(f"SELECT {', '.join(names)}, outcome FROM entries")
    outcomes = {tuple(row[name] for name in names): row["outcome"] for row in stored}
    assert {"split", "select"} == set(outcomes.values())
    for entries in seen:
        offered = list(zip(*(getattr(entries, name).tolist() for name in names), strict=True))
        assert [
            outcomes[offered[0]],
            *{outcomes.get(each, "select") for each in offered[1:]} - {"select"},
        ] == ["split"]
        assert len(set(TEACHING.head[entries.arc])) == 1
    costs = {row["label"]: row["cost"] for row in database.sql("FROM labels")} | {-1: math.inf}
    assert all([costs[mark] for mark in each.mark] == each.value.tolist() for each in seen)


def test_a_node_may_offer_more_entries_than_there_was_room_for():
    instance = build([(0, 1, 0, 9), (0, 1, 5, 0), *((1, 2, at, 5) for at in range(700))], upper=10)
    sizes = []
    result = explorer.solve(
        instance, "adbs", select=lambda entries: sizes.append(len(entries.arc)) or [-1, 0]
    )
    assert (result.status, result.cost, sizes[0]) == ("optimal", 5, 700)


@pytest.mark.slow
@pytest.mark.parametrize("compile_", [lambda rule: rule, numba.njit])
def test_a_large_set_is_thinned_in_slices_between_which_a_limit_holds(compile_):
    """All its pairs were once asked about in one call, which no limit could end."""
    instance = build([*((0, 1, at, 2500 - at) for at in range(2500)), (1, 2, 0, 0)])
    rule = compile_(lambda a, b: a.cost % 2000 == b.cost % 2000 and a.cost > b.cost)
    (step,) = explorer.iterate(instance, "apd", dominates=rule)
    assert (step.upper_bound, step.m_size) == (500, 1 + 2000)
    budget = Budget(None, None, work_limit=10_000)
    result = Search(instance, Options.of("apd", dominates=rule), budget=budget).run()
    assert result.stopped_by == "work-limit" and budget.work < 2500**2 * 0.6


def test_a_label_has_its_resources_in_the_user_s_units():
    instance, seen = build([(0, 1, 1, 2.5, 0), (0, 1, 2, 0.25, 7), (1, 2, 0, 0, 0)]), []
    explorer.solve(instance, "apd", dominates=lambda a, b: bool(seen.append([a.cost, *a.resources, a.node])))
    assert seen == [[1, 2.5, 0, 1], [2, 0.25, 7, 1]]


def fails_later(entries):
    if entries.iteration[0] == 1:
        raise KeyError("no such arc")
    return entries.cost < np.inf


def divides(a, b):
    return a.cost / (b.cost - b.cost) > 0


@pytest.mark.parametrize("compile_", [lambda rule: rule, numba.njit])
@pytest.mark.parametrize("recorded", [False, True])
@pytest.mark.slow
def test_a_rule_s_exception_ends_the_run_and_what_was_stored_stays(tmp_path, compile_, recorded):
    db = tmp_path / "runs.duckdb"
    store = explorer.Recorder(db) if recorded else db
    with pytest.raises(KeyError, match="no such arc"):
        explorer.solve(TEACHING, "adbs", select=compile_(fails_later), store=store)
    with pytest.raises(ZeroDivisionError):
        explorer.solve(TEACHING, "apd", dominates=compile_(divides), store=store)
    if recorded:
        store.close()
    first, second = explorer.open(db).sql("FROM runs ORDER BY run")
    assert (first["status"], first["iterations"], first["cost"]) == ("interrupted", 1, 24)
    assert "KeyError, raised by the rule fails_later" in first["error"] and second["iterations"] == 0
    assert explorer.open(db).check(1).passed


@pytest.mark.parametrize("answer", [None, True, "all", [99], [0.5], np.ones(99, bool), [[0], [0, 1]]])
def test_a_selection_that_is_none_is_refused(answer):
    with pytest.raises(explorer.InputError, match="the rule lambda must return a flag for each entry"):
        explorer.solve(TEACHING, "adbs", select=lambda entries: answer)


@pytest.mark.slow
def test_a_compiled_rule_may_answer_in_every_form_and_is_held_to_it():
    expected = figures(TEACHING, "adbs", select=lambda entries: 0)
    for rule in (lambda e: 0, lambda e: [0], lambda e: np.zeros(1, np.int32), lambda e: -len(e.arc)):
        assert figures(TEACHING, "adbs", select=numba.njit(rule)) == expected
    for rule in (lambda e: np.arange(99), lambda e: np.ones(99, np.bool_), lambda e: 0.5):
        with pytest.raises(explorer.InputError, match="must return a flag"):
            explorer.solve(TEACHING, "adbs", select=numba.njit(rule))
    with pytest.raises(explorer.InputError, match="must return True or False"):
        explorer.solve(TEACHING, "apd", dominates=numba.njit(lambda a, b: a.cost - b.cost))
    with pytest.raises(numba.TypingError, match="missing"):
        explorer.solve(TEACHING, "apd", dominates=numba.njit(lambda a, b: a.missing))


@pytest.mark.parametrize(
    ("algorithm", "options", "message"),
    [
        ("apd", {"dominates": lambda a, b: a.resources <= b.resources}, "must return True or False"),
        ("apd", {"dominates": lambda a, b: None}, "returned None"),
        ("apd", {"select": everything}, "it is for adbs"),
        ("auto", {"dominates": truly}, "it is for apd"),
        ("adbs", {"select": 3}, "must be a function"),
        ("adbs", {"select": "rules.py:mine"}, "text is never run"),
        ("adbs", {"finish": True}, "adbs with --select"),
        ("adbs", {"select": everything, "arcs_per_node": 1}, "not both"),
        ("apd", {"dominates": truly, "k_best": 2}, "not both"),
        ("apd", {"dominates": truly, "name": "apd"}, "one of our algorithms"),
    ],
)
def test_what_does_not_fit_is_refused(algorithm, options, message):
    with pytest.raises(explorer.InputError, match=message):
        explorer.solve(TEACHING, algorithm, **options)


@pytest.mark.parametrize(("algorithm", "option"), [("adbs", "select"), ("apd", "dominates")])
@pytest.mark.slow
def test_a_time_limit_reaches_into_a_slow_rule(tmp_path, algorithm, option):
    calls = []

    def slow(*given):
        calls.append(time.sleep(0.01))
        return everything(*given) if option == "select" else False

    result = explorer.solve(hard(60), algorithm, 0.2, tmp_path / "runs.duckdb", **{option: slow})
    assert result.stopped_by == "time-limit" and len(calls) < 60
    assert explorer.open(tmp_path / "runs.duckdb").check(1).passed
