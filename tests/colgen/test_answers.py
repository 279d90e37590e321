"""Column generation against known optima and against a model that lists every path."""

import csv
import json
import pickle
import threading
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import problems
import pytest
from repository import ROOT

from explorer import InputError, Instance, colgen
from explorer.colgen.loop import Generation
from explorer.colgen.master import verify
from explorer.colgen.settings import Settings
from explorer.model.master.results import Step

SHIFTS = colgen.read(ROOT / "fixtures" / "shifts.json")
VEHICLES = colgen.vehicle_scheduling(50, depots=2, window=120, seed=1)
MDVSP_LP = {"n50m2s0": 214727, "n50m4s1": 174445.5, "n100m3s0": 347933, "n150m4s0": 427422}


def network(arcs, name="n", upper=np.inf, fleet=(0, None), **settings):
    """From (tail, head, cost, use...) between "o" and "d"."""
    nodes = list(dict.fromkeys(["o", "d", *(end for arc in arcs for end in arc[:2])]))
    tail, head = ([nodes.index(arc[end]) for arc in arcs] for end in (0, 1))
    cost, use = [arc[2] for arc in arcs], [arc[3:] for arc in arcs]
    instance = Instance.from_arrays(
        tail, head, cost, use, nodes=nodes, source="o", sink="d", upper=upper, name=name
    )
    return colgen.Network(instance, fleet=fleet, **settings)


def steps(problem, **settings):
    generation = Generation(problem, Settings.of(**settings))
    return [each for each in generation if isinstance(each, Step)], generation.result()


def agrees(seed, file):
    """Solve one random problem, hold every claim against the full model, and return the status."""
    document = problems.problem(seed)
    file.write_text(json.dumps(document))
    lp, best = problems.optimum(document, False), problems.optimum(document, True)
    pricing = ["auto", "apd", "adbs-l", "adbs-d; adbs", "apd-nd", "ns", "apd-b gap=2"][seed % 7]
    try:
        history, found = steps(colgen.read(file), pricing=pricing, threads=1)
    except InputError as error:
        assert "no network can cover" in str(error) and lp is None
        return "refused"
    if seed % 7 < 4:
        assert found.lp_status == ("infeasible" if lp is None else "optimal")
    if lp is None:
        assert found.status in ("infeasible", "unknown") and found.unmet
        return found.status
    slack = 1e-7 * max(abs(arc["cost"]) for each in document["networks"] for arc in each["arcs"])
    assert found.status != "infeasible" or best is None
    for step in history:
        most = lp if step.tree_node is None else np.inf if best is None else best
        assert step.lower_bound is None or step.lower_bound <= most + slack
    if seed % 7 < 4:
        assert found.status == ("infeasible" if best is None else "optimal")
    if found.lp_status == "optimal":
        assert found.lp_objective == pytest.approx(lp, abs=slack)
    if found.objective is not None:
        networks = {each["name"]: each for each in document["networks"]}
        cost, supplied = 0, 0
        for schedule in found.schedules:
            own = networks[schedule.network]
            assert tuple(schedule.arcs) in problems.paths(own) and schedule.count == int(schedule.count)
            each, terms = problems.column(document, own, schedule.arcs)
            cost, supplied = cost + each * schedule.count, supplied + terms * schedule.count
        lower, upper = np.array(list(problems.rows(document).values())).T
        assert (lower <= supplied).all() and (supplied <= upper).all()
        assert found.objective == pytest.approx(cost, abs=slack)
        assert found.status == "feasible" or found.objective == pytest.approx(best, abs=slack)
    return found.status if best is None or found.objective is not None else "missed"


@pytest.mark.slow
def test_no_claim_is_wrong_on_random_problems(tmp_path):
    seen = Counter(agrees(seed, tmp_path / "problem.json") for seed in range(91))
    assert min(seen[status] for status in ("optimal", "feasible", "infeasible")) >= 8
    assert seen["missed"] <= 5


@pytest.mark.slow
def test_the_small_crew_files_give_their_optima(data):
    with (data / "crew" / "optima.csv").open() as file:
        rows = [
            row for row in csv.DictReader(file) if row["file"] in ("csp50.txt", "csp100.txt", "csp150.txt")
        ]
    assert len(rows) == 15
    for row in rows:
        found = colgen.solve(colgen.read(data / "crew" / row["file"], crews=int(row["crews"])))
        best = float(row["integer_optimum"])
        assert found.lp_status == "optimal"
        assert found.lp_objective == pytest.approx(float(row["lp_optimum"]), abs=1e-4)
        assert (found.status, found.objective) == ("optimal", best)
        assert len(found.schedules) == int(row["crews"])


def test_csp300_cannot_be_covered_by_129_crews(data):
    """A model that lists all 25,771 duties has no solution either, whatever optima.csv says."""
    found = colgen.solve(colgen.read(data / "crew" / "csp300.txt", crews=129))
    assert (found.status, found.lp_objective, found.lower_bound) == ("infeasible", None, None)
    assert found.unmet[0].startswith("task ")


@pytest.mark.parametrize("name", MDVSP_LP)
@pytest.mark.slow
def test_the_small_mdvsp_files_give_their_optima(data, name):
    with (data / "mdvsp" / "optima.csv").open() as file:
        best = float(dict(csv.reader(file))[f"{name}.inp"])
    found = colgen.solve(colgen.read(data / "mdvsp" / f"{name}.inp"))
    assert found.lp_status == "optimal" and found.lp_objective == pytest.approx(MDVSP_LP[name], abs=1e-4)
    assert (found.status, found.objective) == ("optimal", best)


def test_a_heuristic_proves_nothing_and_auto_does():
    exact, heuristic = (
        colgen.solve(VEHICLES, pricing, mip_time=0, branch_time=0.1) for pricing in ("auto", "apd-nd")
    )
    assert exact.lp_status == "optimal" and heuristic.lp_objective > exact.lp_objective + 1
    assert (heuristic.status, heuristic.lp_status) == ("feasible", "feasible")
    assert heuristic.lower_bound is None and heuristic.gap is None


def test_the_mip_over_generated_columns_proves_nothing():
    """Three tasks, covered in pairs at 2 or alone at 3: the LP pays 3, and the optimum of 5 is not proved."""
    pairs = [("o", "d", 2)] * 3 + [("o", "d", 3)] * 3
    covers = dict(enumerate(map(list, ["ab", "bc", "ac", "a", "b", "c"])))
    found = colgen.solve(colgen.Problem("abc", [network(pairs, arc_tasks=covers)]), branch_time=0)
    assert (found.status, found.objective, found.lower_bound) == ("feasible", 5, pytest.approx(3))
    assert found.gap == pytest.approx(0.4)
    assert [each.count for each in found.lp_schedules] == pytest.approx([0.5] * 3)


@pytest.mark.parametrize(
    ("cost", "status"),
    [(1, "optimal"), (0.1, "optimal"), (0.01, "optimal"), (0.2, "feasible"), (0.001, "feasible")],
)
def test_only_costs_in_ones_tenths_or_hundredths_round_the_bound_up(cost, status):
    covers = dict(enumerate(map(list, ["ab", "bc", "ac"])))
    triangle = network([("o", "d", cost)] * 3, arc_tasks=covers)
    found = colgen.solve(colgen.Problem(dict.fromkeys("abc", (1, None)), [triangle]), branch_time=0)
    assert (found.status, found.objective) == (status, 2 * cost)


def test_a_path_dearer_than_the_penalty_is_still_found():
    """Artificial columns that outlast pricing do not make a problem infeasible."""
    stops = ["o", *range(9), "a", "d"]
    history, found = steps(colgen.Problem("a", [network([(*ends, 7) for ends in zip(stops, stops[1:])])]))  # noqa: B905, RUF007
    assert (found.status, found.objective) == ("optimal", 77)
    assert "feasibility" in [step.phase for step in history]


def test_a_task_out_of_reach_is_named_before_solving():
    arcs = [("o", "a", 1, 1), ("a", "d", 1, 1), ("o", "far", 1, 3), ("far", "d", 1, 3), ("o", "end", 1, 0)]
    with pytest.raises(InputError, match="no network can cover tasks 'far', 'end', 'absent':"):
        Generation(colgen.Problem(["a", "far", "end", "absent"], [network(arcs, upper=5)]), Settings())


def test_a_task_that_two_resources_rule_out_together_is_infeasible():
    either = [(*ends, 1, *use) for ends in ("ox", "xa", "ad") for use in ((0, 2), (2, 0))]
    problem = colgen.Problem("ab", [network([*either, ("o", "b", 1, 0, 0), ("b", "d", 1, 0, 0)], upper=2)])
    assert (colgen.solve(problem).status, colgen.solve(problem).unmet) == ("infeasible", ["task a"])
    assert colgen.solve(problem, "apd-nd").status == "unknown"


def test_unbounded_problems_are_refused():
    with pytest.raises(InputError, match="unbounded"):
        colgen.solve(colgen.Problem("a", [network([("o", "a", 1), ("a", "d", 1), ("o", "d", -1)])]))
    cycle = network([("o", "a", 9), ("a", "b", 1), ("b", "a", 1), ("b", "d", 1)], name="ring")
    with pytest.raises(
        InputError, match=r"network 'ring', under the master's duals: the cycle .* elementary"
    ):
        colgen.solve(colgen.Problem("ab", [cycle]))


def test_a_problem_that_needs_no_path_is_solved():
    found = colgen.solve(colgen.Problem({"a": (0, 1)}, [network([("o", "a", 1), ("a", "d", 1)])]))
    assert (found.status, found.objective, found.schedules, found.gap) == ("optimal", 0, [], 0)


def test_stages_take_over_when_they_are_told_to():
    stages = ["apd-nd", "adbs-d from=4 arcs-per-node=1", "adbs-d arcs-per-node=2 from=7"]
    history, _ = steps(VEHICLES, pricing=stages, lp_only=True, max_iterations=9)
    assert [step.pricing[-1] for step in history] == list("dddd11122")
    assert [step.networks[0].algorithm for step in history[3:5]] == ["apd-nd", "adbs-d"]


def test_a_stage_moves_up_when_progress_stalls():
    history, _ = steps(VEHICLES, pricing="apd-nd; apd", lp_only=True)
    first = [step.pricing for step in history].index("apd")
    assert history[first - 1].columns, "it waited until the heuristic had run dry"
    assert history[first - 3].objective - history[first].objective <= 0.01 * history[first].objective


def test_an_iteration_takes_many_disjoint_columns_per_network():
    history, _ = steps(VEHICLES, pricing="apd-nd", max_iterations=1, lp_only=True)
    heads = VEHICLES.networks[0].instance.head
    tasks = [heads[arc] for each in history[0].columns if each.network == 0 for arc in each.arcs[:-1]]
    assert sorted(tasks) == list(range(1, 51))
    assert len(steps(VEHICLES, max_iterations=1, lp_only=True, columns=3)[0][0].columns) == 6


def test_ns_carries_its_multipliers_from_one_iteration_to_the_next():
    generation = Generation(
        colgen.crew_pairing(40), Settings(pricing="ns step=0.01", lp_only=True, max_iterations=5)
    )
    generation.run()
    carried = [each._multipliers for each in generation._iterations.subproblems]
    assert [each.steps for each in carried] == [5] * 3 and any(each.multipliers.any() for each in carried)


@pytest.mark.slow
def test_a_master_whose_artificial_columns_end_as_rounding_is_solved():
    """A unit of cost that followed that rounding down would send the simplex method round in circles."""
    found = colgen.solve(colgen.crew_pairing(225), "ns relax=work,flights,duties step=0.001", lp_only=True)
    assert found.lp_status == "feasible"


@pytest.mark.slow
def test_threads_change_nothing_and_records_travel():
    def outline(threads):
        history, found = pickle.loads(
            pickle.dumps(
                steps(pickle.loads(pickle.dumps(VEHICLES)), threads=threads, mip_time=0, branch_time=600)
            )
        )
        return [(step.objective, step.duals.tolist(), step.columns) for step in history], found.schedules

    assert outline(1) == outline(2)


def test_networks_are_priced_at_the_same_time():
    both = threading.Barrier(2, timeout=30)
    generation = Generation(VEHICLES, Settings(threads=2, max_iterations=1, lp_only=True))
    for each in generation._iterations.subproblems:
        each.price = lambda *args, price=each.price, **named: (both.wait(), price(*args, **named))[1]
    assert generation.run().iterations == 1


def test_stopping_keeps_the_best_so_far():
    generation = Generation(VEHICLES, Settings(pricing="apd"))
    for step in generation:
        if step.iteration == 8:
            generation.stop()
    found = generation.result()
    assert (found.iterations, found.stopped_by, found.lp_status) == (9, "interrupt", "feasible")
    assert found.lower_bound < found.lp_objective == step.objective


@pytest.mark.parametrize("threads", [1, 2])
def test_a_time_limit_leaves_time_for_an_integer_solution(monkeypatch, threads):
    now = [0.0]
    monkeypatch.setattr("explorer.colgen.stopping.time", type("clock", (), {"perf_counter": lambda: now[0]}))
    generation = Generation(VEHICLES, Settings(time_limit=1000, mip_time=0, threads=threads))
    for step in generation:
        now[0] = max(now[0], 1000.0 if step.upper_bound else 800.0 * (step.iteration >= 4))
    found = generation.result()
    assert (found.status, found.stopped_by) == ("feasible", "time-limit") and found.lp_status != "optimal"
    monkeypatch.setattr("explorer.colgen.stopping.time", time)
    assert colgen.solve(VEHICLES, time_limit=0).status == "unknown"


def test_the_check_of_a_solution_finds_each_kind_of_fault():
    first, second, third = schedules = colgen.solve(SHIFTS).schedules
    assert not list(verify.violations(SHIFTS, schedules))
    for wrong, fault in (
        ([second, third], "task a gets 0"),
        ([first, second, replace(third, count=2)], "the fleet of south gets 2"),
        ([replace(first, cost=1), second, third], "does not cost"),
        ([replace(first, arcs=[0, 6]), second, third], "is not a path"),
        ([replace(first, arcs=[0, 3, 4, 7], cost=12), third], "breaks the window of 'time' at node 'c'"),
        ([replace(first, arcs=[0, 3, 6], cost=11), replace(third, arcs=[1, 2], cost=20)], "overtime gets 2"),
    ):
        assert fault in "; ".join(verify.violations(SHIFTS, wrong))


@pytest.mark.parametrize("travel", [{"points": [[0, 1], [3, 8]]}, lambda time: 1 + time * 7 / 3])
@pytest.mark.parametrize(("limit", "cost"), [(5.7, 1), (5.6, 9)])
def test_maps_are_priced_and_checked(travel, limit, cost):
    instance = Instance.from_arrays(
        [0, 0, 1], [1, 1, 2], [1, 9, 0], [2, 1, 0], source=0, sink=2, upper=limit, maps={(2, "r0"): travel}
    )
    assert colgen.solve(colgen.Problem([1], [colgen.Network(instance)])).objective == cost


@pytest.mark.parametrize("seed", range(3))
def test_generated_pairings_need_their_rests_and_can_be_flown(seed):
    found = colgen.solve(colgen.crew_pairing(41 + seed, seed=seed), branch_time=0)
    assert found.lp_status == "optimal" and sum(len(each.tasks) for each in found.schedules) == 41 + seed
    longest = max(found.schedules, key=lambda each: len(each.tasks))
    assert len(longest.tasks) > 5 and longest.resources[-1]["duties"] > 1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"pricing": "adbs-x"}, "unknown algorithm 'adbs-x'; did you mean"),
        ({"pricing": "apd-nd,apd"}, 'stages apart by ";"'),
        ({"pricing": ""}, "unknown algorithm"),
        ({"pricing": "apd arcs-per-node=2"}, "does not apply to apd"),
        ({"pricing": "adbs-d arcs=2"}, "unknown option 'arcs'"),
        ({"pricing": "adbs-d delta=1 delta=2"}, "given twice"),
        ({"pricing": "apd from=3"}, "starts at iteration 0"),
        ({"pricing": "apd; adbs from=9; apd from=4"}, "must rise"),
        ({"pricing": "apd; adbs from=soon"}, "from must be"),
        ({"pricing": "auto gap=1"}, "auto takes no option"),
        ({"pricing": "apd-nd dominance=load"}, "network 'north': --dominance: unknown resource 'load'"),
        ({"columns": 0}, "--columns must be"),
        ({"time_limit": float("nan")}, "--time-limit must be"),
        ({"lp_only": True, "mip_time": 3}, "does not apply"),
        ({"lp_only": True, "branch_time": 3}, "--branch-time does not apply"),
        ({"branch_time": -1}, "--branch-time must be"),
        ({"lponly": True}, "did you mean 'lp_only'"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        colgen.solve(SHIFTS, **settings)


@pytest.mark.slow
def test_kept_cells_close_more_of_the_gap():
    problem = colgen.vehicle_scheduling(60, depots=1, window=240)
    pricing = "apd-nd; adbs-d arcs-per-node=2 max-iterations=2"
    kept, fresh = (
        colgen.solve(problem, pricing, lp_only=True, fresh_cells=each).lp_objective for each in (False, True)
    )
    assert colgen.solve(problem, "apd", lp_only=True).lp_objective - 1e-6 <= kept < fresh


def test_fresh_cells_need_a_stage_of_adbs():
    with pytest.raises(InputError, match="--fresh-cells does not apply"):
        Settings.of(fresh_cells=True)
