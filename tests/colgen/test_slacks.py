"""Prices for leaving a task or a link under or over its range."""

import json
import os

import problems
import pytest

import explorer
from explorer import colgen

SEEDS = range(600 if os.environ.get("EXPLORER_THOROUGH") else 60)


def agrees(document, folder, pricing="auto", checked=False):
    """Hold a run against the MIP over all paths."""
    file, db = folder / "problem.json", folder / "runs.duckdb"
    file.write_text(json.dumps(document))
    lp, best = problems.optimum(document, integer=False), problems.optimum(document, integer=True)
    try:
        found = colgen.solve(colgen.read(file), pricing, store=db if checked else None, threads=1)
    except explorer.InputError as error:
        assert "no network can cover" in str(error) and lp is None
        return
    near = 1e-7 * max(abs(arc["cost"]) for each in document["networks"] for arc in each["arcs"])
    assert found.status == ("infeasible" if best is None else "optimal")
    assert found.lp_status == ("infeasible" if lp is None else "optimal")
    assert (found.objective, found.lp_objective) == pytest.approx((best, lp), abs=near)
    paid = sum(each.cost * each.count for each in found.schedules) + sum(each.cost for each in found.slacks)
    assert paid == pytest.approx(best or 0, abs=near)
    assert not checked or explorer.open(db).check(1, pricing=True).proved


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_random_problems(tmp_path, seed):
    agrees(
        problems.with_prices(problems.problem(seed), seed),
        tmp_path,
        ["auto", "adbs-l"][seed % 2],
        seed % 7 == 0,
    )
