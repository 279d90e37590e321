"""`explorer convert`, `explorer inspect` and the flags that they share with `solve`."""

import json
import math
from dataclasses import fields
from pathlib import Path

import networkx as nx
import pytest
from click.testing import CliRunner
from repository import ROOT
from samples import ARCS, NODES, RICH, TEXT, TWIN

from explorer import InputError
from explorer.cli.commands.convert import convert
from explorer.cli.commands.inspect import inspect
from explorer.formats.options import ReadOptions
from explorer.model.visit_rules import KEYS

TABLES = "arcs.csv --nodes nodes.csv --source 007 --sink end"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"arcs.csv": ARCS, "nodes.csv": NODES, "rich.json": TEXT}.items():
        Path(name).write_text(text, encoding="utf-8")


def run(command, arguments):
    return CliRunner().invoke(command, arguments, catch_exceptions=False)


def test_convert_prints_or_writes_the_json():
    assert json.loads(run(convert, TABLES).stdout) == TWIN
    assert run(convert, f"{TABLES} -o out.json").stdout == ""
    assert json.loads(Path("out.json").read_bytes()) == TWIN
    assert len(list(Path().iterdir())) == 4


@pytest.mark.parametrize(("output", "message"), [("nodes.csv", "would replace"), ("no/such", "cannot write")])
def test_convert_loses_nothing(output, message):
    with pytest.raises(InputError, match=message):
        run(convert, f"{TABLES} -o {output}")
    assert Path("nodes.csv").read_text(encoding="utf-8") == NODES


def test_flags_reach_the_reader():
    flags = "--limit Time=9:00 --at-least time=5 --elementary --resources time --window time=,time_max"
    document = json.loads(run(convert, f"{TABLES} {flags}").stdout)
    assert (document["windows"], document["at_least"]) == ({"time": [0, 540]}, {"time": 5})
    assert document["elementary"] is True
    assert json.loads(run(convert, "rich.json").stdout) == RICH


@pytest.mark.parametrize("flags", ["--limit 480", "--limit a=1 --limit a=2", "--window time=a"])
def test_malformed_flags(flags):
    result = run(convert, f"{TABLES} {flags}")
    assert result.exit_code == 2 and flags.split()[0] in result.stderr


def test_every_option_is_a_documented_flag():
    pages = (ROOT / "docs" / f"{page}.md" for page in ("input", "tables", "rules", "roads"))
    manual = "".join(page.read_text(encoding="utf-8") for page in pages)
    usage = run(inspect, "--help").stdout
    for name in {field.name for field in fields(ReadOptions)} - set(KEYS):
        flag = "--" + name.replace("_", "-")
        assert f"{flag} " in usage and f"`{flag}" in manual


def test_inspect():
    summary = json.loads(run(inspect, "rich.json --json").stdout)
    expected = {"nodes": 3, "arcs": 4, "acyclic": True, "parallel_arcs": 1, "min_cost": -3.5, "max_cost": 7}
    assert summary.items() >= expected.items()
    assert summary["resources"][0].items() >= {"maps": 2, "bounded_nodes": 1, "max_use": 0.1}.items()
    assert "'load': uses 0 to 10; bounded at 3 of the nodes" in run(inspect, "rich.json").stdout


def test_inspect_sees_cycles_and_dead_ends():
    Path("loop.csv").write_text("from,to,cost\ns,a,1\na,s,1\na,t,1\na,x,1\n", encoding="utf-8")
    text = run(inspect, "loop.csv --source s --sink t").stdout
    assert "4, of which 3 lie between" in text and "with cycles" in text
    assert "no arcs lead from the source" in run(inspect, "loop.csv --source t --sink s").stdout


def test_inspect_says_what_each_column_became():
    summary = json.loads(run(inspect, f"{TABLES} --json").stdout)
    assert summary["format"] == "csv"
    assert {"table": "nodes", "column": "time_max", "meaning": "upper bound of time"} in summary["columns"]
    assert "nodes  time_min  lower bound of time" in run(inspect, TABLES).stdout


@pytest.mark.parametrize("suffix", ["csv", "tsv", "parquet", "graphml"])
def test_convert_writes_what_the_suffix_names(suffix):
    Path("arcs.csv").write_text(ARCS.replace("-2", "inf").replace("1234.5", "1.125"), encoding="utf-8")
    expected, nodes = json.loads(run(convert, TABLES).stdout), f"n.{suffix}"
    if suffix == "graphml":
        run(convert, f"{TABLES} -o out.graphml")
        assert nx.read_graphml("out.graphml").edges["Montréal", "end"] == {"cost": math.inf, "time": 0.25}
    else:
        run(convert, f"{TABLES} -o out.{suffix} --nodes-output {nodes}")
    flags = "" if suffix == "graphml" else f"--source 007 --sink end --nodes {nodes}"
    assert json.loads(run(inspect, f"out.{suffix} {flags} --json").stdout)["format"] == suffix.replace(
        "tsv", "csv"
    )
    assert json.loads(run(convert, f"out.{suffix} {flags}").stdout) | {"name": "arcs"} == expected


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (f"{TABLES} -o out.csv", "cannot hold the windows"),
        (f"{TABLES} -o out.xlsx", "xlsx cannot be written"),
        (f"{TABLES} -o out.json --nodes-output n.csv", "each must end in"),
        ("rich.json -o out.graphml", "cannot hold maps or minimums"),
        ("odd.json -o out.csv", "would run '=1' as a formula"),
        ("odd.json -o out.parquet", r"resources would read back as \[\]"),
    ],
)
def test_convert_refuses_a_format_that_would_lose_something(arguments, message):
    odd = {"resources": ["id"], "source": "=1", "sink": 2, "arcs": [{"tail": "=1", "head": 2, "cost": 1}]}
    Path("odd.json").write_text(json.dumps(odd), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        run(convert, arguments)
    assert not list(Path().glob("out.*"))
