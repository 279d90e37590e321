"""Crashes, full disks and other processes: no stored run is lost."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import duckdb
import psutil
import pytest
from processes import ended, holds, started, wait_for, write_endless
from repository import TEACHING

import explorer
from explorer import StoreError
from explorer.store import access
from explorer.store.reading import query

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals, limits or terminals")


@pytest.fixture
def long_solve(tmp_path, db):
    return "solve", write_endless(tmp_path / "endless.json"), "-a", "adbs", "--json", "--db", db


def assert_whole(db, *checked):
    assert query(db, "SELECT status FROM runs WHERE run = 1").rows == [("optimal",)]
    torn = """FROM runs r WHERE iterations <> (SELECT count(*) FROM iterations i WHERE i.run = r.run)
              OR iterations <= (SELECT max(born) FROM labels l WHERE l.run = r.run)"""
    assert query(db, torn).rows == []
    for run in checked:
        verdict = explorer.open(db).check(run)
        assert verdict.passed, verdict


@pytest.mark.slow
def test_killed_at_any_moment(db, long_solve):
    log = db.with_name(db.name + ".wal")
    for run, delay in enumerate([0, 0.17], 2):
        with started(*long_solve) as process:
            wait_for(lambda run=run: holds(db, f"FROM runs WHERE run = {run} AND iterations >= {run - 2}"))
            wait_for(log.exists, 0.005)  # it is writing again
            time.sleep(delay)
            process.kill()
        assert query(db, f"SELECT status FROM runs WHERE run = {run}").rows == [("interrupted",)]
    assert query(db, "FROM runs WHERE run = 3 AND iterations > 0").rows
    assert_whole(db, 2, 3)
    explorer.solve(explorer.read(TEACHING), store=db)
    with duckdb.connect(db, read_only=True) as other_client:
        statuses = other_client.execute("SELECT list(status ORDER BY run) FROM runs").fetchall()
    assert statuses == [(["optimal", "interrupted", "interrupted", "optimal"],)]


@pytest.mark.slow
@posix
def test_others_read_and_write_during_a_long_solve_which_ctrl_c_then_ends(db, long_solve):
    with started(*long_solve) as process:
        wait_for(lambda: holds(db, "FROM runs WHERE run = 2 AND status = 'running' AND cost IS NOT NULL"))
        assert explorer.solve(explorer.read(TEACHING), store=db).run == 3
        process.send_signal(signal.SIGINT)
        code, out, _ = ended(process)
    answer = json.loads(out)
    assert (code, answer["status"], answer["stopped_by"]) == (0, "feasible", "interrupt")
    assert query(db, "SELECT status, cost FROM runs WHERE run = 2").rows == [("feasible", answer["cost"])]


@posix
def test_ctrl_c_ends_a_long_query(db):
    with started("sql", "SELECT sum(range) FROM range(1e15::BIGINT)", "--db", db) as process:
        wait_for(lambda: psutil.Process(process.pid).cpu_times().user > 1)
        process.send_signal(signal.SIGINT)
        assert ended(process)[0] == 1


@pytest.mark.slow
def test_four_solves_started_together_all_land(tmp_path):
    db = tmp_path / "new.duckdb"
    with ExitStack() as stack:
        processes = [stack.enter_context(started("solve", TEACHING, "--json", "--db", db)) for _ in range(4)]
        answers = [json.loads(ended(process)[1]) for process in processes]
    assert sorted(answer["run"] for answer in answers) == [1, 2, 3, 4]
    assert query(db, "SELECT count(*), count(DISTINCT status) FROM runs").rows == [(4, 1)]
    assert_whole(db)
    assert list(tmp_path.iterdir()) == [db]


def test_a_held_file_names_its_holder(db, monkeypatch):
    monkeypatch.setattr(access, "READ_PATIENCE", 0.1)
    monkeypatch.setattr(access, "WRITE_PATIENCE", 0.1)
    script = (
        "import duckdb, os, sys; held = duckdb.connect(sys.argv[1]); print(os.getpid(), flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script, db], **pipes) as holder:
        name = f"process {int(holder.stdout.readline())} "
        with pytest.raises(StoreError, match=name):
            query(db, "FROM runs")
        with pytest.raises(StoreError, match=name) as caught:
            explorer.solve(explorer.read(TEACHING), store=db)
        holder.communicate("\n")
    assert (caught.value.result.status, caught.value.result.run) == ("optimal", None)


@pytest.mark.slow
@posix
def test_a_full_disk_costs_neither_the_answer_nor_earlier_runs(db, long_solve):
    import resource

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

    arguments = (*long_solve, "--max-iterations", 8)
    expected = explorer.solve(explorer.read(long_solve[1]), "adbs", max_iterations=8)
    with started(*arguments, preexec_fn=little_room) as process:
        code, out, err = ended(process)
    assert code == 1 and f"{db}: cannot write the database: file too large" in err
    assert json.loads(out)["path"] == expected.path and json.loads(out)["cost"] == expected.cost
    assert query(db, "SELECT status FROM runs WHERE run = 2").rows == [("interrupted",)]
    assert_whole(db, 1)


@pytest.mark.slow
@posix
@pytest.mark.parametrize("name", ["runs.duckdb", "new.duckdb"])
def test_a_read_only_folder(db, name):
    before = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if before and not shutil.which("setpriv"):
        pytest.skip("root may write anywhere")
    content = db.read_bytes()
    db.parent.chmod(0o555)
    try:
        with started("solve", TEACHING, "--db", db.with_name(name), before=before) as process:
            code, out, err = ended(process)
    finally:
        db.parent.chmod(0o755)
    assert code == 1 and out.startswith("optimal: cost") and "permission denied" in err
    assert list(db.parent.iterdir()) == [db] and db.read_bytes() == content


@pytest.mark.slow
def test_a_loop_left_open_at_exit_is_finished(db):
    script = (
        "import explorer, sys; s = explorer.iterate(explorer.read(sys.argv[1]), store=sys.argv[2]); next(s)"
    )
    done = subprocess.run([sys.executable, "-c", script, TEACHING, db], capture_output=True, timeout=180)
    assert (done.returncode, done.stderr) == (0, b"")
    assert query(db, "SELECT status, stopped_by FROM runs WHERE run = 2").rows == [("feasible", "interrupt")]


def test_help_and_queries_import_little(db):
    script = "import sys, explorer.cli as c; c.main(sys.argv[1:], standalone_mode=False); print(*sys.modules)"
    heavy = {"alembic", "numba", "networkx", "sqlalchemy"}
    for arguments, unwanted in [(["--help"], heavy | {"duckdb", "numpy"}), (["runs", "--db", db], heavy)]:
        loaded = subprocess.check_output([sys.executable, "-c", script, *arguments], text=True).split()
        assert "click" in loaded and not unwanted & set(loaded)
