"""Comparisons of runs, against figures worked out by hand."""

import math

import duckdb
import pytest
from commands import explorer as command
from commands import parsed
from networks import build
from repository import FIXTURES

import explorer

TEACHING = explorer.read(FIXTURES / "teaching.json")
SECONDS = {"apd": [1, 4, 2], "mine": [2, 1, 8], "apd-nd": [0.5, 0.5]}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def database():
    """`apd-nd` misses the optimum of the first instance, and has no run on the third."""
    instances, times = [TEACHING, build([(0, 1, 1, 1)]), build([(0, 1, 2, 1)])], {}
    with explorer.Recorder("explorer.duckdb") as store:
        for name, seconds in SECONDS.items():
            for instance, taken in zip(instances, seconds, strict=False):
                algorithm, own = ("apd", name) if name == "mine" else (name, None)
                for repeat in (-0.25, 0.25):
                    times[explorer.solve(instance, algorithm, store=store, name=own).run] = taken + repeat
    with duckdb.connect("explorer.duckdb") as connection:
        connection.executemany("UPDATE _runs SET seconds = $2 WHERE run = $1", list(times.items()))
    return explorer.open("explorer.duckdb")


def test_means_cover_the_instances_that_all_have_run(database):
    rows = {row["algorithm"]: row for row in database.query("means", shift=1)}
    assert [rows[name]["mean_seconds"] for name in SECONDS] == pytest.approx(
        [math.sqrt(2 * 5) - 1, math.sqrt(3 * 2) - 1, 0.5]
    )
    counts = [[rows[name][key] for key in ("instances", "left_out", "proved", "solved")] for name in SECONDS]
    assert counts == [[2, 1, 2, 2], [2, 1, 2, 2], [2, 0, 0, 1]]
    two = parsed("query means --algorithms apd,mine --shift 0")
    assert [row["ratio"] for row in two] == pytest.approx([1, 2 ** (1 / 3)])
    assert "unknown algorithm 'min'" in command("query means --algorithms min", 2).output
    assert "0 or more" in command("query means --shift -1", 2).output


def test_a_profile_counts_only_the_runs_that_reached_the_best_answer(database):
    rows = [(row["algorithm"], row["ratio"], row["share"]) for row in database.query("profile")]
    assert rows == [("apd", 1, 0.5), ("apd", 8, 1), ("apd-nd", 1, 0.5), ("mine", 1, 0), ("mine", 2, 1)]


def test_compare_counts_the_labels_that_were_made_and_growth_tells_rounds_apart():
    """`apd-b` ends with nearly all its labels dropped, and compare showed what was left."""
    for trace in ("full", "summary"):
        explorer.solve(TEACHING, "apd-b", store="explorer.duckdb", trace=trace)
    made = len(parsed("sql 'FROM labels'"))
    assert [row["labels"] for row in parsed("compare 1 2")] == [made, made]
    explorer.solve(explorer.read(FIXTURES / "tour.json"), "apd", store="explorer.duckdb")
    rows = parsed("query growth --run 3")
    assert [row["round"] for row in rows] == list(range(len(rows))) and len(rows) > 1


def test_why_names_every_resource():
    arcs = [(0, 1, 1, 1, 1, 1, 1), (0, 2, 1, 1, 1, 1, 2), (2, 1, 1, 1, 1, 1, 1), (1, 3, 0, 0, 0, 0, 0)]
    explorer.solve(build(arcs), "apd", store="explorer.duckdb")
    assert "(cost 2, r0 2, r1 2, r2 2, r3 3)" in parsed("why 1 --path 0,2,1")["message"]
