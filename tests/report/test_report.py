"""`report` and `plot`: their files, their refusals, and the page in a real browser."""

import json
import re
import shutil
import sys
import xml.etree.ElementTree as ET
from contextlib import chdir
from pathlib import Path

import duckdb
import pytest
from commands import explorer
from pages import opened
from reported import RESOURCE, RUNS, SCRIPT, build
from repository import FIXTURES

from explorer.report import sections
from explorer.report.payload import to_script
from explorer.report.runs import read_runs
from explorer.report.staircase import node_chart
from explorer.store.reading import connect, fetch, query


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("report")):
        build()
        yield


@pytest.fixture(scope="module")
def teaching(browser):
    with opened(browser, f"{RUNS['adbs']} --full-check") as page:
        yield page


@pytest.fixture(scope="module")
def mixed(browser):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sections, "CHECK_SECONDS", 0)
        patch.setattr(sections, "SMALL", {"runs": 0})
        with opened(browser, " ".join(str(run) for name, run in RUNS.items() if name != "damaged")) as page:
            patch.undo()
            yield page


def rows(sql):
    return query("explorer.duckdb", sql).rows


def choose(page, name):
    page.check(f"[name=run][value='{RUNS[name]}']")


def click_node(page, name):
    page.locator("#network .node", has=page.get_by_text(name, exact=True)).locator(".disc").click(force=True)


def chart_point(page, x, y):
    """Where a point of the node's chart is on the screen."""
    page.locator("#node-chart").scroll_into_view_if_needed()
    script = """([x, y]) => {
        const chart = document.getElementById("node-chart"), box = chart.getBoundingClientRect();
        const { xaxis, yaxis } = chart._fullLayout;
        return [box.left + xaxis._offset + xaxis.d2p(x), box.top + yaxis._offset + yaxis.d2p(y)];
    }"""
    return page.evaluate(script, [x, y])


def click_chart(page, x, y, hover):
    page.mouse.move(*chart_point(page, x, y))
    page.locator("#node-chart .hovertext", has_text=hover).wait_for()
    page.wait_for_timeout(350)  # or Plotly takes this click and the one before for a double click
    page.mouse.click(*chart_point(page, x, y))
    return page.inner_text("#inspector")


def points(page):
    script = "() => document.getElementById('node-chart').data.map((each) => [each.meta, each.x, each.y])"
    return {
        kind: sorted(set(zip(x, y, strict=True)) - {(None, None)}, key=str)
        for kind, x, y in page.evaluate(script)
    }


@pytest.mark.slow
def test_the_slider_and_the_keys_drive_every_view(teaching):
    teaching.locator("#slider").fill("0")
    for k in (1, 2, 3):
        teaching.keyboard.press("ArrowRight")
        assert teaching.input_value("#slider") == str(k)
        figures = ("upper_bound", "labels", "cells", "b_size", "p_size", "m_size")
        (stored,) = rows(f"SELECT {', '.join(figures)} FROM iterations WHERE run = 1 AND iteration = {k}")
        assert tuple(float(teaching.inner_text(f"[data-figure={name}]")) for name in figures) == stored

        counts = "(nodes) => nodes.map((n) => ['.name', '.count'].map((c) => n.querySelector(c).textContent))"
        shown = dict(teaching.locator("#network .node").evaluate_all(counts))
        assert shown == dict(rows(f"SELECT node, count(*)::TEXT FROM cells_at(1, {k}) GROUP BY node"))
        split = rows(f"SELECT DISTINCT node FROM splits WHERE run = 1 AND iteration = {k}")
        assert {(name,) for name in teaching.locator(".node.split .name").all_text_contents()} == set(split)
        ((best,),) = rows(f"SELECT nodes FROM paths WHERE run = 1 AND iteration = {k}")
        assert teaching.locator("#network .best .name").all_text_contents() == best

        ends = "(arcs) => arcs.map((a) => [+a.dataset.tail, +a.dataset.head, a.classList[1]])"
        arcs = set(map(tuple, teaching.locator("#graph .arc").evaluate_all(ends)))
        assert arcs == set(rows(f"SELECT tail, head, kind FROM network_at(1, {k})"))
        new = teaching.locator("#graph .label.new").evaluate_all("(all) => all.map((g) => +g.dataset.label)")
        heads = f"SELECT head FROM network_at(1, {k}) EXCEPT SELECT head FROM network_at(1, {k - 1})"
        assert {(label,) for label in new} == set(rows(heads))
        teaching.wait_for_function(
            f"() => document.getElementById('chart-bounds').layout.shapes?.[0]?.x0 === {k}"
        )
    teaching.keyboard.press("ArrowRight")
    assert teaching.input_value("#slider") == "3"
    assert "proof checked" in teaching.inner_text("header.run")
    assert "optimal is proved by marks" in teaching.inner_text(".verdict")


@pytest.mark.parametrize(("node", "k"), [("dairy", 0), ("florist", 1), ("garage", 2), ("library", 3)])
@pytest.mark.slow
def test_a_clicked_node_shows_what_the_database_holds(teaching, node, k):
    teaching.locator("#slider").fill(str(k))
    click_node(teaching, node)
    assert teaching.inner_text("#node-name") == node

    def stored(source):
        return set(rows(f"SELECT resources[1]::DOUBLE, cost FROM {source}(1, {k}) WHERE node = '{node}'"))

    live, m, p, b = map(stored, ("labels_at", "m_set_at", "p_set_at", "b_set_at"))
    shown = {kind: set(each) for kind, each in points(teaching).items()}
    assert [shown.get(kind, set()) for kind in ("m", "p", "b", "waiting")] == [live & m, p, b, live - m - p]
    assert shown.get("spent", set()) == m - live
    assert live <= shown["staircase"]
    corners = rows(f"SELECT upper[1]::DOUBLE FROM cells_at(1, {k}) WHERE node = '{node}' ORDER BY 1")
    assert {(x,) for x, _ in shown.get("boundaries", ())} == set(corners[:-1])


@pytest.mark.slow
def test_a_label_tells_its_path_and_a_boundary_its_cause(teaching):
    teaching.locator("#slider").fill("1")
    click_node(teaching, "garage")
    here = "run = 1 AND node = 'garage'"
    ((label, by, when),) = rows(
        f"SELECT label, dominated_by, dominated FROM labels WHERE {here} AND cost = 12"
    )
    text = click_chart(teaching, 17, 12, hover="cost 12time 17")
    assert f"Label {label} at garage" in text
    assert "depot (0, 0) → bakery (2, 2) → clinic (3, 8) → dairy (5, 14) → garage (12, 17)" in text
    assert f"dominated in iteration {when} by label {by} (cost 10, time 12)" in text

    ((entry,),) = rows(f"SELECT entry FROM cells WHERE {here} AND lower[1] = 13.000001 AND upper[1] = 23")
    text = click_chart(teaching, 13, 10, hover=f"entry {entry} of B")
    assert f"because of entry {entry} of B: label {label} at garage" in text
    assert "time 22 > 18" in text
    teaching.click(f"#inspector >> text=entry {entry} of B")
    assert (teaching.inner_text("#node-name"), teaching.input_value("#slider")) == ("hotel", "0")


@pytest.mark.slow
def test_the_page_names_a_user_s_rule(browser):
    Path("rules.py").write_text("by_cost = lambda a, b: a.cost <= b.cost\nnothing = lambda entries: []\n")
    for flags in ("apd --dominates rules.py:by_cost --name '<b>mine'", "adbs --select rules.py:nothing"):
        explorer(f"solve {FIXTURES / 'teaching.json'} --db own.duckdb -a {flags}")
    with opened(browser, "1 --db own.duckdb") as page:
        assert "<b>mine" in page.inner_text("body")
        click_node(page, "florist")
        assert "dropped by the rule rules.py:by_cost@" in click_chart(page, 7, 9, hover="cost 9time 7")
    with opened(browser, "2 --db own.duckdb") as page:
        sql = "SELECT node, resources[1]::DOUBLE, cost FROM entries ORDER BY entry LIMIT 1"
        ((node, time, cost),) = query("own.duckdb", sql).rows
        click_node(page, node)
        assert "since the rule rules.py:nothing@" in click_chart(page, time, cost, hover="outcome: select")


@pytest.mark.slow
def test_the_tables_give_a_node_s_cells(teaching):
    teaching.locator("#slider").fill("1")
    teaching.fill("#find", "garage")
    teaching.keyboard.press("Enter")
    teaching.click("#tables summary")
    teaching.wait_for_selector("#table-cells")
    extents = teaching.locator("#table-cells td:nth-child(2)").all_inner_texts()
    assert extents == ["8 ≤ time ≤ 13", "13 < time ≤ 23"]


STATE = """() => view.run.iterations.map((_, k) => {
    const { trace } = view, nodes = [...trace.network.nodes.keys()];
    update({ k, node: trace.first });
    const labels = (test) => [...trace.labels.values()].filter(test).map((each) => [each.label]);
    return [
        labels((each) => trace.isLive(each, k)),
        labels((each) => trace.stateOf(each, k) === "p"),
        nodes.flatMap((node) => trace.entriesAt(node, k).map((each) => [each.entry])),
        nodes.flatMap((node) => trace.cellsAt(node, k).map((c) => [c.cell, c.mark, c.bound])),
        trace.arcsAmong(trace.verticesAt(k), k).map((arc) => [arc.tail.label, arc.head.label, arc.kind]),
    ];
})"""
SOURCES = (
    "label FROM labels_at",
    "label FROM p_set_at",
    "entry FROM b_set_at",
    "cell, mark, bound FROM cells_at",
    "tail, head, kind FROM network_at",
)


@pytest.mark.parametrize(
    "name", ["adbs-l", "apd", "apd-b", "ns", "hostile", "infeasible", "no resource", "interrupted"]
)
@pytest.mark.slow
def test_the_page_rebuilds_every_iteration_as_the_sql_layer_does(mixed, name):
    choose(mixed, name)
    states = mixed.evaluate(STATE)
    with connect("explorer.duckdb") as connection:
        assert [(len(states),)] == fetch(
            connection, f"SELECT iterations FROM runs WHERE run = {RUNS[name]}"
        ).rows
        for k, state in enumerate(states):
            for shown, source in zip(state, SOURCES, strict=True):
                stored = fetch(connection, f"SELECT {source}({RUNS[name]}, {k})").rows
                assert set(map(tuple, shown)) == set(stored), (k, source)
    assert not re.search(r"undefined|NaN|null", mixed.inner_text("body"))


@pytest.mark.parametrize(
    ("name", "says"),
    [
        ("apd", "Iteration 0 (the only one)"),
        ("ns", "estimate"),
        ("infeasible", "no path is feasible"),
        ("infeasible", "earliest"),
        ("no resource", "There is no resource"),
        ("summary", "solve again with --trace full"),
        ("interrupted", "ended before it finished"),
        ("no iteration", "No iteration of this run is stored"),
        ("colgen", "not proved optimal"),
        ("adbs", "--full-check"),
    ],
)
@pytest.mark.slow
def test_an_odd_run_says_what_it_is(mixed, name, says):
    choose(mixed, name)
    text = mixed.inner_text("body")
    assert says in text
    assert "proof checked" not in text


@pytest.mark.slow
def test_a_refusal_by_the_target_is_explained(mixed):
    choose(mixed, "target")
    mixed.evaluate("""() => {
        const entry = [...view.trace.entries.values()].find((each) => each.outcome === "target");
        update({ k: entry.iteration, node: entry.node, picked: { entry } });
    }""")
    target = mixed.inner_text("[data-figure=target]")[:5]
    assert f"no path that way costs less than {target}" in mixed.inner_text("#inspector")
    assert f"a path under the target, {target}" in mixed.inner_text("#story")


@pytest.mark.slow
def test_names_stay_text(mixed):
    choose(mixed, "hostile")
    assert rows(f"SELECT max(round) FROM iterations WHERE run = {RUNS['hostile']}") > [(0,)]
    mixed.locator("#slider").fill("1")
    mixed.fill("#find", SCRIPT)
    mixed.keyboard.press("Enter")
    mixed.select_option("#resource", "1")
    assert mixed.inner_text("#node-name") == SCRIPT
    assert mixed.inner_text("h1:visible") == "<!--<script>{{ 1 }}"
    assert mixed.text_content("#node-chart .xtitle") == RESOURCE
    assert SCRIPT in mixed.locator("#network .name").all_text_contents()
    assert "<!--<script>{{ 1 }}" in mixed.text_content("#chart-bounds .legend")
    assert mixed.locator("#answer figcaption b").all_inner_texts() == ["time", RESOURCE]
    mixed.mouse.move(*chart_point(mixed, *points(mixed)["m"][0]))
    assert RESOURCE in mixed.text_content("#node-chart .hovertext")


@pytest.mark.slow
def test_runs_are_overlaid_and_column_generation_has_the_thesis_s_charts(mixed):
    def curve(chart, name):
        script = "([id, name]) => document.getElementById(id).data.find((t) => t.name.startsWith(name))"
        mixed.wait_for_selector(f"#chart-{chart} svg")
        found = mixed.evaluate(script, [f"chart-{chart}", f"run {RUNS[name]}:"])
        return list(zip(found["x"], found["y"], strict=True))

    for name in ("adbs", "ns"):
        stored = rows(
            f"SELECT seconds, upper_bound FROM iterations WHERE run = {RUNS[name]} ORDER BY iteration"
        )
        assert curve("time", name) == stored
    where = f"WHERE run = {RUNS['colgen']} AND phase = 'lp' ORDER BY iteration"
    assert curve("objective", "colgen") == rows(f"SELECT seconds, objective FROM colgen_iterations {where}")
    apd, nd, own = (row[0] for row in rows("SELECT lp_objective FROM colgen_runs ORDER BY run"))
    assert curve("tradeoff", "colgen") == [(25, pytest.approx(100 * (nd - own) / (nd - apd), abs=0.05))]


@pytest.mark.slow
def test_a_large_run_says_what_it_left_out_and_node_brings_it_in(browser, monkeypatch):
    monkeypatch.setattr(sections, "ROOM", 2_000)
    with opened(browser, "1 --node market") as page:
        assert "all the labels and cells of 1 of the 10 nodes" in page.inner_text(".left-out")
        assert page.inner_text("#node-name") == "market"
        page.locator("#slider").fill("3")
        text = click_chart(page, 26, 18, hover="cost 18")
        assert (
            re.findall(r"(\w+) \(\d+, ", text)
            == rows("SELECT nodes[:-2] FROM paths WHERE run = 1 AND rank = 1")[0][0]
        )
        page.click("#inspector >> text=florist")
        assert "explorer report 1 --node florist" in page.inner_text("#node-caption")


@pytest.mark.slow
def test_a_failed_check_is_shown():
    explorer(f"report {RUNS['damaged']} --full-check")
    text = Path("report.html").read_text(encoding="utf-8")
    assert "✗ check failed" in text
    assert "Violations: " in text


def test_only_a_large_run_s_verdict_has_a_time_limit(monkeypatch):
    """It once depended on how busy the machine was."""
    monkeypatch.setattr(sections, "CHECK_SECONDS", 0)
    explorer("report 1")
    assert "✓ proof checked" in Path("report.html").read_text(encoding="utf-8")
    monkeypatch.setitem(sections.SMALL, "labels", 10)
    explorer("report 1")
    assert "check unfinished" in Path("report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_page_opens_on_the_answer_against_its_windows(browser):
    with opened(browser, "1") as page:
        ((path,),) = rows("SELECT nodes FROM paths WHERE run = 1 AND rank = 1")
        assert page.input_value("#slider") == "3"
        assert page.locator("#answer-steps button").all_inner_texts() == path
        assert page.locator("#network .best .name").all_text_contents() == path
        assert "time binding ends at 28; no slack at home; waits at 1 node" in page.inner_text("#answer")
        assert page.locator("#answer .stop.binding title").all_text_contents() == [
            "home: 28; the window is 0 to 28"
        ]
        page.click("#answer .stop:has(line.wait)")
        assert page.inner_text("#node-name") == "florist"


@pytest.mark.slow
def test_two_runs_show_where_they_part(browser):
    (row, _) = json.loads(explorer(f"compare 1 {RUNS['apd']} --json").stdout)
    with opened(browser, f"1 {RUNS['apd']}") as page:
        assert f"they part in iteration 0 at node {row['parting_node']}" in page.inner_text(".parting")
        page.click("#answer-steps >> text=home")
        page.click(".parting button")
        assert (page.inner_text("#node-name"), page.input_value("#slider")) == (row["parting_node"], "0")
        assert page.text_content("#chart-bounds .annotation") == "they part"
        for name in ("apd", "adbs"):
            choose(page, name)
        assert (page.inner_text("#node-name"), page.input_value("#slider")) == (row["parting_node"], "0")


@pytest.mark.parametrize("name", ["apd", "infeasible", "summary", "no iteration", "colgen"])
@pytest.mark.slow
def test_no_card_is_empty(browser, name):
    with opened(browser, RUNS[name]) as page:
        page.wait_for_function("() => overview.charts.every((chart) => byId(`chart-${chart.name}`).data)")
        cards = page.locator("section.card:visible").evaluate_all(
            "(cards) => cards.map((c) => [c.querySelector('h2').innerText, c.innerText])"
        )
        assert [title for title, text in cards if len(text) < len(title) + 25] == []
        assert "%AM against %T" not in dict(cards) or name == "colgen"
        assert ("Bounds by time" in dict(cards)) == (name == "summary")


def test_open_shows_the_latest_run_by_default(monkeypatch):
    asked = []
    monkeypatch.setattr("webbrowser.open", asked.append)
    result = explorer("report --open")
    assert asked == [Path("report.html").resolve().as_uri()]
    assert "found no browser" in result.stderr
    assert re.findall(r'<header class="run" data-run="(\d+)"', Path("report.html").read_text("utf-8")) == [
        str(len(RUNS))
    ]


def test_numbers_are_shortened_and_strings_are_not():
    assert to_script({"a": [1.0, 1.05, 10.0, 'x\\".0', "<.0"]}) == r'{"a":[1,1.05,10,"x\\\".0","\u003c.0"]}'


def texts(file):
    return {"".join(each.itertext()) for each in ET.parse(file).iter("{http://www.w3.org/2000/svg}text")}


def test_plot_saves_the_charts_that_the_runs_have():
    explorer(f"plot 1 2 {RUNS['colgen']}")
    titles = {"Bounds by iteration", "Bounds by time", "Growth of Gᵏ", "Objective by time", "%AM against %T"}
    assert titles | {"run 1: adbs", "run 2: adbs-l --presplit"} <= texts("plot.svg")
    explorer(f"plot {RUNS['hostile']} --node '{SCRIPT}' --resource '{RESOURCE}' --iteration 1")
    assert {f"Labels at {SCRIPT}, iteration 1", RESOURCE} <= texts("plot.svg")
    assert not titles & texts("plot.svg")
    explorer("plot 1 --chart growth -o growth.PNG")
    assert Path("growth.PNG").read_bytes().startswith(b"\x89PNG")


def test_the_figure_of_a_node():
    with connect("explorer.duckdb") as connection:
        chart = node_chart(connection, *read_runs(connection, [1]), "garage", 1, None, False)
    drawn = {series.name: (series.x, series.y) for series in chart.series}
    assert drawn["Pareto staircase"] == ([13, 17, 21, 23], [13, 12, 8, 8])
    assert drawn["B: relatively infeasible"] == ([13], [13])
    assert (set(drawn["window"][0]), set(drawn["cell boundary"][0])) == ({8, 23}, {13})


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("report 99", "there is no run 99"),
        ("report 1 --node garag", "did you mean 'garage'"),
        (f"report {RUNS['colgen']} --node a", "column generation"),
        ("report 1 -o teaching.json", "must end in .html"),
        ("report 1 -o nowhere/page.html", "there is no folder nowhere"),
        ("report 1 --db none.duckdb", "there is no such database"),
        ("plot 1 -o figure.gif", "must end in .svg or .png"),
        ("plot 1 --chart tradeoff", "they have bounds, time, growth"),
        ("plot 1 --iteration 1", "add --node"),
        ("plot 1 --node garage --iteration 4", "it has 0 to 3"),
        ("plot 1 --node garage --resource tim", "did you mean 'time'"),
        (f"plot {RUNS['summary']} --node garage", "--trace full"),
        (f"plot {RUNS['no resource']} --node 1", "no resource"),
        (f"plot {RUNS['no iteration']}", "nothing to draw"),
    ],
)
def test_refusals(line, says):
    assert says in explorer(line, 2).stderr


def test_a_run_that_failed_with_no_network_is_refused_with_its_error(tmp_path):
    """It once ended in a traceback."""
    store = shutil.copy("explorer.duckdb", tmp_path / "failed.duckdb")
    with duckdb.connect(store) as connection:
        failed = "instance_id = NULL, status = 'failed', error = 'no such file'"
        connection.execute(f"UPDATE _runs SET {failed} WHERE run = {RUNS['no iteration']}")
    assert "it failed: no such file" in explorer(f"report 1 {RUNS['no iteration']} --db {store}", 2).stderr
    assert "nothing to draw" in explorer(f"plot {RUNS['no iteration']} --db {store}", 2).stderr


def test_nothing_is_lost_to_a_bad_output(tmp_path):
    store = shutil.copy("explorer.duckdb", tmp_path / "runs.svg")
    assert "would replace a database" in explorer(f"plot 1 --db {store} -o {store}", 2).stderr
    with duckdb.connect(store, read_only=True) as connection:
        assert connection.sql("SELECT count(*) FROM runs").fetchall() == [(len(RUNS),)]
    (tmp_path / "folder.svg").mkdir()
    assert "cannot write" in explorer(f"plot 1 --chart time -o {tmp_path / 'folder.svg'}", 2).stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["folder.svg", "runs.svg"]


@pytest.mark.parametrize(
    ("command", "module"), [("report", "plotly"), ("report", "jinja2"), ("plot", "matplotlib")]
)
def test_a_missing_extra_gives_the_install_command(monkeypatch, command, module):
    monkeypatch.setitem(sys.modules, module, None)
    assert f"needs {module}: pip install {module}" in explorer(f"{command} 1", 1).stderr
