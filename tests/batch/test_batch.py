"""`explorer sweep`, against real schedulers and workers on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner
from commands import explorer as invoke
from processes import ended, holds, started, wait_for, write_endless
from repository import TEACHING

import explorer
from explorer import InputError
from explorer.batch import cluster
from explorer.batch.grid import variants
from explorer.batch.jobs import Job, Subject
from explorer.batch.ledger import Ledger
from explorer.batch.path_jobs import PathVariant
from explorer.cli import main
from explorer.colgen.generators import vehicle_scheduling
from explorer.formats.master import problems
from explorer.model.options import Options
from explorer.solvers import rounds
from explorer.store.lease import Lease
from explorer.store.reading import connect, fetch, query
from explorer.store.restoring import content_hash

dask = pytest.importorskip("dask")
distributed = pytest.importorskip("distributed")

SCHEDULER = """
import asyncio, distributed
async def serve():
    async with distributed.Scheduler(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0") as s:
        print(s.address, flush=True)
        await s.finished()
asyncio.run(serve())
"""
WORKER = """
import asyncio, distributed, sys
async def serve():
    async with distributed.Worker(sys.argv[1], host="127.0.0.1", nthreads=1, dashboard=False) as w:
        await w.finished()
asyncio.run(serve())
"""


@contextmanager
def serving(script, *arguments, **settings):
    command = [sys.executable, "-c", script, *arguments]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, text=True, **settings) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """Of a scheduler and two workers, which run in another folder than the command."""
    elsewhere = tmp_path_factory.mktemp("workers")
    with ExitStack() as stack:
        scheduler = stack.enter_context(serving(SCHEDULER, stdout=subprocess.PIPE, cwd=elsewhere))
        address = scheduler.stdout.readline().strip()
        client = stack.enter_context(distributed.Client(address, set_as_default=False))

        client.processes = [stack.enter_context(serving(WORKER, address, cwd=elsewhere)) for _ in range(2)]
        client.wait_for_workers(2, timeout=120)
        yield client


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(TEACHING, "teaching.json")
    write_endless(Path("endless.json"))


def sweep(line, client=None, code=0):
    where = f"--scheduler {client.scheduler.address}" if client else ""
    result = invoke(f"sweep {line} {where} --json", code)
    return json.loads(result.stdout) if result.stdout else result.stderr


def stored(db, run):
    """Every row of a run, less its number and what tells when and where it ran."""
    varying = "'run', 'instance_id', 'seconds', 'started_at', 'pid', 'process_started'"
    with connect(db) as connection:
        tables = fetch(connection, "SELECT table_name FROM duckdb_tables() WHERE sql LIKE '%(run %'").rows
        columns = f"COLUMNS(lambda name: name NOT IN ({varying}) AND name NOT LIKE '%seconds')"
        return {
            name: fetch(connection, f"SELECT {columns} FROM {name} WHERE run = {run} ORDER BY ALL").rows
            for (name,) in tables
        }


def test_each_algorithm_takes_the_options_that_apply_to_it():
    found = variants(["apd", "adbs-l", "apd"], {"gap": [None, 1], "paths": [2]})
    assert [(each.algorithm, each.given()) for each in found] == [
        ("apd", {"paths": 2}),
        ("adbs-l", {"paths": 2}),
        ("adbs-l", {"gap": 1, "paths": 2}),
    ]
    with pytest.raises(InputError, match="--gap applies to none of apd, adbs"):
        variants(["apd", "adbs"], {"gap": [1]})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("teaching.json missing.json", "missing.json: there is no such file"),
        ("teaching.json --vary gapp=1", "did you mean 'gap'"),
        ("teaching.json --vary gap", "OPTION=VALUE"),
        ("teaching.json --vary gap=1,wide", "--gap must be"),
        ("teaching.json --vary gap=1 --gap 2", "twice"),
        ("teaching.json --lp-only", "only with --colgen"),
        ("teaching.json --colgen --gap 1", "unknown option 'gap'"),
        ("teaching.json --db endless.json", "not a DuckDB database"),
    ],
)
def test_bad_usage_is_refused_before_any_work(line, message):
    assert message in sweep(line, code=2)
    assert not Path("explorer.duckdb").exists()


def test_a_scheduler_that_does_not_answer(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        line = f"teaching.json --scheduler 127.0.0.1:{silent.getsockname()[1]}"
        assert "no Dask scheduler answers" in sweep(line, code=1)


@pytest.mark.slow
def test_a_batch_stores_the_same_runs_as_solving_one_by_one(client):
    explorer.solve(explorer.read("teaching.json"), "apd", store="explorer.duckdb", max_iterations=2)
    line = "teaching.json endless.json -a adbs-l,adbs --max-iterations 2"
    jobs = sweep(line, client)
    assert len(jobs) == 4 and not any(job["skipped"] for job in jobs)
    for job in jobs:
        instance = explorer.read("endless.json" if job["instance"] == "endless" else "teaching.json")
        alone = explorer.solve(instance, job["algorithm"], store="alone.duckdb", **job["options"])
        rows = stored("explorer.duckdb", job["run"])
        assert rows["_labels"] and rows == stored("alone.duckdb", alone.run)
    assert sweep(line, client) == [job | {"skipped": True} for job in jobs]
    (solved,) = sweep("teaching.json -a apd --max-iterations 2 --trace summary", client)
    assert (solved["run"], solved["skipped"]) == (1, True)


@pytest.mark.slow
def test_a_batch_compares_a_user_s_rule_with_ours_and_runs_it_again_once_it_is_edited(client):
    line = "teaching.json -a apd,apd-b --vary dominates=default,rules.py:mine --name mine"
    for body, cost, status in (("a.cost <= b.cost", 24, "feasible"), ("1 / 0", None, "failed")):
        Path("rules.py").write_text(f"def mine(a, b):\n    return {body}\n")
        jobs = {job["algorithm"]: job for job in sweep(line, client, code=cost is None)}
        assert sorted(jobs) == ["apd", "apd-b", "mine"] and jobs["apd"]["skipped"] == (cost is None)
        assert [jobs["mine"][key] for key in ("cost", "status", "skipped")] == [cost, status, False]
    assert "raised by the rule rules.py:mine@" in jobs["mine"]["error"]
    assert sweep(line, client, code=1)[-1]["skipped"]

    Path("rules.py").write_text("def first(entries):\n    return 0\n")
    Path("depots.json").write_text(problems.dumps(vehicle_scheduling(8)))
    jobs = sweep("--colgen depots.json -a 'adbs; exact' -a auto --lp-only --select rules.py:first", client)
    assert sorted("select=rules.py:first@" in job["options"].get("pricing", "") for job in jobs) == [0, 1]
    assert jobs[0]["cost"] == pytest.approx(jobs[1]["cost"])


@pytest.mark.slow
def test_failures_are_recorded_and_the_rest_go_on(client):
    Path("cycle.csv").write_text("from,to,cost\ns,a,1\na,b,-2\nb,a,1\nb,t,1\n")
    Path("mended.csv").write_text("from,to,cost\ns,t,much\n")
    Path("good.csv").write_text("from,to,cost\ns,t,4\n")
    line = "cycle.csv mended.csv good.csv --source s --sink t"
    jobs = {job["instance"]: job for job in sweep(line, client, code=1)}
    assert "for ever" in jobs["cycle"]["error"] and "much" in jobs["mended"]["error"]
    assert jobs["good"]["cost"] == 4
    assert "adbs-l failed: the cycle" in CliRunner().invoke(main, f"show {jobs['cycle']['run']}").stdout
    assert all(job["skipped"] for job in sweep(line, client, code=1))
    Path("mended.csv").write_text("from,to,cost\ns,t,5\n")
    again = {job["instance"]: job for job in sweep(f"{line} --retry-failed", client, code=1)}
    assert (again["mended"]["cost"], again["cycle"]["skipped"], again["good"]["skipped"]) == (5, False, True)
    assert query("explorer.duckdb", "SELECT status FROM runs WHERE instance = 'cycle'").rows == [("failed",)]


@pytest.mark.slow
def test_column_generation(client):
    Path("fleet.json").write_text(problems.dumps(vehicle_scheduling(12)))
    line = "--colgen fleet.json -a apd,auto --lp-only"
    jobs = sweep(line, client)
    alone = CliRunner().invoke(main, "colgen fleet.json --pricing apd --lp-only --db alone.duckdb")
    assert alone.exit_code == 0 and jobs[0]["cost"] == pytest.approx(jobs[1]["cost"])
    (run,) = (job["run"] for job in jobs if job["options"].get("pricing") == "apd")
    assert "lp_objective" in CliRunner().invoke(main, f"show {run} --json").stdout
    assert stored("explorer.duckdb", run) == stored("alone.duckdb", 1)
    assert all(job["skipped"] for job in sweep(line, client))


def busy(client):
    """The pids of the workers that are solving."""
    states = client.run(lambda dask_worker: (os.getpid(), len(dask_worker.state.executing)))
    return [pid for pid, executing in states.values() if executing]


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
@pytest.mark.slow
def test_ctrl_c_frees_the_workers_and_the_batch_resumes(client):
    where = ("--scheduler", client.scheduler.address)
    with started(
        "sweep", "teaching.json", "endless.json", "-a", "adbs", "--trace=summary", *where
    ) as process:
        wait_for(lambda: holds("explorer.duckdb", "FROM runs") and busy(client))
        process.send_signal(signal.SIGINT)
        code, _, err = ended(process)
    assert code == 1 and "interrupted after 1 of 2 jobs" in err
    wait_for(lambda: not busy(client))
    assert sweep("teaching.json -a adbs --trace summary", client)[0]["skipped"]


@pytest.mark.slow
def test_a_batch_outlives_a_killed_worker(client):
    line = "endless.json -a adbs --vary time-limit=0.6,0.61 --trace summary --json --scheduler"
    with started("sweep", *line.split(), client.scheduler.address) as process:
        pid = wait_for(lambda: busy(client), 0.05)[0]
        next(each for each in client.processes if pid in family(each.pid)).kill()
        code, out, _ = ended(process)
    assert code == 0 and [job["status"] for job in json.loads(out)] == ["feasible"] * 2


@pytest.mark.slow
def test_a_job_that_kills_its_workers_takes_no_other_with_it():
    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    variant = PathVariant(Options(algorithm="apd"), "summary")
    models = {"fatal": Fatal(), "harmless": "no instance"}
    jobs = (Job(Subject(name, name, model), variant) for name, model in models.items())
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), cluster.connect(None, 1) as workers:
        errors = {job.subject.name: outcome.error for job, outcome in workers.run(jobs)}
    assert "died" in errors["fatal"] and errors["harmless"].startswith("AttributeError")


def family(pid):
    try:
        return [pid, *(child.pid for child in psutil.Process(pid).children(recursive=True))]
    except psutil.NoSuchProcess:
        return []


@pytest.mark.slow
def test_the_local_cluster_listens_on_loopback_alone(monkeypatch):
    def listening():
        processes = map(psutil.Process, family(os.getpid()))
        sockets = (each for process in processes for each in process.net_connections())
        return {each.laddr for each in sockets if each.status == psutil.CONN_LISTEN}

    def store(*arguments, original=Ledger.store):
        opened.update(listening() - before)
        return original(*arguments)

    before, opened = listening(), set()
    monkeypatch.setattr(Ledger, "store", store)
    assert sweep("teaching.json")[0]["status"] == "optimal"
    assert {address.ip for address in opened} == {"127.0.0.1"}


def test_a_run_that_was_handed_over_is_no_run_of_adbs_l(monkeypatch):
    instance = explorer.read(TEACHING)
    subject = Subject(instance.name, content_hash(instance), instance)
    unnamed, named = (Job(subject, PathVariant(Options.of(name), "full")) for name in ("default", "adbs-l"))
    monkeypatch.setattr(rounds, "work_for_adbs", lambda *_: 0)
    explorer.solve(instance, store="handed.duckdb")
    explorer.solve(instance, "adbs-l", store="pure.duckdb")
    with Lease("handed.duckdb") as lease:
        assert (Ledger(lease).find(unnamed).handed_to, Ledger(lease).find(named)) == ("apd", None)
    with Lease("pure.duckdb") as lease:
        assert Ledger(lease).find(unnamed).run == Ledger(lease).find(named).run == 1
