"""Decimals are read exactly, and what is rounded never loses a feasible path."""

import json
import random
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from stored import chain

import explorer
from explorer import Instance
from explorer.formats import dumps
from explorer.formats.document import from_document
from explorer.model.fixed import SCALE, Converter, to_millionths
from explorer.model.numeric import amounts

LIMIT = "999999999998.000001"
GRAPHML = """<graphml><key id="c" for="edge" attr.name="cost"/><key id="w" for="edge" attr.name="w"/>
<key id="u" for="node" attr.name="w_upper"/><graph edgedefault="directed"><node id="source"/>
<node id="sink"><data key="u">LIMIT</data></node>
<edge source="source" target="sink"><data key="c">1</data><data key="w">USE</data></edge>
<edge source="source" target="sink"><data key="c">5</data><data key="w">0</data></edge></graph></graphml>"""
JSON = """{"resources": ["w"], "source": 0, "sink": 1, "windows": {"w": [0, LIMIT]},
"arcs": [{"tail": 0, "head": 1, "cost": 1, "use": {"w": USE}}, {"tail": 0, "head": 1, "cost": 5}]}"""
FORMS = {
    "json": JSON,
    "json with Infinity": JSON.replace('"sink": 1,', '"sink": 1, "nodes": [NODES],').replace(
        "NODES", '{"id": 0, "windows": {"w": [0, Infinity]}}, {"id": 1}'
    ),
    "a reset": JSON.replace("USE", '{"reset": USE}'),
    "points": JSON.replace("USE", '{"points": [[0, USE]]}'),
    "graphml": GRAPHML,
    "or-library": "2 2 1\n0\nLIMIT\n0\n0\n1 2 1 USE\n1 2 5 0\n",
    "csv": "from,to,cost,w\nsource,sink,1,USE\nsource,sink,5,0\n",
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("use", "cost"), [(LIMIT, 1), ("999999999998.000002", 5), ("9.99999999998000002e11", 5)]
)
def test_the_last_digit_counts_in_every_format_and_is_written_back(tmp_path, form, use, cost):
    file, copy = tmp_path / "network", tmp_path / "copy.json"
    file.write_text(FORMS[form].replace("USE", use).replace("LIMIT", LIMIT))
    instance = explorer.read(file, **{"limit": {"w": Decimal(LIMIT)}} if form == "csv" else {})
    copy.write_text(dumps(instance))
    for each in (instance, explorer.read(copy), Instance.from_networkx(instance.to_networkx())):
        assert explorer.solve(each).cost == cost


def test_a_nodes_use_is_added_exactly(tmp_path):
    (tmp_path / "network").write_text("2 2 1\n0\n20000000000\n0.000001\n0\n1 2 1 20000000000\n1 2 5 0\n")
    assert explorer.solve(explorer.read(tmp_path / "network")).cost == 5


@pytest.mark.parametrize(("least", "cost"), [("20000000000.000001", 1), ("20000000000.000002", None)])
def test_the_last_digit_of_a_minimum(least, cost):
    arc = ("s", "t", 1, Decimal("20000000000.000001"))
    assert (
        explorer.solve(from_document(chain(arc, limit=None) | {"at_least": {"time": Decimal(least)}})).cost
        == cost
    )


@pytest.mark.parametrize(
    ("value", "down", "up"),
    [
        (0.29999999999999993, 300000, 300000),
        (0.1 + 0.2, 300000, 300000),
        (100.3 - 100, 300000, 300000),
        (10.0000006, 10000000, 10000001),
        (-10.0000004, -10000001, -10000000),
        (1e-9, 0, 1),
        (1700000000.3, 1700000000300000, 1700000000300000),
        (1000000000.0000006, 10**15, 10**15 + 1),
        (Decimal("20000000000.0000006"), 2 * 10**16, 2 * 10**16 + 1),
    ],
)
def test_the_rule(value, down, up):
    for upward, expected in ((False, down), (True, up)):
        assert Converter(quiet=True)(amounts([value], ""), str, up=upward).tolist() == [expected]
        assert to_millionths(value, up=upward) == expected


@given(st.decimals(-999_999_999_999, 999_999_999_999, places=7), st.booleans())
def test_text_rounds_as_exact_arithmetic_does(value, up):
    from explorer.model.fixed import from_text

    (found,) = Converter(quiet=True)(amounts([from_text(str(value))], ""), str, up=up).tolist()
    assert 0 <= (found - Fraction(value) * SCALE) * (1 if up else -1) < 1


@pytest.mark.slow
def test_the_length_that_networkx_reports_is_a_limit_that_a_path_meets():
    rng = random.Random(1)
    streets = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12)).to_directed()
    for _, _, data in streets.edges(data=True):
        data.update(cost=rng.random(), length=rng.uniform(5, 300))
    for _ in range(40):
        source, sink = rng.sample(list(streets), 2)
        shortest, path = nx.single_source_dijkstra(streets, source, sink, weight="length")
        for limit, expected in ((shortest, path), (shortest - 1e-6 * (len(path) + 1), None)):
            instance = Instance.from_networkx(streets, source, sink, limit={"length": limit})
            assert explorer.solve(instance, "auto").path == expected


@pytest.mark.parametrize("use", [10.0000006, lambda time: time + 10.0000006, "0:00:40"])
def test_uses_that_round_do_not_add_up_to_more(use):
    arcs = [(tail, head, 1, use) for tail, head in pairwise(range(31))]
    limit = 20 if use == "0:00:40" else 300.000018
    assert explorer.solve(from_document(chain(*arcs, limit=limit))).cost == 30


@pytest.mark.parametrize(("least", "cost"), [(300.000018, 30), (300.0001, None)])
def test_a_minimum_allows_for_what_the_uses_lost(least, cost):
    line = [(tail, head, 1, 10.0000006) for tail, head in pairwise(range(31))]
    laps = [(0, 1, 0, 0), (1, 1, 1, 10.0000006), (1, 2, 0, 0)]
    for arcs in (line, laps):
        assert (
            explorer.solve(from_document(chain(*arcs, limit=301) | {"at_least": {"time": least}})).cost
            == cost
        )


def test_the_store_keeps_every_digit_of_a_path(tmp_path):
    arcs = ("s", "a", 1, 10**11), ("a", "b", 1, 0.00001), ("b", "t", 1, 0.99999)
    explorer.solve(from_document(chain(*arcs, limit=10**11 + 1)), store=tmp_path / "runs.duckdb")
    db = explorer.open(tmp_path / "runs.duckdb")
    assert db.sql("SELECT resources FROM _path_steps WHERE step = 2") == [
        {"resources": [Decimal("100000000000.00001")]}
    ]
    assert json.loads(dumps(db.instance(1)))["arcs"][1]["use"] == {"time": 0.00001}


@pytest.mark.parametrize("bounds", [{"lower": -2e12}, {"lower": float("-inf")}, {"at_least": {"r0": -2e12}}])
def test_a_bound_that_a_path_could_reach_is_not_taken_for_none(bounds):
    with pytest.raises(explorer.InputError, match="999,999,999,999"):
        Instance.from_arrays([0, 1, 2], [1, 2, 3], [1] * 3, [-9e11] * 3, source=0, sink=3, **bounds)


def test_a_path_joined_from_two_halves_may_not_pass_the_range():
    """The cheapest path uses 1.5e12, so it breaks a limit that is too large to be held."""
    tail, head, cost = [0, 2, 4, 0, 1, 1], [1, 5, 1, 4, 4, 2], [-4, 7, -4, -1, 3, -1]
    use = [[1e11, 1], [3e11, 4], [4e11, 1], [6e11, 1], [1e11, 2], [2e11, 4]]
    instance = Instance.from_arrays(
        tail, head, cost, use, source=0, sink=5, upper=[1.3e12, 30], elementary=True
    )
    with pytest.raises(explorer.InputError, match="passes the limit"):
        explorer.solve(instance, "auto")
