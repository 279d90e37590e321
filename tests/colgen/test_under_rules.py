"""Column generation under charges and the other rules, against a MIP over every path."""

import json
import os
import random

import duckdb
import problems
import pytest
from commands import explorer as command
from exactness import assert_master_solved
from networks import with_rules
from repository import FIXTURES

import explorer
from explorer import colgen

pytestmark = pytest.mark.slow


def ruled_problem(seed):
    document, rng = problems.problem(seed), random.Random(seed)
    for network in document["networks"]:
        for node in network["nodes"]:
            opens = rng.choice([0, 0, 3, 5]) * (node["id"] != network["source"])
            node["windows"] = {"time": [opens, 12], "load": [0, 6]}
        for arc in network["arcs"]:
            arc["cost"] = rng.randint(-3, 9) + 9 * (arc["tail"] == network["source"])
        with_rules(network, seed)
        # Only time ends the cycles, and the oracle lists every path.
        network["elementary"] |= any(isinstance(arc["use"]["time"], dict) for arc in network["arcs"])
    return document


@pytest.mark.parametrize("seed", range(400 if os.environ.get("EXPLORER_THOROUGH") else 40))
def test_random_problems(tmp_path, seed):
    assert_master_solved(ruled_problem(seed), tmp_path, seed)


def test_a_formula_that_subtracts_zero_keeps_its_hash_in_the_store(tmp_path):
    """Its program held -0.0, which came back as 0.0, and `check` took that for damage."""
    db, problem = (
        tmp_path / "runs.duckdb",
        colgen.read(FIXTURES / "deliveries.txt", charge="20 - max(0, load)"),
    )
    colgen.solve(problem, store=db)
    assert explorer.open(db).check(1).passed


@pytest.mark.parametrize(
    ("sql", "failed"),
    [
        ("UPDATE _base_formulas SET numbers = list_transform(numbers, lambda n: if(n = 3, 2, n))", "columns"),
        ("UPDATE _base_resources SET max_duration = 20 WHERE name = 'time'", "walks"),
        ("UPDATE _base_resources SET no_wait = true WHERE name = 'time'", "walks"),
    ],
)
def test_routes_under_flags_are_shown_and_checked(tmp_path, sql, failed):
    db, flags = tmp_path / "runs.duckdb", "--max-duration time=150 --charge '3 * max(0, time - 100)'"
    answer = json.loads(command(f"colgen {FIXTURES / 'deliveries.txt'} {flags} --json --db {db}").stdout)
    shown = json.loads(command(f"show --json --db {db}").stdout)
    for each, again in zip(answer["schedules"], shown["schedules"], strict=True):
        end = each["resources"][-1]["time"]
        assert end - each["leave"]["time"] <= 150
        assert each["charges"][0]["amount"] == pytest.approx(3 * max(0, end - 100))
        assert (each["leave"], each["charges"]) == (again["leave"], again["charges"])
    assert explorer.open(db).check(1).passed
    with duckdb.connect(db) as connection:
        connection.execute(sql)
    assert {failed, "problem"} <= {
        each.name for each in explorer.open(db).check(1).findings if each.outcome == "failed"
    }
