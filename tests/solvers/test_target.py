"""The filtered sweep on networks large enough for its target, its multipliers and its kept W to matter."""

import math
import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from networks import badly_scaled, hard, layered, timed, with_cycles

import explorer
from explorer.formats import from_document
from explorer.solvers.adbs import bounding


def medium(seed):
    document = layered(seed)
    if seed % 2:
        document = timed(document)
    if seed % 3 == 0:
        document = with_cycles(document, seed) | {"elementary": seed % 12 == 0}
    elif seed % 5 == 0:
        document = badly_scaled(seed, document)
    return from_document(document)


@pytest.mark.parametrize(
    "settings", [{}, {"_HARD": 0, "_LISTED": 0}, {"_HARD": 0, "_SURGE": 0, "_FEW_CELLS": 8}]
)
@pytest.mark.slow
def test_every_bound_holds_and_the_last_meets_the_optimum(monkeypatch, settings):
    for name, value in settings.items():
        monkeypatch.setattr(bounding, name, value)
    below = 0
    for seed in range(60):
        instance = medium(seed)
        best = explorer.solve(instance, "apd-b" if instance.elementary else "apd").cost
        steps = list(explorer.iterate(instance, "adbs-l"))
        assert steps[-1].status == ("infeasible" if best is None else "optimal"), seed
        if best is not None:
            slack = 1e-9 + 1e-14 * np.abs(instance.cost).max()
            assert steps[-1].upper_bound == pytest.approx(best, abs=slack), seed
            assert all(step.lower_bound <= best + slack for step in steps if step.lower_bound is not None), (
                seed
            )
            below += any(step.target is not None and step.target < best for step in steps)
    assert below >= 3


def test_the_target_rises_only_once_the_lower_bound_has_met_it():
    steps = list(explorer.iterate(hard(10), "adbs-l", lagrangian_steps=0))
    rises = [
        step for step, after in pairwise(steps) if after.target is not None and after.target > step.target
    ]
    assert rises
    assert all(step.target <= step.lower_bound < step.upper_bound for step in rises)


def test_the_filter_keeps_the_cells_few():
    *_, filtered = explorer.iterate(hard(12), "adbs-l")
    *_, plain = explorer.iterate(hard(12), "adbs", max_labels=200_000)
    assert filtered.status == "optimal"
    assert 2 * filtered.cells < plain.cells


def test_a_target_that_lets_too_much_pass_falls_again(monkeypatch):
    monkeypatch.setattr(bounding, "_FEW_CELLS", 8)
    steps = list(explorer.iterate(hard(10), "adbs-l", lagrangian_steps=15))
    assert any(b.target < a.target < b.upper_bound for a, b in pairwise(steps) if b.target is not None)
    assert steps[-1].upper_bound == explorer.solve(hard(10), "auto").cost


def test_one_resource_is_never_bounded_by_solving_the_problem(tmp_path):
    instance = from_document(timed(layered(2)))
    assert instance.resources == ("time",)
    explorer.solve(instance, "adbs-l", store=tmp_path / "runs.duckdb")
    db = explorer.open(tmp_path / "runs.duckdb")
    assert db.sql("SELECT DISTINCT resource FROM _forward_bounds") == [{"resource": None}]
    assert db.check(1).proved


def test_arcs_that_an_infinite_cost_closes_leave_the_bounds_alone():
    """Column generation closes arcs so."""
    for seed in range(30):
        instance = medium(seed)
        closed = np.array([random.Random(seed + arc).random() < 0.15 for arc in range(len(instance.cost))])
        instance = replace(instance, cost=np.where(closed, math.inf, instance.cost))
        found, best = (explorer.solve(instance, algorithm) for algorithm in ("adbs-l", "apd-b"))
        assert (found.status, found.cost) == (best.status, pytest.approx(best.cost)), seed
