"""Runs that answer a question: what the commands say of them, and what `check` makes of forgeries."""

import json
import shutil
from contextlib import chdir

import duckdb
import pytest
from commands import explorer, parsed
from repository import FIXTURES

import explorer as library
from explorer import colgen
from explorer.analysis.checks import check
from explorer.formats import dumps

STREETS = f"{FIXTURES}/streets.csv --two-way --cost-column time"
ASKED = {
    "ends": "--source station --source park --sink mill --sink hospital --via church",
    "round trip": "--source station --round-trip --via church --via mill --in-order --max-arcs 8",
    "through": "--source station --sink church --via hospital --via park --through-sink --charge length/100",
    "all": "--source station --to-all --limit length=2400",
    "tour": "--source station --sink hospital --via park --via mill",
}
RUN = {name: number for number, name in enumerate(ASKED, 1)}


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("questions")):
        for flags in ASKED.values():
            explorer(f"solve {STREETS} {flags} -a auto")
        yield


CORRUPTIONS = [
    ("question", "ends", "UPDATE _questions SET sources = sources || [1]", "a link is missing"),
    ("question", "ends", "UPDATE _base_arcs SET cost = 1 WHERE cost = 0", "not as the question leaves"),
    (
        "question",
        "ends",
        "UPDATE _base_nodes SET upper = [1] || upper[2:] WHERE node LIKE '%(end)'",
        "do not hold",
    ),
    ("question", "ends", "UPDATE _base_maps SET y = [0]", "does not count"),
    ("question", "round trip", "UPDATE _questions SET max_arcs = 9 WHERE max_arcs = 8", "window of an added"),
    ("question", "round trip", "UPDATE _questions SET stops = list_reverse(stops)", "does not count"),
    (
        "question",
        "round trip",
        "UPDATE _runs SET options = replace(options, 'mill', 'park')",
        "not those of --via",
    ),
    ("question", "round trip", "DELETE FROM _questions", "not those of --via"),
    ("proof-node-costs", "all", "UPDATE _node_costs SET cost = cost - 1 WHERE cost = 120", "school"),
    ("proof-node-costs", "all", "DELETE FROM _node_costs WHERE cost = 120", "school"),
    (
        "proof-completions",
        "tour",
        "UPDATE _stop_distances SET distances = list_transform(distances, lambda d: 2 * d)",
        "going to a stop",
    ),
    (
        "proof-completions",
        "tour",
        "UPDATE _stop_distances SET distances = list_transform(distances, lambda d: d + 1)",
        "above 0 at itself",
    ),
    (
        "proof-completions",
        "tour",
        "UPDATE _completions SET stops = [stops[1], stops[1]]",
        "every path visits",
    ),
    (
        "proof-completions",
        "round trip",
        "UPDATE _completions SET stops = list_reverse(stops)",
        "every path visits",
    ),
    ("proof-completions", "tour", "UPDATE _completions SET ray = true", "costs less"),
    ("proof-closure", "tour", "UPDATE _completions SET stops = NULL", ""),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "run", "sql", "fault"), CORRUPTIONS)
def test_a_check_fails_on_a_corrupted_run(tmp_path, name, run, sql, fault):
    with duckdb.connect(shutil.copy("explorer.duckdb", tmp_path)) as connection:
        connection.execute(sql)
        (finding,) = (each for each in check(connection, RUN[run], only=name).findings if each.violations)
    assert finding.name == name and fault in str(finding.examples)


@pytest.mark.slow
def test_each_is_proved_and_repeats():
    stored = library.open("explorer.duckdb")
    assert [(stored.check(run).proved, stored.verify(run).same) for run in RUN.values()] == [
        (True, True)
    ] * len(RUN)


@pytest.mark.parametrize(
    ("name", "cost", "path"),
    [
        ("ends", 190, "park church hospital"),
        ("round trip", 790, "station school park church hospital ring-east mill ring-west station"),
        ("through", 527.3, "station school park church hospital church"),
    ],
)
def test_the_answer_has_only_the_users_nodes_and_resources(name, cost, path):
    shown, why = parsed(f"show {RUN[name]}"), parsed(f"why {RUN[name]} --path {path.replace(' ', ',')}")
    assert (shown["cost"], shown["path"], list(shown["resources"])) == (cost, path.split(), ["length"])
    assert (why["reason"], why["node"], why["steps"][-1]["cost"]) == ("found", path.split()[-1], cost)
    assert [(step["node"], list(step["resources"])) for step in why["steps"]] == [
        (n, ["length"]) for n in path.split()
    ]


def test_the_costs_to_all_nodes_are_a_table():
    costs = {"station": 0, "ring-west": 70, "school": 120, "market": 150, "mill": 200, "park": 210}
    costs |= {"bridge": 310, "church": 310}
    assert {each["node"]: each["cost"] for each in parsed(f"show {RUN['all']}")["costs"]} == costs
    lines = explorer(f"solve {STREETS} {ASKED['all']} --no-store --csv").stdout.splitlines()
    assert lines[:3] == ["status,node,cost", "optimal,station,0.0", "optimal,ring-west,70.0"]
    streets = library.open("explorer.duckdb").instance(RUN["tour"])
    everywhere = library.solve(streets, to_all=True)
    assert everywhere.costs["hospital"] == 260 and list(everywhere.to_pandas()) == ["node", "cost"]


@pytest.mark.parametrize(
    ("name", "path", "said"),
    [
        ("round trip", "station,market,mill,market,station", "via: It does not visit church, as --in-order"),
        ("round trip", "station,school,park,church,park,school,station", "does not visit mill after church"),
        (
            "round trip",
            "station" + ",school,park" * 4 + ",church",
            "arcs taken is 9, or 1 over the bound of 8",
        ),
        ("ends", "station,market,mill", "via: It does not visit church"),
        ("ends", "station,school,park,church,hospital", "bound: "),
    ],
)
def test_why_speaks_of_the_users_nodes(name, path, said):
    printed = " ".join(explorer(f"why {RUN[name]} --path {path}").stdout.split())
    assert said in printed and not any(each in printed for each in ("(end)", "(start)", "(leaving)"))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("why 1 --path school,park", "starts at the source, 'station' or 'park'"),
        ("why 1 --path park,church,hospital,church,hospital", "first reaches the sink, 'hospital'"),
        ("why 2 --path station,park", "no arc leads from 'station' to 'park' (its arcs lead to: market,"),
        (
            f"solve {STREETS} --source mill --sink park --sink mill",
            "for a path that comes back, use --round-trip",
        ),
        (f"solve {STREETS} --source mill --source park --round-trip", "--round-trip takes one --source"),
        (f"solve {STREETS} --source mill --sink park --round-trip", "give --sink or --round-trip, not both"),
        (f"solve {STREETS} --source mill --to-all -a adbs", "it is for apd and auto"),
        (f"solve {STREETS} --source mill --to-all --k-best 2", "give --to-all or --k-best, not both"),
        (f"solve {STREETS} --source mill --to-all --charge length", "--to-all has none"),
        (f"solve {STREETS} --source mill --sink park --in-order", "needs those too"),
        (f"solve {STREETS} --source mill --sink park --max-arcs 0", "--max-arcs"),
        (f"solve {STREETS} --source mill --sink park --sink porch", "unknown node 'porch'"),
        (f"convert {STREETS} --source mill --round-trip -o trip.csv", "a table cannot hold round_trip"),
    ],
)
def test_what_cannot_be_asked_is_refused(line, said):
    assert said in " ".join(explorer(line, 2).stderr.split())


@pytest.mark.parametrize("name", ["ends", "round trip", "through", "all"])
def test_the_stored_instance_is_the_users_and_json_holds_its_question(name, tmp_path):
    flags = ASKED[name].replace(" --in-order", "")
    for node in ("church", "mill", "hospital", "park"):
        flags = flags.replace(f" --via {node}", "")
    written = explorer(f"convert {STREETS} {flags} -o -").stdout
    (file := tmp_path / "again.json").write_text(written, encoding="utf-8")
    stored = library.open("explorer.duckdb").instance(RUN[name])
    assert dumps(stored) == dumps(library.read(file)) == dumps(library.read(stored.to_networkx())) == written
    assert len(json.loads(written)["nodes"]) == 10


@pytest.mark.parametrize(
    ("flags", "suggested"),
    [
        ("--sink church --via hospital --max-arcs 5 --via park", "at a cost of 490"),
        ("--sink hospital --via park", ""),
    ],
)
def test_passing_the_sink_is_suggested_only_where_it_helps(flags, suggested):
    said = explorer(f"solve {STREETS} --source station {flags} -a auto --no-store").stderr
    assert suggested in said and ("--through-sink" in said) == bool(suggested)


def test_the_cause_names_the_users_ends():
    printed = explorer(
        f"solve {STREETS} --source station --sink hospital --sink church --max-arcs 2 --no-store"
    ).stdout
    assert "the least arcs taken on arrival at 'hospital' or 'church' is 3, against a limit of 2" in printed


@pytest.mark.slow
def test_a_batch_stores_each_job_once(tmp_path):
    line = f"sweep {STREETS} {ASKED['round trip']} -a auto -a adbs --db {tmp_path / 'runs.duckdb'}"
    for _ in range(2):
        explorer(line)
    assert [run["cost"] for run in library.open(tmp_path / "runs.duckdb").runs()] == [790, 790]


def test_a_master_problem_takes_no_question():
    network = colgen.Network(library.open("explorer.duckdb").instance(RUN["ends"]))
    with pytest.raises(library.InputError, match="from one source to one sink"):
        colgen.Problem(tasks=["school"], networks=[network])
