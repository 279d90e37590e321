"""Runs under rules: what `check` proves and catches, and what `why`, the terminal and SQL say."""

import json
import os
import random
from contextlib import nullcontext, suppress
from types import SimpleNamespace

import duckdb
import pytest
from exactness import assert_no_higher_claim_is_proved
from networks import routing, ruled
from repository import FIXTURES
from stored import command, corrupt, fixture

import explorer
from explorer.analysis.checks import check
from explorer.analysis.infeasibility import cause
from explorer.formats import from_document

pytestmark = pytest.mark.slow

PAY = "2 * max(240, driving, duty / 2) + 2 * max(0, duty - 540)"
DRIVER = explorer.read(FIXTURES / "driver.json", charge=PAY)
ROUTES = {"path": FIXTURES / "deliveries.txt", "duals": FIXTURES / "deliveries-duals.csv"}


def line(uses, sink=None, middle=None, **rules):
    """Parallel arcs (cost, time, paid) from s to a, and one on to t."""
    arcs = [{"tail": "s", "head": "a", "cost": c, "use": {"time": t, "paid": p}} for c, t, p in uses]
    arcs.append(
        {"tail": "a", "head": "t", "cost": 0, "use": {"time": 1, "paid": {"formula": "paid + time / 2"}}}
    )
    nodes = [{"id": "s"}, {"id": "a", **(middle or {})}, {"id": "t", **(sink or {})}]
    header = {"resources": ["time", "paid"], "source": "s", "sink": "t", "windows": {"time": [0, 50]}}
    return from_document(header | {"nodes": nodes, "arcs": arcs} | rules)


WAYS = [(0, 2, 9), (9, 2, 6), (3, 7, 0), (1, 12, 0), (30, 2, 0)]
SEVERAL = {"windows": {"time": [[0, 2], [10, 20]]}}
RUNS = {
    "sweep": (DRIVER, "adbs-l"),
    "marks": (DRIVER, "adbs"),
    "ending": (DRIVER, "apd-b"),
    "traded": (line(WAYS, {"charge": "2 * paid"}), "apd"),
    "short": (line(WAYS, {"charge": "3 * max(0, 10 - time)"}), "apd"),
    "strict": (line(WAYS[2:], None, SEVERAL, no_wait=["time"]), "apd"),
    "narrowed": (line(WAYS, {"windows": {"paid": [0, 5]}}), "apd-b"),
    "duration": (explorer.read(**ROUTES, max_duration={"time": 70}), "adbs-l"),
    "passes": (from_document(routing(9, 8, True) | {"max_duration": {"time": 90}}), "apd-b"),
}
RUN = {name: number for number, name in enumerate(RUNS, 1)}


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    path = tmp_path_factory.mktemp("rules") / "runs.duckdb"
    for instance, algorithm in RUNS.values():
        explorer.solve(instance, algorithm, store=path)
    return path


def of_run(table, change, where="true"):
    return f"UPDATE {table} SET {change} WHERE run = {{run}} AND {where}"


def of_instance(table, change, where="true"):
    own = "SELECT instance_id FROM _runs WHERE run = {run}"
    return f"UPDATE {table} SET {change} WHERE instance_id = ({own}) AND {where}"


def numbers(old, new):
    return of_instance(
        "_base_formulas", f"numbers = list_transform(numbers, lambda n: if(n = {old}, {new}, n))"
    )


CHEAPER_PAY, LATER = numbers(2, 1.9), of_instance("_base_gaps", "opens = 13")
CORRUPTIONS = [
    ("paths", "sweep", CHEAPER_PAY, "its arcs cost"),
    ("paths", "traded", of_run("_path_steps", "resources = [resources[1], 0]", "step = 2"), "do not follow"),
    ("paths", "strict", LATER, "do not follow"),
    ("paths", "strict", f"{LATER};" + of_run("_path_steps", "resources = [13, 0]", "step = 1"), "no_wait"),
    ("paths", "duration", of_instance("_base_resources", "max_duration = 9", "resource = 1"), "its duration"),
    ("paths", "duration", of_run("_path_steps", "resources = [-1, 0]", "step = 0"), "do not follow"),
    ("labels", "marks", CHEAPER_PAY, "its cost"),
    ("labels", "short", of_run("_labels", "resources = resources[:2] || [-1]", "label = 1"), "its resources"),
    (
        "labels",
        "duration",
        of_run("_labels", "resources = resources[:2] || [0, resources[4]]", "parent > 0"),
        "its resources",
    ),
    ("entries", "marks", of_instance("_base_charges", "node_id = 0"), ""),
    ("dominance", "traded", of_run("_rounds", "prices = [NULL, 0.1]"), ""),
    ("removals", "traded", of_run("_rounds", "prices = [NULL, 900]"), "does not dominate"),
    ("proof-closure", "traded", of_run("_rounds", "prices = NULL"), ""),
    ("proof-closure", "ending", CHEAPER_PAY, ""),
    ("proof-cell-values", "marks", CHEAPER_PAY, "cheaper path"),
    ("proof-sweep", "sweep", CHEAPER_PAY, "cheaper path"),
    ("proof-sweep", "duration", of_instance("_base_nodes", "lower = [0, 0]"), "cheaper path"),
    ("proof-completions", "ending", CHEAPER_PAY, "what its charge adds"),
    ("proof-latest", "narrowed", of_run("_round_nodes", "latest = [9, latest[2]]", "node_id = 1"), ""),
    ("proof-passes", "passes", of_instance("_base_arcs", "use = [use[1] / 2, use[2]]"), ""),
    ("proof-rules", "sweep", numbers(2, -2), "could decrease"),
    (
        "proof-rules",
        "sweep",
        of_instance("_base_formulas", "operations = operations[:-2], numbers = numbers[:-2]"),
        "no program",
    ),
    (
        "proof-rules",
        "sweep",
        of_instance("_base_formulas", "operations = ['opposite'] || operations[2:]"),
        "no mirror",
    ),
    ("proof-rules", "traded", of_run("_rounds", "prices = [NULL, 1.9]"), "more than its price"),
    ("proof-rules", "traded", of_run("_rounds", "prices = [0, 2]"), "can stop a path"),
    ("proof-rules", "short", numbers(10_000_000, 11_000_000), "forgets a surplus"),
    ("proof-rules", "strict", of_run("_round_nodes", "upper = upper[:2] || [-3]"), "minus its resource"),
    (
        "proof-rules",
        "duration",
        of_instance("_base_resources", "max_duration = 71", "resource = 1"),
        "shorter duration",
    ),
    ("proof-rules", "duration", of_instance("_base_resources", "max_duration = NULL"), "no such limit"),
    (
        "proof-rules",
        "duration",
        of_run("_rounds", "start = start[:3] || [0] || start[5:]"),
        "leave at any time",
    ),
    ("proof-rules", "passes", of_run("_passes", "compared = [true, true, false, true]"), "does not compare"),
]


def test_the_runs_are_proved_and_repeat(db):
    for run in RUN.values():
        assert explorer.open(db).check(run).proved
        assert explorer.open(db).verify(run).same


@pytest.mark.parametrize(
    ("name", "run", "sql", "fault"), CORRUPTIONS, ids=[f"{c[0]}-{c[1]}" for c in CORRUPTIONS]
)
def test_a_check_fails_on_a_corrupted_run(db, name, run, sql, fault):
    with duckdb.connect(db) as connection:
        connection.begin()
        corrupt(connection, RUN[run], sql)
        verdict = check(
            SimpleNamespace(execute=connection.execute, cursor=lambda: nullcontext(connection)),
            RUN[run],
            only=name,
        )
        connection.rollback()
    (finding,) = (each for each in verdict.findings if each.outcome == "failed")
    assert finding.name == name
    assert fault in " ".join(str(value) for row in finding.examples for value in row.values())


def test_a_resource_that_only_its_duration_bounds_is_not_traded(tmp_path):
    """It was, and the proof refused the run."""
    arcs = [{"tail": "s", "head": "t", "cost": cost, "use": {"time": time}} for cost, time, _ in WAYS]
    network = {"resources": ["time", "idle"], "source": "s", "sink": "t", "arcs": arcs}
    instance = explorer.read(from_document(network).to_networkx(), charge="time", max_duration={"time": 9})
    assert explorer.solve(instance, "apd", store=tmp_path / "runs.duckdb").cost == 2
    assert explorer.open(tmp_path / "runs.duckdb").check(1).proved


@pytest.mark.parametrize("seed", range(400 if os.environ.get("EXPLORER_THOROUGH") else 8))
def test_a_random_run_is_proved_and_no_higher_claim_is(tmp_path, seed):
    rng, db, result = random.Random(seed), tmp_path / "runs.duckdb", None
    while not (result and result.paths and result.iterations > 2):
        with suppress(explorer.InputError):  # a cycle that pays for ever
            result = explorer.solve(
                instance := from_document(ruled(rng.randrange(2**32))), "adbs", max_labels=500
            )
    explorer.solve(instance, ["apd", "apd-b", "adbs", "adbs-l"][seed % 4], store=db)
    assert explorer.open(db).check(1).proved
    assert_no_higher_claim_is_proved(db)


@pytest.mark.parametrize(
    ("run", "arcs", "reason", "words"),
    [
        ("strict", [0, 3], "wait", "with time 7 and would have to wait until 10"),
        ("traded", [1, 5], "dominated", "at most 2 for each unit of paid"),
        (
            "duration",
            [4, 53, 33, 40],
            "duration",
            "leaving at time 75.6, which is best, it lasts 72.9, or 2.9 over",
        ),
    ],
)
def test_why_names_the_rule(db, run, arcs, reason, words):
    answer = explorer.open(db).why(RUN[run], arcs=arcs)
    assert answer.reason == reason
    assert words in answer.message


def test_why_has_an_answer_for_every_path(db):
    for run in ("sweep", "marks", "ending"):
        for path in explorer.solve(DRIVER, "auto", k_best=40).paths[::4]:
            answer = explorer.open(db).why(RUN[run], arcs=path.arcs)
            assert answer.reason != "unknown"
            assert answer.steps[-1]["cost"] == path.cost
            assert answer.steps[-1]["charges"] == [
                {"kind": "node", "formula": PAY, "amount": path.charges[0].amount}
            ]


def test_the_terminal_and_sql_show_charges_and_when_to_leave(db):
    assert f"off 600 {PAY}" in " ".join(command("show 1", db=db).stdout.split())
    sql = explorer.open(db).sql
    assert sql(
        "SELECT node, kind, amount FROM path_charges NATURAL JOIN paths WHERE run = 1 AND rank = 1"
    ) == [{"node": "off", "kind": "node", "amount": 600}]
    assert sql("SELECT min(cost) AS cost FROM network_at(1, 0) WHERE head_node = 'off' AND arc >= 0") == [
        {"cost": 480}
    ]
    (path,) = json.loads(command(f"show {RUN['duration']} --json", db=db).stdout)["paths"]
    assert 0 < path["resources"]["time"] - path["leave"]["time"] <= 70
    assert f"leave at time {path['leave']['time']:g}," in command(f"show {RUN['duration']}", db=db).stdout


def test_a_formula_stays_text_in_sql(tmp_path):
    name = "x'); DROP TABLE _runs; --"
    document = json.loads(json.dumps(fixture("driver")).replace("driving", name))
    document["arcs"][0]["charge"] = f"`{name}` + 1"
    explorer.solve(from_document(document), store=tmp_path / "runs.duckdb")
    assert explorer.open(tmp_path / "runs.duckdb").sql("SELECT formula FROM formulas") == [
        {"formula": f"`{name}` + 1"}
    ]


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (explorer.read(**ROUTES, max_duration={"time": 10}), "lasts longer than 10 in time"),
        (explorer.read(**ROUTES, no_wait=["time"]), "which no_wait forbids"),
        (line(WAYS[2:3], {"windows": {"time": [0, 9]}}, SEVERAL), "between two windows"),
    ],
)
def test_the_cause_of_infeasibility_names_the_rule(instance, words):
    assert explorer.solve(instance).status == "infeasible"
    assert words in cause(instance)
