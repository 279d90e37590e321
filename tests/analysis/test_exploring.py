"""`query`, `replay`, `why`, `compare`, `export` and `explorer.open`."""

import csv
import io
import json
import shutil
import subprocess
from itertools import pairwise, permutations

import duckdb
import networkx as nx
import pytest
from networks import layered, routing, timed
from repository import ROOT
from stored import ODD, RUN, chain, command, corrupted, database, fixture

import explorer
from explorer.analysis.wording import number
from explorer.cli.common import printable
from explorer.formats.document import from_document

BEST = ["depot", "bakery", "florist", "garage", "hotel", "library", "market", "home"]
DEAR = ["depot", "dairy", "garage", "library", "home"]
LATE = ["depot", "bakery", "clinic", "dairy", "florist", "garage"]


@pytest.fixture(scope="module")
def db():
    with explorer.open(database()) as opened:
        yield opened


def column(rows, name):
    return [row[name] for row in rows]


def label_at(db, run, node, cost):
    sql = "SELECT min(label) AS label FROM labels WHERE run = ? AND node = ? AND cost = ?"
    return db.sql(sql, [run, node, cost])[0]["label"]


def test_every_query_gives_the_same_rows_in_a_stock_client(db):
    values = {"run": 1, "node": "dairy", "label": 2}
    queries = [each for each in db.queries() if each["name"] != "pricing-comparison"]
    expected = {
        each["name"]: db.query(
            each["name"], **{k: v for k, v in values.items() if f"--{k}" in each["parameters"]}
        )
        for each in queries
    }
    with duckdb.connect(database(), read_only=True) as client:
        client.execute("SET VARIABLE run = 1; SET VARIABLE node = 'dairy'; SET VARIABLE label = 2")
        for name, rows in expected.items():
            found = client.execute((ROOT / "queries" / f"{name}.sql").read_text(encoding="utf-8")).fetchall()
            assert found == [tuple(row.values()) for row in rows]
            assert rows or name == "multipliers"


def test_queries_on_a_label(db):
    early, arrival = label_at(db, 1, "clinic", 4), label_at(db, 1, "home", 22)
    life = [(row["iteration"], row["event"]) for row in db.query("label-life", run=1, label=early)]
    assert life[:3] == [(0, "born"), (0, "marked"), (1, "extended")]
    line = db.query("ancestry", run=1, label=arrival)
    assert column(line, "node") == ["depot", "clinic", "dairy", "florist", "hotel", "library", "home"]
    family = {row["label"]: row["generation"] for row in db.query("descendants", run=1, label=early)}
    assert [family.get(each) for each in column(line, "label")] == [None, None, 1, 2, 3, 4, 5]
    end = db.query("label-life", run=1, label=label_at(db, 1, "home", 24))[-1]
    assert (end["iteration"], end["event"], end["other"]) == (1, "dominated by", arrival)


@pytest.mark.parametrize("run", [RUN["adbs"], RUN["tour"]])
def test_queries_by_node_add_up_to_the_iterations(db, run):
    sizes = db.query("set-sizes", run=run)
    for each in db.sql(f"FROM iterations WHERE run = {run}"):
        k = each["iteration"]
        for name in ("b_size", "p_size", "m_size"):
            assert sum(row[name] for row in sizes if row["iteration"] == k) == each[name]
        nodes = db.query("refined-nodes", run=run, iteration=k)
        assert (sum(column(nodes, "cells")), sum(column(nodes, "labels"))) == (each["cells"], each["labels"])
        assert column(nodes, "cells") == sorted(column(nodes, "cells"), reverse=True)


def test_the_front_is_the_label_set(db):
    front = db.query("front", run=1, node="dairy", iteration=0)
    assert [(row["cost"], *row["resources"], row["extended"]) for row in front] == [
        (5, 14, True),
        (7, 7, False),
        (13, 5, False),
    ]


def test_a_split_leads_to_the_path_if_it_frees_a_label_of_it_or_causes_such_a_split(tmp_path):
    """The split at b frees nothing itself but passes the demand to a. The one at x frees a useless label."""
    document = chain(
        ("s", "a", 1, 5), ("s", "a", 2, 1), ("a", "b", 1, 1),
        ("s", "x", 1, 5), ("s", "x", 9, 1), ("x", "t", 1, 4), ("b", "t", 1, 3),
        limit=6,
    )  # fmt: skip
    explorer.solve(from_document(document), "adbs", store=tmp_path / "a.duckdb")
    splits = explorer.open(tmp_path / "a.duckdb").query("splits", run=1)
    assert {row["node"]: row["led_to"] for row in splits} == {"a": "path", "b": "path", "x": "nowhere"}


def test_the_multipliers_follow_their_subgradients(db):
    first, second = db.query("multipliers", run=RUN["ns"], node="home")
    assert first["value"] == pytest.approx(0.1 * first["subgradient"]) != 0
    assert second["value"] == pytest.approx(max(first["value"] + 0.05 * second["subgradient"], 0))


@pytest.mark.parametrize("name", ["adbs-l", "apd-b", "ns", "tour", "route"])
@pytest.mark.slow
def test_a_replay_tells_every_change_in_a_possible_order(db, name):
    live, extended, sizes = set(), set(), []
    for event in db.replay(RUN[name]):
        kind, label = event["event"], event["label"]
        if kind == "round":
            live, extended = set(), set()
        elif kind == "made":
            assert event["other"] is None or event["other"] in extended
            live.add(label)
        elif kind in ("dominated", "dropped"):
            assert event["other"] is None or event["other"] in live
            live.remove(label)
        elif kind == "extended":
            assert label in live
            extended.add(label)
        elif kind == "bounds":
            sizes.append({"labels": len(live), "m_size": len(extended)})
    assert sizes == db.sql(
        f"SELECT labels, m_size FROM iterations WHERE run = {RUN[name]} ORDER BY iteration"
    )
    assert command(f"replay {RUN[name]}").stdout.count("\n  bounds ") == len(sizes)


def test_replay_steps_on_a_terminal(monkeypatch):
    monkeypatch.setattr("explorer.cli.commands.replay._on_terminal", lambda: True)
    screens = command("replay 1", input="nnp]][/hotel\n.,/nowhere\nGnq").stdout.split("q quit\n")
    current = [next(line for line in screen.splitlines() if line.startswith(">")) for screen in screens[:-1]]
    assert "starts" in current[0]
    assert current[3] == current[1] != current[2]
    assert ["upper bound 24" in current[4], "upper bound 22" in current[5], current[6] == current[4]] == [
        True
    ] * 3
    assert [line.split()[2] for line in current[7:10]] == ["hotel"] * 3
    assert current[9] == current[7] != current[8]
    assert "unknown node 'nowhere'" in screens[10]
    assert current[11] == current[12]
    assert current[12].endswith("optimal")


@pytest.mark.parametrize("name", ["lagrangian", "cut", "summary", "tour", "route", "ng"])
@pytest.mark.slow
def test_solving_again_gives_the_same_run(name):
    assert "the same run" in command(f"replay {RUN[name]} --verify").stdout


@pytest.mark.parametrize(
    ("sql", "words"),
    [
        (
            "UPDATE _labels SET cost = 4.5 WHERE run = {run} AND node_id = 2 AND cost = 4",
            "node clinic, cost 4.5",
        ),
        ("DELETE FROM _iterations WHERE run = {run}; UPDATE _runs SET iterations = 1", "stored none"),
        (
            "UPDATE _runs SET proof = 'marks' WHERE run = {run}",
            "its proof: stored marks; solved again closure",
        ),
        ("UPDATE _base_arcs SET cost = cost + 1 WHERE arc = 0", "hash"),
    ],
)
@pytest.mark.slow
def test_verify_names_the_first_difference(tmp_path, sql, words):
    assert words in command(f"replay {RUN['apd']} --verify", 1, corrupted(tmp_path, "apd", sql)).stdout


OLDER = "UPDATE _runs SET version = '0.0.9'; UPDATE _labels SET cost = cost + 1; "


@pytest.mark.parametrize(
    ("name", "change", "code", "words"),
    [
        ("apd", "proof = 'marks'", 0, "they are the same (stored optimal at 20; solved again optimal at 20)"),
        ("apd", "cost = 21", 1, "they differ (stored optimal at 21; solved again optimal at 20)"),
        ("infeasible", "iterations = 99", 0, "they are the same (stored infeasible;"),
        ("early", "cost = 99", 0, "neither contradicts the other"),
        ("early", "stopped_by = 'interrupt', cost = 99, lower_bound = 90", 1, "they contradict each other"),
    ],
)
def test_verify_compares_only_the_answers_of_another_version(tmp_path, name, change, code, words):
    db = corrupted(tmp_path, name, f"{OLDER} UPDATE _runs SET {change}")
    said = command(f"replay {RUN[name]} --verify", code, db).stdout
    assert "stored by version 0.0.9" in said and words in said


def test_verify_compares_an_interrupted_run_as_far_as_it_went(tmp_path):
    steps = explorer.iterate(from_document(fixture("teaching")), store=tmp_path / "a.duckdb")
    next(steps), next(steps), steps.close()
    repetition = explorer.open(tmp_path / "a.duckdb").verify(1)
    assert repetition.same
    assert "up to where it was stopped" in repetition.message


@pytest.mark.parametrize(
    ("name", "path", "iteration", "reason", "node", "words"),
    [
        ("adbs-l", BEST, None, "found", "home", "in iteration 3, and at cost 20 is the run's answer"),
        ("adbs-l", BEST, 0, "pending", "florist", "(cost 6, time 20), with the path depot > bakery > clinic"),
        ("adbs-l", DEAR, None, "bound", "dairy", "the bound excluded it"),
        ("summary", LATE, None, "window", "garage", "time is 25, or 2 over the bound of 23"),
        ("adbs-d", BEST, None, "held", "florist", "(cost 7, time 16)"),
        (
            "apd",
            DEAR,
            None,
            "dominated",
            "library",
            "depot > bakery > dairy > garage > library, dominates it.",
        ),
        ("apd", BEST[:3], None, "found", "florist", "So far"),
        ("apd-nd", BEST, None, "dominated", "florist", "on cost, which is all"),
        ("apd-b", DEAR, None, "bound", "dairy", "completion bound"),
        ("ns", BEST, None, "dominated", "florist", "on the Lagrangian cost"),
        ("cut", BEST, None, "stopped", None, "cut short"),
        ("tour", ["out", "a", "b", "a", "back"], None, "repeat", "a", "twice"),
        ("tour", ["out", "a", "back"], None, "minimum", "back", "3 under the minimum of 5"),
        ("ng", [0, 2, 4, 1, 3, 1, 4, 7], None, "found", "7", "is the run's answer"),
        ("ng", [0, 3, 2, 3, 7], None, "repeat", "3", "so it is no ng-route"),
        ("ng", [0, 2, 4, 1, 3, 1], 0, "repeat", "1", "which the heuristic never does"),
        ("route", [0, 3, 13], 0, "dominated", "3", "which is all that the heuristic compares"),
        ("route", [0, 3, 13], None, "bound", "3", "it joins no backward label to beat the best path"),
        ("duty", ["base", "quarry", "port"], None, "window", "port", "driving is 330, or 60 over"),
        ("callable", ["s", "a", "t"], None, "found", "t", "Of the parallel arcs this takes 1,2"),
    ],
)
def test_why(db, name, path, iteration, reason, node, words):
    answer = db.why(RUN[name], path, iteration=iteration)
    assert (answer.reason, answer.node) == (reason, node or answer.node)
    assert words in answer.message
    if answer.by is not None:
        assert answer.by_path == column(db.query("ancestry", run=RUN[name], label=answer.by), "node")


def test_why_takes_arcs_and_ids_that_need_quotes():
    answer = json.loads(command(f"why {RUN['callable']} --arcs 0,2 --json").stdout)
    assert (answer["reason"], answer["steps"][-1]["resources"]) == ("window", {"time": 11})
    line = io.StringIO()
    csv.writer(line, lineterminator="", quoting=csv.QUOTE_ALL).writerow([ODD[0], ODD[2], ODD[1], *ODD[3:]])
    output = command(["why", str(RUN["odd"]), "--path", line.getvalue()]).stdout
    assert "found:" in output
    assert "\x1b" not in output + command(f"replay {RUN['odd']}").stdout


@pytest.mark.parametrize(
    "path", ["depot > dairy > garage", "depot>dairy >\n   garage", "[depot, dairy, garage]"]
)
def test_why_takes_a_path_as_it_is_printed(path):
    answer = json.loads(command(["why", "1", "--path", path, "--json"]).stdout)
    assert column(answer["steps"], "node") == ["depot", "dairy", "garage"]


def test_why_takes_printed_ids_that_hold_separators(tmp_path):
    nodes, db = ["a > b", "New  York", "New York", "x,y", *ODD[1:]], tmp_path / "db"
    explorer.solve(from_document(chain(*((*arc, 1, 1) for arc in pairwise(nodes)), limit=9)), store=db)
    for path, count in ((" > ".join(map(printable, nodes)), len(nodes)), ("a > b,New  York", 2)):
        answer = json.loads(command(["why", "--path", path, "--json"], db=db).stdout)
        assert column(answer["steps"], "node") == nodes[:count]


def test_compare(db):
    rows = db.compare(RUN["apd-nd"], RUN["early"], RUN["tour"], RUN["summary"])
    assert [(row["cost"], row["gap"], row["excess"]) for row in rows] == [
        (24, None, 4),
        (22, 3, 2),
        (-2, 0, 0),
        (20, 0, 0),
    ]
    assert column(db.compare(RUN["early"], RUN["apd"], by_iteration=True), "cost") == [24, 20, 22]

    def parting(*names):
        return command(["compare", *(str(RUN[name]) for name in names)]).stdout.splitlines()[-1]

    assert parting("adbs-l", "adbs").startswith("they part in iteration 1 at node market: run 2 makes label")
    assert "at node hotel: run 2 has the cell (18, 22]" in parting("adbs", "adbs-d")
    assert parting("apd", "apd-nd").startswith("they part in iteration 0 at node clinic: run 5 drops")
    assert parting("early", "adbs-l") == "they part in iteration 2, which only run 1 goes on to"
    assert "--trace full" in parting("summary", "adbs")
    assert "part" not in parting("tour", "adbs")
    assert column(json.loads(command("compare 1 2 --json").stdout), "parting_node") == ["market"] * 2


def test_a_shortest_path_over_the_network_is_the_upper_bound(db):
    for each in db.query("bounds", run=1):
        graph = db.network(1, each["iteration"])
        distance = nx.single_source_bellman_ford_path_length(graph, 0, weight="cost")
        assert (
            min(distance[label] for label, node in graph.nodes(data="node") if node == "home")
            == each["upper_bound"]
        )


def test_odd_ids_stay_text_in_every_export(db, tmp_path):
    run = RUN["odd"]
    assert db.query("front", run=run, node=ODD[2])[0]["cost"] == 1
    graph = nx.parse_graphml(command(f"export {run} --format graphml").stdout)
    assert {node for _, node in graph.nodes(data="node")} == {*ODD[:4], "\\x1b[2J\n"}
    assert graph.number_of_edges() == db.network(run).number_of_edges()
    dot = command(f"export {run} --format dot").stdout
    assert r'label="a,\"b\"";' in dot
    assert r'label="<b>&amp;amp;\\N";' in dot
    if shutil.which("dot"):
        drawn = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, text=True, check=True).stdout
        assert "&lt;b&gt;&amp;amp;\\N" in drawn
    rows = csv.DictReader(io.StringIO(command(f"export {run} --table nodes").stdout, newline=""))
    assert set(column(rows, "node")) == {"'=1+1", *ODD[1:]}


def test_tables_and_instances_are_exported_whole(db, tmp_path):
    run = RUN["duty"]
    files = command(
        ["export", str(run), "--format", "parquet", "-o", str(tmp_path / "all")]
    ).stdout.splitlines()
    assert str(tmp_path / "all" / "maps.parquet") in files
    exported = duckdb.read_parquet(str(tmp_path / "all" / "labels.parquet")).fetchall()
    assert exported == [
        tuple(row.values()) for row in db.sql(f"FROM labels WHERE run = {run} ORDER BY label")
    ]
    assert len(command("export 1 --table cells_at --iteration 0").stdout.splitlines()) == 11
    command(["export", str(run), "-o", str(tmp_path / "duty.json")])
    assert explorer.solve(explorer.read(tmp_path / "duty.json")).path == explorer.solve(db.instance(run)).path
    assert json.loads((tmp_path / "duty.json").read_text())["arcs"] == fixture("duty")["arcs"]
    assert "would replace" in command(["export", "1", "--format", "dot", "-o", str(database())], 2).stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("query frnt", "did you mean 'front'"),
        ("query front --run 99 --node a", "there is no run 99 (stored"),
        ("query front --run 1", "needs --node"),
        ("query bounds --run 1 --label 2", "takes no --label"),
        ("query front --run 1 --node hotle", "did you mean 'hotel'? (known: depot"),
        ("query ancestry --run 1 --label 99999999999999999999", "(it has 0 to"),
        ("query front --run 1 --node hotel --iteration -1", "no iteration -1 (it has 0 to 3)"),
        (f"query splits --run {RUN['summary']}", "--trace full"),
        (f"replay {RUN['summary']}", "--trace full"),
        (f"replay {RUN['callable']} --verify", "callables"),
        (f"why {RUN['summary']} --path depot,dairy", "--trace full"),
        (f"export {RUN['summary']} --format dot", "--trace full"),
        ("why 1", "--path"),
        ("why 1 --path bakery,dairy", "starts at the source, 'depot'"),
        ("why 1 --path depot,home", "its arcs lead to: bakery, clinic, dairy"),
        ("why 1 --path '\"depot'", "double quotes"),
        ("why 1 --arcs 0,5", "arc 0 ends at 'bakery', but arc 5 starts at 'clinic'"),
        ("why 1 --arcs 77", "(it has 0 to 18)"),
        ("check 1 --all", "not both"),
        ("why 1 --path depot", "in quotes"),
        ("why 1 --path 'depot > hotle'", "unknown node 'hotle'; did you mean 'hotel'"),
        ("why 1 --path '[depot, hotle]'", "unknown node 'hotle'"),
        ("check 1 99", "there is no run 99"),
        ("compare 1 99", "there is no run 99"),
        ("export 1", "--format"),
        ("export 1 --table _runs", "labels_at"),
        ("export 1 --table labels --iteration 0", "whole run"),
        ("export 1 --format csv", "--table"),
    ],
)
def test_bad_input_says_what_exists(line, words):
    result = command(line, 2)
    assert words in result.stderr
    assert not result.stdout


def test_python_refuses_bad_input_too(db, tmp_path):
    for call in (
        lambda: explorer.open(tmp_path / "missing.duckdb"),
        lambda: db.check("1; DROP TABLE _runs"),
        lambda: db.why(1, "depot,bakery"),
        lambda: db.query("front", run=1, node="hotel", iteration=0.5),
        lambda: db.sql("DELETE FROM _runs"),
        lambda: db.compare(),
    ):
        with pytest.raises(explorer.InputError):
            call()
    assert len(db.runs()) == len(RUN)


def test_why_and_replay_explain_a_refusal_by_the_target(db):
    run = RUN["target"]
    (best,) = db.sql(f"SELECT arcs, cost FROM paths WHERE run = {run} AND rank = 1")
    (first,) = db.sql(f"SELECT target FROM iterations WHERE run = {run} AND iteration = 0")
    assert first["target"] < best["cost"]
    answer = db.why(run, arcs=best["arcs"], iteration=0)
    assert answer.reason == "target"
    assert number(first["target"]) in answer.message
    story = command(f"replay {run} --iteration 0").stdout
    assert f"only for paths that may cost less than {number(first['target'])}" in story
    assert "not split (target)" in story


def test_why_explains_an_arrival_that_w_ruled_out(tmp_path):
    """No feasible extension of an extended label may be left without a reason."""
    instance = from_document(timed(layered(10)))
    explorer.solve(instance, "adbs-l", store=tmp_path / "runs.duckdb")
    db = explorer.open(tmp_path / "runs.duckdb")
    lost = db.sql("""
        SELECT l.label, a.arc FROM labels l JOIN arcs a ON a.tail = l.node JOIN nodes n ON n.node = a.head
        WHERE l.extended IS NOT NULL AND l.resources[1] + a.use[1] <= n.upper[1] AND NOT EXISTS (
            FROM labels d WHERE d.node = a.head AND d.cost <= l.cost + a.cost
            AND d.resources[1] <= greatest(l.resources[1] + a.use[1], n.lower[1]))
        ORDER BY ALL LIMIT 3
    """)
    assert lost
    for each in lost:
        arcs = column(db.query("ancestry", run=1, label=each["label"]), "arc")[1:]
        answer = db.why(1, arcs=[*arcs, each["arc"]])
        assert (answer.reason, "sweep's W excluded it" in answer.message) == ("bound", True)


def test_replay_and_the_views_show_what_labels_remember(db):
    run = RUN["route"]
    told = command(f"replay {run}").stdout
    assert all(words in told for words in ("the heuristic", "may now remember", "a backward pass kept"))
    assert column(db.sql(f"FROM rounds WHERE run = {run} ORDER BY round"), "heuristic") == [
        True,
        False,
        False,
    ]
    label = db.sql(f"FROM visited WHERE run = {run} ORDER BY len(visited) DESC, label LIMIT 1")[0]
    path = column(db.query("ancestry", run=run, label=label["label"]), "node")
    assert len(label["visited"]) > 1
    assert set(label["visited"]) <= set(path)
    assert f"remembering {', '.join(label['visited'])}" in told


@pytest.mark.slow
def test_why_says_what_a_dominating_label_remembers(tmp_path):
    document, file = routing(5, 5), tmp_path / "runs.duckdb"
    result = explorer.solve(from_document(document), "apd", store=file)
    said = [explorer.open(file).why(result.run, [0, *stops, 6]) for stops in permutations(range(1, 4))]
    assert "unknown" not in {each.reason for each in said}
    assert any("which this path has visited too or cannot reach" in each.message for each in said)


def test_why_names_a_closed_arc_and_a_node_that_was_not_visited(tmp_path):
    ways = ("s", "t", 1, 1), ("s", "b", "inf", 1), ("b", "t", 1, 1), ("s", "a", 2, 1), ("a", "t", 2, 1)
    explorer.solve(from_document(chain(*ways, limit=9)), "apd", store=tmp_path / "db", via="a")
    db = explorer.open(tmp_path / "db")
    assert [db.why(1, list(path)).reason for path in ("st", "sbt", "sat")] == ["via", "closed", "found"]
