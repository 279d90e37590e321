"""Vehicle routing from its own files."""

import csv
import itertools
import math
from pathlib import Path

import pytest
import samples
import vrplib
from commands import explorer, parsed

from explorer import InputError, colgen


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("toy.txt").write_text(samples.SOLOMON)
    Path("toy.vrp").write_text(CVRP)
    Path("toy.sppcc").write_text(samples.SPPCC)


POINTS = [(9, 1), (5, 5), (0, 0), (1, 9), (8, 8), (9, 3)]
DEMANDS = [4, 0, 5, 3, 4, 2]
CVRP = "\n".join(
    [
        "NAME : toy\nTYPE : CVRP\nDIMENSION : 6\nEDGE_WEIGHT_TYPE : EUC_2D\nCAPACITY : 9\nNODE_COORD_SECTION",
        *(f"{node} {x} {y}" for node, (x, y) in enumerate(POINTS, 1)),
        "DEMAND_SECTION",
        *(f"{node} {demand}" for node, demand in enumerate(DEMANDS, 1)),
        "DEPOT_SECTION\n2\n-1\nEOF\n",
    ]
)


def length(route):
    return sum(round(math.dist(POINTS[a], POINTS[b])) for a, b in itertools.pairwise([1, *route, 1]))


def cheapest(vehicles):
    """Over every order of the customers, cut in every way."""
    plans = (
        [order[a:b] for a, b in itertools.pairwise([0, *cuts, 5])]
        for order in itertools.permutations([0, 2, 3, 4, 5])
        for cuts in itertools.combinations(range(1, 5), vehicles - 1)
    )
    fitting = (plan for plan in plans if all(sum(DEMANDS[k] for k in route) <= 9 for route in plan))
    return min((sum(map(length, plan)) for plan in fitting), default=None)


@pytest.mark.parametrize("vehicles", range(1, 7))
def test_vehicles_asks_for_exactly_so_many(vehicles):
    found = colgen.solve(colgen.read("toy.vrp", vehicles=vehicles))
    assert found.objective == cheapest(vehicles)
    assert (found.status, len(found.schedules)) == (
        ("optimal", vehicles) if found.objective else ("infeasible", 0)
    )


def test_the_file_s_own_fleet_is_a_limit_and_is_told():
    Path("one.vrp").write_text(CVRP.replace("CAPACITY", "VEHICLES : 1\nCAPACITY"))
    result = explorer("colgen one.vrp --no-store")
    assert "Vehicles: at most 1 " in result.stderr and "infeasible" in result.stdout
    assert "Vehicles: any number" in explorer("colgen toy.vrp --no-store").stderr
    assert (
        colgen.read("toy.txt").networks[0].fleet[1] == vrplib.read_instance("toy.txt", "solomon")["vehicles"]
    )


def test_the_routes_are_written_as_cvrplib_numbers_them():
    answer = parsed("colgen toy.vrp --no-store -o toy.sol")
    written = vrplib.read_solution("toy.sol")
    assert sorted(itertools.chain(*written["routes"])) == [0, 2, 3, 4, 5]
    assert sum(map(length, written["routes"])) == written["cost"] == answer["objective"]
    assert explorer("colgen toy.vrp --no-store -o -").stdout == Path("toy.sol").read_text()
    assert "is not written" in explorer("colgen toy.vrp --vehicles 1 --no-store -o none.sol").stderr
    assert not Path("none.sol").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("toy.sppcc", "it is a pricing problem"),
        ("toy.vrp --vehicles 0", "--vehicles must be a whole number"),
        ("toy.vrp --crews 2", "--crews does not apply to a routing file"),
        ("toy.txt --customers 9", "the file's customers end here"),
        ("toy.vrp -o toy.vrp", "would replace toy.vrp"),
        ("toy.vrp --lp-only -o toy.sol", "-o writes routes"),
        ("shifts.json -o toy.sol", "-o writes routes"),
        ("shifts.json --vehicles 2", "--vehicles does not apply"),
    ],
)
def test_bad_input_is_refused_before_solving(line, message):
    explorer("generate vehicles --tasks 3 -o shifts.json")
    assert message in explorer(f"colgen {line}", 2).stderr
    assert not Path("explorer.duckdb").exists()


def test_a_customer_that_no_vehicle_can_carry_is_named():
    Path("heavy.vrp").write_text(CVRP.replace("\n3 5\n", "\n3 50\n"))
    with pytest.raises(InputError, match="no network can cover task 3"):
        colgen.solve(colgen.read("heavy.vrp"))


@pytest.mark.parametrize("name", ["E-n13-k4", "P-n16-k8", pytest.param("A-n32-k5", marks=pytest.mark.slow)])
def test_cvrplib_files_give_their_optima(data, name):
    with (data / "cvrplib" / "optima.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["file"] == f"{name}.vrp")
    found = colgen.solve(
        colgen.read(data / "cvrplib" / row["file"], vehicles=int(row["vehicles"])), branch_time=300
    )
    assert (found.status, found.objective) == ("optimal", int(row["integer_optimum"]))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "customers"), [("R102", 25), ("RC101", 25), ("C104", 25), ("R201", 25), ("R101", 100)]
)
def test_solomon_s_files_give_their_optima(data, name, customers):
    with (data / "solomon" / "optima.csv").open() as file:
        row = next(row for row in csv.reader(file) if row[:2] == [f"{name}.txt", str(customers)])
    found = colgen.solve(colgen.read(data / "solomon" / row[0], customers=customers), branch_time=300)
    assert (found.status, found.objective) == ("optimal", pytest.approx(float(row[2])))
    if row[3]:
        assert found.lp_objective == pytest.approx(float(row[3]))
    else:
        assert found.lp_objective <= float(row[2]) + 1e-6


def test_read_takes_ng_and_refuses_what_it_does_not_know():
    problem = colgen.read("toy.vrp", ng=1)
    assert problem.networks[0].instance.neighbours[1] == [6]
    assert colgen.solve(problem).objective == min(filter(None, map(cheapest, range(1, 6))))
    with pytest.raises(InputError, match="unknown option 'vehicle'; did you mean 'vehicles'"):
        colgen.read("toy.vrp", vehicle=2)
    explorer("generate vehicles --tasks 3 -o shifts.json")
    assert "--ng does not apply" in explorer("colgen shifts.json --ng 2", 2).stderr
