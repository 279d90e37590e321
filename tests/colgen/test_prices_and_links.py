"""Prices for leaving a task or a link under or over its range, and links whose coefficients are formulas."""

import json
import os
import re
from collections import Counter
from dataclasses import asdict

import problems
import pytest
import test_scales
import test_tree
from repository import FIXTURES
from stored import command
from test_answers import network
from test_forgeries import failed

import explorer
from explorer import InputError, Instance, colgen
from explorer.formats.master.problems import dumps
from explorer.store.colgen_reading import stored_problem
from explorer.store.colgen_writing import problem_hash
from explorer.store.reading import connect

THOROUGH = bool(os.environ.get("EXPLORER_THOROUGH"))
OPEN = FIXTURES / "open-shifts.json"


def read(document, folder):
    (file := folder / "problem.json").write_text(json.dumps(document))
    return colgen.read(file)


def agrees(document, folder, pricing, checked):
    """Hold a run against the MIP over all paths."""
    problem, db = read(document, folder), folder / "runs.duckdb"
    lp, best = problems.optimum(document, integer=False), problems.optimum(document, integer=True)
    try:
        found = colgen.solve(problem, pricing, store=db if checked else None, threads=1)
    except InputError as error:
        assert "no network can cover" in str(error) and lp is None
        return
    largest = max(abs(arc["cost"]) for each in document["networks"] for arc in each["arcs"])
    assert (found.objective, found.lp_objective) == pytest.approx((best, lp), abs=1e-7 * largest)
    # Costs of both signs that dwarf the optimum may leave it unproved.
    if lp is None or largest < 1e4 * abs(lp) or largest < 100:
        assert found.status == ("infeasible" if best is None else "optimal")
        assert found.lp_status == ("infeasible" if lp is None else "optimal")
    paid = sum(each.cost * each.count for each in found.schedules) + sum(each.cost for each in found.slacks)
    assert paid == pytest.approx(best or 0, abs=1e-7 * largest)
    if checked:
        verdict = explorer.open(db).check(1, pricing=True)
        assert verdict.passed and verdict.proved == (found.status != "feasible"), verdict.findings
        with connect(db) as connection:
            assert problem_hash(stored_problem(connection, 1)) == problem_hash(problem)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(400 if THOROUGH else 40))
def test_random_prices(tmp_path, seed):
    document = problems.with_prices(problems.problem(seed), seed)
    agrees(document, tmp_path, ["auto", "adbs-l"][seed % 2], seed % 13 == 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(400 if THOROUGH else 40))
def test_random_formulas_in_links(tmp_path, seed):
    document = problems.with_formulas(problems.problem(seed), seed)
    document = problems.with_prices(document, seed) if seed % 3 == 0 else document
    agrees(document, tmp_path, ["auto", "adbs-l"][seed % 2], seed % 13 == 0)


@pytest.mark.slow
def test_trees_under_prices_and_formulas(tmp_path):
    """With no arc under 0, so that Farley's rule is in play where arcs are dropped."""
    seen = set()
    for seed in range(300 if THOROUGH else 30):
        document = test_tree.hard_problem(seed)
        for arc in (arc for each in document["networks"] for arc in each["arcs"]):
            arc["cost"] = abs(arc["cost"])
        document = problems.with_prices(
            problems.with_formulas(document, seed) if seed % 2 else document, seed
        )
        seen |= test_tree.agrees(document, tmp_path / "db" if seed % 5 == 0 else None, mip_time=0)
    assert seen >= {"branched", "dropped", "pruned"}


@pytest.mark.slow
@pytest.mark.parametrize("costs", test_scales.COSTS)
@pytest.mark.parametrize("links", test_scales.LINKS)
def test_no_claim_is_wrong_under_prices_of_any_size(tmp_path, costs, links):
    seeds = range(60 if THOROUGH else 8)
    documents = (test_scales.with_prices(test_scales.problem(seed, costs, links), seed) for seed in seeds)
    seen = Counter(test_scales.outcome(each, tmp_path, at % 10 == 0) for at, each in enumerate(documents))
    assert seen["settled"] >= len(seeds) / 2


def overtime(link, formula="max(0, time - 8)", **settings):
    """One duty of 11 hours for a and b costs 12, and two short ones 20."""
    instance = Instance.from_arrays(
        [0, 0, 1, 1, 2],
        [1, 2, 2, 3, 3],
        [10, 10, 2, 0, 0],
        [5, 6, 6, 0, 0],
        **{"nodes": ["o", "a", "b", "d"], "source": "o", "sink": "d", "resources": ["time"]} | settings,
    )
    terms = {arc: {"formula": formula} for arc in (3, 4)}
    return colgen.Problem("ab", [colgen.Network(instance, links={"hours": terms})], links={"hours": link})


@pytest.mark.parametrize(
    ("link", "best"),
    [
        ((None, 3), 12),
        ((None, 2), 20),
        ({"range": (None, 1), "over": 2.5}, 17),
        ((1, None), 12),
        ((4, 9), None),
    ],
)
def test_a_link_caps_total_overtime(link, best):
    found = colgen.solve(overtime(link))
    assert (found.status, found.objective) == ("infeasible" if best is None else "optimal", best)


@pytest.mark.parametrize(
    ("link", "settings", "message"),
    [
        (
            (1, 5),
            {"maps": {(2, "time"): {"formula": "2 * time"}}},
            "has a least, .* needs a mirror of 'time'",
        ),
        ((None, 5), {"max_duration": {"time": 20}}, "depend on when the path leaves"),
        ((None, 5), {"maps": {(2, "time"): lambda time: time + 6}}, "after a Python callable"),
        ((None, 5), {"formula": "tim - 8"}, "unknown resource 'tim'"),
        ({"range": (None, 5), "under": 1}, {}, "'under' would never be paid"),
        ({"range": (None, 5), "over": -1}, {}, "a price is a number from 0"),
        ({"range": (None, 5), "ovr": 1}, {}, "unknown key 'ovr'"),
        ({"over": 1}, {}, "the key 'range' is missing"),
    ],
)
def test_a_bad_link_is_refused(link, settings, message):
    with pytest.raises(InputError, match=f"link 'hours'.*{message}"):
        overtime(link, **settings)


def test_a_most_needs_no_mirror():
    problem = overtime((None, 1), maps={(2, "time"): {"formula": "2 * time"}})
    assert colgen.solve(problem).objective == 20


def test_a_task_that_no_path_covers_is_left_open_unless_it_is_hard():
    only_a = network([("o", "a", 5), ("a", "d", 0)])
    found = colgen.solve(colgen.Problem(["a", 7], [only_a], under=30))
    assert (found.status, found.objective, [each.name for each in found.slacks]) == ("optimal", 35, [7])
    assert colgen.solve(colgen.Problem(["a", 7], [only_a], under=2)).schedules == []
    with pytest.raises(InputError, match="no network can cover task 7"):
        colgen.solve(colgen.Problem({"a": (1, 1), 7: {"under": None}}, [only_a], under=30))


def test_a_price_on_going_over_bounds_paths_that_pay_only_if_it_is_greater():
    paying = network([("o", "a", -5), ("a", "d", 0)])
    assert colgen.solve(colgen.Problem("a", [paying], over=6)).objective == -5
    with pytest.raises(InputError, match="unbounded"):
        colgen.solve(colgen.Problem("a", [paying], over=4))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prices")
    colgen.solve(colgen.read(OPEN), store=folder / "open")
    colgen.solve(overtime({"range": (None, 1), "over": 2.5}), store=folder / "overtime")
    return folder


@pytest.mark.slow
def test_every_form_of_the_answer_lists_what_is_left_open(stored, tmp_path):
    slacks, db = list(map(asdict, colgen.solve(colgen.read(OPEN)).slacks)), stored / "open"
    assert [list(each.values()) for each in slacks] == [
        ["task", "c", "under", 1, 6, 6],
        ["link", "overtime", "over", 30, 0.1, 3],
    ]
    for line, kept in ((f"colgen {OPEN}", tmp_path / "db"), ("show 1", db)):
        assert json.loads(command(f"{line} --json", db=kept).stdout)["slacks"] == slacks
        assert re.search(r"task c +under +1 +6 +6", command(line, db=kept).stdout)
    command(f"report 1 -o {tmp_path / 'page.html'}", db=db)
    assert "Left open or over, at a cost of 9" in (tmp_path / "page.html").read_text("utf-8")


def test_prices_and_formulas_are_written_back_and_stored(stored, tmp_path):
    problem = colgen.read(OPEN)
    with connect(stored / "open") as connection:
        again = [read(json.loads(dumps(problem)), tmp_path), stored_problem(connection, 1)]
    assert {problem_hash(each) for each in again} == {problem_hash(problem)}


def test_a_stored_problem_with_a_callable_is_refused(tmp_path):
    ends = {"nodes": ["o", "d"], "source": "o", "sink": "d", "resources": ["time"]}
    instance = Instance.from_arrays([0], [1], [1], [0], maps={(0, "time"): lambda time: time}, **ends)
    colgen.solve(colgen.Problem("d", [colgen.Network(instance)]), store=tmp_path / "db")
    with connect(tmp_path / "db") as connection, pytest.raises(InputError, match="has Python callables"):
        stored_problem(connection, 1)


def test_the_pricing_problem_has_the_links_dual_as_a_charge(stored, tmp_path):
    command(f"pricing 1 -o {tmp_path / 'network.json'}", db=stored / "overtime")
    written = explorer.read(tmp_path / "network.json")
    assert (
        json.loads((tmp_path / "network.json").read_text())["arcs"][4]["charge"] == "2.5 * (max(0, time - 8))"
    )
    assert explorer.solve(written).cost == pytest.approx(0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "damage", "check"),
    [
        ("open", "DELETE FROM _colgen_slacks WHERE side = 'under'", "schedules"),
        ("open", "UPDATE _colgen_slacks SET amount = amount / 2", "schedules"),
        ("open", "UPDATE _colgen_slacks SET side = 'over'", "schedules"),
        ("open", "INSERT INTO _colgen_slacks VALUES (1, 'integer', 0, 'over', 1)", "schedules"),
        ("open", "UPDATE _colgen_rows SET under = NULL", "schedules"),
        ("open", "UPDATE _colgen_rows SET under = 41 WHERE name = 'a'", "problem"),
        ("open", "UPDATE _colgen_rows SET under = 1 WHERE name IN ('a', 'b')", "duals"),
        ("open", "UPDATE _colgen_duals SET dual = 7 WHERE row_id = 2", "duals"),
        ("overtime", "UPDATE _colgen_formulas SET arcs = [3]", "schedules"),
        ("overtime", "UPDATE _colgen_formulas SET numbers = [1, -7e6, 0, 0, 0]", "schedules"),
        ("overtime", "UPDATE _colgen_formulas SET text = 'time'", "problem"),
    ],
)  # fmt: skip
def test_a_forged_slack_or_formula_fails(stored, tmp_path, name, damage, check):
    assert explorer.open(stored / name).check(1).passed
    assert check in failed(stored / name, tmp_path, damage)
