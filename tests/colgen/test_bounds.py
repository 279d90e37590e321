"""The bounds that any duals give, in Python and in SQL."""

import json
import math
import random

import duckdb
import numpy as np
import problems
import pytest
from test_answers import network, steps
from test_forgeries import failed

import explorer
from explorer import colgen
from explorer.analysis.scripts import checking, script
from explorer.colgen.master.columns import Pool
from explorer.colgen.proofs.bounds import Bounds
from explorer.model.master.problem import rows_of
from explorer.model.master.results import Priced
from explorer.store.reading import connect, fetch

TWO = [("o", "a", 10), ("o", "b", 10), ("a", "b", 0), ("a", "d", 2), ("b", "d", 2)]


def bound_of(problem, duals, least):
    priced = [Priced("exact", each, each, 1, 1, 0.0) for each in least]
    return Bounds(Pool(problem)).lagrangian(np.array(duals, float), {}, priced)


def test_farleys_rule_needs_no_count_of_paths():
    bound = bound_of(colgen.Problem("ab", [network(TWO)]), [12, 12, 0], [-12])
    assert (bound, bound.base) == pytest.approx((12, 0), abs=1e-9)


def test_the_paths_that_a_fleet_owes_count_their_reduced_cost():
    problem = colgen.Problem(
        "ab", [network([("o", "a", -1), ("a", "d", 2), ("o", "b", 6), ("b", "d", 0)], fleet=(2, 2))]
    )
    assert bound_of(problem, [0, 5, 0], [1]) == pytest.approx(7)


def test_a_dual_beyond_its_price_proves_only_the_trivial_bound():
    assert bound_of(colgen.Problem("ab", [network(TWO)], under=1), [6, 6, 0], [0]) == 0


@pytest.mark.parametrize(("pricing", "bound"), [("auto", 24), ("apd-nd", None)])
def test_a_run_with_no_time_has_the_trivial_bound_unless_it_prices_by_a_heuristic(pricing, bound):
    problem = colgen.Problem("ab", [network(TWO, fleet=(2, None))])
    assert colgen.solve(problem, pricing, time_limit=0, lp_only=True).lower_bound == bound


def test_check_accepts_the_trivial_bound_and_no_more(tmp_path):
    problem = colgen.Problem("ab", [network(TWO, fleet=(1, None))])
    colgen.solve(problem, time_limit=0, lp_only=True, store=tmp_path / "db")
    assert explorer.open(tmp_path / "db").check(1, pricing=True).proved_bound == 12
    assert failed(tmp_path / "db", tmp_path, "UPDATE _runs SET lower_bound = 12.5") == {"duals"}


def test_a_minimum_of_pay_on_the_last_arc_counts_as_a_paths_least_cost(tmp_path):
    instance = explorer.Instance.from_arrays(
        *([0, 1], [1, 2], [0, 0], [[300, 0], [0, 0]]),
        resources=["flying", "pay"],
        source=0,
        sink=2,
        maps={(1, "pay"): {"formula": "pay + max(240, flying)"}},
        node_charges={2: "2 * pay + 5"},
    )
    problem = colgen.Problem([1], [colgen.Network(instance, fleet=(1, 1))])
    assert colgen.solve(problem, time_limit=0, lp_only=True, store=tmp_path / "db").lower_bound == 485
    assert explorer.open(tmp_path / "db").check(1).passed
    assert failed(tmp_path / "db", tmp_path, "UPDATE _runs SET lower_bound = 485.001") == {"duals"}


@pytest.mark.slow
def test_only_pricing_refutes_a_positive_reduced_cost_that_a_fleet_multiplies(tmp_path):
    problem = colgen.Problem({"a": (0, None), "b": (0, None)}, [network(TWO, fleet=(2, 2))])
    colgen.solve(problem, "apd", max_iterations=1, lp_only=True, store=tmp_path / "db")
    damage = "UPDATE _colgen_duals SET dual = 0; UPDATE _colgen_pricings SET bound = 12.5"
    damage += "; DELETE FROM _colgen_columns"
    damage += "; UPDATE _runs SET status = 'unknown', cost = NULL, proof = NULL, lower_bound = 25"
    damage += (
        "; UPDATE _colgen_runs SET lp_status = 'unknown', lp_objective = NULL; DELETE FROM _colgen_schedules"
    )
    assert failed(tmp_path / "db", tmp_path, damage) == set()
    assert failed(tmp_path / "db", tmp_path, damage, pricing=True) == {"pricing"}


def test_no_bound_of_a_run_is_under_zero_where_nothing_pays():
    history, _ = steps(colgen.vehicle_scheduling(20, seed=1), pricing="apd", lp_only=True)
    assert min(step.lower_bound for step in history) >= 0


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_random_duals_give_a_true_bound_and_sql_finds_the_same(tmp_path, seed):
    document, rng = problems.with_prices(problems.problem(seed), seed), random.Random(seed)
    for arc in (arc for each in document["networks"] for arc in each["arcs"]):
        arc["cost"] = rng.randint(-(seed % 5 == 0), 9)
    (tmp_path / "problem.json").write_text(json.dumps(document))
    problem, lp = colgen.read(tmp_path / "problem.json"), problems.optimum(document, integer=False)
    columns = [
        [problems.column(document, each, path) for path in problems.paths(each)]
        for each in document["networks"]
    ]
    rows, bounds = rows_of(problem), []
    for _ in range(60):
        duals = np.clip([rng.uniform(-3, 12) for _ in range(len(rows))], *rows.dual_range())
        least = [min((cost - terms @ duals for cost, terms in each), default=math.inf) for each in columns]
        bounds.append(bound_of(problem, duals, least))
    assert lp is None or max(bounds) <= lp + 1e-7
    if lp is None or seed % 3:
        return
    colgen.solve(problem, "apd", max_iterations=1, lp_only=True, store=(db := tmp_path / "db"))
    with duckdb.connect(db) as connection:
        connection.executemany(
            "UPDATE _colgen_duals SET dual = $2 WHERE row_id = $1", list(enumerate(duals.tolist()))
        )
        connection.executemany(
            "UPDATE _colgen_pricings SET bound = $2 WHERE network_id = $1", list(enumerate(map(float, least)))
        )
    with connect(db) as connection, checking(connection, 1) as own:
        script("checks/colgen/setup").run(own)
        assert fetch(own, "SELECT lp_bound FROM proved").rows == [(pytest.approx(bounds[-1], abs=1e-9),)]
