"""The files of `fixtures/faults`, each of which stands for a kind of fault, get their right answers."""

import json

import pytest
from repository import ROOT
from stored import command

ENDS, S_T = "--source a --sink c", "--source s --sink t"
ONE_THREE = "--source 1 --sink 3"


@pytest.mark.parametrize(
    ("line", "status", "cost"),
    [
        ("colgen big-m.json", "optimal", -4),
        ("colgen not-unbounded.json", "infeasible", None),
        ("colgen eight-customers.json", "optimal", 361),
        ("solve deadline-ends-cycle.json", "optimal", -61),
        ("solve dead-loop.json -a auto", "optimal", 7),
        ("solve longest-walk.json", "optimal", -643),
        ("solve coordinates.json", "optimal", 1),
        ("solve last-digit.json", "optimal", 5),
        (f"solve limit-equals-length.csv {ENDS} --limit length=20.0000012", "optimal", 2),
        ("solve large-and-small-uses.json", "optimal", 3),
        (f"solve duration-arcs.parquet --nodes duration-nodes.parquet {ENDS}", "optimal", 10),
        (f"solve midnight.xlsx {ENDS}", "optimal", 2),
        ("solve decimal-ids.parquet --source 100000000000000001 --sink 100000000000000003", "optimal", 2),
        *(
            pytest.param(f"solve {line}", "optimal", cost, marks=pytest.mark.slow)
            for line, cost in [
                (f"arcs.csv --nodes nodes-service.csv {S_T}", 9),
                (f"arcs.csv --nodes nodes-dates.csv {S_T}", 9),
                (f"node-cost-arcs.csv --nodes node-cost-nodes.csv {S_T}", 10),
                (f"reverse-cost.csv {ONE_THREE}", 8),
                ("reverse-cost.csv --source 3 --sink 1", 2),
                (f"street-edges.csv {ONE_THREE} --cost-column travel_time --limit length=250", 40),
                (f"links.tntp {ONE_THREE} --cost-column free_flow_time --limit length=5", 10),
                ("road.gr --source 1 --sink 4", 6),
            ]
        ),
        (f"solve closed-arc.csv {S_T}", "optimal", 4),
    ],
)
def test_the_answer_is_right_and_passes_its_checks(tmp_path, monkeypatch, line, status, cost):
    monkeypatch.chdir(ROOT / "fixtures" / "faults")
    answer = json.loads(command(f"{line} --json", db=tmp_path / "runs.duckdb").stdout)
    assert (answer["status"], answer["objective" if "colgen" in line else "cost"]) == (status, cost)
    command("check 1", db=tmp_path / "runs.duckdb")


@pytest.mark.parametrize(
    ("line", "code", "words"),
    [
        (f"arcs.csv --nodes nodes-misspelt-bound.csv {S_T}", 2, "did you mean 'time_upper'"),
        (f"arcs.csv --nodes nodes-misspelt-sink.csv {S_T}", 2, "no arc names node 'tt'"),
        (
            "stray-period.csv --source depot --sink home --limit time=100",
            0,
            "'depot.' and 'depot' look alike",
        ),
    ],
)
def test_a_slip_is_pointed_out(tmp_path, monkeypatch, line, code, words):
    monkeypatch.chdir(ROOT / "fixtures" / "faults")
    assert words in command(f"inspect {line}", code, db=tmp_path / "runs.duckdb").stderr


def test_the_three_best_paths_are_stored_shown_and_checked(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT / "fixtures" / "faults")
    db = tmp_path / "runs.duckdb"
    answer = json.loads(command(f"solve three-best.csv {S_T} --limit time=2 --k-best 4 --json", db=db).stdout)
    assert [path["cost"] for path in answer["paths"]] == [1, 2, 3]
    assert "only 3 paths are feasible" in command("show 1", db=db).stdout
    assert "that none is missing is not proved" in command("check 1", db=db).stdout
