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
        (f"solve numbered.csv --nodes indexed-nodes.parquet {ONE_THREE}", "optimal", 9),
        (f"solve double-tabs.tntp --nodes headless-nodes.tntp {ONE_THREE} --limit length=5", "optimal", 9),
        *(
            pytest.param(line, "optimal", pytest.approx(cost), marks=pytest.mark.slow)
            for line, cost in [
                ("colgen windows.txt", 24.7),
                ("colgen windows.vrp", 24.7),
                ("colgen windows.vrp --ng 1", 24.7),
                ("colgen exact.vrp", 34**0.5 + 17**0.5 + 58**0.5 + 53**0.5),
                ("colgen upper-row.vrp", 25),
                ("solve prizes.vrp", -7),
                ("solve windows.txt --duals bare-duals.txt", -7.3),
            ]
        ),
        (f"solve closed-arc.csv {S_T}", "optimal", 4),
    ],
)
@pytest.mark.slow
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
        (f"uncomputed.xlsx {S_T} --limit time=60", 2, "row 2, column 'time': '#NOT COMPUTED': the formula"),
        (f"pandas-durations.xlsx {S_T} --limit time=60", 2, "column 'time': 0.0486111 looks like a duration"),
        (f"load-only.csv --nodes load-only-nodes.csv {S_T} --limit demand=10", 2, "but there are no times"),
        (f"numbered.csv {ONE_THREE} --ignore a --ignore time", 0, "only the last counts, which is 'time'"),
        (f"double-tabs.tntp {ONE_THREE}", 0, "resources: length;"),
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


def test_a_second_front_is_refused_and_a_flag_that_may_repeat_gets_no_notice(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT / "fixtures" / "faults")
    line, db = f"solve numbered.csv {ONE_THREE}", tmp_path / "runs.duckdb"
    assert "--front is given twice" in command(f"{line} --front time --front cost", 2, db=db).stderr
    assert "is given" not in command(f"{line} --via 2 --via 1 --no-store", db=db).stderr
    assert "--db is given twice" in command(f"db upgrade --db {tmp_path / 'other'}", db=db).stderr


@pytest.mark.parametrize("line", ["solve {} --csv --no-store", "convert {} -o -"])
def test_a_name_drives_no_terminal_and_reaches_a_pipe_whole(tmp_path, monkeypatch, line):
    (tmp_path / "arcs.csv").write_text(
        (ROOT / "fixtures" / "faults" / "escapes.csv").read_text().replace("red", "\x9bred")
    )
    line = line.format(f"{tmp_path / 'arcs.csv'} {S_T}")
    assert "\x9bred".encode() in command(line).stdout_bytes
    monkeypatch.setattr("explorer.cli.printing.output.is_terminal", lambda: True)
    shown = command(line).stdout_bytes.decode()
    assert "\\x9bred" in shown
    assert shown.replace("\n", "").isprintable()
