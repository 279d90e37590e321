"""Which files are taken as a database, and how older ones are migrated."""

import gzip
import re
import shutil
from importlib import import_module
from pathlib import Path

import duckdb
import pytest
import sqlalchemy as sa
from repository import ROOT

import explorer
from explorer import InputError, StoreError
from explorer.store import migrating, tables, versions
from explorer.store.reading import connect, fetch, query

TEACHING = explorer.read(ROOT / "fixtures" / "teaching.json")
COLUMNS = "SELECT table_name, column_name, data_type, is_nullable FROM duckdb_columns() WHERE NOT internal"
TABLES = (
    f"{COLUMNS} AND table_oid IN (SELECT table_oid FROM duckdb_tables()) ORDER BY table_name, column_index"
)


@pytest.fixture
def db(tmp_path):
    return tmp_path / "runs.duckdb"


def change(db, sql):
    with duckdb.connect(db) as connection:
        connection.execute(sql)


def public(connection):
    """The public views and macros, as they are written after FROM."""
    views = "SELECT view_name FROM duckdb_views() WHERE NOT internal"
    macros = "SELECT function_name || '(run, k)' FROM duckdb_functions() WHERE NOT internal"
    return [name for (name,) in connection.execute(f"{views} UNION {macros}").fetchall() if name[0] != "_"]


def assert_refused_untouched(db, message, kind=InputError):
    before = {file: file.read_bytes() for file in db.parent.iterdir()}
    for use in (lambda: explorer.solve(TEACHING, store=db), lambda: query(db, "SELECT 1")):
        with pytest.raises(kind, match=message):
            use()
    assert {file: file.read_bytes() for file in db.parent.iterdir()} == before


@pytest.mark.parametrize("content", [b"", b"from,to\na,b\n", b"SQLite format 3\0" + bytes(5000)])
def test_other_files_are_refused(db, content):
    db.write_bytes(content)
    assert_refused_untouched(db, "not a DuckDB database")


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a DuckDB database"):
        explorer.solve(TEACHING, store=tmp_path)


def test_someone_elses_database_is_refused(db):
    change(db, "CREATE TABLE runs (run INT); CREATE TABLE alembic_version AS SELECT '0001' AS version_num")
    assert_refused_untouched(db, "not made by explorer")


def test_a_newer_schema_is_refused(db):
    migrating.create(db)
    change(db, f"UPDATE {versions.VERSION_TABLE} SET version_num = '9999'")
    assert_refused_untouched(db, "upgrade the package")


def test_a_truncated_database_is_left_alone(db):
    migrating.create(db)
    db.write_bytes(db.read_bytes()[:20_000])
    assert_refused_untouched(db, "cannot (open|read) the database", StoreError)


def test_a_missing_folder_still_gives_the_answer(tmp_path):
    with pytest.raises(StoreError, match="no such file or directory") as caught:
        explorer.solve(TEACHING, store=tmp_path / "missing" / "runs.duckdb")
    assert caught.value.result.status == "optimal"


@pytest.mark.parametrize("name", ["it's 100% é #1.db", "main", "runs.csv", "md:runs", ":memory:"])
def test_any_name_is_a_file(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    try:
        Path(name).touch()
        Path(name).unlink()
    except OSError:
        pytest.skip("the file system has no such names")
    assert explorer.solve(TEACHING, "apd", store=name).run == 1
    assert query(name, "SELECT count(*) FROM runs").rows == [(1,)]
    assert [file.name for file in tmp_path.iterdir()] == [name]


def test_a_question_mark_is_refused(tmp_path):
    with pytest.raises(InputError, match="give --db another"):
        explorer.solve(TEACHING, store=tmp_path / "why?.duckdb")


def test_the_log_of_a_removed_database_is_set_aside(db):
    explorer.solve(TEACHING, "apd", store=db)
    change(db, "PRAGMA disable_checkpoint_on_shutdown; UPDATE _counters SET last_run = 7")
    db.unlink()
    assert explorer.solve(TEACHING, "apd", store=db).run == 1
    assert db.with_name("runs.duckdb.wal.bak").exists()


def test_the_migrations_make_the_tables_of_the_metadata(db, tmp_path):
    for module in Path(tables.__file__).parent.glob("*tables.py"):
        import_module(f"explorer.store.{module.stem}")
    with sa.create_engine("duckdb:///:memory:").connect() as connection:
        tables.metadata.create_all(connection)
        declared = [tuple(row) for row in connection.exec_driver_sql(TABLES).all()]
    migrating.create(db)
    assert [row for row in query(db, TABLES).rows if row[0] != versions.VERSION_TABLE] == declared


def test_the_public_layer_is_documented(db):
    """A view is a heading or begins an item of a list, and what follows names each of its columns."""
    manual = (ROOT / "docs" / "schema.md").read_text(encoding="utf-8")
    entries = re.findall(r"(?ms)^(?:#+|-) `([^`\n]+)`(?: and `([^`\n]+)`)?(.*?)(?=^[#-] |^##|\Z)", manual)
    sections = {name: text for *names, text in entries for name in names}
    migrating.create(db)
    with connect(db) as connection:
        for name in public(connection):
            columns = fetch(connection, f"FROM {name.replace('(run, k)', '(1, 0)')}").columns
            assert "run" in columns or name.endswith("(run, k)"), "the page says that every view has it"
            assert [each for each in columns if each != "run" and f"`{each}`" not in sections[name]] == [], (
                name
            )


def released(revision, db):
    db.write_bytes(gzip.decompress((ROOT / "fixtures" / "databases" / f"{revision}.duckdb.gz").read_bytes()))


@pytest.mark.parametrize(
    "revision",
    [pytest.param(each, marks=[pytest.mark.slow] * (each != "0002")) for each in versions.revisions()],
)
def test_every_released_schema_is_read_back_whole(db, revision):
    released(revision, db)
    content = db.read_bytes()
    with duckdb.connect(db, read_only=True) as connection:
        sources = [name.replace("(run, k)", "(1, 1)") for name in public(connection)]
        before = {source: fetch(connection, f"FROM {source} ORDER BY ALL") for source in sources}
    with connect(db) as connection:
        for source, (columns, rows) in before.items():
            quoted = ", ".join(f'"{column}"' for column in columns)
            assert rows and fetch(connection, f"SELECT {quoted} FROM {source} ORDER BY ALL").rows == rows, (
                source
            )
    backups = [file.read_bytes() for file in db.parent.glob("*.bak")]
    assert backups == ([] if revision == versions.head() else [content])
    assert explorer.open(db).check(1).passed
    assert explorer.open(db).verify(1).same
    assert explorer.solve(TEACHING, store=db).run == len(before["runs"].rows) + 1

    fresh = db.with_name("fresh.duckdb")
    migrating.create(fresh)
    everything = (
        f"{COLUMNS} UNION SELECT function_name, NULL, NULL, NULL FROM duckdb_functions() ORDER BY ALL"
    )
    assert query(db, everything) == query(fresh, everything), "a released migration was edited"


def test_a_migration_that_fails_changes_nothing(db, tmp_path, monkeypatch):
    explorer.solve(TEACHING, store=db)
    scripts = shutil.copytree(ROOT / "migrations", tmp_path / "migrations")
    (scripts / "versions" / "9999_broken.py").write_text(
        f"from alembic import op\nrevision, down_revision = '9999', '{versions.head()}'\n"
        "def upgrade():\n    op.execute('DELETE FROM _runs')\n    op.execute('DROP TABLE nothing')\n"
    )
    with monkeypatch.context() as patch:
        patch.setattr(migrating, "bundled", lambda _: scripts)
        patch.setattr(versions, "revisions", lambda known=versions.revisions(): [*known, "9999"])  # noqa: B008
        with pytest.raises(StoreError, match="nothing"):
            query(db, "FROM runs")
    assert query(db, "SELECT status FROM runs").rows == [("optimal",)]
