"""The solution of column generation: its page, its figures and its rows."""

import json
import xml.etree.ElementTree as ET
from contextlib import chdir
from pathlib import Path

import pytest
from commands import explorer, parsed
from pages import opened
from repository import FIXTURES

from explorer import Instance, colgen
from explorer.model.master.plan import Plan
from explorer.report.solution_charts import solution_charts
from explorer.store.colgen_reading import stored_plan
from explorer.store.reading import connect, query

# Two customers. The vehicle reaches 1 at 5 and waits until 20; it serves for 10, and reaches 2 at 35.
SOLOMON = """TWO
VEHICLE
NUMBER CAPACITY
2 9
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 100 0
1 3 4 4 20 25 10
2 6 8 5 30 35 10
"""
CREWS = "2 480\n100 160\n200 290\n1 2 7\n"
NAME = "</td><b>$x^$%{y}"
ROUTES, DUTIES, TREE, SHIFTS, LP = range(1, 6)


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("solutions")):
        Path("two.txt").write_text(SOLOMON)
        Path("crews.txt").write_text(CREWS)
        shifts = (FIXTURES / "shifts.json").read_text()
        Path("shifts.json").write_text(shifts.replace('"a"', f'"{NAME}"').replace('"north"', f'"{NAME}"'))
        tree = f"{FIXTURES / 'faults' / 'eight-customers.json'} --no-cuts"
        for line in ("two.txt", "crews.txt --crews 1", tree, "shifts.json", "two.txt --lp-only"):
            explorer(f"colgen {line}")
        yield


def charts(run):
    with connect("explorer.duckdb") as connection:
        return solution_charts(stored_plan(connection, run))


def bars(chart):
    return {each.name: list(zip(each.x, each.ends, each.captions, strict=True)) for each in chart.series}


def test_the_map_and_the_gantt_chart_of_a_route():
    route, gantt = charts(ROUTES)
    legs = {each.line: list(zip(each.x, each.y, strict=True)) for each in route.series if each.schedules}
    assert legs == {"dash": [(0, 0), (3, 4)], "solid": [(3, 4), (6, 8)], "dot": [(6, 8), (0, 0)]}
    assert bars(gantt) == {
        "between tasks": [(0, 55, "")],
        "waiting": [(5, 20, "")],
        "task": [(20, 35, "1"), (35, 55, "2")],
    }


def test_a_duty_stands_at_its_times_and_tasks_with_no_time_stand_in_order():
    route, gantt = charts(DUTIES)
    assert route.empty
    assert bars(gantt)["task"] == [(100, 160, "1"), (200, 290, "2")]
    rows = parsed(f"show {DUTIES} --by-task")
    assert [(row["wait"], row["start"], row["time"]) for row in rows] == [(0, 100, 60), (40, 200, 190)]
    assert bars(charts(SHIFTS)[1])[NAME] == [(0.5, 1.5, NAME), (0.5, 1.5, "b"), (1.5, 2.5, "c")]


def test_a_clock_without_windows_counts_from_the_start():
    instance = Instance.from_arrays(
        [0, 1, 2], [1, 2, 3], [1] * 3, [60, 130, 0], resources=["time"], source=0, sink=3
    )
    problem = colgen.Problem([1, 2], [colgen.Network(instance)])
    _, gantt = solution_charts(Plan.of(problem, colgen.solve(problem)))
    assert (bars(gantt)["task"], gantt.x) == ([(0, 60, "1"), (60, 190, "2")], "time since the schedule began")


@pytest.mark.parametrize("line", ["two.txt --max-iterations 1", "crews.txt --crews 3"])
@pytest.mark.slow
def test_an_lp_that_was_stopped_or_has_no_solution_shows_no_duals(tmp_path, line):
    explorer(f"colgen {line} --db {tmp_path}/db")
    assert "needs an LP that was solved" in explorer(f"plot --chart duals --db {tmp_path}/db", 2).stderr
    explorer(f"report --db {tmp_path}/db")
    assert "No duals are shown" in (text := Path("report.html").read_text()) and "at the margin" not in text


def test_a_row_for_each_task_has_its_times():
    lines = explorer("colgen two.txt --no-store --by-task --csv").stdout
    assert lines.splitlines() == [
        "schedule,network,count,task,node,arrival,wait,start,earliest,latest,load",
        "1,vehicles,1,1,1,5,15,20,20,25,4",
        "1,vehicles,1,2,2,35,0,35,30,35,9",
    ]
    assert explorer(f"show {ROUTES} --by-task --csv").stdout == lines
    assert explorer(f"show {LP} --by-task --csv").stdout == lines


def test_the_rows_of_several_networks_are_the_same_from_the_store():
    found = parsed(f"show {SHIFTS} --by-task")
    assert [(row["task"], row["node"], row["time"]) for row in found] == [
        (NAME, NAME, 3),
        ("b", "b", 3),
        ("c", "c", 7),
        ("d", "late", None),
    ]
    assert parsed("colgen shifts.json --no-store --by-task") == found


def test_a_shortest_path_has_no_tasks(tmp_path):
    explorer(f"solve {FIXTURES}/teaching.json --db {tmp_path}/paths.duckdb")
    assert "column generation" in explorer(f"show --by-task --db {tmp_path}/paths.duckdb", 2).stderr


@pytest.mark.slow
def test_plot_draws_a_solution():
    def texts():
        return {"".join(each.itertext()) for each in ET.parse("plot.svg").iterfind(".//{*}text")}

    explorer(f"plot {ROUTES} {SHIFTS} --chart map --chart gantt")
    assert {"Route, run 1", "Schedules, run 1", "Schedules, run 4", "depot", "waiting", NAME} <= texts()
    explorer(f"plot {TREE}")
    assert {"Schedules", "Duals", "Branching tree", "Bounds while cutting and branching"} <= texts()
    assert "nodes with coordinates" in explorer(f"plot {DUTIES} --chart map", 2).stderr
    assert "a run that found cuts" in explorer(f"plot {TREE} --chart cuts", 2).stderr
    explorer(f"colgen {FIXTURES}/deliveries.txt --db cuts.duckdb")
    explorer("plot --chart cuts --db cuts.duckdb")
    assert {"Rounds of cuts", "+5.75"} <= texts()


@pytest.mark.slow
def test_the_page_has_the_table_the_duals_and_the_tree(browser):
    def rows(sql):
        return query("explorer.duckdb", f"SELECT {sql} AND run = {TREE} ORDER BY ALL").rows

    with opened(browser, TREE) as page:
        tasks = rows(
            "schedule, array_to_string(tasks, ' → ') FROM colgen_schedules WHERE solution = 'integer'"
        )
        assert page.locator("[data-schedule] td:last-child").all_inner_texts() == [text for _, text in tasks]
        assert [page.inner_text(f"[data-figure={end}_bound]") for end in ("lower", "upper")] == ["361"] * 2
        assert "proved optimal" in page.inner_text("#story") and "artificial" not in page.inner_text("#story")
        page.wait_for_function("() => byId('chart-gap').data?.every(({ y }) => y.at(-1) === 361)")
        page.locator("[data-schedule]").nth(1).click()
        assert page.inner_text(".chosen-schedule h2").startswith("Schedule 2")

        ((last,),) = rows("max(iteration) FROM colgen_iterations WHERE phase = 'lp'")
        duals = rows(f"dual FROM colgen_duals WHERE kind = 'task' AND iteration = {last}")
        assert page.evaluate(f"byId('chart-duals-{TREE}').data[0].y") == [dual for (dual,) in reversed(duals)]

        script = (
            f"byId('chart-tree-{TREE}').data.slice(1).flatMap((t) => t.hovertext.map((h, i) => [h, t.y[i]]))"
        )
        depths = {int(hint.split()[2][:-1]): depth for hint, depth in page.evaluate(script)}
        tree = rows("tree_node, parent FROM colgen_tree WHERE tree_node > 0")
        assert len(depths) == len(tree) + 1 > 2
        assert all(depths[node] == depths[parent] + 1 for node, parent in tree)


@pytest.mark.slow
def test_names_stay_text_and_runs_of_one_problem_are_compared(browser):
    with opened(browser, f"{SHIFTS} {ROUTES} {LP}") as page:
        assert page.locator(f"#solution-{SHIFTS} [data-schedule] td:last-child").first.inner_text() == NAME
        assert NAME in page.locator(f"#chart-gantt-{SHIFTS} .legendtext").all_text_contents()
        assert NAME in page.locator(f"#chart-gantt-{SHIFTS} .bartext").all_text_contents()
        assert f"Runs {ROUTES} and {LP}: the objective is the same" in page.inner_text(".parting")
        page.check(f"[name=run][value='{LP}']")
        assert "The LP's solution" in page.inner_text(f"#solution-{LP}")
        assert page.locator(f"#chart-map-{LP} .point").count() >= 3


@pytest.mark.slow
def test_pages_show_charges_and_when_to_leave(browser):
    rules = "--max-duration time=99 --charge '3 * max(0, `time` - 30)' --db rules.duckdb"
    Path("rules.duckdb").unlink(missing_ok=True)
    explorer(f"colgen two.txt {rules}")
    explorer(f"solve two.txt {rules}")
    for run, element, amount in ((1, ".chosen-schedule", "75"), (2, "#answer", "15")):
        with opened(browser, f"{run} --db rules.duckdb") as page:
            text = " ".join(page.inner_text(element).split())
        assert "leaves at 15, for a duration of" in text
        assert f"3 * max(0, `time` - 30) {amount}" in text


@pytest.mark.slow
def test_a_node_shows_its_windows_and_a_task_the_one_that_it_is_in(browser):
    arcs = [{"tail": tail, "head": head, "cost": 1, "use": {"time": 7}} for tail, head in ("sa", "at")]
    nodes = [{"id": "s"}, {"id": "a", "windows": {"time": [[1, 5], [10, 20], [30, 40]]}}, {"id": "t"}]
    network = {"resources": ["time"], "source": "s", "sink": "t", "nodes": nodes, "arcs": arcs}
    Path("gaps.json").write_text(json.dumps(network))
    Path("covered.json").write_text(json.dumps({"tasks": ["a"], "networks": [network]}))
    (row,) = parsed("colgen covered.json --by-task --no-store")
    assert [row[key] for key in ("arrival", "start", "earliest", "latest")] == [7, 10, 10, 20]
    explorer("solve gaps.json --db gaps.duckdb")
    with opened(browser, "--db gaps.duckdb") as page:
        page.click("#answer-steps >> text=a")
        assert "1 to 5 or 10 to 20 or 30 to 40" in page.inner_text("#inspector")
