"""Branch-and-price against a MIP over every path."""

import io
import json
import os
import random
from collections import Counter

import problems
import pytest

import explorer
from explorer import InputError, colgen
from explorer.colgen.loop import Generation
from explorer.colgen.running import run
from explorer.colgen.settings import Settings
from explorer.model.master.results import TreeNode

THOROUGH = bool(os.environ.get("EXPLORER_THOROUGH"))


def hard_problem(seed):
    """Dear paths of two or three tasks make the LP fractional. At a hub, paths meet without covering a task."""
    rng = random.Random(seed)
    tasks, unit = [f"t{k}" for k in range(rng.randint(4, 8))], rng.choice([1, 1, 1, 0.1, 0.25, 0.371, 1e6])
    covers = rng.choice([[[1, 1]], [[1, 1], [1, 1], [2, 2], [1, None], [0, 1]], [[2, 2], [3, 3], [3, None]]])
    stops = [*tasks, *["hub"] * (rng.random() < 0.4)]

    def network(name):
        cyclic = rng.random() < 0.4
        order = rng.sample(stops, len(stops))
        pairs = [
            (a, b) for i, a in enumerate(order) for j, b in enumerate(order) if i < j or (cyclic and i > j)
        ]
        arcs = [
            {
                "tail": tail,
                "head": head,
                "cost": round((rng.randint(-2, 9) + 20 * (tail == "o")) * unit, 3),
                "use": {
                    "time": rng.randint(2, 4),
                    "load": {"reset": 0} if rng.random() < 0.05 else rng.randint(0, 3),
                },
                "links": {"x": rng.choice([1, 1, -1, 0.5])} if rng.random() < 0.2 else {},
            }
            for tail, head in [*(("o", s) for s in stops), *((s, "d") for s in stops), *pairs]
            if rng.random() < (0.95 if {tail, head} & {"o", "d"} else 0.6)
        ]
        return {
            "name": name,
            "fleet": rng.choice([[0, None], [0, 20], [0, 20], [2, 9], [3, 3], [0, 2]]),
            "resources": ["time", "load"],
            "source": "o",
            "sink": "d",
            "elementary": cyclic and rng.random() < 0.6,
            "windows": {"time": [0, rng.randint(10, 13)], "load": [0, 6]},
            "nodes": [
                {"id": node, **({"tasks": []} if node == "hub" else {})} for node in ["o", *stops, "d"]
            ],
            "arcs": arcs,
        }

    return {
        "tasks": [{"id": task, "cover": rng.choice(covers)} for task in tasks],
        "links": {
            "x": rng.choice([[None, 1], [1, None], [None, -1], [0.5, 0.5], [None, None], [None, None]])
        },
        "networks": [network(f"n{k}") for k in range(rng.randint(1, 3))],
    }


def read(document):
    return colgen.read(io.StringIO(json.dumps(document)))


def solved(problem, store=None, **settings):
    """The solution, and the tree's nodes."""
    records = []
    found = run(Generation(problem, Settings.of(threads=1, **settings)), store, records.append)
    return found, [each for each in records if isinstance(each, TreeNode)]


def agrees(seed, store=None):
    """Hold the answer against the full model, and return what the tree did."""
    document = hard_problem(seed)
    best = problems.optimum(document, True)
    try:
        found, tree = solved(read(document), store, mip_time=seed % 3 == 0 and 1 or 0, branch_time=int(os.environ.get("BT", 60)))
    except InputError as error:
        assert "no network can cover" in str(error) and best is None
        return {"refused"}
    assert found.status == ("infeasible" if best is None else "optimal"), seed
    assert found.objective == (None if best is None else pytest.approx(best, rel=1e-9)), seed
    assert (found.tree_nodes, found.open_tree_nodes) == (len(tree), 0)
    if store:
        verdict = explorer.open(store).check(found.run)
        assert verdict.passed, (seed, verdict.findings)
    kinds = {" ".join(node.decision.split()[:2]) for node in tree if node.decision}
    return {*kinds, *(node.outcome for node in tree), *("dropped" for node in tree if node.dropped)}
