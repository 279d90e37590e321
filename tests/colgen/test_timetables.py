"""Which task may follow which, and times of day."""

import math
import random

import pandas as pd
import polars as pl
import pytest
from commands import parsed
from repository import FIXTURES

from explorer import colgen
from explorer.model.errors import InputError
from explorer.model.master.plan import Plan
from explorer.report.solution_charts import solution_charts

TWO = {
    "trip": [7, 8],
    "from": ["A", "B"],
    "to": ["B", "A"],
    "start": ["23:00", "24:20"],
    "end": ["23:50", "25:00"],
}


@pytest.mark.parametrize("seed", range(20))
def test_the_connections_are_those_of_trying_every_pair(seed):
    rng = random.Random(seed)
    trips = [
        {
            "id": f"t{k}",
            "from": rng.choice("ABC"),
            "to": rng.choice("ABC"),
            "start": at,
            "end": at + rng.randint(1, 9),
        }
        for k, at in enumerate(rng.choices(range(60), k=25))
    ]
    travel = {("A", "B"): 3, ("B", "A"): 4, ("C", "A"): 5}
    least, most = rng.choice([0, 2]), rng.choice([2, 9, math.inf])
    arcs = colgen.connections(pd.DataFrame(trips), base="B", travel=travel, min_gap=least, max_gap=most)

    def way(a, b):
        return 0 if a == b else travel.get((a, b), travel.get((b, a), math.nan))

    expected = {(-1, k): (way("B", t["from"]), 0) for k, t in enumerate(trips) if t["from"] != "C"}
    expected |= {(k, -1): (way(t["to"], "B"), 0) for k, t in enumerate(trips) if t["to"] != "C"}
    for i, a in enumerate(trips):
        for j, b in enumerate(trips):
            if least <= (idle := b["start"] - a["end"] - way(a["to"], b["from"])) <= most:
                expected[i, j] = way(a["to"], b["from"]), idle
    found = zip(arcs.tail, arcs.head, arcs.travel, arcs.idle, strict=True)
    assert [*found] == sorted((*pair, *times) for pair, times in expected.items())
    assert (arcs.of_head([t["end"] - t["start"] for t in trips]) == arcs.duration).all()


def test_files_frames_and_dates_give_the_same_connections():
    file = FIXTURES / "flights.csv"
    tables = file, pd.read_csv(file, parse_dates=[3, 4]), pl.read_csv(file, try_parse_dates=True)
    first, *others = (colgen.connections(each, min_gap=40).elapsed.tolist() for each in tables)
    assert others == [first, first]


def test_a_plan_tells_the_time_of_day(tmp_path):
    arcs = colgen.connections(pd.DataFrame(TWO), base="A")
    problem = colgen.Problem(arcs.tasks, [arcs.network("bus", cost=100 * arcs.first)])
    solution = colgen.solve(problem, store=tmp_path / "db")
    assert solution.schedules[0].tasks == [7, 8]
    rows = parsed(f"show 1 --by-task --db '{tmp_path / 'db'}'")
    assert [(row["start"], row["end"]) for row in rows] == [("23:00", "23:50"), ("24:20", "25:00")]
    _, gantt = solution_charts(Plan.of(problem, solution))
    assert (gantt.x_ticks[0], gantt.x_ticks[-1]) == ((1380, "23:00"), (1500, "01:00"))
    assert gantt.series[-1].hints == ["task 7 from 23:00 to 23:50", "task 8 from 24:20 to 25:00"]


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"end": ["23:50", "01:00"]}, {}, "row 1, column 'end': the trip does not end after it starts"),
        ({"start": ["soon", "24:20"]}, {}, "row 0, column 'start': expected a time such as 08:30"),
        ({"start": [0.25, 0.5], "end": [0.3, 0.6]}, {}, "a spreadsheet's numbers of days"),
        ({"trip": [7, 7]}, {}, "the id 7 is also that of row 0"),
        ({"to": ["B", None]}, {}, "row 1, column 'to': the cell is empty"),
        ({}, {"columns": {"task": "service"}}, "no column is the 'service'"),
        ({}, {"base": "Z"}, "unknown place 'Z'"),
        ({}, {"travel": -1}, "expected minutes, 0 or more"),
        ({}, {"min_gap": 9, "max_gap": 5}, "min_gap must lie from 0 to max_gap"),
    ],
)
def test_a_bad_timetable_is_refused(columns, options, message):
    with pytest.raises(InputError, match=message):
        colgen.connections(pd.DataFrame(TWO | columns), **options)


def test_a_rule_is_never_dropped():
    arcs = colgen.connections(pd.DataFrame(TWO))
    with pytest.raises(InputError, match="limit: unknown resource 'sprad'; did you mean 'spread'"):
        arcs.network("bus", use={"spread": arcs.elapsed}, limit={"sprad": 60})
    with pytest.raises(InputError, match="one for each of the 5 arcs"):
        arcs.network("bus", cost=[1, 2])
