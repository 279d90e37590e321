"""DataFrames in and out, and what an instance and a result show of themselves."""

import io
import math
import sys

import numpy as np
import pandas as pd
import polars as pl
import pytest
from networks import build
from samples import ARCS, ENDS, NODES, RICH, TWIN
from stored import RUN, database

import explorer
from explorer import InputError, Instance
from explorer.formats import from_document, to_document

COLUMNS = {"load": [1, 1, 1], "time": [70, 1, 1]}


def from_arrays(use, **settings):
    return Instance.from_arrays([0, 1, 0], [1, 2, 2], [1, 1, 9], use, **{"source": 0, "sink": 2} | settings)


@pytest.mark.parametrize(
    "hold",
    [
        io.StringIO,
        lambda text: io.BytesIO(text.encode("utf-16")),
        lambda text: pd.read_csv(io.StringIO(text), dtype={"from": str, "id": str}),
        lambda text: pd.read_csv(io.StringIO(text), dtype=str).set_index(text[: text.index(",")]),
        lambda text: pl.read_csv(text.encode(), infer_schema=False).lazy(),
    ],
)
def test_open_files_and_frames(hold):
    assert to_document(explorer.read(hold(ARCS), nodes=hold(NODES), **ENDS)) == TWIN | {"name": "instance"}


def test_a_frames_own_ids_and_digits_come_back():
    arcs = pd.DataFrame({"u": [("a", 0), "7"], "v": ["7", ("a", 1)], "cost": np.float32([0.1, 2]), "time": 1})
    nodes = pd.DataFrame({"latest": [0, 5, None]}, index=[("a", 0), 7, ("a", 1)])
    instance = explorer.read(arcs, nodes=nodes, source=("a", 0), sink=("a", 1))
    assert (instance.nodes, instance.cost.tolist()) == ((("a", 0), "7", ("a", 1)), [0.1, 2])
    assert instance.upper.ravel().tolist() == [0, 5, math.inf]


def test_what_is_no_table_is_named():
    with pytest.raises(InputError, match="expected a file, a DataFrame or a networkx graph, found list"):
        explorer.read([(0, 1)])


@pytest.mark.parametrize(
    "hold", [pd.DataFrame, pl.DataFrame, dict, lambda given: pd.DataFrame(given).to_records(index=False)]
)
def test_arrays_go_by_their_columns_names(hold):
    instance = from_arrays(hold(COLUMNS), resources=["time", "load"], upper=[60, 9])
    assert explorer.solve(instance, "apd").cost == 9
    assert from_arrays(hold(COLUMNS)).resources == ("load", "time")
    assert from_arrays(hold(COLUMNS), upper=hold({"time_max": [5, 6, 7]})).upper[1].tolist() == [math.inf, 6]
    with pytest.raises(InputError, match="its columns are load, time, but the resources are time, fuel"):
        from_arrays(hold(COLUMNS), resources=["time", "fuel"])
    with pytest.raises(InputError, match="its columns are time, lod"):
        from_arrays(hold(COLUMNS), upper=hold({"time": [1] * 3, "lod": [1] * 3}))


def test_arrays_whose_names_say_nothing_keep_their_order():
    assert from_arrays(pd.DataFrame(COLUMNS), resources=["a", "b"]).use[0].tolist() == [1, 70]
    assert from_arrays(pd.DataFrame(COLUMNS), at_least={"r1": 1}).resources == ("r0", "r1")


def test_bounds_go_by_a_pandas_index():
    assert from_arrays(COLUMNS, upper=pd.Series({"time": 60, "load": 9})).upper[0].tolist() == [9, 60]
    upper = pd.Series({"t": 3, "s": 1, "a": 2})
    instance = from_arrays([1, 1, 1], nodes=list("sat"), source="s", sink="t", upper=upper)
    assert instance.upper.ravel().tolist() == [1, 2, 3]


def test_an_instance_shows_its_uses_and_windows():
    instance = from_document(RICH)
    assert np.array_equal(instance.use[:2], [[0.1, 10], [math.nan, 0]], equal_nan=True)
    assert (instance.lower[1].tolist(), instance.upper[:2].tolist()) == (
        [5, 0],
        [[math.inf, 100], [20.000001, 100]],
    )
    for array in (instance.use, instance.lower, instance.upper):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_reprs_are_short():
    long = build([(node, node + 1, 1, 1) for node in range(500)] * 2)
    result, rows = explorer.solve(long, "apd", paths=2), explorer.open(database()).sql("FROM labels")
    assert "path=[0, 1, 2, 3, 4, 5, ... 494 more, 500], 2 paths" in repr(result)
    for each in (long, result, result.paths, next(explorer.iterate(long, "apd")), rows):
        assert len(repr(each)) < 500
    assert str(rows) == str(list(rows))


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_paths_and_rows_become_frames(library):
    def columns(given, **settings):
        frame = getattr(given, f"to_{library}")(**settings)
        return {name: frame[name].to_list() for name in frame.columns}

    instance = from_arrays(COLUMNS, nodes=[0, ("a", 1), 2])
    result, db = explorer.solve(instance, "apd", paths=2), explorer.open(database())
    ranks, steps = columns(result), columns(result.paths[0])
    assert (ranks["cost"], ranks["time"], steps["time"], steps["arc"][1:]) == (
        [2, 9],
        [71, 1],
        [0, 70, 71],
        [0, 1],
    )
    assert steps["node"][1] == {"pandas": ("a", 1), "polars": "('a', 1)"}[library]
    labels = db.sql(f"FROM labels_at({RUN['boxes']}, 0) WHERE node = 'a' ORDER BY cost")
    assert repr(columns(labels, run=RUN["boxes"])["load"][0]) == "5.0"
    with pytest.raises(InputError, match="pass run="):
        columns(labels)
    assert columns(db.sql(f"FROM nodes WHERE run = {RUN['boxes']}"))["load_upper"] == [8] * 4
    assert columns(db.query("front", run=RUN["boxes"], node="a"))["time"][0] == 5
    assert columns(db.sql("FROM maps WHERE run = 0")) == {
        name: [] for name in ("run", "arc", "resource", "x", "y")
    }


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(explorer.ExplorerError, match="pip install polars"):
        explorer.solve(from_arrays(COLUMNS), "apd").to_polars()
