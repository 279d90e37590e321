"""`check` on runs of column generation that were tampered with."""

import gzip
import re
import shutil

import duckdb
import pytest
from repository import FIXTURES, ROOT
from stored import command
from test_tree import EIGHT, read, tangle

import explorer
from explorer import Instance, colgen


def shuttle(**rules):
    """The way by b and a again is the cheapest, and no rule but the given ones forbids it."""
    ends = [(0, 1), (1, 2), (2, 1), (1, 3), (2, 3), (0, 2)]
    settings = {
        "nodes": ["o", "a", "b", "d"],
        "source": "o",
        "sink": "d",
        "resources": ['the "time"'],
        "upper": 4,
    }
    settings["maps"] = {(0, 'the "time"'): {"points": [[0, 1], [9, 10]]}} if not rules else {}
    instance = Instance.from_arrays(*zip(*ends, strict=True), [9, 1, 1, 1, 7, 9], [1] * 6, **settings | rules)
    return colgen.Problem({"a": (1, None), "b": (1, None)}, [colgen.Network(instance, fleet=(0, 2))])


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forgeries")
    for name, problem in (("eight", EIGHT), ("shuttle", shuttle())):
        assert colgen.solve(problem, store=folder / name, mip_time=0, no_cuts=True).status == "optimal"
    return folder


def failed(db, folder, damage, pricing=False):
    """The checks that fail on a damaged copy."""
    with duckdb.connect(copy := shutil.copy(db, folder / "copy")) as connection:
        for statement in damage.split(";"):
            assert connection.execute(statement).fetchone()[0], f"this changed nothing: {statement}"
    return {
        each.name
        for each in explorer.open(copy).check(1, pricing=pricing).findings
        if each.outcome == "failed"
    }


@pytest.mark.parametrize(
    ("name", "damage", "check"),
    [
        ("shuttle", "UPDATE _base_nodes SET upper = [3]", "walks"),
        ("shuttle", "UPDATE _colgen_schedules SET resources = replace(resources, '4', '3')", "walks"),
        ("shuttle", "UPDATE _instances SET elementary = true", "walks"),
        ("shuttle", "INSERT INTO _base_neighbours VALUES (1, 1, 1), (1, 2, 1)", "walks"),
        ("shuttle", "UPDATE _base_resources SET at_least = 5", "walks"),
        ("shuttle", "UPDATE _base_nodes SET upper = [9]", "problem"),
        ("shuttle", "UPDATE _runs SET cost = cost - 1", "status"),
        ("shuttle", "DELETE FROM _colgen_runs", "integrity"),
        ("eight", "UPDATE _runs SET cost = 350; UPDATE _colgen_runs SET objective = 350", "status"),
        ("eight", "DELETE FROM _colgen_split_arcs", "tree"),
        ("eight", "UPDATE _colgen_split_arcs SET arc = 71 - arc", "reduced-costs"),
        ("eight", "DELETE FROM _colgen_pricings WHERE iteration = 3", "integrity"),
    ],
)  # fmt: skip
def test_a_forged_answer_fails(stored, tmp_path, name, damage, check):
    assert check in failed(stored / name, tmp_path, damage)


@pytest.mark.slow
def test_pricing_proves_a_sound_run(stored):
    assert not explorer.open(stored / "shuttle").check(1).proved
    assert explorer.open(stored / "shuttle").check(1, pricing=True).proved


def test_only_pricing_finds_that_a_heuristic_was_passed_off_as_exact(tmp_path):
    problem = colgen.vehicle_scheduling(24, depots=1, window=200, seed=5)
    found = colgen.solve(problem, "apd-nd", store=tmp_path / "db", lp_only=True, plain_duals=True)
    assert found.lp_objective > colgen.solve(problem, lp_only=True).lp_objective + 1
    damage = (
        f"UPDATE _colgen_pricings SET bound = 0 WHERE iteration = {found.iterations - 1};"
        "UPDATE _colgen_runs SET lp_status = 'optimal';"
        "UPDATE _runs SET status = 'optimal', proof = 'duals', lower_bound = cost"
    )
    assert failed(tmp_path / "db", tmp_path, damage) == set()
    assert "a path has a reduced cost of -" in command("check 1 --pricing", 1, db=tmp_path / "copy").stdout


def test_pricing_says_that_it_cannot_prove_a_callable(tmp_path):
    colgen.solve(shuttle(maps={(0, 'the "time"'): lambda time: time + 0.5}), store=tmp_path / "db")
    verdict = explorer.open(tmp_path / "db").check(1, pricing=True)
    assert verdict.passed and not verdict.proved and "has Python callables" in verdict.summary


@pytest.mark.slow
def test_pricing_proves_trees_with_dropped_arcs_and_split_columns(stored, tmp_path):
    assert explorer.open(stored / "eight").check(1, pricing=True).proved
    for seed in range(3):
        colgen.solve(read(tangle(seed)), store=tmp_path / "db", mip_time=0)
        assert explorer.open(tmp_path / "db").check(seed + 1, pricing=True).proved
    assert explorer.open(tmp_path / "db").sql("FROM colgen_tree WHERE decision LIKE 'uses of%'")


@pytest.mark.slow
@pytest.mark.parametrize("schema", ["0002", "0006"])
def test_the_runs_of_a_release_pass(tmp_path, schema):
    (tmp_path / "db").write_bytes(
        gzip.decompress((FIXTURES / "databases" / f"{schema}.duckdb.gz").read_bytes())
    )
    db = explorer.open(tmp_path / "db")
    (first, *_) = db.sql("SELECT run FROM colgen_runs ORDER BY run")
    assert db.check(first["run"], pricing=True).proved_bound is not None


def alterations(column, kind):
    if kind.endswith("[]"):
        other = "v || 'x'" if kind == "VARCHAR[]" else "v + 0.5" if "DECIMAL" in kind else "v + 1"
        return [f"list_transform({column}, lambda v: {other})"]
    return {
        "VARCHAR": [f"coalesce({column}, '') || 'x'"],
        "BOOLEAN": [f"(NOT {column})"],
        "DOUBLE": [f"coalesce({column}, 0) + 1", f"{column} - 1", "'nan'"],
    }.get(kind, [f"coalesce({column}, 0) + 1", f"{column} - 1"])


@pytest.mark.slow
def test_each_stored_column_is_checked_or_listed_as_no_part_of_the_claim(stored, tmp_path):
    manual = (ROOT / "docs" / "internals" / "proofs.md").read_text("utf-8")
    listing = manual.partition("| no part of the claim |")[2]
    rows = (re.findall(r"`(\w+)`", row) for row in listing.partition("\n\n")[0].splitlines())
    listed = {(table, column) for table, *columns in filter(None, rows) for column in columns}
    columns, passing = set(), []
    for db in (stored / "eight", stored / "shuttle"):
        with duckdb.connect(db, read_only=True) as connection:
            found = connection.sql(
                "SELECT table_name, column_name, data_type"
                " FROM duckdb_columns() JOIN duckdb_tables() USING (table_name)"
                " WHERE estimated_size > 0 AND table_name NOT IN ('_explorer_version', '_counters')"
            ).fetchall()
            changes = [
                (table, column, value)
                for table, column, kind in found
                if (table, column) not in {*columns, *listed, ("_runs", "run")}
                for value in alterations(f'"{column}"', kind)
                if connection.sql(f'FROM {table} WHERE "{column}" IS DISTINCT FROM {value}').fetchall()
            ]
        columns |= {(table, column) for table, column, _ in found}
        for table, column, value in changes:
            if not failed(
                db,
                tmp_path,
                f'UPDATE {table} SET "{column}" = {value}',
                pricing=column in ("margin", "since"),
            ):
                passing.append((table, column, value))
    assert listed <= columns and len(columns) > 110
    # The first is true, as the next search finds no less with the dropped arcs. The second claims less.
    later = ("_colgen_drops", "since", 'coalesce("since", 0) + 1')
    assert passing == [later, ("_colgen_tree", "bound", '"bound" - 1')], str(passing)
