"""The files of `fixtures/faults`, each of which stands for a kind of fault, get their right answers."""

import json

import pytest
from repository import ROOT
from stored import command

ENDS = "--source a --sink c"


@pytest.mark.parametrize(
    ("line", "status", "cost"),
    [
        ("colgen big-m.json", "optimal", -4),
        ("colgen not-unbounded.json", "infeasible", None),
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
    ],
)
def test_the_answer_is_right_and_passes_its_checks(tmp_path, monkeypatch, line, status, cost):
    monkeypatch.chdir(ROOT / "fixtures" / "faults")
    answer = json.loads(command(f"{line} --json", db=tmp_path / "runs.duckdb").stdout)
    assert (answer["status"], answer["objective" if "colgen" in line else "cost"]) == (status, cost)
    command("check 1", db=tmp_path / "runs.duckdb")
