"""pgRouting's tables, two-way tables, lists without a header, TNTP and DIMACS."""

import io

import pytest

import explorer
from explorer import InputError

TNTP = """<NUMBER OF ZONES> 2
<NUMBER OF NODES> 4
<FIRST THRU NODE> 3
<NUMBER OF LINKS> 4
<ORIGINAL HEADER>~ Tail Head
<END OF METADATA>

~ \tInit node \tTerm node \tCapacity \tLength \tFree Flow Time \tB\tPower\tSpeed limit \tToll \tType\t;
\t1\t2\t900\t1\t1\t0.15\t4\t0\t0\t1\t;
\t2\t4\t900\t1\t1\t0.15\t4\t0\t0\t1\t;
\t1\t3\t900\t2\t5\t0.15\t4\t0\t0\t1\t;
\t3\t4\t900\t3\t6\t0.15\t4\t0\t7\t1;
"""
DIMACS = "c lengths\np sp 3 3\nc arcs\na 1 2 3\na 2 3 4\na 1 3 9\n"


def read(text, source=1, sink=3, **options):
    return explorer.read(io.StringIO(text), source=source, sink=sink, **options)


def arcs(instance):
    ends = ([instance.nodes[node] for node in each] for each in (instance.tail, instance.head))
    return [(*own, *use) for *own, use in zip(*ends, instance.cost, instance.use, strict=True)]


def test_each_reverse_column_serves_the_arcs_back():
    text = "gid,source,target,length,cost,reverse_cost,cost_s,reverse_cost_s\n"
    text += "7,1,2,5,4,6,40,60\n8,2,3,7,-1,2,-1,20\n"
    assert arcs(read(text)) == [(1, 2, 4, 5, 40), (2, 1, 6, 5, 60), (3, 2, 2, 7, 20)]
    by_length = read(text, cost_column="length", resources=["cost_s"])
    assert arcs(by_length) == [(1, 2, 5, 40), (2, 1, 5, 60), (3, 2, 7, 20)]
    assert arcs(read("source,target,cost,reverse_cost\n1,3,-1,2\n", ignore=["reverse_cost"])) == [(1, 3, -1)]


def test_two_way_rows_but_for_one_way_streets():
    text = "from,to,cost,oneway\n1,2,4,no\n2,3,5,True\n"
    assert arcs(read(text, two_way=True)) == [(1, 2, 4), (2, 3, 5), (2, 1, 4)]


@pytest.mark.parametrize(
    "text", ["1,2,4,9\n2,3,5,8\n", "% a graph\n# two, arcs\n1\t2  4 9\n\n 2 3 5 8", "1;2;4;9\n2;3;5;8"]
)
def test_a_list_without_a_header(text):
    assert arcs(read(text, columns=["u", "v", "weight", "time"])) == [(1, 2, 4, 9), (2, 3, 5, 8)]


def test_a_row_of_units():
    instance = read(
        "from,to,cost,time\n-,-,EUR,h\n1,3,4,1:30\n", nodes=io.StringIO("id,latest\n,(h)\n1,\n3,2\n")
    )
    assert (arcs(instance), instance.upper[1, 0]) == ([(1, 3, 4, 1.5)], 2)


def test_a_row_of_totals_that_sums_the_ids_too():
    assert arcs(read("id,from,to,cost\n1,1,2,4\n2,0,1,5\nTotal,1,3,9\n", sink=2)) == [(1, 2, 4), (0, 1, 5)]


def test_tntp_lets_no_path_through_a_zone():
    instance = read(TNTP, sink=4, nodes=io.StringIO("Node X Y ;\n1 0 0 ;\n2 1 0 ;\n3 0 1 ;\n4 1 1 ;\n"))
    assert instance.resources == ("length", "toll")
    assert arcs(instance) == [(1, 2, 1, 1, 0), (1, 3, 5, 2, 0), (3, 4, 6, 3, 7)]
    assert instance.coordinates.tolist() == [[0, 0], [1, 0], [0, 1], [1, 1]]


def test_a_zone_is_the_source_also_as_a_float():
    """A row of a DataFrame of trips gives its ids so."""
    assert arcs(read(TNTP, source=1.0, sink=4)) == arcs(read(TNTP, sink=4))


@pytest.mark.parametrize("sink", [3, "3", 3.0])
def test_a_limit_below_the_sinks_window_is_refused_however_the_sink_is_named(sink):
    nodes = io.StringIO("id,earliest\n1,0\n3,50\n")
    with pytest.raises(InputError, match="below the lower bound 50 of node 3"):
        read("from,to,cost,time\n1,3,4,1\n", sink=sink, nodes=nodes, limit={"time": 10})


def test_dimacs_with_a_resource_and_coordinates():
    times, points = DIMACS.replace(" 9", " 1"), "p aux sp co 3\nv 1 -7 4\nv 2 -8 5\nv 3 -9 6\n"
    instance = read(
        DIMACS, resource_file={"time": io.StringIO(times)}, nodes=io.StringIO(points), limit={"time": 5}
    )
    assert explorer.solve(instance, "apd").cost == 9
    assert instance.coordinates[2].tolist() == [-9, 6]


def test_format_overrides_a_wrong_guess():
    text = "<from>,<to>,cost\n1,3,4\n"
    with pytest.raises(InputError, match="XML is not valid"):
        read(text)
    assert arcs(read(text, format="csv")) == [(1, 3, 4)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("source,target,cost,reverse_cost\n1,3,1,1\n", {"two_way": True}, "--two-way does not apply"),
        ("from,to,cost,oneway\n1,3,1,-1\n", {"two_way": True}, "line 2, column 'oneway': expected yes or no"),
        ("1 2 4\n2 3 5\n", {}, "--columns from,to,cost"),
        ("a,b,4\nb,c,5\n", {}, "--columns from,to,cost"),
        ("1 2 4\n2 3 5\n", {"columns": ["u", "v"]}, "names 2 columns, and the first row is '1 2 4'"),
        (TNTP.rpartition("\t3\t4")[0], {}, "declares 4 links and has 3"),
        (TNTP.replace("\t5\t", "\tfive\t"), {}, "line 11, column 'Free Flow Time': 'five' is not a number"),
        ("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 6\n<END OF METADATA>\n", {}, "a file of trips"),
        (DIMACS[:-8], {}, "declares 3 lines of 'a' and has 2"),
        (DIMACS.replace("a 2 3", "a 2 4"), {}, "line 5: unknown node 4"),
        (DIMACS + "n 1 s\n", {}, "line 7: expected 'a'"),
        (
            DIMACS,
            {"resource_file": {"time": io.StringIO(DIMACS.replace("a 2 3", "a 3 2"))}},
            "time: line 5: this is not the arc",
        ),
        (DIMACS, {"format": "parquet"}, "--format says parquet, but this is text"),
        (DIMACS, {"format": "dimac"}, "did you mean 'dimacs'"),
    ],
    ids=lambda _: "",
)
def test_bad_files(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


def test_no_path_passes_through_a_zone_that_is_another_source(tmp_path):
    links = "".join(
        f"{tail} {head} 9 1 {time} ;\n" for tail, head, time in ((1, 4, 1), (4, 2, 1), (2, 3, 1), (4, 3, 5))
    )
    header = "<NUMBER OF LINKS> 4\n<FIRST THRU NODE> 4\n<END OF METADATA>\n"
    header += "~ init_node term_node capacity length free_flow_time ;\n"
    (file := tmp_path / "zones.tntp").write_text(header + links)
    assert explorer.solve(explorer.read(file, source=[1, 2], sink=3), via=4).path == [1, 4, 3]
