"""Each worked task runs as its page has it, and gives the answers of an exhaustive search or the published
ones."""

import csv
import json
import math
import shutil
from datetime import datetime

import networkx as nx
import pytest
from rational import minimise
from repository import FIXTURES
from transcripts import PUBLIC, ROOT, TASKS, assert_true, python_in, read, sections

import explorer
from explorer.formats.master import problems


def task(title):
    (text,) = (each for page in TASKS for each in sections(read(page)) if each.startswith(f"## {title}\n"))
    return text


def stored(folder):
    return explorer.open(folder / "explorer.duckdb")


def run_python(text, monkeypatch):
    monkeypatch.chdir(ROOT)
    exec("".join(python_in(text)), names := {})
    return names


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def town():
    streets = nx.DiGraph()
    for row in rows_of(FIXTURES / "streets.csv"):
        street = {"time": int(row["time (s)"]), "length": int(row["length (m)"])}
        streets.add_edge(row["from"], row["to"], **street)
        if row["oneway"] == "no":
            streets.add_edge(row["to"], row["from"], **street)
    return streets


def trips():
    """The time and the length of every way from the station to the hospital."""
    streets = town()
    paths = nx.all_simple_paths(streets, "station", "hospital")
    return {
        (nx.path_weight(streets, path, "time"), nx.path_weight(streets, path, "length")) for path in paths
    }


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
def test_the_nearest_of_several_and_what_is_in_reach(tmp_path, monkeypatch):
    text, streets = task("The nearest of several, and what is in reach"), town()
    assert_true(text, tmp_path)
    quickest = nx.multi_source_dijkstra_path_length(streets, ["station", "park"], weight="time")
    assert stored(tmp_path).runs()[0]["cost"] == min(quickest["bridge"], quickest["mill"])
    within = {"station": 0}
    for path in nx.all_simple_paths(streets, "station", set(streets) - {"station"}):
        if nx.path_weight(streets, path, "length") <= 2000:
            within[path[-1]] = min(within.get(path[-1], math.inf), nx.path_weight(streets, path, "time"))
    assert {row["node"]: row["cost"] for row in stored(tmp_path).sql("FROM node_costs")} == within
    assert run_python(text, monkeypatch)["result"].cost == 620


@pytest.mark.slow
def test_stops_and_round_trips(tmp_path):
    assert_true(task("Stops and round trips"), tmp_path)
    streets = town()
    far = dict(nx.all_pairs_dijkstra_path_length(streets, weight="time"))
    loops = ([*each, each[0]] for each in nx.simple_cycles(streets) if "station" in each)
    assert [run["cost"] for run in stored(tmp_path).runs()] == [
        far["station"]["church"] + far["church"]["mill"] + far["mill"]["station"],
        far["park"]["hospital"] + far["hospital"]["church"],
        min(
            nx.path_weight(streets, each, "time")
            for each in loops
            if 5000 <= nx.path_weight(streets, each, "length") <= 5500
        ),
    ]


@pytest.mark.parametrize(("title", "cost"), [("Turn restrictions", 5), ("A battery with charging", 230)])
def test_a_model_of_roads(monkeypatch, title, cost):
    assert run_python(task(title), monkeypatch)["result"].cost == cost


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
    master = run_python(task("Pricing inside your own master").partition("###")[0], monkeypatch)["master"]
    cheapest = {frozenset(route): cost for route, cost in sorted(routes().items(), key=lambda each: -each[1])}
    covers = [([customer in route for route in cheapest], 1, 1) for customer in range(1, 11)]
    optimum, _ = minimise(list(cheapest.values()), [*covers, ([1] * len(cheapest), 0, 3)])
    assert master.getObjectiveValue() == pytest.approx(optimum / 10)


def test_cuts_inside_your_own_master(monkeypatch):
    names, every = run_python(task("Pricing inside your own master"), monkeypatch), routes()

    def cheapest(left, vans):
        if not (left and vans):
            return math.inf if left else 0
        fitting = (route for route in every if min(left) in route and left.issuperset(route))
        return min((every[each] + cheapest(left - {*each}, vans - 1) for each in fitting), default=math.inf)

    assert names["triples"]
    assert names["master"].getObjectiveValue() == pytest.approx(cheapest({*range(1, 11)}, 3) / 10)


def test_routes_for_a_fleet(tmp_path):
    assert_true(task("Routes for a fleet"), tmp_path)
    lines = (tmp_path / "routes.sol").read_text(encoding="utf-8").splitlines()
    plan = [tuple(map(int, line.split()[2:])) for line in lines if line.startswith("Route #")]
    assert sorted(customer for route in plan for customer in route) == [*range(1, 11)]
    assert sum(map(routes().get, plan)) == 2258


def test_trying_your_own_rule(tmp_path, monkeypatch, capsys):
    shutil.copytree(FIXTURES, tmp_path / "fixtures")
    monkeypatch.chdir(tmp_path)
    exec("".join(python_in(task("Trying your own rule"))), {})
    dropped, means, profile = capsys.readouterr().out.splitlines()
    assert "'rival'" in dropped
    assert all("'greedy'" in table and "'adbs-l'" in table for table in (means, profile))


def test_adbs_step_by_step(tmp_path):
    assert_true(task("ADBS step by step"), tmp_path)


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


def chains(legs, follows, chain=()):
    """Every sequence of the legs in which each `follows` the one before."""
    for leg in legs:
        if not chain or follows(chain[-1], leg):
            yield (*chain, leg)
            yield from chains(legs, follows, (*chain, leg))


def cheapest_covers(tasks, costs):
    """The two least costs of covering each task exactly once, so that a tie shows. They come by time."""
    best = {frozenset(): [0]}
    beginning = {
        task: [(frozenset(each), costs[each]) for each in costs if each[0] == task] for task in tasks
    }

    def cover(left):
        if left not in best:
            first = next(task for task in tasks if task in left)
            fitting = ((each, cost) for each, cost in beginning[first] if left >= each)
            best[left] = sorted(cost + rest for each, cost in fitting for rest in cover(left - each))[:2]
        return best[left]

    return cover(frozenset(tasks))


def duty_costs():
    def minutes(text):
        return 60 * int(text[:2]) + int(text[3:])

    def empty(*places):
        return {"CH": 25, "CU": 20, "HU": 35}.get("".join(sorted(place[0] for place in places)), 0)

    def idle(a, b):
        return minutes(b["start"]) - minutes(a["end"]) - empty(a["to"], b["from"])

    costs = {}
    for duty in chains(rows_of(FIXTURES / "trips.csv"), lambda a, b: 5 <= idle(a, b) <= 150):
        out, back = empty("Centre", duty[0]["from"]), empty(duty[-1]["to"], "Centre")
        ways = [out, *(empty(a["to"], b["from"]) for a, b in nx.utils.pairwise(duty))]
        stints = [0]
        for at, trip in enumerate(duty):
            stints += [0] * (at > 0 and idle(duty[at - 1], trip) >= 30)
            stints[-1] += ways[at] + minutes(trip["end"]) - minutes(trip["start"])
        spread = out + minutes(duty[-1]["end"]) - minutes(duty[0]["start"]) + back
        if spread <= 540 and max(*stints, stints[-1] + back) <= 240:
            costs[tuple(trip["trip"] for trip in duty)] = sum(ways) + back + max(240, spread)
    return costs


@pytest.mark.slow
def test_from_trips_to_duties(tmp_path):
    assert_true(text := task("From trips to duties"), tmp_path)
    costs, trips = duty_costs(), [row["trip"] for row in rows_of(FIXTURES / "trips.csv")]
    plan, again, barred = stored(tmp_path).sql("SELECT cost FROM runs ORDER BY run")
    best, second = cheapest_covers(trips, costs)
    assert plan["cost"] == best < second
    assert again["cost"] == cheapest_covers([t for t in trips if t not in ("U3", "U4", "H7", "H8")], costs)[0]
    kept = ("H1", "H2", "H3", "H4")
    allowed = {duty: cost for duty, cost in costs.items() if ("U2", "U3") not in nx.utils.pairwise(duty)}
    assert barred["cost"] == costs[kept] + cheapest_covers([t for t in trips if t not in kept], allowed)[0]
    forced = ("U1", "U2", "H5", "H6")
    best, second = cheapest_covers([t for t in trips if t not in forced], costs)
    assert best < second
    assert f"with it costs {best + costs[forced]}," in text
    assert ">12:00</text>" in (tmp_path / "duties.svg").read_text(encoding="utf-8")


def test_the_file_of_bus_duties_is_the_problem_that_the_page_builds(monkeypatch):
    monkeypatch.chdir(ROOT)
    model = python_in(task("From trips to duties"))[0].partition("plan = ")[0]
    exec(model, names := {})
    built = problems.dumps(names["duties"](names["trips"]))
    assert json.loads(built) == json.loads((FIXTURES / "bus-duties.json").read_text(encoding="utf-8"))


@pytest.mark.slow
def test_from_flights_to_pairings(tmp_path):
    def between(first, last):
        return (datetime.fromisoformat(last) - datetime.fromisoformat(first)).total_seconds() / 60

    def follows(a, b):
        return a["to"] == b["from"] and 40 <= between(a["arrival"], b["departure"]) <= 1440

    def span(legs):
        return between(legs[0]["departure"], legs[-1]["arrival"])

    def flown(legs):
        return sum(span([leg]) for leg in legs)

    assert_true(task("From flights to pairings"), tmp_path)
    flights, costs = rows_of(FIXTURES / "flights.csv"), {}
    for legs in chains(flights, follows):
        duties = [[legs[0]]]
        for a, b in nx.utils.pairwise(legs):
            duties += [[]] * (between(a["arrival"], b["departure"]) >= 600)
            duties[-1].append(b)
        if legs[0]["from"] == legs[-1]["to"] in ("Aberg", "Brenna") and all(
            span(duty) <= 780 and flown(duty) <= 480 for duty in duties
        ):
            pay = 150 * (len(duties) - 1) + max(300, flown(legs), span(legs) / 3)
            costs[tuple(leg["flight"] for leg in legs)] = pay
    best, second = cheapest_covers([flight["flight"] for flight in flights], costs)
    assert stored(tmp_path).sql("SELECT cost FROM runs") == [{"cost": best}]
    assert best < second
