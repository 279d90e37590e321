"""A planner's flags and questions: starts, --fix, --forbid, why, replay and inspect."""

import json
import shutil
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from commands import explorer, parsed
from repository import FIXTURES

import explorer as package
from explorer import colgen
from explorer.colgen.planning.request import Request


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    for name in ("shifts.json", "deliveries.txt"):
        shutil.copy(FIXTURES / name, tmp_path)
    monkeypatch.chdir(tmp_path)


def write(name, content):
    Path(name).write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")


def table(*schedules):
    rows = (f"{number},{task}\n" for number, tasks in enumerate(schedules, 1) for task in tasks)
    write("plan.csv", "schedule,task\n" + "".join(rows))


def line(tasks, *, detours=(), **problem):
    """Each task may follow the one before it, and a schedule costs 10."""
    pairs = [*pairwise(tasks), *detours]
    arcs = [{"tail": "out", "head": task, "cost": 10} for task in tasks]
    arcs += [{"tail": a, "head": b, "cost": 0} for a, b in [*pairs, *((task, "in") for task in tasks)]]
    network = {"name": "van", "source": "out", "sink": "in", "arcs": arcs}
    return {"tasks": list(tasks), "networks": [network], **problem}


def tasks_in(answer):
    return sorted("".join(each["tasks"]) for each in answer["schedules"])


@pytest.mark.parametrize(
    "command", ["show 1 --json", "show 1 --by-task --csv", "show 1 --by-task --json", "run", "sol"]
)
@pytest.mark.slow
def test_every_form_of_an_answer_starts_the_same_solution(command):
    first = parsed("colgen deliveries.txt -o plan")
    if command.startswith("show"):
        write("plan", explorer(command).stdout)
    again = parsed(f"colgen deliveries.txt --start {'1' if command == 'run' else 'plan'} --time-limit 0")
    assert (again["objective"], again["schedules"]) == (first["objective"], first["schedules"])
    explorer("check 2")


def test_the_tasks_of_one_arc_may_come_in_any_order():
    """The store lists them in another order than the answer does."""
    table("a", "b", "cd")
    assert parsed("colgen shifts.json --start plan.csv --fix all")["objective"] == 40
    assert parsed("colgen shifts.json --start 1 --fix all")["objective"] == 40
    assert parsed("why 1 --tasks c,d")["schedule"] == 3


def test_a_dataframe_and_a_run_are_starts_in_python():
    problem = colgen.read("shifts.json")
    frame = pd.DataFrame({"schedule": [1, 1, 2, 3], "task": list("abcd")})
    assert colgen.solve(problem, start=frame, fix="all", store="db").objective == 32
    found = colgen.solve(problem, start=1, fix=2, store="db")
    assert (found.objective, found.restrictions) == (32, ["--fix 2"])


@pytest.mark.parametrize(
    ("schedules", "flags", "message"),
    [
        (
            ["abc"],
            "",
            "schedule 1 is not legal in network 'north': at 'c', time is 11, or 3 over the bound of 8",
        ),
        (["d", "ba"], "", "schedule 2 is not legal in network 'north': no arc leads from 'b' to 'a'"),
        (["ab", "bc"], "", "task 'b' is covered 2 times, and the most is 1 (schedules: 1, 2)"),
        (["a", "b", "c"], "", "network 'north' has 3 schedules, and the most is 2"),
        (["ab", "dc"], "", "link 'overtime' comes to 2, and the most is 1"),
        (["xy"], "", "the problem has none of its tasks"),
        ([], "", "it holds no schedule"),
        (["a"], "--fix 2", "the start has no schedule 2 (it has 1)"),
        (["a"], "--fix 3-1", "--fix takes numbers and rising ranges"),
        (["ab"], "--fix 1 --forbid a,b", "schedule 1 cannot be kept: --forbid bars 'a' > 'b'"),
        (["a"], "--forbid a", "--forbid takes pairs"),
        (["a"], "--forbid a,z", "--forbid: unknown task 'z'"),
    ],
)
def test_a_broken_rule_is_named(schedules, flags, message):
    table(*schedules)
    assert message in explorer(f"colgen shifts.json --start plan.csv {flags}", 2).stderr


@pytest.mark.parametrize(
    ("problem", "content", "message"),
    [
        ("shifts.json", "driver,task\n1,a\n", "no column is named 'schedule'"),
        ("shifts.json", "schedule,task\n1,a\nx,b\n", "line 3, column 'schedule': expected a whole number"),
        ("shifts.json", "schedule,task,count\n1,a,0.5\n", "the LP's solution is no start"),
        (
            "shifts.json",
            "schedule,task,network\n1,a,nort\n",
            "schedule 1: unknown network 'nort'; did you mean",
        ),
        ("shifts.json", '{"tasks": []}', 'the key "schedules" is missing'),
        ("shifts.json", '{"schedules": [{"cost": 1}]}', 'schedule 1 has neither "tasks" nor a "path"'),
        ("shifts.json", '{"schedules": [{"path": ["out", "b", "a", "in"]}]}', "no arc leads from 'b' to 'a'"),
        ("shifts.json", "Route #1: 1 2", "need a routing file"),
        ("deliveries.txt", "Route #1: 1 x", "line 1: expected a customer's number, found 'x'"),
        ("deliveries.txt", "Route #1: 1\nRoute #2 3", "line 2: a route is written as in"),
    ],
)
def test_a_bad_file_is_refused(problem, content, message):
    write("plan", content)
    assert message in explorer(f"colgen {problem} --start plan", 2).stderr


def test_cancelled_tasks_are_dropped_and_new_ones_covered():
    write("old.json", line("abcdef"))
    table("abc", "def")
    write("plan.json", parsed("colgen old.json --start plan.csv --fix all"))
    document = line("acdfg")
    document["networks"][0]["arcs"].remove({"tail": "d", "head": "f", "cost": 0})
    write("new.json", document)
    for start in ("plan.json", "plan.csv", "1"):
        result = explorer(f"colgen new.json --start {start} --fix all --json")
        assert tasks_in(json.loads(result.stdout)) == ["ac", "d", "fg"]
        assert "no longer has 2 tasks: b, e" in result.stderr
        assert "set free schedule 2 (no arc leads from 'd' to 'f')" in result.stderr
        assert "leaves to the solver 3 tasks: d, f, g" in result.stderr


def test_values_tell_parallel_arcs_apart_after_their_positions_have_moved():
    """The cheaper way from a to b would take a plug, and none is free."""
    document = line("ab", links={"plug": [None, 0]})
    (network,) = document["networks"]
    network["resources"], network["arcs"][2]["links"] = ["spent"], {"plug": 1}
    network["arcs"].append({"tail": "a", "head": "b", "cost": 1, "use": {"spent": 5}})
    write("old.json", document)
    write("plan.json", parsed("colgen old.json"))
    write("plan.csv", explorer("show 1 --by-task --csv").stdout)
    network["arcs"].reverse()
    write("new.json", document)
    write("tasks.csv", "schedule,task\n1,a\n1,b\n")
    for start in ("plan.json", "plan.csv", "tasks.csv"):
        assert parsed(f"colgen new.json --start {start} --time-limit 0")["objective"] == 11


def test_a_row_given_to_another_schedule_finds_its_place_by_its_time():
    write("line.json", line(["-a", "b", "c"]))
    write("plan.csv", "schedule,task,start\n1,b,09:00\n1,c,10:00\n1,'-a,08:00\n")
    assert tasks_in(parsed("colgen line.json --start plan.csv --fix 1")) == ["-abc"]


def test_a_number_that_a_spreadsheet_has_respelt_is_no_cancelled_task():
    write("line.json", line(["007", "8", "100"]))
    table(["7", "8.0", "100.00"])
    assert tasks_in(parsed("colgen line.json --start plan.csv --fix 1")) == ["0078100"]


def test_a_fixed_schedule_stays_although_leaving_its_tasks_open_is_cheaper():
    write("line.json", line("abc", under=1, over=1))
    table("ab")
    answer = parsed("colgen line.json --start plan.csv --fix 1")
    assert (answer["status"], answer["objective"], tasks_in(answer)) == ("optimal", 11, ["ab"])
    assert answer["schedules"][0]["path"] == ["out", "a", "b", "in"]
    assert parsed("colgen line.json --start 1 --fix 1")["schedules"] == answer["schedules"]
    write("line.json", line("abc", under=1))
    assert parsed("colgen line.json --start plan.csv --fix 1")["objective"] == 11
    explorer("check 1")


def test_where_tasks_are_nodes_the_restrictions_only_close_arcs():
    write("line.json", line("abcdef"))
    table("abc")
    problem = colgen.read("line.json")
    narrowed = Request(problem, "plan.csv", "all", [("d", "e")]).restricted.problem
    (old,), (new,) = ([network.instance for network in each.networks] for each in (problem, narrowed))
    assert (new.nodes, new.resources, len(new.cost), narrowed.links) == (old.nodes, (), len(old.cost), ())
    assert np.isinf(new.cost).sum() == 6


@pytest.mark.slow
def test_forbid_sees_through_a_node_that_other_tasks_pass_too():
    document = line("abc", detours=[("a", "hub"), ("b", "hub"), ("hub", "c")])
    write("line.json", document)
    answer = parsed("colgen line.json --forbid a,b --forbid 'b > c'")
    assert (tasks_in(answer), answer["restrictions"]) == (["ac", "b"], ["--forbid a,b", "--forbid b,c"])
    assert "hold under --forbid a,b, --forbid b,c" in explorer("show 1").stdout
    assert "--forbid a,b --forbid b,c" in explorer("runs").stdout
    assert "narrowed by --forbid a,b" in parsed("why 1 --tasks b,c")["message"]
    explorer("report 1 -o page.html")
    assert "hold under --forbid a,b, --forbid b,c." in Path("page.html").read_text(encoding="utf-8")
    explorer("check 1 --pricing")


def test_why_prices_a_schedule_under_the_stored_duals():
    explorer("colgen shifts.json")
    database = package.open()
    for iteration in (None, 0):
        found = database.why(1, tasks=["a", "b"], iteration=iteration)
        rows = database.sql("SELECT name, dual FROM colgen_duals WHERE iteration = ?", [found.iteration])
        duals = sum(row["dual"] for row in rows if row["name"] in ("a", "b", "overtime", "north"))
        assert (found.legal, found.reason, found.cost) == (True, "unused", 11)
        assert found.reduced_cost == pytest.approx(11 - duals, abs=1e-6)
    assert database.why(1, tasks=["b", "c"]).schedule == 2
    assert database.why(1, tasks=["b", "c"], network="south").reason == "connection"
    forced = parsed("why 1 --tasks d,c --force")
    assert (forced["objective"], forced["forced"]["objective"], forced["network"]) == (30, 40, "south")
    assert {"change": "added", "network": "south", "cost": 20, "tasks": ["d", "c"]} in forced["changes"]
    assert len(database.runs()) == 1


def test_a_link_with_a_formula_counts_in_why_and_in_a_fixed_schedule():
    document = line("abc", links={"overtime": {"range": [None, 0], "over": 2}})
    (network,) = document["networks"]
    network["resources"] = ["time"]
    for arc in network["arcs"]:
        arc |= {"links": {"overtime": {"formula": "max(0, time - 4)"}}} if arc["head"] == "in" else {}
        arc["use"] = {"time": 4}
    write("line.json", document)
    assert parsed("colgen line.json")["objective"] == 26
    database = package.open()
    columns = database.sql("SELECT iteration, tasks, reduced_cost FROM colgen_columns")
    found = [database.why(1, tasks=each["tasks"], iteration=each["iteration"]) for each in columns]
    assert [each.reduced_cost for each in found] == pytest.approx([each["reduced_cost"] for each in columns])
    assert database.why(1, tasks=["a", "b"], force=True).forced.objective == 20 + 2 * 4


def test_why_follows_the_way_that_stays_legal_longest():
    document = line("abcd")
    (network,) = document["networks"]
    network |= {"resources": ["spent"], "windows": {"spent": [0, 10]}}
    for arc in network["arcs"][:7]:
        arc["use"] = {"spent": 6}
    network["arcs"].append({"tail": "a", "head": "b", "cost": 5, "use": {"spent": {"reset": 0}}})
    write("line.json", document)
    explorer("colgen line.json")
    assert parsed("why 1 --tasks a,b,c")["cost"] == 15
    assert "at 'd', spent is 12, or 2 over the bound of 10" in parsed("why 1 --tasks a,b,c,d")["message"]


def test_why_says_when_no_plan_has_a_legal_schedule():
    document = line("abc")
    document["networks"][0]["fleet"] = [0, 1]
    write("line.json", document)
    explorer("colgen line.json")
    assert "No plan has it" in parsed("why 1 --tasks a,b --force")["message"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tasks a,z", "unknown task 'z'"),
        ("--tasks a --network west", "unknown network 'west'"),
        ("--tasks a --time-limit 1", "applies only with --force"),
        ("--tasks a --force --time-limit -1", "--time-limit must be"),
        ("--path out,a", "name a schedule with --tasks"),
        ("--path out,a --force", "go with --tasks"),
    ],
)
@pytest.mark.slow
def test_why_refuses_what_does_not_fit(flags, message):
    explorer("colgen shifts.json")
    assert message in explorer(f"why 1 {flags}", 2).stderr


def test_replay_tells_every_iteration_and_tree_node():
    # Any two of three tasks make a schedule, so the LP takes each pair by half.
    document = line("abc", detours=[("a", "c")])
    (network,) = document["networks"]
    network |= {"resources": ["n"], "windows": {"n": [0, 1]}}
    for arc in network["arcs"][3:6]:
        arc["use"] = {"n": 1}
    write("line.json", document)
    answer, database = parsed("colgen line.json"), package.open()
    events = database.replay(1)

    def numbers(kind, key="number"):
        return [event[key] for event in events if event["event"] == kind]

    assert numbers("bounds", "iteration") == list(range(answer["iterations"]))
    assert sorted(numbers("tree")) == list(range(answer["tree_nodes"])) != []
    stored = database.sql("SELECT column_id, iteration, tasks FROM colgen_columns ORDER BY 1")
    assert sum(numbers("priced")) == len(stored)
    each = (event for k in range(answer["iterations"]) for event in database.replay(1, iteration=k))
    told = sorted((e["number"], e["iteration"], e["tasks"]) for e in each if e["event"] == "column")
    assert told == [tuple(row.values()) for row in stored]
    of_b = database.replay(1, node="b")
    assert all(e["node"] == "b" or "b" in e["tasks"] for e in of_b)
    assert {e["number"] for e in of_b if e["tasks"]} == {r["column_id"] for r in stored if "b" in r["tasks"]}
    assert "tree node 0 (the root): integer" in explorer("replay 1").stdout
    assert "unknown task, link or network 'z'" in explorer("replay 1 --node z", 2).stderr


def test_inspect_describes_a_master_problem():
    write("line.json", line("abc", under=50, links={"idle": [None, 3]}))
    found = parsed("inspect line.json")
    assert found["tasks"] == [{"range": [1, 1], "under": 50, "over": None, "names": ["a", "b", "c"]}]
    assert (found["on_no_arc"], found["networks"][0]["arcs"]) == (["link idle"], 8)
    assert "3 with a cover of exactly 1, 50 for each under" in explorer("inspect line.json").stdout
    assert "--two-way does not apply to a master problem" in explorer("inspect line.json --two-way", 2).stderr
