"""Each worked task runs as its page has it, and gives the answers of an exhaustive search or the published
ones."""

import csv
import json
import math

import networkx as nx
import pytest
from rational import minimise
from repository import FIXTURES
from transcripts import PUBLIC, ROOT, TASKS, assert_true, python_in, read, sections

import explorer


def task(title):
    (text,) = (each for each in sections(read(TASKS)) if each.startswith(f"## {title}\n"))
    return text


def stored(folder):
    return explorer.open(folder / "explorer.duckdb")


def run_python(text, monkeypatch):
    monkeypatch.chdir(ROOT)
    (code,) = python_in(text)
    exec(code, names := {})
    return names


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def trips():
    """The time and the length of every way from the station to the hospital."""
    town = nx.DiGraph()
    for row in rows_of(FIXTURES / "streets.csv"):
        street = {"time": int(row["time (s)"]), "length": int(row["length (m)"])}
        town.add_edge(row["from"], row["to"], **street)
        if row["oneway"] == "no":
            town.add_edge(row["to"], row["from"], **street)
    paths = nx.all_simple_paths(town, "station", "hospital")
    return {(nx.path_weight(town, path, "time"), nx.path_weight(town, path, "length")) for path in paths}


def routes():
    """Every feasible route of deliveries.txt, with its distance in tenths."""
    lines = (FIXTURES / "deliveries.txt").read_text(encoding="utf-8").splitlines()
    capacity = int(lines[4].split()[1])
    _, x, y, demand, ready, due, service = zip(*(map(int, line.split()) for line in lines[9:]), strict=True)

    def extend(route, distance, time, load):
        last = route[-1]
        for node in {*range(len(x))} - {*route[1:], last}:
            leg = math.isqrt(100 * ((x[last] - x[node]) ** 2 + (y[last] - y[node]) ** 2))
            start = max(time + 10 * service[last] + leg, 10 * ready[node])
            if start > 10 * due[node] or load + demand[node] > capacity:
                continue
            if node == 0:
                yield route[1:], distance + leg
            else:
                yield from extend((*route, node), distance + leg, start, load + demand[node])

    return dict(extend((0,), 0, 0, 0))


def test_a_street_route(tmp_path, monkeypatch):
    text, every = task("A street route under a limit"), trips()
    assert_true(text, tmp_path)
    found = stored(tmp_path).sql(
        "SELECT cost, resources[1] AS m FROM paths WHERE rank > 0 ORDER BY run, rank"
    )
    limited, *front = ((row["cost"], row["m"]) for row in found)
    assert limited == min(trip for trip in every if trip[1] <= 3200) == (400, 3040)
    assert front == sorted(a for a in every if not any(b < a and b[1] <= a[1] for b in every))
    assert min(length for _, length in every) > 2500
    assert stored(tmp_path).sql("SELECT status FROM runs WHERE run = 3") == [{"status": "infeasible"}]
    assert run_python(text, monkeypatch)["result"].cost == 400


@pytest.mark.slow
def test_a_drivers_pay(tmp_path):
    assert_true(task("A driver's pay"), tmp_path)
    arcs = json.loads((FIXTURES / "driver.json").read_text(encoding="utf-8"))["arcs"]
    day = nx.DiGraph((arc["tail"], arc["head"], {"cost": arc["cost"], **arc["use"]}) for arc in arcs)
    costs = []
    for path in nx.all_simple_paths(day, "on", "off"):
        steps = [day.edges[arc] for arc in nx.utils.pairwise(path)]
        cost, duty, driving = (sum(step.get(key, 0) for step in steps) for key in ("cost", "duty", "driving"))
        if duty <= 840 and driving <= 540:
            costs.append(cost + 2 * max(240, driving, duty / 2) + 2 * max(0, duty - 540))
    assert stored(tmp_path).sql("SELECT cost FROM runs") == [{"cost": min(costs)}] == [{"cost": -180}]


def test_pricing_inside_your_own_master(monkeypatch):
    master = run_python(task("Pricing inside your own master"), monkeypatch)["master"]
    cheapest = {frozenset(route): cost for route, cost in sorted(routes().items(), key=lambda each: -each[1])}
    covers = [([customer in route for route in cheapest], 1, 1) for customer in range(1, 11)]
    optimum, _ = minimise(list(cheapest.values()), [*covers, ([1] * len(cheapest), 0, 3)])
    assert master.getObjectiveValue() == pytest.approx(optimum / 10)


@pytest.mark.slow
def test_a_solomon_problem(tmp_path, data):
    assert_true(task("A Solomon problem"), tmp_path, data)
    published = {
        row["customers"]: ("optimal", pytest.approx(float(row["integer_optimum"])))
        for row in rows_of(data / PUBLIC.with_name("optima.csv"))
        if row["file"] == PUBLIC.name
    }
    runs = stored(tmp_path).sql("SELECT status, cost FROM runs ORDER BY run")
    assert [(run["status"], run["cost"]) for run in runs] == [published["25"], published["100"]]
    assert (tmp_path / "R101.sol").read_text(encoding="utf-8").count("Route #") == 8


def test_why_a_path_was_lost(tmp_path):
    assert_true(task("Why was a path lost?"), tmp_path)
    duals = {int(row["customer"]): int(row["dual"]) for row in rows_of(FIXTURES / "deliveries-duals.csv")}
    optimum, best = min((cost / 10 - sum(map(duals.get, route)), route) for route, cost in routes().items())
    database = stored(tmp_path)
    heuristic, exact, mended = (run["cost"] for run in database.sql("SELECT cost FROM runs ORDER BY run"))
    assert heuristic > exact == mended == pytest.approx(optimum)
    lost = database.why(1, [0, *best, "sink"])
    assert (lost.reason, lost.node, lost.by_path) == ("dominated", "5", ["0", "10", "5"])
    assert (10, *best) not in routes()
