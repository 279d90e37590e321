"""Many runs in batches, and instances that share a base."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import duckdb
import numpy as np
import pytest
from networks import build, network, routing, with_rules
from processes import holds, wait_for
from repository import FIXTURES

import explorer
from explorer import colgen
from explorer.formats import from_document, to_document
from explorer.store import tables
from explorer.store.instances import store_instances
from explorer.store.lease import Lease
from explorer.store.reading import connect, query
from explorer.store.restoring import instance_of, load_instance
from explorer.store.runs import delete_runs

TEACHING = explorer.read(FIXTURES / "teaching.json")


@pytest.fixture
def db(tmp_path):
    return tmp_path / "runs.duckdb"


def repriced(by):
    return TEACHING.with_costs(TEACHING.cost + by)


def count(db, table):
    return query(db, f"SELECT count(*) FROM {table}").rows[0][0]


def everything(db):
    with connect(db) as connection:
        return {
            name: connection.execute(
                f"SELECT COLUMNS(lambda c: c NOT IN ('seconds', 'started_at')) FROM {name} ORDER BY ALL"
            ).fetchall()
            for name in tables.metadata.tables
        }


def test_a_recorder_stores_what_solving_one_by_one_does(tmp_path):
    def solve(store):
        first = explorer.solve(TEACHING, "adbs", store=store, paths=3)
        route = from_document(routing(0, 4))
        return [
            first.run,
            explorer.solve(repriced(0.5), store=store, start=first, name="it's").run,
            explorer.solve(repriced(np.inf), "apd", store=store, trace="summary").run,
            explorer.solve(route, "auto", store=store, k_best=4).run,
            explorer.solve(route.with_costs(route.cost, apart=[route.nodes[1:3]]), "auto", store=store).run,
            explorer.solve(build([(0, 1, 1)]), "apd", store=store).run,
            explorer.solve(TEACHING, "ns", store=store, max_iterations=3).run,
            explorer.solve(repriced(1), "apd-b", store=store).run,
        ]

    with explorer.Recorder(tmp_path / "together.duckdb") as store:
        assert solve(store) == solve(tmp_path / "alone.duckdb") == list(range(1, 9))
    assert everything(store) == everything(tmp_path / "alone.duckdb")


def test_a_network_is_stored_once_and_goes_with_its_last_run(db):
    with explorer.Recorder(db) as store:
        for by in (0, 1, 2, 1):
            explorer.solve(repriced(by), "apd", store=store)
    arcs = len(TEACHING.cost)
    assert [count(db, each) for each in ("_instances", "_base_arcs", "_costs")] == [3, arcs, 2 * arcs]
    delete_runs(db, [1, 2, 4])
    costs = query(db, "SELECT cost FROM arcs WHERE run = 3 ORDER BY arc").rows
    assert [cost for (cost,) in costs] == repriced(2).cost.tolist() and explorer.open(db).check(3).proved
    delete_runs(db, [3])
    assert [name for name, rows in everything(db).items() if rows] == ["_counters"]


@pytest.mark.slow
def test_only_costs_and_visit_rules_may_differ_from_a_base(db):
    documents = [with_rules(network(seed, 2), seed) for seed in range(6)] + [
        routing(0, 4),
        routing(0, 4) | {"elementary": False},
    ]
    instances = [from_document(each) for each in documents]
    instances += [each.with_costs(each.cost + 1) for each in instances]

    with Lease(db) as lease, lease.transaction() as connection:
        numbers = store_instances(connection, instances)
    with connect(db) as connection:
        for number, instance in zip(numbers, instances, strict=True):
            assert to_document(load_instance(connection, number, instance.name)) == to_document(instance)
    assert count(db, "(SELECT DISTINCT base_id FROM _instances)") == len(documents)


def test_this_process_reads_every_run_that_has_returned(db):
    with explorer.Recorder(db) as store:
        for run in (1, 2):
            assert explorer.solve(repriced(run), "apd", store=store).run == run
            with connect(store) as connection:
                assert instance_of(connection, run).cost.tolist() == repriced(run).cost.tolist()
        for _ in explorer.iterate(TEACHING, "adbs", store=store):
            break
        assert explorer.open(db).sql("FROM runs WHERE run = 3")[0]["stopped_by"] == "interrupt"
    assert explorer.solve(TEACHING, "apd", store=db).run == 4


@pytest.mark.slow
def test_threads_and_other_writers_get_numbers_of_their_own(db):
    with explorer.Recorder(db) as store, ThreadPoolExecutor(3) as pool:
        results = pool.map(
            lambda by: explorer.solve(repriced(by), "apd", store=store if by % 20 else db, trace="summary"),
            range(60),
        )
        costs = {result.run: result.cost for result in results}
    assert len(costs) == 60 and dict(query(db, "SELECT run, cost FROM runs").rows) == costs


@pytest.mark.slow
def test_column_generation_takes_a_recorder_as_its_path(db):
    with explorer.Recorder(db) as store:
        explorer.solve(TEACHING, "apd", store=store)
        run = colgen.solve(colgen.vehicle_scheduling(6), store=store).run
    assert count(db, "runs") == 2 and explorer.open(db).check(run).passed


def test_bad_input_leaves_no_run_and_a_closed_recorder_keeps_the_answer(db, tmp_path):
    with explorer.Recorder(db) as store, pytest.raises(explorer.InputError, match="for ever"):
        explorer.solve(build([(0, 1, 1), (1, 2, -2), (2, 1, 1), (2, 3, 1)]), "apd", store=store)
    with pytest.raises(explorer.StoreError, match="has been closed") as caught:
        explorer.solve(TEACHING, "apd", store=store)
    assert caught.value.result.cost == 20 and count(db, "runs") == 0
    (tmp_path / "notes.txt").write_text("no database")
    with pytest.raises(explorer.InputError, match="not a DuckDB database"):
        explorer.Recorder(tmp_path / "notes.txt")


@pytest.mark.slow
def test_a_fault_of_the_disk_is_raised_and_loses_no_run_once_it_has_passed(db):
    full = duckdb.IOException("No space left on device")
    with explorer.Recorder(db) as store:
        with (
            mock.patch("explorer.store.writing.insert_together", side_effect=full),
            pytest.raises(explorer.StoreError, match="no space left") as caught,
        ):
            for returned in range(99):  # noqa: B007
                explorer.solve(TEACHING, "apd", store=store)
        assert caught.value.result.cost == 20
    assert count(db, "runs") == returned > 0


ENDLESS = """
import sys, time, explorer
instance = explorer.read(sys.argv[1])
with explorer.Recorder(sys.argv[2]) as store:
    for by in range(int(sys.argv[3])):
        explorer.solve(instance.with_costs(instance.cost + by), "adbs", store=store)
    time.sleep(999)
"""


@pytest.mark.slow
@pytest.mark.parametrize(("solves", "seen"), [(10**9, 300), (3, 3)])
def test_a_kill_leaves_whole_runs_and_an_idle_recorder_writes_its_last(db, solves, seen):
    with subprocess.Popen(
        [sys.executable, "-c", ENDLESS, FIXTURES / "teaching.json", db, str(solves)]
    ) as process:
        try:
            wait_for(lambda: holds(db, f"FROM runs WHERE run >= {seen}"))
        finally:
            process.kill()
    runs = query(db, "SELECT run, status FROM runs ORDER BY run").rows
    assert runs == [(run + 1, "optimal") for run in range(len(runs))] and len(runs) >= seen
    assert count(db, "(SELECT DISTINCT run FROM _labels)") == count(db, "_instances") == len(runs)
    assert explorer.open(db).check(len(runs)).proved
