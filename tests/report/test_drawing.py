"""Where nodes are drawn, and large networks in a real browser."""

import json
import random
from contextlib import chdir
from pathlib import Path

import numpy as np
import pytest
from commands import explorer as run
from pages import opened

import explorer
from explorer.report import drawing, layout, sections
from explorer.report.answers import Answer
from explorer.report.charts import Chart, Series, converging
from explorer.store.reading import query

SIDE = 30


def grid(**more):
    """Two-way streets, on which the cheap way is the slow one."""
    rng, node = random.Random(1), np.arange(SIDE * SIDE).reshape(SIDE, SIDE)
    one, other = np.r_[node[:, :-1].ravel(), node[:-1].ravel()], np.r_[node[:, 1:].ravel(), node[1:].ravel()]
    cost = np.array([rng.randint(1, 19) for _ in one] * 2)
    use = np.column_stack([np.ones_like(cost), 20 - cost])
    settings = {"source": 0, "sink": SIDE * SIDE - 1, "resources": ["blocks", "time"], "upper": [999, 600]}
    return explorer.Instance.from_arrays(np.r_[one, other], np.r_[other, one], cost, use, **settings | more)


def laid_out(instance, path=(), values=None):
    values = np.zeros((len(path), len(instance.resources))) if values is None else values
    return layout.lay_out(instance, layout.streets(instance), list(path), values, [])


def drawn(instance, most=10**6):
    result = explorer.solve(instance, "auto")
    best = result.paths[0]
    answer = Answer(best.cost, list(best.arcs), [[0.0] * len(instance.resources)] * (len(best.arcs) + 1))
    script, left_out = drawing.extract(instance, answer, [], best.nodes, most)
    return json.loads(script), left_out, best


def test_few_nodes_are_placed_in_topological_order():
    """The ids run against the order, and 2 and 3 form a cycle."""
    arcs = [(tail, head) for tail in range(9) for head in (tail - 1, tail - 3) if head >= 0]
    tail, head = zip(*arcs, (2, 3), (0, 5), strict=True)
    places = layout.in_order(explorer.Instance.from_arrays(tail, head, [1] * len(tail), source=8, sink=0))
    assert len(set(places.values())) == 9
    assert all(places[tail] < places[head] for tail, head in arcs if (tail, head) != (3, 2))


def test_coordinates_come_first_and_a_grid_without_them_gets_its_shape_back():
    points = np.column_stack(np.divmod(np.arange(SIDE * SIDE), SIDE))
    given = laid_out(grid(coordinates=points))
    assert (given.kind, given.x.tolist()) == ("coordinates", points[:, 0].tolist())
    found = laid_out(grid())
    one, other = np.random.RandomState(0).randint(SIDE * SIDE, size=(2, 500))
    apart = np.hypot(found.x[one] - found.x[other], found.y[one] - found.y[other])
    assert found.kind == "shape"
    assert np.corrcoef(apart, np.hypot(*(points[one] - points[other]).T))[0, 1] > 0.95


def test_windows_give_a_time_axis_that_a_far_deadline_does_not_stretch():
    count = 60
    lower = 10.0 * np.arange(count)
    upper = np.where(np.arange(count) == 7, 1e9, lower + 6)
    chain = np.arange(count - 1), np.arange(1, count), np.ones(count - 1), np.ones(count - 1)
    instance = explorer.Instance.from_arrays(
        *chain, source=0, sink=count - 1, resources=["time"], lower=lower, upper=upper
    )
    found = laid_out(instance, [0, 3, count - 1], np.array([[0.0], [31], [590]]))
    assert found.kind == "time"
    assert found.x[[3, 4, 20]].tolist() == [31, 43, 203]
    assert found.x.max() < 600
    assert np.flatnonzero(found.y == 0).tolist() == [0, 3, count - 1]


def test_a_dense_network_shows_the_cheapest_detours_and_not_every_arc():
    count = 60
    tail, head = np.nonzero(~np.eye(count, dtype=bool))
    cost = np.random.RandomState(2).randint(1, 1000, len(tail)) + 5000 * (abs(tail - head) > 20)
    content, _, best = drawn(explorer.Instance.from_arrays(tail, head, cost, source=0, sink=count - 1))
    matrix = np.zeros((count, count))
    matrix[tail, head] = cost
    path, spent = best.nodes, np.append(0, cost[best.arcs].cumsum())
    extra = {
        off: min(
            spent[i] + matrix[path[i], off] + matrix[off, path[j]] - spent[j]
            for j in range(len(path))
            for i in range(j)
        )
        for off in set(range(count)) - set(path)
    }
    detours = np.cumsum(content["streets"]).reshape(-1, 4)
    assert content["layout"] == "path"
    assert [extra[off] for off in detours[:, 1]] == sorted(extra.values())[:25]


def test_too_many_nodes_leave_the_path_and_those_nearest():
    content, left_out, best = drawn(grid(), most=200)
    nodes = set(np.cumsum(content["nodes"]["steps"]).tolist())
    assert len(nodes) == 200
    assert nodes > set(best.nodes)
    assert set(np.cumsum(content["streets"]).tolist()) <= nodes
    assert "200 of its 900 nodes" in left_out[0]


@pytest.mark.parametrize(
    ("upper", "lower", "shown"),
    [
        ([24, 22, 21, 20], [None, None, None, 20], None),
        ([9000, 110, 104, 100, 100], [-9000, 80, 98, 99, 100], (80, 110)),
        ([9000, 101, 100, 100, 100], [None] * 5, (100, 101)),
        ([9000, 100, 100, 100], [None] * 4, None),
    ],
)
def test_a_chart_is_scaled_to_the_convergence(upper, lower, shown):
    series = [Series("", list(range(len(y))), y, "") for y in (upper, lower)]
    found = converging(Chart("", "", "", "", series)).y_range
    assert found == (shown and pytest.approx(shown, abs=0.1 * (shown[1] - shown[0])))


@pytest.fixture(scope="module")
def streets(tmp_path_factory):
    with chdir(tmp_path_factory.mktemp("streets")):
        points = np.column_stack(np.divmod(np.arange(SIDE * SIDE), SIDE))
        explorer.solve(grid(coordinates=points), "adbs", max_iterations=3, store="explorer.duckdb")
        yield


def rows(sql):
    return query("explorer.duckdb", sql).rows


@pytest.mark.slow
def test_a_large_network_has_search_zoom_and_clicks(browser, streets):
    with opened(browser, "1") as page:
        seen = "networkView.visible.length"
        assert page.evaluate(seen) == SIDE * SIDE
        page.fill("#find", "46")
        assert page.locator("#names option").nth(1).get_attribute("value") == "460"
        page.fill("#find", "465")
        page.keyboard.press("Enter")
        assert page.inner_text("#node-name") == "465"
        assert page.evaluate(seen) < 0.7 * SIDE * SIDE
        page.locator("#canvas").click(position=page.evaluate("networkView.point(466)"))
        assert page.inner_text("#node-name") == "466"
        page.click("#zoom-all")
        page.wait_for_function(f"() => {seen} === {SIDE * SIDE}")


@pytest.mark.parametrize("room", [sections.ROOM, 500_000])
@pytest.mark.slow
def test_the_network_of_labels_is_drawn_around_any_node(browser, streets, monkeypatch, room):
    monkeypatch.setattr(sections, "ROOM", room)
    stored = set(rows("SELECT tail, head, kind FROM network_at(1, 2)"))
    ((busiest,),) = rows("SELECT mode(node) FROM cells")
    with opened(browser, "1") as page:
        assert page.locator(".left-out").count() == (room < 10**6)
        for node in (busiest, "31", "465", "870"):
            page.fill("#find", node)
            page.keyboard.press("Enter")
            ends = "(arcs) => arcs.map((a) => [+a.dataset.tail, +a.dataset.head, a.classList[1]])"
            arcs = set(map(tuple, page.locator("#graph .arc").evaluate_all(ends)))
            here = {label for (label,) in rows(f"SELECT label FROM labels_at(1, 2) WHERE node = '{node}'")}
            assert arcs <= stored
            assert here & {head for _, head, _ in arcs}
        page.fill("#find", busiest)
        page.keyboard.press("Enter")
        assert (
            page.text_content("#node-chart .xtitle") == "time"
        )  # the second resource, and the one that was cut


def test_a_network_with_callables_has_a_page(tmp_path):
    maps = {(0, "time"): lambda time: time + 3}
    instance = explorer.Instance.from_arrays(
        [0, 1], [1, 2], [1, 1], [0, 2], source=0, sink=2, resources=["time"], upper=5, maps=maps
    )
    explorer.solve(instance, store=tmp_path / "runs.duckdb")
    run(f"report --db {tmp_path}/runs.duckdb -o {tmp_path}/page.html")
    assert '"values":[0,3,5]' in Path(tmp_path / "page.html").read_text(encoding="utf-8")
