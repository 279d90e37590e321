"""Pages of fronts, of lists of paths, and of several runs."""

from contextlib import chdir
from pathlib import Path

import pytest
from commands import explorer, parsed
from networks import build, hard
from pages import opened
from repository import FIXTURES, TEACHING

import explorer as library
from explorer.report.charts import title
from explorer.report.runs import read_runs
from explorer.store.reading import connect

DB = "explorer.duckdb"
STREETS = f"{FIXTURES}/streets.csv --two-way --source station --sink hospital --cost-column time"
FRONT, LONG, SHORT, ADBS, APD, FILTERED, CUT, NOISY, HANDED = range(1, 10)


@pytest.fixture(scope="module", autouse=True)
def folder(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("lists")), pytest.MonkeyPatch.context() as patch:
        for flags in ("--front length", "--limit length=3200", "--limit length=2800"):
            explorer(f"solve {STREETS} {flags}")
        for algorithm in ("adbs", "apd", "adbs-l"):
            explorer(f"solve {TEACHING} -a {algorithm}")
        library.solve(hard(6, 1), "auto", store=DB, k_best=900, max_labels=300)
        library.solve(build([(0, 1, 0.1, 1), (1, 2, 0.2, 1), (2, 3, -0.3, 1)]), store=DB)
        patch.setattr("explorer.solvers.rounds.work_for_adbs", lambda *_: 0)
        explorer(f"solve {TEACHING}")
        yield


@pytest.mark.slow
def test_runs_that_differ_in_a_limit_or_a_hand_over_have_different_names():
    with connect(DB) as connection:
        runs = read_runs(connection, [FRONT, LONG, SHORT, FILTERED, HANDED])
    assert [title(runs, run).partition(": ")[2] for run in runs] == [
        "streets (any length), adbs-l --front length",
        "streets (length ≤ 3200), adbs-l",
        "streets (length ≤ 2800), adbs-l",
        "teaching, adbs-l",
        "teaching, adbs-l, then apd from iteration 1",
    ]


@pytest.mark.slow
def test_a_list_that_was_cut_short_is_called_so_and_a_front_can_be_plotted():
    explorer(f"report {CUT} {FRONT}")
    assert "The list is cut short at" in (text := Path("report.html").read_text()) and "has 4 points" in text
    explorer(f"plot {FRONT} --chart front")
    assert "Cost against length" in Path("plot.svg").read_text()


def test_rounding_is_stored_and_not_shown():
    assert 0 < abs(parsed(f"show {NOISY}")["cost"]) < 1e-13
    assert "optimal: cost 0\n" in explorer(f"show {NOISY}").stdout
    explorer(f"export {NOISY} --format json -o noisy.json")
    assert "optimal: cost 0\n" in explorer("solve noisy.json --no-store").stdout


@pytest.mark.slow
def test_each_point_of_a_front_leads_to_its_path(browser):
    with opened(browser, f"{FRONT} {NOISY}") as page:
        points = page.evaluate(f"byId('chart-front-{FRONT}').data.map(({{ x, y }}) => [y, x])")
        assert points == [[[620, 550, 400, 260], [2540, 2700, 3040, 4310]]]
        assert "best path" in page.inner_text("#network-legend")
        page.locator(f"#chart-front-{FRONT} .point").nth(1).hover(force=True)
        page.locator(f"#chart-front-{FRONT} .hovertext").wait_for()
        page.mouse.down()
        page.mouse.up()
        page.locator("#answer-title", has_text="Path 3 of 4: cost 550").wait_for()
        assert page.locator("#network .best .name").count() == 5
        legend = page.inner_text("#network-legend")
        assert "path 3 of 4" in legend and "best" not in legend

        page.fill("#find", " Ring-WEST ")
        page.press("#find", "Enter")
        assert page.inner_text("#node-name") == "ring-west"
        page.check(f"[name=run][value='{NOISY}']")
        assert "e-1" not in page.inner_text("body")


@pytest.mark.slow
def test_a_comparison_has_the_sizes_and_every_pair_and_keeps_the_iteration(browser):
    with opened(browser, f"{ADBS} {APD} {FILTERED}") as page:
        sizes = [
            [str(row[name]) for name in ("labels", "arcs", "cells", "extended")]
            for row in parsed(f"compare {ADBS} {APD} {FILTERED}")
        ]
        assert [row.split()[-4:] for row in page.locator("#runs tbody tr").all_inner_texts()] == sizes
        assert page.locator(".parting b").all_inner_texts() == [
            "Runs 4 and 5:",
            "Runs 4 and 6:",
            "Runs 5 and 6:",
        ]
        growth = page.locator("#chart-growth").bounding_box()
        assert growth["y"] < page.locator("#answer").bounding_box()["y"] and growth["width"] > 1000
        page.locator("#slider").fill("2")
        for run, k in ((APD, "0"), (FILTERED, "2")):
            page.check(f"[name=run][value='{run}']")
            assert page.input_value("#slider") == k


@pytest.mark.slow
def test_a_label_shows_its_counters_and_the_prices_of_cuts(browser):
    arcs = [(0, 1, 0), (0, 2, 2), (1, 3, 0), (2, 3, 0), (3, 4, 0), (3, 5, 3), (4, 6, 0), (5, 6, 0)]
    rules = {"cuts": [{"nodes": [1, 4], "price": 5}], "pairs": [[2, 5]]}
    pair = library.solve(build(arcs, **rules), "apd", store=DB).run
    cut = library.solve(build(arcs, cuts=rules["cuts"]), "apd", store=DB).run
    said = """() => [...view.trace.labels.values()].map((label) => {
        update({ k: label.born, node: label.node, picked: { label } });
        return document.querySelector('#inspector .counters')?.textContent;
    }).join(' ')"""
    with opened(browser, str(pair)) as page:
        text = page.evaluate(said)
        assert "It holds pair (2, 5), having visited 2." in text and "It holds cut (1, 4) at 1/2." in text
    with opened(browser, str(cut)) as page:
        assert "It has paid 5 at 4 for cut (1, 4)." in (text := page.evaluate(said))
        assert "A price of 5 saves it from label" in text and "cheaper by 2 but nearer to paying" in text


@pytest.mark.slow
def test_the_answer_to_a_question_is_in_the_users_nodes(browser, tmp_path):
    streets = f"{FIXTURES}/streets.csv --two-way --cost-column time --db {tmp_path / 'asked.duckdb'}"
    explorer(f"solve {streets} --source station --source park --sink mill --sink hospital --via school")
    explorer(f"solve {streets} --source station --to-all --limit length=1000")
    with opened(browser, f"1 --db {tmp_path / 'asked.duckdb'}") as page:
        assert page.inner_text("#answer-steps").split()[::2] == ["park", "school", "market", "mill"]
    with opened(browser, f"2 --db {tmp_path / 'asked.duckdb'}") as page:
        assert "the costs to 4 nodes" in page.inner_text("body") and not page.is_visible("#answer")
