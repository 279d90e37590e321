"""`explorer.solve` and `explorer.iterate` with a store."""

import signal
import threading

import numpy as np
import pytest
from networks import network
from repository import ROOT

import explorer
from explorer import InputError, Instance, runner
from explorer.formats import dumps, from_document
from explorer.model.instance import constraints_of
from explorer.store.reading import connect, query
from explorer.store.restoring import instance_of, options_of
from explorer.store.runs import delete_runs

TEACHING = explorer.read(ROOT / "fixtures" / "teaching.json")
ENDLESS = Instance.from_arrays([0, 1, 2, 2], [1, 2, 1, 3], [0, -1, -1, 0], source=0, sink=3)


@pytest.fixture
def db(tmp_path):
    return tmp_path / "runs.duckdb"


@pytest.fixture
def interruptible():
    """A test runner started in the background ignores Ctrl-C."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler


def contents(db):
    with connect(db) as connection:
        names = connection.execute("SELECT table_name FROM duckdb_tables()").fetchall()
        return {name: connection.execute(f"FROM {name} ORDER BY ALL").fetchall() for (name,) in names}


def test_the_stored_run_is_the_answer(db):
    result = explorer.solve(TEACHING, "adbs", store=db, paths=3)
    assert result.paths == explorer.solve(TEACHING, "adbs", paths=3).paths and len(result.paths) > 1
    (run,) = query(db, "FROM runs").dicts()
    for name in ("run", "algorithm", "status", "cost", "lower_bound", "iterations", "seconds", "stopped_by"):
        assert run[name] == getattr(result, name)
    assert (run["instance"], run["proof"], run["options"]) == (TEACHING.name, "marks", '{"paths": 3}')
    ranked = query(db, "SELECT cost, nodes, arcs FROM paths WHERE rank IS NOT NULL ORDER BY rank").rows
    assert ranked == [(path.cost, path.nodes, path.arcs) for path in result.paths]
    bests = query(db, "SELECT upper_bound, cost FROM iterations JOIN paths USING (run, path)").rows
    assert len(bests) == result.iterations and all(bound == cost for bound, cost in bests)


def test_each_iteration_is_committed_before_it_is_yielded(db):
    for step in explorer.iterate(TEACHING, "adbs", store=db):
        stored = query(db, "SELECT status, cost, iterations, (SELECT count(*) FROM iterations) FROM runs")
        assert stored.rows == [("running", step.upper_bound, step.iteration + 1, step.iteration + 1)]
        with pytest.raises(InputError, match="still being written"):
            delete_runs(db, [1])
    assert query(db, "SELECT status FROM runs").rows == [("optimal",)]


def test_a_summary_keeps_the_figures_and_the_paths(db):
    for trace in ("full", "summary"):
        explorer.solve(TEACHING, "adbs", store=db, trace=trace)
    for view in ("* EXCLUDE (run, seconds) FROM iterations", "* EXCLUDE (run) FROM path_steps"):
        full, summary = (query(db, f"SELECT {view} WHERE run = {run} ORDER BY ALL").rows for run in (1, 2))
        assert full and full == summary
    assert query(db, "SELECT run FROM labels UNION SELECT run FROM cells").rows == [(1,)]


def test_leaving_the_loop_ends_the_run_honestly(db):
    for step in explorer.iterate(TEACHING, "adbs", store=db):
        cost = step.upper_bound
        break
    for step in explorer.iterate(TEACHING, "adbs", store=db):
        if step.status == "optimal":
            break
    runs = query(db, "SELECT status, stopped_by, cost FROM runs ORDER BY run").rows
    assert runs == [("feasible", "interrupt", cost), ("optimal", None, step.upper_bound)]


@pytest.mark.parametrize("stored", [True, False])
def test_ctrl_c_while_an_iteration_is_shown(db, stored, interruptible):
    steps = explorer.iterate(TEACHING, "adbs", store=db if stored else None)
    result = runner.exhaust(steps, lambda step: step.iteration or signal.raise_signal(signal.SIGINT))
    assert (result.status, result.stopped_by, result.run) == ("feasible", "interrupt", 1 if stored else None)


def test_ctrl_c_inside_the_search(db, interruptible):
    def travel(time):
        if armed:
            signal.raise_signal(signal.SIGINT)
        return time + 1

    maps = {(arc, "time"): travel for arc in (0, 1)}
    instance = Instance.from_arrays(
        [0, 1, 0, 1], [1, 2, 1, 2], [5, 5, 0, 0], [[0], [0], [6], [6]], source=0, sink=2, upper=9, maps=maps,
        resources=["time"],
    )  # fmt: skip
    armed = False
    steps = explorer.iterate(instance, "adbs", store=db)
    armed = True
    assert runner.exhaust(steps).stopped_by == "interrupt"
    assert query(db, "SELECT stopped_by FROM runs").rows == [("interrupt",)]


def test_threads_share_a_file(db):
    threads = [threading.Thread(target=explorer.solve, args=(TEACHING, "adbs", None, db)) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert query(db, "SELECT list(run ORDER BY run) FROM runs WHERE status = 'optimal'").rows == [
        ([1, 2, 3],)
    ]


def test_bad_input_found_midway_leaves_the_database_as_it_was(db):
    with pytest.raises(InputError, match="lowers the cost for ever"):
        explorer.solve(ENDLESS, store=db)
    assert list(db.parent.iterdir()) == []
    explorer.solve(TEACHING, store=db)
    before = contents(db)
    with pytest.raises(InputError, match="lowers the cost for ever"):
        explorer.solve(ENDLESS, store=db)
    assert contents(db) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"instance": "network.json"}, "explorer.read"),
        ({"store": True}, "path of a database"),
        ({"trace": "sumary"}, "did you mean 'summary'"),
        ({"gapp": 1}, "did you mean 'gap'"),
        ({"algorithm": "apd-nd", "dominance": ["nothing"]}, "unknown resource"),
    ],
)
def test_bad_arguments_are_refused_at_once(db, arguments, message):
    with pytest.raises(InputError, match=message):
        explorer.iterate(**{"instance": TEACHING, "store": db} | arguments)
    assert not db.exists()


def test_instances_and_options_come_back_exactly(db):
    awkward = Instance.from_arrays(
        [0, 1], [1, 2], [0.1, -1e15], [[999_999_999_998.5], [-0.000001]], source=7, sink="'; --\0é",
        nodes=[7, "007", "'; --\0é"], resources=["$run"], lower=-999_999_999_999,
    )  # fmt: skip
    rich = from_document(network(5, 3, False, ("elementary", "at_least", "maps")))
    arcless = Instance.from_arrays([], [], [], source=0, sink=1, nodes=[0, 1])
    for instance in (awkward, rich, arcless):
        run = explorer.solve(instance, "auto", store=db, gap=0.5).run
        with connect(db) as connection:
            restored, options = instance_of(connection, run), options_of(connection, run)
        assert dumps(restored) == dumps(instance) and np.array_equal(
            constraints_of(restored).use, constraints_of(instance).use
        )
        assert (options.algorithm, options.given()) == ("auto", {"gap": 0.5})


def test_an_instance_is_stored_once_and_goes_with_its_last_run(db):
    twin = from_document(explorer.formats.to_document(TEACHING) | {"name": "twin"})
    explorer.solve(TEACHING.with_costs(TEACHING.cost + 1), store=db)
    before = contents(db)
    explorer.solve(TEACHING, store=db)
    explorer.solve(twin, store=db)
    assert query(db, "SELECT count(*) FROM _instances").rows == [(2,)]
    with pytest.raises(InputError, match=r"no run 9 .*3, 2, 1"):
        delete_runs(db, [2, 9])
    delete_runs(db, [2])
    assert query(db, "SELECT count(*) FROM arcs WHERE run = 3").rows == [(len(twin.tail),)]
    delete_runs(db, [3])
    assert contents(db) == before | {"_counters": [(3,)]}
    assert explorer.solve(twin, store=db).run == 4
