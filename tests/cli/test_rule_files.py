"""A rule in a file, through every command."""

import pickle
import shutil
import sys
from pathlib import Path

import duckdb
import pytest
from commands import explorer, parsed
from repository import FIXTURES

from explorer import InputError, colgen
from explorer.cli.flags.rule_files import rule_in

RULES = """
from pathlib import Path

Path("was run").touch()

def by_cost(a, b):
    return a.cost <= b.cost

def nothing(entries):
    return []

def cheapest(entries):
    return entries.reduced_cost.argmin()

def broken(*given):
    return 1 / 0
"""
OPTIMUM = "depot,bakery,florist,garage,hotel,library,market,home"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.path", [*sys.path])
    for name in ("teaching.json", "shifts.json"):
        shutil.copy(FIXTURES / name, name)
    Path("rules.py").write_text(RULES)


@pytest.mark.slow
def test_every_command_knows_a_dominance_rule_and_none_runs_it_again():
    solved = parsed("solve teaching.json -a apd --dominates rules.py:by_cost --name mine")
    assert (solved["algorithm"], solved["status"], solved["cost"]) == ("mine", "feasible", 24)
    Path("was run").unlink()
    Path("rules.py").write_text(RULES + "# changed")
    explorer("solve teaching.json -a apd-b")
    assert [(row["algorithm"], row["excess"]) for row in parsed("compare 1 2")] == [("mine", 4), ("apd-b", 0)]
    assert {row["algorithm"] for row in parsed("query growth")} == {"mine", "apd-b"}

    checked, dropped = explorer("check 1").stdout, parsed("sql 'FROM dropped_by_rule'")
    assert f"dropped {len(dropped)} labels without true dominance" in checked and "florist" in checked
    assert {row["label"] for row in parsed("check 1")[-1]["examples"]} == {row["label"] for row in dropped}
    assert all(row["rival_resources"] > row["resources"] for row in dropped)
    why = parsed(f"why 1 --path {OPTIMUM}")
    assert (why["reason"], why["node"]) == ("dominates", "florist") and "rules.py:by_cost" in why["message"]
    assert explorer("replay 1").stdout.count("says the rule rules.py:by_cost") == len(dropped)
    assert "nothing in a database is ever run" in explorer("replay 1 --verify", 2).output
    assert not Path("was run").exists()


@pytest.mark.slow
def test_check_fails_such_a_run_if_it_claims_a_proof_or_hides_its_rule():
    explorer("solve teaching.json -a apd --dominates rules.py:by_cost")
    with duckdb.connect("explorer.duckdb") as connection:
        connection.execute("UPDATE _runs SET lower_bound = 1; UPDATE _iterations SET lower_bound = 1")
    assert "proves nothing" in explorer("check 1", 1).stdout
    with duckdb.connect("explorer.duckdb") as connection:
        connection.execute("UPDATE _runs SET options = '{}'")
    assert "run 1, removals" in explorer("check 1", 1).stdout


def test_why_follows_a_dominating_label_that_the_rule_then_dropped():
    Path("arcs.csv").write_text("from,to,cost,time\ns,a,5,1\ns,a,6,2\ns,a,1,9\na,t,0,5\n")
    explorer("solve arcs.csv --source s --sink t --limit time=10 -a apd --dominates rules.py:by_cost")
    why = parsed("why --arcs 1,3")
    assert why["reason"] == "dominates" and "was then dropped by the rule rules.py:by_cost" in why["message"]


def test_why_names_a_selection_rule():
    assert parsed("solve teaching.json -a adbs --select rules.py:nothing")["algorithm"] == "adbs:nothing"
    answers = [parsed(f"why 1 --path {path}") for path in (OPTIMUM, "depot,clinic,dairy,garage,hotel")]
    named = [each["message"] for each in answers if each["reason"] == "select"]
    assert named and all("the rule rules.py:nothing@" in each for each in named)
    assert parsed("solve teaching.json -a adbs --select rules.py:nothing --finish")["status"] == "optimal"


@pytest.mark.parametrize(
    ("rule", "code", "message"),
    [
        ("rules.py:broken", 1, "ZeroDivisionError, raised by the rule rules.py:broken@"),
        ("rules.py:broken", 1, "at line 16: division by zero"),
        ("rules.py:cheapst", 2, "cheapest"),
        ("rules.py", 2, "expected FILE.py:FUNCTION"),
        ("none.py:f", 2, "none.py: "),
        ("bad.py:f", 2, "bad.py: NameError at line 2"),
        ("worse.py:f", 2, "SyntaxError"),
    ],
)
def test_a_fault_names_its_place(rule, code, message):
    Path("bad.py").write_text("\nmissing\n")
    Path("worse.py").write_bytes(b"def \xff(")
    assert message in explorer(f"solve teaching.json -a adbs --no-store --select {rule}", code).output


def test_a_rule_travels_without_its_file_and_another_version_is_another_rule():
    rule = rule_in("rules.py:nothing", "select")
    parcel = pickle.dumps(rule)
    Path("rules.py").write_text(RULES.replace("[]", "[0]"))
    assert rule_in("rules.py:nothing", "select").text != rule.text
    assert pickle.loads(parcel).function(None) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags",
    [
        "--pricing 'adbs select=rules.py:cheapest; apd dominates=rules.py:by_cost; exact'",
        "--pricing adbs --pricing apd --pricing exact "
        "--select rules.py:cheapest --dominates rules.py:by_cost",
    ],
)
def test_a_stage_of_colgen_takes_a_rule_and_the_database_keeps_only_its_name(flags):
    assert parsed(f"colgen shifts.json {flags}")["objective"] == parsed("colgen shifts.json")["objective"]
    assert "select=rules.py:cheapest@" in parsed("runs")[0]["options"]["pricing"]
    Path("was run").unlink()
    Path("rules.py").write_text(RULES + "# changed")
    explorer("check 1 --pricing")
    assert "text is never run" in explorer("pricing 1 --iteration 0", 2).output
    assert not Path("was run").exists()
    assert parsed("pricing 1 --iteration 0 --select rules.py:cheapest")["algorithm"] == "adbs:cheapest"


@pytest.mark.slow
def test_colgen_proves_nothing_by_a_dominance_rule_and_passes_on_its_exception():
    problem, asked = colgen.vehicle_scheduling(30), []
    solution = colgen.solve(problem, "apd", lp_only=True, dominates=lambda a, b: not asked.append(a))
    assert asked and solution.status != "optimal"
    with pytest.raises(ZeroDivisionError):
        colgen.solve(problem, "apd; exact", dominates=lambda a, b: 1 / 0)
    with pytest.raises(InputError, match="text is never run"):
        colgen.solve(problem, "adbs select=rules.py:cheapest")
    with pytest.raises(InputError, match="is for a stage of adbs"):
        colgen.solve(problem, "adbs-l", select=lambda entries: 0)
    assert not Path("was run").exists()
