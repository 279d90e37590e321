"""With no algorithm named, ADBS has a budget of work, after which the fastest exact method goes on."""

import json
import math
from dataclasses import replace

import pytest
from exhaustive import bounded_optimum
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import any_models, hard, layered, networks, timed
from repository import TEACHING
from stored import command

import explorer
from explorer.formats import dumps, from_document
from explorer.model.options import Options
from explorer.solvers import Search, rounds


def allow(patch, work):
    patch.setattr(rounds, "work_for_adbs", lambda *_: work)


@settings(max_examples=150)
@given(networks(models=any_models), st.sampled_from([0, 30_050, 30_200, 60_300]))
def test_the_answer_is_exact_wherever_the_budget_ends(document, work):
    best = bounded_optimum(document)
    with pytest.MonkeyPatch.context() as patch:
        allow(patch, work)
        result = explorer.solve(from_document(document))
    assert result.status == ("optimal" if best < math.inf else "infeasible")
    assert result.cost == (pytest.approx(best) if best < math.inf else None)


def test_adbs_finishes_a_small_network_and_says_nothing(caplog):
    result = explorer.solve(explorer.read(TEACHING))
    assert (result.algorithm, result.handed_over) == ("adbs-l", None)
    assert "budget" not in caplog.text


def test_the_real_budget_ends_a_slow_refinement(caplog):
    instance = hard(60, 1)
    result = explorer.solve(instance)
    assert (result.status, result.algorithm) == ("optimal", "apd")
    assert result.cost == explorer.solve(instance, "apd").cost
    assert "apd goes on from its best path" in caplog.text
    assert explorer.solve(instance, start=result, max_iterations=1).algorithm == "adbs-l"


def test_running_out_of_memory_hands_over_too_unless_the_user_set_the_limit(monkeypatch):
    monkeypatch.setattr("explorer.solvers.compiled.budget.Budget.most_cells", lambda *_: 0)
    assert explorer.solve(hard(10), "adbs-l").stopped_by == "max-labels"
    result = explorer.solve(hard(10))
    assert (result.status, result.algorithm) == ("optimal", "apd-b")
    assert explorer.solve(hard(10), max_labels=100).handed_over is None


def test_adbs_l_by_name_stays_pure(monkeypatch):
    allow(monkeypatch, 0)
    result = explorer.solve(explorer.read(TEACHING), "adbs-l")
    assert (result.algorithm, result.handed_over, result.cost) == ("adbs-l", None, 20)


@pytest.mark.parametrize("work", range(130_000, 700_000, 140_000))
def test_where_it_hands_over_does_not_depend_on_the_trace(monkeypatch, work):
    allow(monkeypatch, work)
    plain, full = (Search(hard(12), Options(max_iterations=9), trace).run() for trace in (None, "full"))
    assert plain.handed_over
    assert replace(plain, seconds=0) == replace(full, seconds=0)


@pytest.mark.slow
def test_such_a_run_is_stored_proved_and_explained(monkeypatch, tmp_path):
    allow(monkeypatch, 65_000)
    file, db = tmp_path / "network.json", tmp_path / "runs.duckdb"
    file.write_text(dumps(from_document(timed(layered(1)))))
    assert "adbs-l, then apd-b from iteration 2," in command(["solve", str(file)], db=db).stdout
    assert json.loads(command("show 1 --json", db=db).stdout)["handed_over"] == 2
    stored = explorer.open(db)
    rows = stored.sql("SELECT algorithm, round, upper_bound FROM iterations ORDER BY iteration")
    assert [(row["algorithm"], row["round"]) for row in rows[1:3]] == [("adbs-l", 0), ("apd-b", 1)]
    assert rows[2]["upper_bound"] <= rows[1]["upper_bound"]
    assert stored.check(1).summary.endswith("optimal is proved by closure")
    assert stored.verify(1).same
    assert "apd-b goes on from its best path" in command("replay 1 --iteration 2", db=db).stdout
