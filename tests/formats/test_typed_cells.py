"""Cells that a file stores as durations, times or decimals, and GraphML keys for every kind of element."""

import base64
import datetime
from decimal import Decimal

import duckdb
import openpyxl
import pandas as pd
import pytest

import explorer
from explorer import InputError
from explorer.formats import to_document
from explorer.formats.tables import arrow_schema

# By pyarrow, for the columns: a dictionary of text, a list of durations, and durations in s, ms, us and ns.
SCHEMA = (
    b"/////6gBAAAQAAAAAAAKAAwABgAFAAgACgAAAAABBAAEAAAApP7//wQAAAAGAAAALAEAALAAAACEAAAAXAAAADAAAAAEAAAAPP//"
    b"/wAAARIQAAAAFAAAAAQAAAAAAAAAAgAAAG5zAAAq////AAADAGT///8AAAESEAAAABQAAAAEAAAAAAAAAAIAAAB1cwAAUv///wAA"
    b"AgCM////AAABEhAAAAAUAAAABAAAAAAAAAACAAAAbXMAABT///+w////AAABEhAAAAAUAAAABAAAAAAAAAABAAAAcwAAAJ7///8A"
    b"AAAA2P///wAAAQwUAAAAGAAAAAQAAAABAAAAIAAAAAEAAABiAAAAZP///xAAFAAIAAYABwAMAAAAEAAQAAAAAAABEhAAAAAcAAAA"
    b"BAAAAAAAAAAEAAAAaXRlbQAABgAIAAYABgAAAAAAAAAQABgACAAGAAcADAAQABQAEAAAAAAAAQUUAAAAQAAAABwAAAAEAAAAAAAA"
    b"AAEAAABhAAAACAAIAAAABAAIAAAADAAAAAgADAAIAAcACAAAAAAAAAEIAAAABAAEAAQAAAAAAAAA"
)


def uses(file, **options):
    arcs = to_document(explorer.read(file, source="a", sink="b", **options))["arcs"]
    return [arc.get("use", {}).get("time", 0) for arc in arcs]


def parquet(file, *times, options=""):
    rows = ", ".join(f"('a', 'b', 1, {time})" for time in times)
    duckdb.sql(f"COPY (FROM (VALUES {rows}) t(tail, head, cost, time)) TO '{file}' (FORMAT parquet{options})")
    return file


def test_each_unit_of_an_arrow_duration():
    assert arrow_schema.durations(SCHEMA) == {2: 1, 3: 10**3, 4: 10**6, 5: 10**9}


def test_a_damaged_arrow_schema_is_refused(tmp_path):
    cut = base64.b64encode(base64.b64decode(SCHEMA)[:60]).decode()
    with pytest.raises(InputError, match="Arrow schema"):
        uses(parquet(tmp_path / "arcs.parquet", 5, options=f", KV_METADATA {{'ARROW:schema': '{cut}'}}"))


def test_an_interval_of_days_is_a_time(tmp_path):
    file = parquet(tmp_path / "arcs.parquet", "INTERVAL '1 day 02:00:30'", "INTERVAL '90 minutes'")
    assert uses(file) == [1560.5, 90]


def test_a_duckdb_relation_with_intervals():
    rows = "('a', 'b', 0.1::FLOAT, INTERVAL '1 day 30 seconds'), ('a', 'b', 2, INTERVAL '-5 minutes')"
    relation = duckdb.sql(f"FROM (VALUES {rows}) t(tail, head, cost, time)")
    assert uses(relation) == [1440.5, -5]
    assert explorer.read(relation, source="a", sink="b").cost.tolist() == [0.1, 2]


def test_nan_in_parquet_is_no_bound(tmp_path):
    rows = "('a', 'nan'::DOUBLE, 'nan'::FLOAT), ('b', 2, 9)"
    duckdb.sql(f"COPY (FROM (VALUES {rows}) t(id, earliest, latest)) TO '{tmp_path / 'nodes.parquet'}'")
    instance = explorer.read(
        parquet(tmp_path / "arcs.parquet", 5), nodes=tmp_path / "nodes.parquet", source="a", sink="b"
    )
    assert (instance.lower.ravel().tolist(), instance.upper.ravel().tolist()) == ([0, 2], [float("inf"), 9])


@pytest.mark.parametrize("minutes", [[70, 1], [720, 0], [1510, 2880]])
def test_durations_that_pandas_saved_in_a_workbook_are_refused(tmp_path, minutes):
    arcs = pd.DataFrame({"from": "a", "to": "b", "cost": 1, "time": pd.to_timedelta(minutes, "min")})
    arcs.to_excel(tmp_path / "arcs.xlsx", engine="openpyxl")
    with pytest.raises(InputError, match=r"column 'time': .* looks like a duration in days"):
        uses(tmp_path / "arcs.xlsx", limit={"time": 60})


@pytest.mark.parametrize(("style", "value"), [("0", 70.4), ("General", 70 / 1440), ("0.00", 0.25)])
def test_other_numbers_in_a_workbook_are_no_durations(tmp_path, style, value):
    book = openpyxl.Workbook()
    for row in (["from", "to", "cost", "time"], ["a", "b", 1, value]):
        book.active.append(row)
    book.active["D2"].number_format = style
    book.save(tmp_path / "arcs.xlsx")
    assert uses(tmp_path / "arcs.xlsx", limit={"time": 99}) == [pytest.approx(value, abs=1e-6)]


def test_a_column_of_nothing_but_uncomputed_formulas_is_not_ignored(tmp_path):
    book = openpyxl.Workbook()
    for row in (["id", "service_time", "latest"], ["a", "=5", 0], ["b", "=5", 9]):
        book.active.append(row)
    book.save(tmp_path / "nodes.xlsx")
    with pytest.raises(InputError, match=r"row 2, column 'service_time': .* saved without its result"):
        uses(parquet(tmp_path / "arcs.parquet", 5), nodes=tmp_path / "nodes.xlsx")


def test_a_decimal_keeps_its_digits_whatever_the_decimal_mark(tmp_path):
    file = parquet(tmp_path / "arcs.parquet", "1.250::DECIMAL(18, 6)", "20000000000.000001")
    assert uses(file, decimal="comma") == [1.25, Decimal("20000000000.000001")]


@pytest.mark.parametrize("style", ["h:mm", "[h]:mm", "h:mm:ss AM/PM", "mm:ss"])
@pytest.mark.parametrize("epoch", [openpyxl.utils.datetime.WINDOWS_EPOCH, openpyxl.utils.datetime.MAC_EPOCH])
def test_a_workbooks_times_count_in_full(tmp_path, style, epoch):
    book = openpyxl.Workbook()
    book.epoch = epoch
    book.active.append(["from", "to", "cost", "time"])
    for row, days in enumerate([0.5, 1 - 4e-16, 1, 1.25, 70.5, -0.25, -1.5], start=2):
        book.active.append(["a", "b", 1, days])
        book.active.cell(row, 4).number_format = style
    book.save(tmp_path / "arcs.xlsx")
    assert uses(tmp_path / "arcs.xlsx") == [720, 1440, 1440, 1800, 101520, -360, -2160]


@pytest.mark.parametrize("scope", ["", 'for="all"'])
def test_defaults_of_keys_for_all_kinds(tmp_path, scope):
    keys = "".join(
        f'<key id="{name}" {scope} attr.name="{name}"><default>{default}</default></key>'
        for name, default in (("cost", 1), ("time", 2), ("time_upper", 3))
    )
    (tmp_path / "g.graphml").write_text(
        f'<graphml>{keys}<graph edgedefault="directed"><node id="a"/><node id="x"/><node id="b"/>'
        '<edge source="a" target="x"/><edge source="x" target="b"/>'
        '<edge source="a" target="b"><data key="cost">5</data></edge></graph></graphml>'
    )
    instance = explorer.read(tmp_path / "g.graphml", source="a", sink="b")
    assert (instance.resources, explorer.solve(instance).cost) == (("time",), 5)


def test_dates_in_a_workbook_and_in_parquet(tmp_path):
    book, midnight = openpyxl.Workbook(), datetime.datetime(2026, 3, 2)
    for row in (["id", "latest"], ["a", midnight - datetime.timedelta(hours=1)], ["b", midnight]):
        book.active.append(row)
    book.save(tmp_path / "nodes.xlsx")
    rows = "('a', TIMESTAMP '2026-03-01 23:00'), ('b', TIMESTAMP '2026-03-02')"
    duckdb.sql(f"COPY (FROM (VALUES {rows}) t(id, latest)) TO '{tmp_path / 'nodes.parquet'}'")
    for nodes in ("nodes.xlsx", "nodes.parquet"):
        instance = explorer.read(
            parquet(tmp_path / "arcs.parquet", 5), nodes=tmp_path / nodes, source="a", sink="b"
        )
        assert instance.upper.ravel().tolist() == [1380, 1440]
