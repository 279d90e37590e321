"""Networks that are `like` an earlier one."""

import json
import math

import pytest
from repository import FIXTURES
from test_answers import network
from test_forgeries import failed
from test_prices_and_links import read

import explorer
from explorer import InputError, colgen
from explorer.formats.master.problems import dumps
from explorer.model.instance import constraints_of
from explorer.model.master.problem import rows_of
from explorer.solvers.network.prepared import prepare
from explorer.store.colgen_reading import stored_problem
from explorer.store.colgen_writing import problem_hash
from explorer.store.reading import connect

NURSES = FIXTURES / "nurses.json"


def written_out():
    """The fixture, with a copy of the arcs for each nurse."""
    document = json.loads(NURSES.read_text())
    ann, bo, cy = (
        json.loads(NURSES.read_text())["networks"][0] | {"name": name} for name in ("Ann", "Bo", "Cy")
    )
    for arc in bo["arcs"]:
        arc["cost"] = "inf" if arc["head"] == "Tue" else arc["cost"]
    cy |= {"windows": {"hours": [0, 8]}, "fleet": [0, 1]}
    return document | {"networks": [ann, bo, cy]}


def test_like_states_the_same_problem_as_copies_do_and_is_written_back(tmp_path):
    problem = colgen.read(NURSES)
    written = json.loads(dumps(problem))
    assert [each.get("like") for each in written["networks"]] == [None, "Ann", "Ann"]
    assert {problem_hash(read(each, tmp_path)) for each in (written, written_out())} == {
        problem_hash(problem)
    }


def test_what_is_equal_is_shared():
    problem = colgen.read(NURSES)
    ann, bo, cy = (each.instance for each in problem.networks)
    assert prepare(ann) is prepare(bo) is not prepare(cy)
    assert ann.cost is cy.cost and constraints_of(ann).use is constraints_of(cy).use
    assert len({id(each.value) for each in rows_of(problem).coefficients}) == 1


def test_the_store_holds_the_coefficients_once(tmp_path):
    found = colgen.solve(problem := colgen.read(NURSES), store=(db := tmp_path / "db"))
    assert (found.status, found.objective) == ("optimal", 54)
    assert explorer.open(db).sql("SELECT DISTINCT network_id FROM _colgen_own_coefficients") == [
        {"network_id": 0}
    ]
    assert explorer.open(db).check(1).passed
    with connect(db) as connection:
        assert problem_hash(stored_problem(connection, 1)) == problem_hash(problem)
    assert "problem" in failed(db, tmp_path, "UPDATE _colgen_networks SET coefficients_of = NULL")


@pytest.mark.filterwarnings("error")
def test_bases_share_arcs_between_their_own_ends_and_each_gets_the_flags_charge(tmp_path):
    ends = [("N", "a", 1), ("a", "n", 1), ("S", "b", 2), ("b", "s", 2), ("N", "b", 9), ("b", "n", 9)]
    arcs = [{"tail": tail, "head": head, "cost": cost} for tail, head, cost in ends]
    north = {"name": "north", "source": "N", "sink": "n", "arcs": arcs}
    south = {"name": "south", "like": "north", "source": "S", "sink": "s"}
    assert colgen.solve(read({"tasks": ["a", "b"], "networks": [north, south]}, tmp_path)).objective == 6
    assert colgen.solve(colgen.read(tmp_path / "problem.json", charge="100")).objective == 206


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"like": "An"}, "like: unknown earlier network 'An'"),
        ({"like": "Ann", "arcs": []}, "with 'like' it has the arcs of 'Ann'"),
        (
            {"like": "Ann", "costs": [{"tail": "Tue", "head": "Mon", "cost": 1}]},
            "no arc fits tail 'Tue' and head",
        ),
        ({"like": "Ann", "costs": [{"cost": 1}]}, "say which arcs"),
        ({"like": "Ann", "nodes": [{"id": "Sun"}]}, "unknown node 'Sun'"),
        ({"like": "Ann", "windows": {"ours": [0, 1]}}, "unknown resource 'ours'"),
        ({"source": "start", "sink": "end"}, "the key 'arcs' is missing"),
        ({"source": "start", "sink": "end", "arcs": [], "costs": []}, "which 'like' must name"),
    ],
)
def test_a_bad_likeness_is_refused(tmp_path, own, message):
    document = json.loads(NURSES.read_text())
    document["networks"][1] = own
    with pytest.raises(InputError, match=rf"networks\[1\]: .*{message}"):
        read(document, tmp_path)


def test_like_in_python():
    arcs = [("o", "a", 5, 1), ("o", "b", 5, 1), ("a", "b", 0, 1), ("a", "d", 0, 0), ("b", "d", 0, 0)]
    first = network(arcs, fleet=(0, 0))
    short = first.like(network(arcs, "short", upper=1).instance, fleet=(0, 1))
    cheap = first.like("cheap", fleet=(0, 1), cost=[math.inf, 1, 0, 0, 0])
    assert short.instance.cost is first.instance.cost and prepare(cheap.instance) is prepare(first.instance)
    assert colgen.solve(colgen.Problem("ab", [first, short, cheap])).objective == 6
    with pytest.raises(InputError, match="their nodes or their arcs differ"):
        first.like(network(arcs[1:], "other").instance)
