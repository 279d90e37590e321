"""Rules from every way in, and back out."""

import io
import json
import pickle
import re
from pathlib import Path

import networkx as nx
import pandas as pd
import polars as pl
import pytest
from commands import explorer as command
from commands import parsed
from networks import ruled
from repository import FIXTURES

import explorer
from explorer import InputError, colgen
from explorer.formats import dumps, from_document, to_document
from explorer.formats.master import problems
from explorer.model.instance import constraints_of
from explorer.store.restoring import content_hash

REST = "paid + max(240, flying_time, elapsed / 2)"
ARCS = """from,to,cost,flying_time,elapsed,paid,charge
A,B,1,100,150,0,
B,C,2,0,0,rest,0.5 * elapsed
A,C,500,10,=0,paid + 30,7
C,D,0,10,20,0,
"""
NODES = 'id,elapsed_window,charge\nA,,\nB,0-100; 200-260,\nC,,\nD,,"max(paid, 60)"\n'
FLAGS = {"source": "A", "sink": "D", "formulas": {"rest": REST}}
DOCUMENT = {
    "resources": ["flying_time", "elapsed", "paid"],
    **FLAGS,
    "nodes": [
        {"id": "A"},
        {"id": "B", "windows": {"elapsed": [[0, 100], [200, 260]]}},
        {"id": "C"},
        {"id": "D", "charge": "max(paid, 60)"},
    ],
    "arcs": [
        {"tail": "A", "head": "B", "cost": 1, "use": {"flying_time": 100, "elapsed": 150}},
        {"tail": "B", "head": "C", "cost": 2, "use": {"paid": {"formula": "rest"}},
         "charge": "0.5 * elapsed"},
        {"tail": "A", "head": "C", "cost": 500, "charge": "7",
         "use": {"flying_time": 10, "elapsed": {"reset": 0}, "paid": {"formula": "paid + 30"}}},
        {"tail": "C", "head": "D", "cost": 0, "use": {"flying_time": 10, "elapsed": 20}},
    ],
}  # fmt: skip


def text(content):
    return io.BytesIO(content.encode())


def as_graph():
    graph = nx.MultiDiGraph(formulas={"rest": REST})
    graph.add_nodes_from(["A", ("B", {"elapsed_window": [(0, 100), (200, 260)]}), "C"])
    graph.add_node("D", charge="max(paid, 60)")
    for at, row in enumerate(pd.read_csv(text(ARCS)).fillna("").to_dict("records")):
        graph.add_edge(row.pop("from"), row.pop("to"), arc=at, **row)
    return graph


WAYS = {
    "csv": lambda: explorer.read(text(ARCS), nodes=text(NODES), **FLAGS),
    "pandas": lambda: explorer.read(pd.read_csv(text(ARCS)), nodes=pd.read_csv(text(NODES)), **FLAGS),
    "polars": lambda: explorer.read(pl.read_csv(text(ARCS)), nodes=pl.read_csv(text(NODES)), **FLAGS),
    "networkx": lambda: explorer.read(as_graph(), source="A", sink="D"),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_in_gives_the_same_rules(way):
    read, expected = to_document(WAYS[way]()), to_document(from_document(DOCUMENT))
    assert set(read["resources"]) == set(expected["resources"])
    assert (read["nodes"], read["arcs"]) == (expected["nodes"], expected["arcs"])


def test_json_networkx_and_pickle_give_rules_back():
    for seed in range(60):
        document = ruled(seed)
        if "lambda" not in str(document):
            instance = from_document(document)
            again = explorer.read(text(dumps(instance))), pickle.loads(pickle.dumps(instance))
            for each in (*again, explorer.Instance.from_networkx(instance.to_networkx())):
                assert content_hash(each) == content_hash(instance), seed


@pytest.mark.parametrize("other", ["7", "n/a", ""])
def test_a_numeric_column_named_charge_stays_a_resource(other):
    table = f"from,to,cost,charge\nA,B,1,5\nB,C,1,6\nC,D,1,{other}\n"
    instance = explorer.read(text(table), source="A", sink="D")
    assert not constraints_of(instance).rules.charged
    assert instance.resources == (() if other == "n/a" else ("charge",))


def test_a_resource_named_charge_goes_with_charges():
    arcs = [{"tail": "A", "head": "D", "cost": 1, "charge": "2 * charge"}]
    instance = from_document({"resources": ["charge"], "source": "A", "sink": "D", "arcs": arcs})
    assert content_hash(explorer.read(instance.to_networkx())) == content_hash(instance)


@pytest.mark.parametrize("formula", ["2 * tiem", "tiem / 2", "tiem - 5", "step(tiem)", "tiem+1"])
@pytest.mark.parametrize("numbers", [0, 3])
def test_a_misspelt_formula_in_a_table_is_refused_unless_it_is_left_out(formula, numbers):
    table = f"from,to,cost,time,charge\nA,D,1,5,{formula}\n" + "A,D,1,5,7\n" * numbers
    with pytest.raises(InputError, match=r"arc 0 .*did you mean 'time'"):
        explorer.read(text(table), source="A", sink="D")
    assert explorer.read(text(table), source="A", sink="D", ignore=["charge"]).resources == ("time",)


@pytest.mark.parametrize(
    ("column", "cell"),
    [("charge", "3 EUR/hgv @ (Mo-Fr)"), ("charge", "plug-in"), ("other", "time"), ("other", "=A1")],
)
def test_text_that_bears_on_nothing_is_no_formula(column, cell):
    table = f"from,to,cost,time,{column}\nA,D,1,5,{cell}\nA,D,1,5,1\nA,D,1,5,2\n"
    instance = explorer.read(text(table), source="A", sink="D")
    assert (instance.resources, constraints_of(instance).formulas()) == (("time",), [])


def test_an_arc_back_has_its_own_formula_or_else_the_row_s():
    table = """from,to,cost,reverse_cost,time,reverse_time,load,charge
        A,B,1,-1,time + 1,0,1,
        B,D,1,1,2 * time,7,load + time,load
        D,A,1,1,3,3 * time,2,"""
    instance = explorer.read(text(table), source="A", sink="D", limit={"time": 99})
    assert [(arc["use"], arc.get("charge")) for arc in to_document(instance)["arcs"]] == [
        ({"time": {"formula": "time + 1"}, "load": 1}, None),
        ({"time": {"formula": "2 * time"}, "load": {"formula": "load + time"}}, "load"),
        ({"time": 3, "load": 2}, None),
        ({"time": 7, "load": {"formula": "load + time"}}, "load"),
        ({"time": {"formula": "3 * time"}, "load": 2}, None),
    ]


@pytest.mark.parametrize("cells", ["time,4", "4,time"])
def test_a_second_column_of_charges_is_refused(cells):
    table = f"from,to,cost,reverse_cost,time,charge,reverse_charge\nA,D,1,1,5,{cells}\n"
    with pytest.raises(InputError, match="column 'reverse_charge': formulas are read from one column"):
        explorer.read(text(table), source="A", sink="D")


def test_a_charge_reads_a_demand_that_only_nodes_have():
    graph = nx.DiGraph([("A", "D", {"cost": 1})])
    graph.nodes["D"]["demand"] = 4
    assert explorer.read(graph, source="A", sink="D", charge="2 * demand").use.tolist() == [[4]]


def test_a_limit_cuts_several_windows_and_a_charge_adds_to_the_file_s():
    instance = explorer.read(text(json.dumps(DOCUMENT)), limit={"elapsed": 210}, charge="paid - 1")
    nodes = to_document(instance)["nodes"]
    assert nodes[1]["windows"]["elapsed"] == [[0, 100], [200, 210]]
    assert nodes[3]["charge"] == "max(paid, 60) + (paid - 1)"


def test_shared_windows_give_way_to_a_node_s_own():
    arcs, several = [{"tail": "A", "head": "D", "cost": 1, "use": {"time": 1}}], [[0, 1], [5, 6]]
    document = {"resources": ["time"], "source": "A", "sink": "D", "windows": {"time": several}, "arcs": arcs}
    document["nodes"] = [{"id": "A", "windows": {"time": [0, 9]}}, {"id": "D"}]
    graph = nx.DiGraph([("A", "D", {"cost": 1, "time": 1})], windows={"time": several})
    graph.nodes["A"]["windows"] = {"time": [0, 9]}
    for instance in (from_document(document), explorer.read(graph, source="A", sink="D")):
        assert [node["windows"]["time"] for node in to_document(instance)["nodes"]] == [[0, 9], several]


@pytest.mark.parametrize("window", [[0], [0, 1, 2], [], [[0, 1], [2]]])
def test_what_is_no_window(window):
    with pytest.raises(InputError, match=re.escape("windows of 'elapsed': expected [lower, upper]")):
        from_document(DOCUMENT | {"windows": {"elapsed": window}})


def test_the_flags_reach_routing_files_and_every_network_of_a_problem(tmp_path):
    flags = "--charge 'max(0, time - 99)' --max-duration time=2h --no-wait load"
    summary = parsed(f"inspect {FIXTURES / 'deliveries.txt'} {flags}")
    assert [(each["max_duration"], each["no_wait"]) for each in summary["resources"]] == [
        (120, False),
        (None, True),
    ]
    assert (summary["charged_nodes"], summary["formulas"]) == (1, ["max(0, time - 99)"])

    (tmp_path / "crew.txt").write_text("2 480\n100 160\n200 290\n1 2 7\n")
    for file, more in ((FIXTURES / "deliveries.txt", {}), (tmp_path / "crew.txt", {"crews": 1})):
        problem = colgen.read(
            file, charge="pay", formulas={"pay": "2 * time"}, max_duration={"time": 300}, **more
        )
        (network,) = json.loads(problems.dumps(problem))["networks"]
        assert (network["nodes"][-1]["charge"], network["max_duration"]) == ("2 * time", {"time": 300})


@pytest.mark.parametrize("flag", ["--charge time", "--no-wait time", "--max-duration time=99"])
def test_convert_refuses_a_format_that_would_lose_a_rule(tmp_path, flag):
    for suffix in ("csv", "graphml"):
        output = Path(tmp_path, f"out.{suffix}")
        assert "cannot hold" in command(f"convert {FIXTURES / 'teaching.json'} {flag} -o {output}", 2).stderr
        assert not output.exists()
