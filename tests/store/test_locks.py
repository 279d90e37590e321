"""A connection of the user's keeps its lock, whatever we are asked to do with its file."""

import errno
import gzip
import os
import shutil
import subprocess
import sys

import duckdb
import pytest
from click.testing import CliRunner
from processes import ended, started
from repository import ROOT, TEACHING

import explorer
from explorer import ExplorerError, InputError, StoreError, colgen
from explorer.cli import main
from explorer.store import migrating
from explorer.store.reading import connect, query

pytestmark = pytest.mark.skipif(os.name != "posix", reason="only POSIX drops locks when a file is closed")
OLD = ROOT / "fixtures" / "databases" / "0001.duckdb.gz"
PROBE = "import fcntl, sys; fcntl.lockf(open(sys.argv[1], 'r+b'), fcntl.LOCK_EX | fcntl.LOCK_NB)"


def locked(db):
    """As another process sees it."""
    return b"BlockingIOError" in subprocess.run([sys.executable, "-c", PROBE, db], capture_output=True).stderr


def attached(db, options=""):
    return duckdb.connect().execute(f"ATTACH '{db}' {options}")


def linked(db):
    db.with_name("link.duckdb").hardlink_to(db)
    return duckdb.connect(db.with_name("link.duckdb"))


HOLDS = {
    "writing": duckdb.connect,
    "reading": lambda db: duckdb.connect(db, read_only=True),
    "attached": attached,
    "attached for reading": lambda db: attached(db, "(READ_ONLY)"),
    "under another name": linked,
}


@pytest.mark.slow
@pytest.mark.parametrize("hold", HOLDS)
def test_a_connection_of_the_same_program_keeps_its_lock(db, earlier, hold):
    table = db.with_name("arcs.csv")
    table.write_text("from,to,cost\nDUCK,b,1\n")
    uses = [
        (lambda: explorer.open(db), "another connection"),
        (lambda: explorer.solve(explorer.read(TEACHING), store=db), "another connection"),
        (lambda: migrating.upgrade(db), "another connection"),
        (lambda: explorer.read(db), "is a DuckDB database"),
        (lambda: explorer.read(table, nodes=db), "is a DuckDB database"),
        (lambda: colgen.read(db), "is a DuckDB database"),
    ]
    with HOLDS[hold](db):
        for use, words in uses:
            with pytest.raises(ExplorerError, match=words):
                use()
        for output in (db, f"{db}.wal"):
            done = CliRunner().invoke(
                main, ["export", "1", "--format=json", f"-o{output}", f"--db={earlier}"]
            )
            assert done.exit_code == 2 and "would replace a database" in done.stderr
        assert locked(db)
    assert not locked(db)
    assert explorer.open(db).check(1).passed


@pytest.mark.slow
def test_a_solve_waits_for_a_notebook_that_tried_to_open_its_own_file(db):
    with duckdb.connect(db) as notebook:
        with pytest.raises(StoreError):
            explorer.open(db)
        with started("solve", TEACHING, "-a", "apd", "--db", db) as process:
            assert any("waiting for" in line for line in process.stderr)
            notebook.execute("CREATE TABLE notes AS FROM range(100000)")
            notebook.close()
            assert ended(process)[0] == 0
    assert query(db, "SELECT count(*) FROM runs UNION ALL SELECT count(*) FROM notes").rows == [
        (2,),
        (100000,),
    ]


def test_our_own_reader_keeps_its_lock(db):
    with connect(db):
        assert query(db, "SELECT count(*) FROM runs").rows == [(1,)]
        with pytest.raises(InputError, match="is a DuckDB database"):
            explorer.read(db)
        assert locked(db)


def test_the_file_is_held_until_its_backup_is_whole(db, monkeypatch):
    db.write_bytes(gzip.decompress(OLD.read_bytes()))
    back_up, held = migrating._back_up, []
    monkeypatch.setattr(migrating, "_back_up", lambda *given: (back_up(*given), held.append(locked(db)))[0])
    migrating.upgrade(db)
    assert held == [True]


def test_a_table_may_start_like_a_database(tmp_path):
    (tmp_path / "arcs.csv").write_text("from,to\nDUCKTOWN,harbour\n")
    with pytest.raises(InputError) as caught:
        explorer.read(tmp_path / "arcs.csv")
    assert "DuckDB" not in str(caught.value)


NO_LOCKS = """
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#define REFUSING(name) int name(int file, int command, long argument) { \\
    if (command == F_SETLK || command == F_GETLK) { errno = CODE; return -1; } \\
    return ((int (*)(int, int, long)) dlsym(RTLD_NEXT, #name))(file, command, argument); }
REFUSING(fcntl) REFUSING(fcntl64)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and a C compiler")
@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_is_named(db, tmp_path, code):
    import fcntl

    numbers = [f"-DCODE={code}", f"-DF_SETLK={fcntl.F_SETLK}", f"-DF_GETLK={fcntl.F_GETLK}"]
    library = tmp_path / "no-locks.so"
    subprocess.run(
        ["cc", "-shared", "-fPIC", *numbers, "-o", library, "-xc", "-"], input=NO_LOCKS.encode(), check=True
    )
    environment = os.environ | {"LD_PRELOAD": str(library)}
    for file in (db, tmp_path / "new.duckdb"):
        with started("solve", TEACHING, "-a", "apd", "--db", file, env=environment) as process:
            exit_code, _, err = ended(process)
        assert exit_code == 1 and "file system cannot lock files" in err and "another process" not in err
