"""CSV, TSV, Parquet, xlsx and GraphML give the network of their clean twin, or say what is unclear."""

import datetime
import unicodedata
import zipfile
from pathlib import Path

import duckdb
import networkx as nx
import openpyxl
import pytest
from samples import ARCS, ENDS, NODES, TWIN

from explorer import InputError
from explorer.formats import read, to_document
from explorer.model import limits


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(arcs=ARCS, nodes=NODES, **options):
    for name, content in (("arcs.csv", arcs), ("nodes.csv", nodes or "")):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return to_document(read("arcs.csv", **ENDS | ({"nodes": "nodes.csv"} if nodes else {}) | options))


def european(text):
    return text.replace(",", ";").replace(".", ",")


def each_line(text, change):
    return "".join(change(line) + "\n" for line in text.splitlines())


SAVED = {
    "clean": lambda text: text,
    "bom": lambda text: text.encode("utf-8-sig"),
    "excel unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "pipes": lambda text: text.replace(",", "|"),
    "spaces": lambda text: text.replace(",\n", ",inf\n").replace(",", "   "),
    "decimal commas": european,
    "thousands points": lambda text: european(text).replace("1234", "1.234").replace("1000", "1.000"),
    "thousands spaces": lambda text: european(text).replace("1234", "1\u202f234"),
    "thousands commas": lambda text: text.replace("1234.5", '"1,234.5"').replace("1000", '"1,000"'),
    "sep line": lambda text: "sep=;\n" + european(text),
    "blank rows": lambda text: text.replace("\n", "\n\n , ,\n"),
    "title": lambda text: 'The cost from "A" to B\nExported, today\n\n' + text,
    "comments": lambda text: text + "# one, two\n#three\n",
    "padded": lambda text: each_line(text, lambda line: f" {line.replace(',', ' , ')} "),
    "padded quotes": lambda text: each_line(text, lambda line: '"' + line.replace(",", '" , "') + '" '),
    "trailing separators": lambda text: text.replace("\n", ",\n"),
    "offset": lambda text: each_line(text, lambda line: "," + line),
    "remarks": lambda text: each_line(text, lambda line: line + ',"some\nremarks"'),
    "reversed": lambda text: each_line(text, lambda line: ",".join(line.split(",")[::-1])),
    "exponent": lambda text: text.replace("1000", "1e3").replace("600", "6E+2"),
    "symbols": lambda text: text.replace("-2", "\u22122").replace("1000", "$1000").replace(",\n", ",∞\n"),
    "times": lambda text: text.replace("510", "08:30").replace("600", "10:00 AM").replace("0.25", "0:00:15"),
    "synonyms": lambda text: text.replace("from,to,cost,time", "Source Node,TARGET,Weight,Time (min)"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_table_as_people_save_it(how):
    assert load(SAVED[how](ARCS), SAVED[how](NODES)) == TWIN


@pytest.mark.parametrize(
    "header",
    [
        "Node,Earliest,Latest",
        "id,Ready Time,Due Date",
        "id,minTime,maxTime",
        "name,Time lower bound,Time upper bound (min)",
        "id,tw_start,tw_end",
        "id,earliest start,latest start",
    ],
)
def test_names_of_windows(header):
    assert load(nodes=NODES.replace("id,time_min,time_max", header)) == TWIN


def test_it_says_what_each_column_became(caplog):
    rows = [
        "arc,from,to,weight,cost,Fuel Used (l),note",
        "1,1.0,2,3,4,,ok",
        "2,2,3,5,6,7,",
        "Total,,,8,10,7,",
    ]
    document = load("\n".join(rows), None, source="1", sink=3, limit={"FUEL used": 9})
    assert document["arcs"][0] == {"tail": 1, "head": 2, "cost": 4, "use": {"weight": 3}}
    assert document["windows"] == {"fuel_used": [0, 9]}
    assert "cost 'cost'; resources: weight, fuel_used; ignored: 'arc', 'note'" in caplog.text
    assert "line 4 holds totals" in caplog.text
    assert "line 2, column 'Fuel Used (l)': an empty use counts as 0" in caplog.text


def test_ids_stay_as_typed_and_lookalikes_are_mentioned(caplog):
    document = load("from,to,cost\n007,7,1\n7,1.0,1\n1.0,end,1\n", None)
    assert [node["id"] for node in document["nodes"]] == ["007", "7", "1.0", "end"]
    assert "'007' and '7' look alike" in caplog.text


@pytest.mark.parametrize(
    ("header", "options", "value"),
    [("time", {}, 90), ("time (h)", {}, 1.5), ("time", {"clock_unit": "seconds"}, 5400)],
)
def test_the_unit_of_times(header, options, value):
    document = load(f"from,to,cost,{header}\n007,end,1,1:30\n", None, limit={"time": "3:00"}, **options)
    assert (document["arcs"][0]["use"], document["windows"]) == ({"time": value}, {"time": [0, 2 * value]})


def test_nodes_named_source_and_sink_need_no_flags():
    document = load("u,v,cost\nSource,Sink,1\n", None, source=None, sink=None)
    assert (document["source"], document["sink"]) == ("Source", "Sink")


ROUND = ARCS.replace("1234.5", "1.234").replace("0.25", "1").replace(",", ";")
TWO = each_line(ARCS, lambda line: line + (",transfer time" if "cost" in line else ",1"))


@pytest.mark.parametrize(
    ("arcs", "nodes", "message", "options"),
    [
        (
            ROUND,
            NODES,
            "line 2, column 'cost': '1.234' is 1.234 with --decimal point and 1234 with",
            {"decimal": "comma"},
        ),
        (ARCS.replace("cost", "km"), NODES, "no column is the cost: .*--cost-column", {"cost_column": "KM"}),
        (ARCS.replace("from,to", "de,à"), NODES, "--tail-column", {"tail_column": "de", "head_column": "À"}),
        (
            TWO.replace("transfer time", "tail"),
            NODES,
            "any of 'from', 'tail'.*--tail-column",
            {"tail_column": "from"},
        ),
        (
            ARCS,
            NODES.replace("time_max", "time_uper"),
            "did you mean 'time_upper'",
            {"window": {"time": ("time_min", "time_uper")}},
        ),
        (ARCS, NODES.replace("id,", "stop,"), "nodes.csv: .*--id-column", {"id_column": "stop"}),
        (
            ARCS,
            NODES.replace("time_m", "x"),
            "nodes.csv: none of .*--window",
            {"window": {"time": ("xin", "xax")}},
        ),
        (
            TWO,
            NODES.replace("time_", ""),
            "could bound any of .*--window",
            {"window": {"time": ("min", "max")}},
        ),
    ],
    ids=lambda _: "",
)
def test_what_is_ambiguous_names_the_flag_that_settles_it(arcs, nodes, message, options):
    with pytest.raises(InputError, match=message):
        load(arcs, nodes)
    assert load(arcs, nodes, **options)["nodes"] == TWIN["nodes"]


@pytest.mark.parametrize(("decimal", "cost"), [("point", 1.234), ("comma", 1234)])
def test_the_decimal_flag(decimal, cost):
    assert load(ROUND, decimal=decimal)["arcs"][0]["cost"] == cost


def test_the_arcs_settle_the_decimal_mark_of_the_nodes():
    document = load(european(ARCS), european(NODES).replace("600", "1.600"))
    assert document["nodes"][1]["windows"] == {"time": [510, 1600]}


def test_naming_one_window_keeps_the_others():
    arcs = "from,to,cost,time,load\n007,end,1,1,1\n"
    document = load(arcs, "id,a,load_max\n007,5,7\nend,5,7\n", window={"time": (None, "a")})
    assert document["windows"] == {"time": [0, 5], "load": [0, 7]}


@pytest.mark.parametrize(
    ("arcs", "nodes", "options", "message"),
    [
        (ARCS[:-4], NODES, {}, "arcs.csv: line 4: 3 cells, where the header has 4"),
        (ARCS.replace("1234.5,510", "1234,5,"), NODES, {}, "line 2: 5 cells.*double quotes"),
        (ARCS.replace(",510", ',"510'), NODES, {}, "line 2: a quote is not closed"),
        (ARCS.replace("-2", ""), NODES, {}, "line 3, column 'cost': the cell is empty"),
        (ARCS.replace("-2", "NaN"), NODES, {}, "line 3, column 'cost': 'NaN' is not a number"),
        (ARCS.replace("-2", "-inf"), NODES, {}, "line 3, column 'cost': -inf is out of range"),
        (ARCS.replace("-2", '"2,5"'), NODES, {}, "'2,5' has a decimal comma, but '1234.5'"),
        (ARCS.replace(",90", ",1e13"), NODES, {}, "line 4, column 'time': .* out of range"),
        (ARCS.replace("007,end", ",end"), NODES, {}, "line 4, column 'from': expected a node"),
        (ARCS.replace("Montréal,end", "Montreal,end"), NODES, {}, "line 3, .*did you mean 'Montréal'"),
        (ARCS, NODES + "end,1,2\n", {}, "^nodes.csv: line 5, column 'id': repeated node id 'end'"),
        (ARCS, NODES.replace("600", "60"), {}, "^nodes.csv: line 3, column 'time_max': .* inverted"),
        (ARCS, NODES.replace("600", "late"), {}, "'late' is not a number"),
        (ARCS, NODES.replace("time_max", "tme_max"), {}, "unknown resource 'tme'; did you mean 'time'"),
        (ARCS.replace("time", "time (s)"), NODES.replace("max", "max (h)"), {}, "is in hours, but"),
        ("from,to,cost,time\n007,end,1,soon\n", None, {"limit": {"time": 3}}, "'soon' is not a number"),
        ("from,to,cost\n", None, {}, "no arcs"),
        (ARCS, None, {"source": None}, "--source .*no arc enters '007'"),
        (ARCS, None, {"sheet": "one"}, "--sheet does not apply"),
        (ARCS, None, {"id_column": "id"}, "--id-column does not apply to a table of arcs without --nodes"),
    ],
    ids=lambda _: "",
)
def test_bad_tables(arcs, nodes, options, message):
    with pytest.raises(InputError, match=message):
        load(arcs, nodes, **options)


def test_parquet():
    load()
    Path("a=[1]").mkdir()
    with duckdb.connect() as connection:
        connection.execute("COPY (FROM read_csv('arcs.csv', types={'time': FLOAT})) TO 'a=[1]/arcs.parquet'")
        connection.execute("COPY (FROM read_csv('nodes.csv')) TO 'nodes.parquet'")
        connection.execute("COPY (SELECT 1 u, 2 v, 0.1::FLOAT AS cost, TIME '08:30' t) TO 'typed.parquet'")
    assert to_document(read("a=[1]/arcs.parquet", nodes="nodes.parquet", **ENDS)) == TWIN
    arcs = to_document(read("typed.parquet", source=1, sink=2))["arcs"]
    assert arcs == [{"tail": 1, "head": 2, "cost": 0.1, "use": {"t": 510}}]
    with pytest.raises(InputError, match="damaged or truncated"):
        load(Path("typed.parquet").read_bytes()[:-9])


def workbook(**cells):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    legs, nodes = book.create_sheet("Legs"), book.create_sheet("Nodes")
    for row in (
        ["Plan"],
        [],
        ["From", "To", "Cost", "Time"],
        ["007", "Montréal", 1234.5, datetime.time(8, 30)],
    ):
        legs.append(row)
    for row in (["Montréal", "end", "-2", 0.25], [], ["007", "end", 1000, datetime.timedelta(minutes=90)]):
        legs.append(row)
    for row in (["id", "opens", "closes"], ["007"], ["Montréal", 510, datetime.time(10)], ["end"]):
        nodes.append(row)
    for reference, value in cells.items():
        nodes[reference] = value
    book.save("arcs.xlsx")
    return book


def test_a_workbook_with_both_tables():
    workbook()
    assert to_document(read("arcs.xlsx", **ENDS)) == TWIN
    assert to_document(read("arcs.xlsx", nodes="arcs.xlsx", sheet="legs", **ENDS)) == TWIN


def test_a_merged_cell_holds_for_each_of_its_rows():
    book = workbook()
    book["Nodes"].merge_cells("C3:C4")
    book.save("arcs.xlsx")
    assert to_document(read("arcs.xlsx", **ENDS))["nodes"][2]["windows"] == {"time": [0, 600]}


def test_two_sheets_of_arcs():
    book = workbook()
    book.copy_worksheet(book["Legs"])
    book.save("arcs.xlsx")
    with pytest.raises(InputError, match="Legs, Legs Copy: choose with --sheet"):
        read("arcs.xlsx", **ENDS)
    assert to_document(read("arcs.xlsx", sheet="Legs Copy", **ENDS)) == TWIN


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"C4": "#DIV/0!"}, "sheet 'Nodes', row 4, column 'closes': '#ERROR' is not a number"),
        ({"C4": "=C3+1"}, "row 4, column 'closes': '#NOT COMPUTED'"),
        ({"C4": datetime.date(2026, 1, 2)}, "'2026-01-02' is not a number"),
        ({"XFD1048576": 1}, "past the limit of 50,000,000 cells"),
    ],
)
def test_cells_that_would_pass_for_no_bound_or_fill_the_memory(cells, message):
    workbook(**cells)
    with pytest.raises(InputError, match=message):
        read("arcs.xlsx", **ENDS)


def test_a_workbook_is_measured_before_it_is_unpacked(monkeypatch):
    workbook()
    with zipfile.ZipFile("arcs.xlsx", "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(10**6))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10**5)
    with pytest.raises(InputError, match="unpacked, the workbook is past the limit"):
        read("arcs.xlsx", **ENDS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-2"])
def test_graphml_from_networkx(encoding):
    graph = nx.DiGraph(**ENDS)
    graph.add_node("007", x=1.5, size=3)
    graph.add_node("Montréal", time_min=510, time_max=600.0)
    for arc in TWIN["arcs"]:
        graph.add_edge(
            arc["tail"], arc["head"], weight=float(arc["cost"]), time=arc["use"]["time"], road="A1"
        )
    nx.write_graphml(graph, "arcs.graphml", encoding=encoding)
    assert to_document(read("arcs.graphml")) == TWIN | {"arcs": [TWIN["arcs"][at] for at in (0, 2, 1)]}


GRAPHML = """<graphml><key id="c" for="edge" attr.name="cost"><default>4</default></key>
<graph edgedefault="undirected"><node id="007"/><node id="end"/>
<edge source="007" target="end"/></graph></graphml>"""


def test_graphml_defaults_and_undirected_edges():
    arcs = load(GRAPHML, None)["arcs"]
    assert arcs == [{"tail": "007", "head": "end", "cost": 4}, {"tail": "end", "head": "007", "cost": 4}]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + GRAPHML, "entities is refused"),
        ('<!DOCTYPE g [<!ENTITY a SYSTEM "nodes.csv">]>' + GRAPHML, "entities is refused"),
        (GRAPHML[:-12], r"line 3, column \d+: .*truncated"),
        ("<a>" * 100_000, "nesting is past the limit"),
        ("<html></html>", "not GraphML"),
        (GRAPHML.replace('<node id="end"/>', '<node id="end"><graph/></node>'), "no nested graphs"),
        (GRAPHML.replace('"end"/></g', '"end"><data key="d">1</data></edge></g'), "edge 1: no <key>"),
        (GRAPHML.replace('target="end"', 'target="ends"'), "edge 1, .*unknown node 'ends'"),
    ],
    ids=lambda _: "",
)
def test_bad_graphml(content, message):
    with pytest.raises(InputError, match=message):
        load(content, None)


@pytest.mark.parametrize(("end", "nodes"), [("t", ("s", "t")), ("Total", ("s", "t", "Total"))])
def test_a_last_row_of_nodes_holds_totals_unless_an_arc_names_it(tmp_path, end, nodes):
    (tmp_path / "arcs.csv").write_text(f"from,to,cost\ns,t,1\ns,{end},1\n")
    (tmp_path / "nodes.csv").write_text("id,demand\ns,0\nt,4\nTotal,4\n")
    options = {"nodes": tmp_path / "nodes.csv", "source": "s", "sink": "t", "limit": {"demand": 9}}
    assert read(tmp_path / "arcs.csv", **options).nodes == nodes
