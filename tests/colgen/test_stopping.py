"""HiGHS can be stopped at any moment, and nothing that goes wrong in it costs a solution."""

import signal
import subprocess
import sys
import threading

import highspy
import pytest
from commands import explorer
from repository import FIXTURES
from test_tree import EIGHT

from explorer import colgen
from explorer.colgen.loop import Generation
from explorer.colgen.master import highs
from explorer.colgen.settings import Settings

ALARMS = """
import signal
import explorer
from explorer import colgen

class Late(BaseException):
    pass

def late(*_):
    raise Late

problem, solve = colgen.vehicle_scheduling(400, seed=1), colgen.solve
maps = {(arc, "time"): lambda time: time + 1 for arc in range(600)}
steps = [arc // 3 for arc in range(600)]
mapped = explorer.Instance.from_arrays(
    steps, [step + 1 for step in steps], [1] * 600, resources=["time"], maps=maps, source=0, sink=200
)
explorer.solve(mapped, "adbs")
signal.signal(signal.SIGALRM, late)
pauses = {lambda: solve(problem, plain_duals=True): 0.1, lambda: explorer.solve(mapped, "adbs"): 0.002}
for work, pause in pauses.items():
    for attempt in range(1, 13):
        try:
            signal.setitimer(signal.ITIMER_REAL, attempt * pause)
            work()
            assert signal.setitimer(signal.ITIMER_REAL, 0)[0], "the exception was swallowed"
        except Late:
            pass
print(solve(colgen.vehicle_scheduling(10, seed=1)).status)
"""


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="needs POSIX signals")
def test_an_exception_from_a_signal_s_handler_reaches_the_caller():
    """It once crashed HiGHS, and was lost in a callable's callback."""
    ended = subprocess.run([sys.executable, "-c", ALARMS], capture_output=True, text=True, timeout=600)
    assert (ended.returncode, ended.stdout) == (0, "optimal\n"), ended.stderr


def test_highs_never_calls_back_on_the_main_thread(monkeypatch):
    threads, fire = set(), highspy.highs.HighsCallback.fire
    monkeypatch.setattr(
        highspy.highs.HighsCallback,
        "fire",
        lambda *given: threads.add(threading.current_thread()) or fire(*given),
    )
    for small in (300, 0):
        monkeypatch.setattr(highs, "_SMALL", small)
        assert colgen.solve(EIGHT).objective == 361
    assert threads and threading.main_thread() not in threads


def test_a_mip_that_does_not_listen_is_left_and_its_solution_kept(monkeypatch):
    generation, released, run = Generation(EIGHT, Settings()), threading.Event(), highs.Model.run

    def deaf(model):
        status = run(model)
        if len(model.getLp().integrality_):
            generation.stop()
            released.wait(60)
            released.set()
        return status

    monkeypatch.setattr("explorer.colgen.improving.Improver.improve", lambda *_: iter(()))
    listening = colgen.solve(EIGHT, branch_time=0)
    monkeypatch.setattr(highs.Model, "run", deaf)
    found = generation.run()
    assert not released.is_set()
    released.set()
    assert (found.status, found.stopped_by, found.objective) == ("feasible", "interrupt", listening.objective)


@pytest.mark.parametrize("every", [3, 7])
def test_a_model_is_not_used_after_a_solve_error(monkeypatch, every):
    broken, runs, run = [], [], highs.Model.run

    def failing(model):
        assert not any(model is each for each in broken)
        runs.append(None)
        if len(runs) % every == 0:
            broken.append(model)
        return run(model)

    monkeypatch.setattr(highs.Model, "run", failing)
    monkeypatch.setattr(
        highs.Model, "is_broken", property(lambda model: any(model is each for each in broken))
    )
    found = colgen.solve(EIGHT)
    assert broken and (found.status, found.objective) == ("optimal", 361)


def exhausted(*_, **__):
    raise MemoryError


@pytest.mark.parametrize(
    ("line", "place", "words"),
    [
        ("solve teaching.json", "explorer.formats.read", "while reading; the network itself"),
        ("solve teaching.json", "explorer.solvers.search.Search._decide", "while solving; --max-labels"),
        (
            "solve teaching.json",
            "explorer.store.writing.insert",
            "writing the database; a run with --trace summary",
        ),
        ("colgen shifts.json", "explorer.solvers.search.Search._decide", "while solving; --threads 1"),
        (
            "colgen faults/eight-customers.json --branch-time 0",
            "explorer.colgen.master.highs.Model.apart",
            "the MIP; --mip-time 0",
        ),
    ],
)
def test_the_advice_on_memory_fits_what_ran_out_of_it(monkeypatch, tmp_path, line, place, words):
    monkeypatch.chdir(FIXTURES)
    monkeypatch.setattr(place, exhausted)
    assert words in explorer(f"{line} --db {tmp_path / 'db'}", 1).stderr
