"""The beam, estimates and dives, held against a model that lists every path."""

import json
import math
from collections import Counter

import numpy as np
import problems
import pytest
from test_answers import VEHICLES, network, steps

import explorer
from explorer import InputError, colgen
from explorer.colgen.diving.residual import Frame
from explorer.colgen.loop import Generation
from explorer.colgen.lp import estimating
from explorer.colgen.master.columns import Pool
from explorer.colgen.pricing.beam.search import Request, beams_of
from explorer.colgen.settings import Settings
from explorer.model.master.problem import rows_of


def drawn(seed, tmp_path):
    document = problems.problem(seed)
    document = problems.with_prices(document, seed) if seed % 2 else document
    document = problems.with_formulas(document, seed) if seed % 3 == 0 else document
    (file := tmp_path / "problem.json").write_text(json.dumps(document))
    return document, colgen.read(file)


def test_a_wide_beam_gives_legal_paths_at_their_true_costs_and_the_cheapest(tmp_path):
    searched = Counter()
    for seed in range(60):
        document, problem = drawn(seed, tmp_path)
        pool, rows = Pool(problem), rows_of(problem)
        scale = max(np.abs(each.instance.cost).max(initial=1e-9) for each in problem.networks)
        duals = np.random.default_rng(seed).uniform(-0.2, 1, len(rows)) * scale
        for at, beam in enumerate(beams_of(pool)):
            if not beam:
                continue
            own, none = document["networks"][at], np.zeros(0, np.int64)
            every = {path: problems.column(document, own, path) for path in problems.paths(own)}
            room, extra = np.full(len(rows), np.inf), np.zeros(len(own["arcs"]))
            priced, batch, _ = beam.search(Request(duals, room, extra, none, 512, 50, -math.inf, seed))
            least = min((cost - terms @ duals for cost, terms in every.values()), default=None)
            # Its dominance does not know that a link may reward more of a resource.
            assert rows.formulas[at] or priced.reduced_cost == pytest.approx(least, abs=1e-9 * scale)
            for k, count in enumerate(np.eye(len(batch.key))):
                cost, terms = every[tuple(batch.column(pool, k).arcs)]
                assert batch.matrix.cost[k] == pytest.approx(cost, abs=1e-9 * scale)
                assert batch.matrix.activity(count, len(rows))[0] == pytest.approx(terms)
            searched[bool(rows.formulas[at])] += 1
    assert min(searched[True], searched[False]) >= 10


@pytest.mark.slow
def test_estimates_claim_nothing_wrong_and_dives_alone_mostly_find_the_optimum(monkeypatch, tmp_path):
    monkeypatch.setattr(estimating, "_HARD", -1)
    monkeypatch.setattr(estimating, "_HARD_IN_ROUTING", -1)
    seen = Counter()
    for seed in range(150):
        document, problem = drawn(seed, tmp_path)
        lp, best = problems.optimum(document, False), problems.optimum(document, True)
        try:
            history, found = steps(problem, mip_time=0, branch_time=0, threads=1)
        except InputError:
            assert lp is None
            continue
        slack = 1e-6 * max(abs(arc["cost"]) for each in document["networks"] for arc in each["arcs"])
        assert found.lp_status == ("infeasible" if lp is None else "optimal"), seed
        if lp is not None:
            assert found.lp_objective == pytest.approx(lp, abs=slack)
            assert all((step.lower_bound or -math.inf) <= lp + slack for step in history if step.lower_bound)
        if best is None:
            assert found.objective is None
        elif found.objective is None:
            seen["missed"] += 1
        else:
            assert best - slack <= found.objective and (
                found.status != "optimal" or found.objective <= best + slack
            )
            seen["optimal" if found.objective <= best + slack else "dearer"] += 1
        seen["estimated"] += any(step.phase == "estimate" for step in history)
    assert seen["estimated"] > 60 and seen["optimal"] > 4 * (seen["missed"] + seen["dearer"]), seen


@pytest.mark.slow
def test_an_estimate_keeps_the_arcs_that_only_the_lp_can_take(monkeypatch, tmp_path):
    """Half of the cheap path fits the link, so a bound that closed its arc would pass the LP's optimum."""
    monkeypatch.setattr(estimating, "_HARD", -1)
    arcs = [("o", "a", 10), ("o", "a", 2), ("a", "d", 0)]
    problem = colgen.Problem("a", [network(arcs, links={"x": {1: 2}})], links={"x": (None, 1)})
    found = colgen.solve(problem, store=(db := tmp_path / "db"))
    assert (found.status, found.objective, found.lp_objective) == ("optimal", 10, 6)
    assert explorer.open(db).check(1, pricing=True).passed


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.slow
def test_a_time_limit_is_spent_on_better_solutions_that_pass_their_checks(monkeypatch, tmp_path, threads):
    """The clock moves with the dives alone."""
    now, score = [0.0], Frame.score
    monkeypatch.setattr("explorer.colgen.stopping.time", type("clock", (), {"perf_counter": lambda: now[0]}))
    monkeypatch.setattr(Frame, "score", lambda *given: now.insert(0, now[0] + 1) or score(*given))
    problem = colgen.vehicle_scheduling(120, depots=2, window=120, seed=3)
    found = colgen.solve(problem, "apd-nd", 60, db := tmp_path / "db", max_iterations=2, threads=threads)
    assert (found.status, found.stopped_by) == ("feasible", "time-limit") and found.seconds >= 60
    sql = "SELECT upper_bound FROM colgen_iterations WHERE upper_bound IS NOT NULL ORDER BY iteration"
    costs = explorer.open(db).sql(sql)
    assert found.objective == costs[-1]["upper_bound"] < costs[0]["upper_bound"]
    assert found.objective < 1.05 * colgen.solve(problem, lp_only=True).lp_objective
    assert explorer.open(db).check(1).passed


def test_with_no_time_limit_the_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(estimating, "_HARD", -1)
    one, two = (steps(VEHICLES, threads=each, mip_time=0, branch_time=0)[0] for each in (1, 2))
    assert {"estimate", "dive"} <= {step.phase for step in one}
    assert [(step.phase, step.objective) for step in one] == [(step.phase, step.objective) for step in two]


def test_an_error_on_a_diving_thread_reaches_the_caller(monkeypatch):
    monkeypatch.setattr("explorer.colgen.diving.attempts.dive", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        Generation(VEHICLES, Settings(time_limit=1000, threads=2, max_iterations=1, mip_time=0)).run()


@pytest.mark.slow
def test_a_start_is_mended_with_few_changes_and_a_whole_one_is_improved(monkeypatch):
    monkeypatch.setattr(estimating, "_HARD", -1)
    whole = colgen.vehicle_scheduling(150, depots=1, seed=2)
    rough = colgen.solve(whole, time_limit=1e-9)
    plan = colgen.solve(whole, start=rough, mip_time=0, branch_time=0)
    assert plan.objective < rough.objective
    gone = set(whole.tasks[::50])
    (own,) = whole.networks
    closed = np.isin(np.array(own.instance.nodes, object)[own.instance.head], list(gone))
    fewer = own.like(own.name, cost=np.where(closed, np.inf, own.instance.cost))
    mended = colgen.solve(
        colgen.Problem([task for task in whole.tasks if task not in gone], [fewer]), start=plan
    )
    before = {tuple(task for task in each.tasks if task not in gone) for each in plan.schedules}
    assert sum(tuple(each.tasks) not in before for each in mended.schedules) <= len(before) / 4
    assert mended.lower_bound <= mended.objective <= plan.objective and not mended.tree_nodes


@pytest.mark.slow
def test_a_dive_frees_pairs_that_make_no_legal_chain(data):
    """Otherwise it gives up, and leaves a solution 20% above the optimum of 1619.8."""
    found = colgen.solve(colgen.read(data / "solomon" / "RC101.txt"), mip_time=0, branch_time=0)
    assert 1619.8 <= found.objective < 1.1 * 1619.8
