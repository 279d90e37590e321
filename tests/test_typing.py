"""The keywords that editors and type checkers see are those that the functions take."""

import subprocess
import sys
from dataclasses import fields

import pytest
from repository import ROOT

from explorer.colgen.settings import Settings
from explorer.formats import graphs
from explorer.formats.options import GRAPH, ReadOptions
from explorer.model import keywords
from explorer.model.options import NAMES
from explorer.model.own_rules import OWN_RULES
from explorer.model.questions import KEYWORDS

PROGRAM = """
import explorer
from explorer import colgen

def mine(a: explorer.Label, b: explorer.Label) -> bool:
    return a.cost <= b.cost

instance = explorer.read("arcs.csv", source="a", sink=3, limit={"time": 480}, window={"time": ("from", None)})
with explorer.Recorder("runs.duckdb") as store:
    explorer.solve(instance, "apd", store=store, dominates=mine, name="mine", via=["a"])
explorer.iterate(instance, "adbs", select=lambda entries: entries.reduced_cost < 0, finish=True)
explorer.solve(instance, "adbs", select=lambda entries: entries.cost.argmin())
explorer.solve(instance, max_iteration=3)  # wrong
explorer.solve(instance, gap="1")  # wrong
explorer.iterate(instance, select=mine)  # wrong
explorer.read("arcs.csv", limits={"time": 480})  # wrong
explorer.read("arcs.csv", distance="rounded")  # wrong
colgen.solve(colgen.read("problem.json"), lp=True)  # wrong
"""


def names(kind):
    return {each.name for each in fields(kind)}


def test_every_keyword_is_typed():
    assert set(keywords.SolveKeywords.__annotations__) == {*NAMES, *KEYWORDS} - {"time_limit"}
    assert set(keywords.ReadKeywords.__annotations__) == {*names(ReadOptions), "weight", *graphs._OWN}
    assert set(keywords.GraphKeywords.__annotations__) == {*GRAPH, "weight", *graphs._OWN} - {
        "format",
        "source",
        "sink",
    }
    assert set(keywords.ColgenKeywords.__annotations__) == {*names(Settings), *OWN_RULES} - {
        "pricing",
        "time_limit",
        "rules",
    }


@pytest.mark.slow
def test_mypy_finds_the_wrong_keywords_and_only_those(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", tmp_path / "program.py"]
    found = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    lines = {int(line.split(":")[1]) for line in found.splitlines() if ": error:" in line}
    assert lines == {at for at, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("# wrong")}, found
