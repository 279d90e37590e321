"""The same network gives the same answer, or the same refusal, however it is held."""

import datetime
import io
import math
import sys

import networkx as nx
import pandas as pd
import polars as pl
import pytest

import explorer
from explorer import InputError

# The way through a costs 2 and reaches a at time 70. The other costs 9.
ARCS = [
    ("s", "a", {"cost": 1, "time": 70}),
    ("a", "t", {"cost": 1, "time": 1}),
    ("s", "t", {"cost": 9, "time": 1}),
]
FORMS = ["csv", "pandas", "polars", "networkx", "graphml"]


def read(form, nodes=None, arcs=None, **options):
    """`nodes` has attributes by node, and `arcs` a list of values by attribute."""
    edges = [(tail, head, dict(data)) for tail, head, data in ARCS]
    for name, values in (arcs or {}).items():
        for (_, _, data), value in zip(edges, values, strict=True):
            data.pop(name, None) if value is None else data.update({name: value})
    nodes, options = {"s": {}, "a": {}, "t": {}} | (nodes or {}), {"source": "s", "sink": "t"} | options
    if form in ("networkx", "graphml"):
        graph = nx.DiGraph()
        graph.add_nodes_from(nodes.items())
        graph.add_edges_from(edges)
        if form == "networkx":
            return explorer.Instance.from_networkx(graph, **options)
        for data in (*graph.nodes.values(), *graph.edges.values()):
            data.update({name: str(value) for name, value in data.items()})
        return explorer.read(io.StringIO("\n".join(nx.generate_graphml(graph))), **options)
    rows = (
        [{"from": tail, "to": head, **data} for tail, head, data in edges],
        [{"id": id, **data} for id, data in nodes.items()],
    )
    if form == "polars":
        tables = [pl.DataFrame(each, strict=False) for each in rows]
    else:
        tables = [pd.DataFrame(each, dtype=object) for each in rows]
        tables = [io.StringIO(each.to_csv(index=False)) for each in tables] if form == "csv" else tables
    return explorer.read(tables[0], nodes=tables[1], **options)


def at(hour):
    return datetime.datetime(2026, 3, 1, hour)


HONOURED = [
    *(({"a": {name: 60}}, {}, {}, 9) for name in ("time_upper", "latest", "upper", "Deadline", "maxTime")),
    *(
        ({"a": {"time_window": cell}}, {}, {}, 9)
        for cell in ((0, 60), [0, 60], "0-60", "00:00 to 01:00", "[0; 1 h]")
    ),
    ({"a": {"hours": "0:00-1:00"}}, {}, {}, 9),
    ({"a": {"time": "0-60"}}, {}, {}, 9),
    ({"a": {"slot": "0-60"}}, {}, {"window": {"time": ("slot", "slot")}}, 9),
    ({"a": {"tw": (0, 70)}}, {}, {}, 2),
    ({"a": {"latest": 70}, "t": {"time_upper": 70}}, {}, {}, 9),
    ({"a": {"service_time": 30}}, {}, {"limit": {"time": 100}}, 9),
    ({"a": {"service_time": 30, "latest": 70}}, {}, {}, 2),
    ({"s": {"Service (min)": 30}, "a": {"latest": 99}}, {}, {}, 9),
    ({"a": {"time": 30, "latest": 99}}, {}, {}, 9),
    ({"s": {"time": 5}, "a": {"time": 75}}, {}, {"limit": {"time": 71}}, 2),
    ({"a": {"cost": 20}}, {}, {}, 9),
    ({"a": {"cost": 20, "time": 30, "latest": 70}}, {}, {"ignore": ["cost", "time"]}, 2),
    ({"s": {"cost": 100}, "a": {"cost": 3}, "t": {"cost": 10}}, {}, {}, 115),
    ({"a": {"cost": math.inf}}, {}, {}, 9),
    *(({"a": {"demand": 5}}, {}, {"limit": {name: 4}}, 9) for name in ("demand", "load", "capacity")),
    ({"a": {"demand": 5, "load_max": 4}}, {}, {}, 9),
    ({"a": {"demand": 3}}, {"load": [1, 1, 0]}, {"limit": {"load": 4}}, 9),
    ({"a": {"demand": 3}}, {"load": [3, 0, 0]}, {"limit": {"load": 4}}, 2),
    ({"s": {"earliest": at(8)}, "a": {"latest": at(9)}}, {}, {}, 9),
    ({"s": {"earliest": at(8)}}, {}, {"limit": {"time": at(9)}}, 9),
    ({"s": {"earliest": "2026-02-28 23:30"}, "a": {"latest": "2026-03-01T00:40"}}, {}, {}, 2),
    *(({"a": {"latest": huge}}, {}, {}, 2) for huge in (sys.maxsize, sys.float_info.max, 1e30, "none")),
    ({"a": {"earliest": -sys.maxsize}, "s": {"earliest": -sys.maxsize}}, {}, {"limit": {"time": 60}}, 9),
    ({}, {}, {"limit": {"time": sys.maxsize}}, 2),
    ({}, {"time": ["70 min", "60 s", "0.1 h"]}, {"limit": {"time": "1 h"}}, 9),
    ({}, {"time": ["70 s", "1 s", "1 s"]}, {"limit": {"time": 60}}, 9),
    ({}, {"time": [datetime.timedelta(minutes=m) for m in (70, 1, 1)]}, {"limit": {"time": 60}}, 9),
    ({}, {"length": ["900 m", "200 m", "5 m"]}, {"limit": {"length": "1 km"}}, 9),
    ({}, {"cost": [math.inf, 1.0, 9.0]}, {}, 9),
    (
        {},
        {"osmid": ["5", "[6, 7]", "8"], "lanes": ["2", "2;3", "1"], "toll": ["1", "n/a", "2"]},
        {"limit": {"time": 60}},
        9,
    ),
    ({"a": {"x": "east", "y": 2, "name": "A", "street_count": 3}}, {}, {"limit": {"time": 60}}, 9),
    ({"a": {"time_uper": 60}}, {}, {"ignore": ["time_uper"]}, 2),
    ({"far": {"latest": 5}, "a": {"latest": 60}}, {}, {}, 9),
    ({}, {}, {"weight": "time", "limit": {"time": 60}}, 1),
]
REFUSED = [
    ({"a": {"time_uper": 60}}, {}, {}, "did you mean 'time_upper'"),
    ({"a": {"time_lower": 0, "timeupper": 60}}, {}, {}, "did you mean 'time_upper'"),
    ({"a": {"dedline": "01:00"}}, {}, {}, "did you mean 'deadline'"),
    ({"a": {"tme_max": 60}}, {}, {}, "did you mean 'time'"),
    ({"a": {"servce_time": 30}}, {}, {}, "did you mean 'service_time'"),
    ({"a": {"time_lower": 0, "time_b": 60}}, {}, {}, "may be the other bound"),
    ({"a": {"slot": "0-60"}}, {}, {}, "looks like a window"),
    ({"a": {"time_windows": "0-10, 20"}}, {}, {}, "expected a window"),
    ({"a": {"latest": 60, "deadline": 80}}, {}, {}, "gives another upper bound"),
    ({"a": {"latest": "2026-03-01"}}, {}, {}, "a date needs a time"),
    ({"a": {"earliest": "1/3/2026 8:00", "latest": "2/3/2026 8:00"}}, {}, {}, "its day or its month first"),
    ({"a": {"time_budget": 60}}, {}, {}, "did you mean 'time_upper'"),
    ({"a": {"interval": "0..60"}}, {}, {}, "looks like a window"),
    ({"s": {"time": 5}, "a": {"time": 60}}, {}, {"limit": {"time": 99}}, "may be a moment"),
    ({"a": {"collect": 4}}, {}, {}, "looks like a constraint"),
    ({"tt": {"latest": 60}}, {}, {}, "no arc names node 'tt'"),
    ({}, {}, {"limit": {"tme": 60}}, "nothing uses it: .*did you mean 'time'"),
    ({}, {}, {"resources": ["tme"], "limit": {"tme": 60}}, "did you mean 'time'"),
    ({}, {"time": [None, 1, 1], "tme": [70, None, None]}, {"limit": {"time": 60}}, "did you mean 'time'"),
    ({}, {"time_upper": [60, None, None]}, {"limit": {"time": 99}}, "only nodes have those"),
    ({}, {"closed": [True, False, False]}, {}, "infinite cost"),
    ({}, {"length": [900, 200, 5]}, {"limit": {"length": "1 km"}}, "has no known unit"),
    ({}, {"time": ["70 kg", "1 min", "1 min"]}, {"limit": {"time": 60}}, "is in kg"),
    ({}, {}, {"ignore": ["tme"]}, "--ignore: unknown column 'tme'"),
]


@pytest.mark.parametrize("form", FORMS)
def test_what_is_honoured(form, subtests):
    for nodes, arcs, options, cost in HONOURED:
        with subtests.test(str((nodes, arcs, options))):
            assert explorer.solve(read(form, nodes, arcs, **options), "apd").cost == cost


@pytest.mark.parametrize("form", FORMS)
def test_what_is_refused(form, subtests):
    for nodes, arcs, options, message in REFUSED:
        with subtests.test(str((nodes, arcs, options))), pytest.raises(InputError, match=message):
            read(form, nodes, arcs, **options)


@pytest.mark.parametrize("form", FORMS)
def test_a_name_in_two_spellings_is_one_column_or_an_error(form):
    spelt = {"time": [None, 1, 1], "Time": [70, None, None]}
    if form in ("networkx", "graphml"):
        assert explorer.solve(read(form, {}, spelt, resources=["time"], limit={"time": 60}), "apd").cost == 9
    else:
        with pytest.raises(InputError, match=r"did you mean 'time'|2 columns are named 'time'"):
            read(form, {}, spelt, resources=["time"], limit={"time": 60})


@pytest.mark.parametrize("form", FORMS)
def test_coordinates_and_the_notices(form, caplog):
    instance = read(form, {"a": {"lon": 1.5, "lat": 2, "latest": 60, "colour": "red"}})
    assert instance.coordinates[instance.nodes.index("a")].tolist() == [1.5, 2]
    assert "cost 'cost'; resources: time" in caplog.text
    assert "'latest' (upper bound of time); ignored: 'colour'" in caplog.text
