"""Smoothed and estimated duals, the heuristic before exact pricing, and the first solution after a limit."""

from itertools import pairwise

import pytest
from repository import ROOT
from test_answers import SHIFTS, VEHICLES, network, steps

import explorer
from explorer import colgen
from explorer.colgen.lp import estimating
from explorer.store.reading import query

EIGHT = colgen.read(ROOT / "fixtures" / "faults" / "eight-customers.json")


def test_smoothing_changes_the_duals_and_not_the_lp():
    (smoothed, found), (plain, same) = (
        steps(VEHICLES, lp_only=True, plain_duals=each) for each in (False, True)
    )
    assert (found.lp_status, found.lp_objective) == ("optimal", pytest.approx(same.lp_objective))
    assert smoothed[1].objective == plain[1].objective
    assert smoothed[1].duals == pytest.approx(0.3 * plain[1].duals)


def test_a_mispricing_falls_back_on_the_master_s_own_duals():
    history, found = steps(SHIFTS, lp_only=True, pricing="apd")
    before, after = next(pair for pair in pairwise(history) if not pair[0].columns)
    assert before.objective == after.objective and before.duals.tolist() != after.duals.tolist()
    assert (found.lp_status, found.lp_objective) == ("optimal", 30)


@pytest.mark.parametrize(
    "problem", [VEHICLES, colgen.crew_pairing(40), EIGHT], ids=["vehicles", "pairing", "routes"]
)
@pytest.mark.slow
def test_estimated_duals_lead_to_the_same_lp_and_prove_bounds(monkeypatch, tmp_path, problem):
    plain = colgen.solve(problem, lp_only=True, plain_duals=True).lp_objective
    monkeypatch.setattr(estimating, "_HARD", 0)
    monkeypatch.setattr(estimating, "_HARD_IN_ROUTING", 0)
    found = colgen.solve(problem, lp_only=True, store=(db := tmp_path / "db"))
    assert (found.lp_status, found.lp_objective) == ("optimal", pytest.approx(plain))
    sql = "SELECT max(lower_bound), arg_max(objective, iteration) FROM colgen_iterations"
    ((bound, last),) = query(db, f"{sql} WHERE phase = 'estimate'").rows
    assert last == pytest.approx(plain, rel=0.02) and (bound is None or bound <= plain + 1e-6)
    assert explorer.open(db).check(1).passed


def test_an_elementary_network_is_priced_exactly_only_when_the_heuristic_fails():
    history, found = steps(EIGHT, lp_only=True, pricing="exact")
    assert (found.lp_status, history[0].pricing, history[-1].pricing) == ("optimal", "apd-nd", "exact")
    for before, after in pairwise(history):
        assert after.pricing == "apd-nd" or (before.pricing == "apd-nd" and not before.columns)


@pytest.mark.parametrize("problem", [VEHICLES, EIGHT, SHIFTS], ids=range(3))
@pytest.mark.slow
def test_a_run_with_no_time_for_the_master_has_a_solution(tmp_path, problem):
    found = colgen.solve(problem, time_limit=1e-9, store=(db := tmp_path / "db"))
    assert (found.status, found.lp_status, found.stopped_by) == ("feasible", "unknown", "time-limit")
    assert query(db, "SELECT DISTINCT phase FROM colgen_iterations").rows in ([("dive",)], [("anneal",)])
    assert explorer.open(db).check(1).passed


@pytest.mark.parametrize(("fleet", "paths"), [((0, None), 1), ((3, 3), 3), ((4, 4), 4), ((5, 5), 0)])
def test_a_late_solution_gives_a_fleet_the_paths_that_it_asks_for(fleet, paths):
    arcs = [(a, b, 1) for a in "oabc" for b in "abced" if a < b or a == "o" != b != "d"] + [("e", "d", 1)]
    found = colgen.solve(colgen.Problem("abce", [network(arcs, fleet=fleet)]), time_limit=1e-9)
    assert (found.objective is not None, len(found.schedules)) == (paths > 0, paths)


def test_a_late_solution_covers_a_task_many_times_at_once():
    problem = colgen.Problem({"a": (1000, 1000)}, [network([("o", "a", 1), ("a", "d", 1)])])
    found = colgen.solve(problem, time_limit=1e-9)
    assert (found.objective, found.iterations) == (2000, 1)


@pytest.mark.parametrize("lap", [1, 0])
def test_a_late_solution_survives_cycles_that_its_rewards_make_pay(lap):
    arcs = [
        ("o", "a", 1, 0),
        ("o", "b", 1, 0),
        ("a", "d", 1, 0),
        ("b", "d", 1, 0),
        ("a", "b", 9, lap),
        ("b", "a", 9, lap),
    ]
    found = colgen.solve(colgen.Problem("ab", [network(arcs, upper=99)]), time_limit=1e-9)
    assert found.status == "feasible"
