"""Under every algorithm and question, a run ends within its limit of work and its memory."""

import random
import tracemalloc

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from networks import build, hard
from repository import FIXTURES

import explorer
from explorer import InputError
from explorer.model.options import ALGORITHMS, DEFAULT, EXACT, Options
from explorer.solvers import Search
from explorer.solvers.compiled import pausing
from explorer.solvers.compiled.budget import Budget
from explorer.solvers.network import prepared

WORK, SLICE, LABELS, BYTES = 1_000_000, 20_000, 5_000, 16 * 2**20
QUESTIONS = [
    (algorithm, question)
    for algorithm in (DEFAULT, *ALGORITHMS)
    for question in ({}, {"paths": 3}, {"via": [2, 1]}, {"k_best": 5}, {"front": "r0"})
    if algorithm in (DEFAULT, *EXACT) or not question.keys() & {"k_best", "front"}
]


class WorkClock(Budget):
    """Its seconds are units of work, which are the same on every machine."""

    @property
    def seconds(self):
        return self.work


@pytest.fixture(autouse=True, scope="module")
def short_slices():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pausing, "SLICE", SLICE)
        yield


def within_limits(instance, algorithm, question):
    options = Options.of(algorithm, max_labels=LABELS, **question)
    Search(instance, options, budget=WorkClock(WORK, LABELS)).run()  # so that compiling is not measured
    tracemalloc.start()
    try:
        result = Search(instance, options, budget=(budget := WorkClock(WORK, LABELS))).run()
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert budget.work < 1.2 * WORK and peak < BYTES, (algorithm, question)
    return result


def level_cycle(seed):
    """Arcs in thousandths: a cycle that costs 0, with ways onto it and off it that trade cost for time."""
    rng = random.Random(seed)
    size, span = rng.randint(3, 6), rng.choice([9, 99, 10**5])
    costs = [rng.randint(-span, span) for _ in range(size - 1)]
    ring = enumerate([*costs, -sum(costs)], 1)
    arcs = [(node, node % size + 1, cost, int(rng.random() < 0.1)) for node, cost in ring]
    for time in (1, 3, 5):
        arcs.append((0, rng.randint(1, size), rng.choice([0, 1000, rng.randint(-999, 9999)]), time))
        arcs.append((rng.randint(1, size), size + 1, rng.randint(-span, span) - time * span, time))
    return arcs


DRIFTING = [(0, 1, 8000, 1), (1, 2, -26, 0), (2, 3, -49, 0), (3, 4, -81, 0), (4, 5, -83, 0), (5, 1, 239, 0)]
DRIFTING += [(1, 6, 27, 1), (0, 6, 9792, 1), (0, 1, 217, 3), (1, 6, 225, 2), (1, 6, -297, 5)]
"""Each lap seems to gain a last digit, which made --front and --k-best go round for ever."""


@settings(max_examples=10)
@given(st.builds(level_cycle, st.integers(0, 2**32)), st.sampled_from([np.inf, 9]), st.booleans())
@example(DRIFTING, 9, False)
@pytest.mark.slow
def test_a_cycle_that_costs_0_but_for_rounding_ends_as_one_that_costs_0(arcs, upper, elementary):
    whole = build(arcs, resources=["r0"], upper=upper, elementary=elementary)
    for algorithm, question in QUESTIONS:
        found = within_limits(whole.with_costs(whole.cost / 1000), algorithm, question)
        if algorithm in (DEFAULT, *EXACT) and "paths" not in question:
            exact = explorer.solve(whole, algorithm, **question)
            assert (found.status, found.stopped_by) == (exact.status, None)
            assert [round(1000 * path.cost) for path in found.paths] == [path.cost for path in exact.paths]


@pytest.mark.parametrize(("question", "costs"), [({"front": "time"}, [2, 9]), ({"k_best": 3}, [2, 2, 2])])
def test_the_cycle_of_tenths(question, costs):
    instance = explorer.read(FIXTURES / "faults" / "rounding-cycle.csv", source="s", sink="t")
    found = within_limits(instance, DEFAULT, question)
    assert (found.status, [path.cost for path in found.paths]) == ("optimal", pytest.approx(costs))


def test_a_problem_that_is_too_hard_is_stopped():
    instance = hard(40)
    stops = {within_limits(instance, *asked).stopped_by for asked in QUESTIONS}
    assert stops >= {"time-limit", "max-labels"}


@pytest.mark.parametrize("algorithm", [DEFAULT, *ALGORITHMS])
def test_preparing_many_nodes_to_visit_stops_with_no_path_that_misses_them(algorithm, monkeypatch, tmp_path):
    street = [(node + way, node + 1 - way, 1, 1) for node in range(40) for way in (0, 1)]
    monkeypatch.setattr(prepared, "SLICE", 500)
    store = tmp_path / "db" if algorithm == DEFAULT else None
    found = explorer.solve(build([(0, 40, 1, 1), *street]), algorithm, 0, store, via=range(1, 30), paths=2)
    assert (found.status, found.stopped_by, found.paths) == ("unknown", "time-limit", [])
    assert store is None or explorer.open(store).check(1).passed


def test_more_nodes_to_visit_than_memory_holds_are_refused(monkeypatch):
    monkeypatch.setattr(prepared, "MEMORY", 5000)
    with pytest.raises(InputError, match="--via names 7 nodes, and on a network of this size 3 fill"):
        explorer.solve(hard(8), via=range(1, 8))
