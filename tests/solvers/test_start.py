"""Solving again from the cells of an earlier result."""

import dataclasses
import json
import math
import pickle
import random
from decimal import Decimal

import duckdb
import pytest
from exhaustive import bounded_optimum, replay
from hypothesis import given, settings
from hypothesis import strategies as st
from networks import any_models, build, layered, networks, timed
from repository import TEACHING

import explorer
from explorer import InputError
from explorer.analysis.checks import check
from explorer.formats import from_document
from explorer.model.options import REFINING, Options
from explorer.model.start import corners_of
from explorer.solvers import Search


@settings(max_examples=150)
@given(networks(models=any_models), st.integers(0, 99), st.sampled_from(REFINING))
def test_cells_from_other_costs_change_no_answer(document, seed, algorithm):
    instance, rng = from_document(document), random.Random(seed)
    bounded_optimum(document)  # The first costs must have an answer too.
    for arc in document["arcs"]:
        arc["cost"] += rng.randint(0, 3)
    best = bounded_optimum(document)
    (first := Search(instance, Options.of("adbs"))).run()
    repriced = instance.with_costs([arc["cost"] for arc in document["arcs"]])
    options = {"finish": True} if algorithm in ("adbs-i", "adbs-d") else {}
    result = explorer.solve(repriced, algorithm, start=explorer.solve(instance, "adbs"), **options)
    assert result.status == ("optimal" if best < math.inf else "infeasible")
    assert result.cost == (pytest.approx(best) if best < math.inf else None)
    marked = Search(repriced, Options.of(algorithm, paths=3), start=first.corners(), sweeps=False).run()
    assert marked.status in ("feasible", "unknown")
    for path in marked.paths:
        replay(document, path)


@pytest.mark.parametrize("seed", [1, 2, 4])
def test_the_same_costs_give_the_optimum_in_the_first_marking(seed):
    instance = from_document(timed(layered(seed)))
    first = explorer.solve(instance)
    assert explorer.solve(instance, max_iterations=1).cost != first.cost
    assert explorer.solve(instance, max_iterations=1, start=first).cost == first.cost
    assert (
        Search(instance, Options(), start=corners_of(first, instance, Options()), sweeps=False).run().cost
        == first.cost
    )


@pytest.mark.slow
def test_such_a_run_stores_its_first_cells_and_checks_and_replays(tmp_path):
    instance, file = from_document(timed(layered(1))), tmp_path / "runs.duckdb"
    repriced = instance.with_costs(instance.cost + instance.head % 3)
    first = explorer.solve(instance, store=file, trace="summary")
    second = explorer.solve(repriced, store=file, start=first)
    steps = list(explorer.iterate(repriced, "adbs-d", store=file, trace="summary", start=second))
    assert steps[0].cells > len(instance.nodes)
    db = explorer.open(file)
    assert len(db.sql("FROM cells_at(2, 0)")) > len(instance.nodes)
    assert db.check(2).proved
    assert db.verify(2).same
    assert db.verify(3).same
    with duckdb.connect(file) as connection:
        (cell,) = connection.execute("""
            SELECT max(cell) FROM _cells WHERE run = 2 AND parent IS NULL
            GROUP BY node_id ORDER BY count(*) DESC, node_id LIMIT 1
        """).fetchone()
        move = f"UPDATE _cells SET upper = [upper[1] + ?] || upper[2:] WHERE run = 2 AND cell = {cell}"
        for change, tiles in (("-0.000001", False), ("0.000002", False), ("-0.000001", True)):
            connection.execute(move, [Decimal(change)])
            assert check(connection, 2, only="partition").passed == tiles


def test_a_result_stays_plain_data_and_keeps_its_cells_when_pickled():
    instance = explorer.read(TEACHING)
    result = explorer.solve(instance)
    assert json.loads(json.dumps(dataclasses.asdict(result)))["paths"][0]["cost"] == 20
    assert explorer.solve(instance, max_iterations=1, start=pickle.loads(pickle.dumps(result))).cost == 20


def test_other_windows_and_presplit_take_the_cells_too():
    arcs = [(0, 1, 1, 5), (0, 1, 4, 1), (1, 2, -3, 2), (2, 1, 1, 2), (1, 3, 0, 3)]
    first = explorer.solve(build(arcs, upper=14))
    for upper in (4, 9, 30):
        found = explorer.solve(build(arcs, upper=upper), start=first, presplit=True)
        assert (found.status, found.cost) == ("optimal", explorer.solve(build(arcs, upper=upper), "apd").cost)


def test_a_start_that_does_not_fit_is_refused():
    instance = explorer.read(TEACHING)
    result = explorer.solve(instance)
    for other, algorithm, start, complaint in (
        (instance, "apd", result, "start does not apply to apd"),
        (instance, "adbs", result.paths[0], "must be the Result of an earlier solve, not Path"),
        (instance, "adbs", explorer.solve(instance, "apd"), "holds no cells: it is from apd"),
        (build([(0, 1, 1, 1)]), "adbs", result, "another network"),
    ):
        with pytest.raises(InputError, match=complaint):
            explorer.solve(other, algorithm, start=start)
