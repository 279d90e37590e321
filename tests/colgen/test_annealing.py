"""The local search, whose solutions must be legal under every rule, and good."""

import math

import numpy as np
import problems
import pytest
from repository import FIXTURES
from test_cuts import deliveries, optimum
from test_tree import read

from explorer import colgen
from explorer.colgen.diving.annealing.search import annealers_of
from explorer.colgen.diving.residual import Frame
from explorer.colgen.master import verify
from explorer.colgen.master.columns import Pool


def annealed(problem):
    """The score of two annealings of each network from nothing, or None if there is no annealer."""
    frame, choice, random = Frame(pool := Pool(problem)), [], np.random.default_rng(0)
    for earlier in range(2):
        for annealer in (annealers := annealers_of(frame)):
            kept, _, new = annealer.anneal(choice, earlier, random, lambda: math.inf)
            choice = [*kept, *new]
    schedules = pool.schedules({pool.add(column): count for column, count in choice})
    assert not [fault for fault in verify.violations(problem, schedules) if fault.startswith("column")]
    return frame.score(choice) if annealers else None


@pytest.mark.parametrize("seeds", [range(15), pytest.param(range(15, 200), marks=pytest.mark.slow)])
def test_its_paths_are_legal_and_mostly_optimal(seeds):
    results = []
    for seed in seeds:
        document = deliveries(seed) if seed % 3 else problems.problem(seed) | {"links": {}}
        for arc in (arc for each in document["networks"] for arc in each["arcs"] if not document["links"]):
            arc.pop("links", None)
        if (score := annealed(read(document))) and not score.shortfall:
            best = optimum(document)
            assert score.cost >= best - 1e-9 * abs(best)
            results += [score.cost == pytest.approx(best)] * (len(document["networks"]) == 1)
    assert len(results) > len(seeds) / 8 and sum(results) > 0.6 * len(results)


@pytest.mark.parametrize(
    "rules", [{"max_duration": {"time": 135}}, {"charge": "max(0, load - 20)"}, {"ng": 2}]
)
def test_it_keeps_the_rules_and_counts_the_charges(rules):
    problem = colgen.read(FIXTURES / "deliveries.txt", **rules)
    assert annealed(problem) == (0, pytest.approx(colgen.solve(problem).objective))


def test_it_fills_a_fleet_that_must_be_used():
    problem = colgen.read(FIXTURES / "deliveries.txt", vehicles=5)
    assert annealed(problem) == (0, pytest.approx(colgen.solve(problem).objective))


@pytest.mark.slow
@pytest.mark.parametrize(("file", "best"), [("R211.txt", 746.7), ("RC204.txt", 783.5)])
def test_long_routes_come_near_their_optimum(data, file, best):
    assert best - 1e-6 <= annealed(colgen.read(data / "solomon" / file)).cost < 1.03 * best


def test_it_passes_over_networks_of_one_path_and_matrices_that_are_too_large(monkeypatch):
    def count(*fleets):
        networks = [own.like(f"n{at}", fleet=(0, most)) for at, most in enumerate(fleets)]
        return len(annealers_of(Frame(Pool(colgen.Problem(problem.tasks, networks)))))

    (own,) = (problem := colgen.read(FIXTURES / "deliveries.txt")).networks
    assert (count(1), count(1, 1, 2), count(2, 2)) == (1, 1, 2)
    monkeypatch.setattr("explorer.colgen.diving.annealing.search._MOST_CELLS", len(own.instance.nodes) ** 2)
    assert (count(2), count(2, 2)) == (1, 0)
