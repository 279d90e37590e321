"""Starts, --fix and --forbid on random problems, held against a MIP over all paths."""

import json
import random
from itertools import pairwise

import highspy
import numpy as np
import problems
import pytest

import explorer
from explorer import colgen
from explorer.colgen.planning.request import Request
from explorer.model.errors import InputError


def document_of(seed):
    """Most networks also get two hubs, which cover no task and which many paths pass."""
    document, rng = problems.problem(seed), random.Random(seed)
    for network in document["networks"]:
        if rng.random() < 0.3:
            continue
        ids = [node["id"] for node in network["nodes"]]
        network["nodes"] += [{"id": "hub"}, {"id": "yard"}]
        unit, cut = max(abs(arc["cost"]) for arc in network["arcs"]) / 20, rng.randint(2, len(ids) - 1)
        pairs = [(tail, rng.choice(["hub", "yard"])) for tail in ids[:cut]] + [("hub", "yard")]
        pairs += [(rng.choice(["hub", "yard"]), head) for head in ids[cut - network["elementary"] :]]
        network["arcs"] += [
            {
                "tail": tail,
                "head": head,
                "cost": (12 if tail == "o" else 0) * unit,
                "use": {"time": 2, "load": 0},
            }
            for tail, head in pairs
        ]
    document = problems.with_formulas(document, seed) if seed % 4 == 1 else document
    return problems.with_prices(document, seed) if seed % 3 == 1 else document


def covered(document, network, path):
    tasks, arcs = {task["id"] for task in document["tasks"]}, [network["arcs"][at] for at in path]
    return [task for arc in arcs for task in [*{arc["head"]} & tasks, *arc.get("tasks", [])]]


def optimum(document, fixed, forbidden):
    """`fixed` has the least count of some paths, by their network's name and their arcs."""
    paths = [
        (network, path)
        for network in document["networks"]
        for path in problems.paths(network)
        if not set(pairwise(covered(document, network, path))) & set(forbidden)
    ]
    columns = [problems.column(document, *each) for each in paths]
    scale = max((abs(cost) for cost, _ in columns), default=1) / 100 or 1
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    for lower, upper in problems.rows(document).values():
        model.addRow(lower, upper, 0, [], [])
    model.addCol(0, 0, 0, 0, [], [])
    for number, ((network, path), (cost, terms)) in enumerate(zip(paths, columns, strict=True), 1):
        (held,) = np.nonzero(terms)
        model.addCol(
            cost / scale, fixed.get((network["name"], path), 0), np.inf, len(held), held, terms[held]
        )
        model.changeColIntegrality(number, highspy.HighsVarType.kInteger)
    for price, terms in problems.slack_columns(document):
        (held,) = np.nonzero(terms)
        model.addCol(price / scale, 0, np.inf, len(held), held, terms[held])
    model.run()
    solved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return model.getObjectiveValue() * scale if solved else None


def read(document, folder):
    (file := folder / "problem.json").write_text(json.dumps(document), encoding="utf-8")
    return colgen.read(file)


def poor_solution(document, folder, rng):
    """The optimum under other costs, or None."""
    other = json.loads(json.dumps(document))
    for arc in (arc for network in other["networks"] for arc in network["arcs"]):
        arc["cost"] = rng.randint(1, 20)
    try:
        solution = colgen.solve(read(other, folder), threads=1)
    except InputError:  # A task is out of reach.
        return None
    return solution if solution.schedules else None


def cases(folder, seeds):
    found = 0
    for seed in seeds:
        document, rng = document_of(seed), random.Random(seed)
        if start := poor_solution(document, folder, rng):
            found += 1
            yield document, read(document, folder), start, rng
    assert found > len(seeds) / 5


SEEDS = [range(10), pytest.param(range(10, 160), marks=pytest.mark.slow)]


@pytest.mark.parametrize("seeds", SEEDS)
def test_a_run_never_ends_worse_than_its_start(tmp_path, seeds):
    for document, problem, start, _ in cases(tmp_path, seeds):
        networks = {network["name"]: network for network in document["networks"]}
        costs = [s.count * problems.column(document, networks[s.network], s.arcs)[0] for s in start.schedules]
        costs += [slack.cost for slack in start.slacks]
        at_once = colgen.solve(problem, start=start, time_limit=0).objective
        assert at_once <= sum(costs) + 1e-9 * sum(map(abs, costs))
        assert colgen.solve(problem, start=start, threads=1).objective == pytest.approx(
            optimum(document, {}, [])
        )


@pytest.mark.parametrize("seeds", SEEDS)
def test_fix_and_forbid_give_the_optimum_under_them(tmp_path, seeds):
    for document, problem, start, rng in cases(tmp_path, seeds):
        networks = {network["name"]: network for network in document["networks"]}
        kept = {number: each for number, each in enumerate(start.schedules, 1) if rng.random() < 0.4}
        fixed = {(each.network, tuple(each.arcs)): each.count for each in kept.values()}
        needed = {pair for name, path in fixed for pair in pairwise(covered(document, networks[name], path))}
        pairs = [(a, b) for a in problem.tasks for b in problem.tasks if (a, b) not in needed]
        forbid = [pair for pair in pairs if rng.random() < 0.3]
        expected, store = optimum(document, fixed, forbid), tmp_path / "db" if rng.random() < 0.1 else None
        try:
            found = colgen.solve(problem, start=start, fix=list(kept), forbid=forbid, threads=1, store=store)
        except InputError as error:
            assert expected is None and "no network can cover" in str(error)
            continue
        assert found.status == ("infeasible" if expected is None else "optimal")
        assert found.objective == (None if expected is None else pytest.approx(expected))
        assert store is None or explorer.open(store).check(found.run).passed
        for each in found.schedules:
            network = networks[each.network]
            assert tuple(each.arcs) in set(problems.paths(network))
            assert each.path == ["o", *(network["arcs"][at]["head"] for at in each.arcs)]
            assert all(list(values) == network["resources"] for values in each.resources)
            assert not set(pairwise(covered(document, network, each.arcs))) & set(forbid)
        for key, count in fixed.items() if expected is not None else ():
            assert sum(s.count for s in found.schedules if (s.network, tuple(s.arcs)) == key) >= count


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 150), marks=pytest.mark.slow)])
def test_tasks_alone_resolve_to_the_cheapest_legal_path(tmp_path, seeds):
    for seed in seeds:
        document, rng = document_of(seed) | {"links": {"x": [None, None]}}, random.Random(seed)
        network = document["networks"][0] | {"fleet": [0, None]}
        document |= {
            "networks": [network],
            "tasks": [{"id": t["id"], "cover": [0, None]} for t in document["tasks"]],
        }
        for arc in network["arcs"]:
            arc.pop("tasks", None)
            arc.pop("links", None)
        problem, costs = read(document, tmp_path), {}
        for path in problems.paths(network):
            costs.setdefault(tuple(covered(document, network, path)), []).append(
                problems.column(document, network, path)[0]
            )
        for _ in range(8):
            tasks = rng.choices(problem.tasks, k=rng.randint(1, 4))
            tasks = sorted(set(tasks)) if rng.random() < 0.7 else tasks
            (file := tmp_path / "start.json").write_text(json.dumps({"schedules": [{"tasks": tasks}]}))
            if tuple(tasks) in costs:
                ((column, _),) = Request(problem, file).restricted.start
                assert column.cost == pytest.approx(min(costs[tuple(tasks)]))
            else:
                with pytest.raises(InputError, match="schedule 1 is not legal in network 'n0': "):
                    Request(problem, file)
