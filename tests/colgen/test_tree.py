"""Branch-and-price without cuts, against a MIP over every path."""

import io
import json
import os
import random
import shutil
from collections import Counter
from itertools import pairwise, product

import duckdb
import problems
import pytest
from repository import ROOT
from stored import command
from test_answers import network

import explorer
from explorer import InputError, colgen
from explorer.colgen.loop import Generation
from explorer.colgen.running import run
from explorer.colgen.settings import Settings
from explorer.model.master.results import Drop, TreeNode
from explorer.store.reading import query

THOROUGH = bool(os.environ.get("EXPLORER_THOROUGH"))
BRANCH_TIME = 20
KINDS = ("paths:", "paths of", "flow between", "flow on", "uses of")
EIGHT = colgen.read(ROOT / "fixtures" / "faults" / "eight-customers.json")
MANY_NETWORKS = 1


def hard_problem(seed):
    """Dear paths of two or three tasks make the LP fractional. Paths meet at a hub, which is no task."""
    rng = random.Random(seed)
    tasks, unit = [f"t{k}" for k in range(rng.randint(4, 8))], rng.choice([1, 1, 1, 0.1, 0.25, 0.371, 1e6])
    covers = rng.choice([[[1, 1]], [[1, 1], [1, 1], [2, 2], [1, None], [0, 1]], [[2, 2], [3, 3], [3, None]]])
    stops = [*tasks, *["hub"] * (rng.random() < 0.4)]

    def supplier(name):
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
        "networks": [supplier(f"n{k}") for k in range(rng.randint(1, 3))],
    }


def tangle(seed):
    """Each layer has two parallel arcs with a task each, and each resource forbids one choice of arcs."""
    rng = random.Random(seed)
    layers, cover = rng.randint(3, 4), rng.choice([1, 1, 3])
    choices = [each for each in product((0, 1), repeat=layers) if sum(each[:3]) % 2 or rng.random() < 0.1]
    forbidden = rng.sample(choices, len(choices) - (rng.random() < 0.3))
    nodes, tasks = ["o", *(f"v{k}" for k in range(1, layers)), "d"], []
    arcs = []
    for (k, (tail, head)), side in product(enumerate(pairwise(nodes)), (0, 1)):
        tasks.append(task := f"t{k}{side}")
        use = {f"r{r}": int(choice[k] == side) for r, choice in enumerate(forbidden)}
        arcs.append({"tail": tail, "head": head, "cost": rng.randint(1, 9), "use": use, "tasks": [task]})
        if rng.random() < 0.7:
            arcs.append({"tail": tail, "head": head, "cost": rng.randint(30, 60), "tasks": [task]})
    resources = [f"r{r}" for r in range(len(forbidden))]
    only = {"name": "n", "fleet": [0, None], "source": "o", "sink": "d", "elementary": False, "arcs": arcs}
    only |= {"resources": resources, "windows": {r: [0, layers - 1] for r in resources}}
    return {
        "tasks": [{"id": task, "cover": [cover, cover]} for task in tasks],
        "links": {"x": [None, None]},
        "networks": [only | {"nodes": [{"id": node} for node in nodes]}],
    }


def read(document):
    return colgen.read(io.StringIO(json.dumps(document)))


def solved(problem, store=None, **settings):
    """The solution, and the records of the tree's nodes and of what they dropped."""
    records = []
    found = run(
        Generation(problem, Settings.of(**{"threads": 1, "no_cuts": True} | settings)), store, records.append
    )
    return found, [each for each in records if isinstance(each, TreeNode | Drop)]


def agrees(document, store=None, **settings):
    """Hold the answer against the full model, and return what the tree did."""
    best = problems.optimum(document, True)
    try:
        found, records = solved(read(document), store, branch_time=BRANCH_TIME, **settings)
    except InputError as error:
        assert "no network can cover" in str(error) and best is None
        return {"refused"}
    tree = [each for each in records if isinstance(each, TreeNode)]
    assert found.tree_nodes == len(tree)
    if store:
        verdict = explorer.open(store).check(found.run)
        assert verdict.passed, verdict.findings
    if found.open_tree_nodes and best is None:
        return {"endless"}  # Branching cannot see that no whole counts meet a link.
    assert found.status == ("infeasible" if best is None else "optimal")
    assert found.objective == (None if best is None else pytest.approx(best, rel=1e-9))
    kinds = {" ".join(node.decision.split()[:3]) for node in tree if node.decision}
    kinds = {kind for kind in KINDS if any(each.startswith(kind) for each in kinds)}
    return {*kinds, *(node.outcome for node in tree), *["dropped"] * (tree != records)}


@pytest.mark.slow
def test_random_problems_are_solved_and_checked(tmp_path):
    seen = set().union(*(agrees(hard_problem(seed), tmp_path / "db", mip_time=0) for seed in range(8)))
    assert seen >= {"branched", "dropped", "integer", "pruned", "paths:"}


@pytest.mark.slow
def test_many_random_problems_are_solved():
    seeds = range(8, 3000 if THOROUGH else 160)
    seen = Counter(kind for seed in seeds for kind in agrees(hard_problem(seed), mip_time=seed % 2))
    assert seen.keys() >= {"infeasible", *KINDS[:-1]} and seen["branched"] > len(seeds) / 4
    assert seen["endless"] < len(seeds) / 50


@pytest.mark.parametrize(
    "seeds", [range(4), pytest.param(range(4, 1000 if THOROUGH else 60), marks=pytest.mark.slow)]
)
def test_whole_flows_that_no_whole_paths_make_are_branched_on_columns(seeds, tmp_path):
    store = tmp_path / "db" if len(seeds) < 5 else None
    seen = Counter(kind for seed in seeds for kind in agrees(tangle(seed), store, mip_time=0))
    assert seen["uses of"] >= len(seeds) / 4


def test_the_answer_does_not_depend_on_the_number_of_threads():
    problem = read(hard_problem(MANY_NETWORKS))
    one, two = (solved(problem, threads=threads, mip_time=0)[1] for threads in (1, 2))
    assert len(one) > 2 and list(map(repr, one)) == list(map(repr, two))


def test_a_heuristic_schedule_or_an_unfinished_lp_makes_no_tree():
    for settings in ({"pricing": "apd-nd"}, {"max_iterations": 3}, {"branch_time": 0}):
        found, tree = solved(EIGHT, no_cuts=False, **settings)
        assert (found.status, found.tree_nodes, tree) == ("feasible", 0, [])


@pytest.mark.parametrize(("flag", "stopped_by"), [("branch_time", None), ("time_limit", "time-limit")])
def test_a_tree_that_runs_out_of_time_gives_its_bound(monkeypatch, tmp_path, flag, stopped_by):
    now = [0.0]
    monkeypatch.setattr("explorer.colgen.stopping.time", type("clock", (), {"perf_counter": lambda: now[0]}))

    def watch(record):
        now[0] += 1000 * (isinstance(record, TreeNode) and record.tree_node == 1)

    settings = Settings.of(**{"branch_time": 5000, "mip_time": 0, "no_cuts": True, flag: 500})
    found = run(Generation(EIGHT, settings), db := tmp_path / "db", watch)
    assert (found.status, found.stopped_by, found.open_tree_nodes) == ("feasible", stopped_by, 2)
    assert found.lp_objective < found.lower_bound <= 361 <= found.objective
    assert explorer.open(db).check(1).passed
    shown = command("show 1", db=db).stdout
    assert "2 still open; lower bound 352" in shown and ("longer --branch-time" in shown) == (not stopped_by)


@pytest.mark.parametrize("last", [0, 2, 4])
@pytest.mark.slow
def test_a_run_that_dies_in_the_tree_passes_its_checks(monkeypatch, tmp_path, last):
    def watch(record):
        if isinstance(record, TreeNode) and record.tree_node == last:
            raise MemoryError

    monkeypatch.setattr("explorer.store.colgen_writing._LONGEST_WAIT", 0)
    with pytest.raises(MemoryError):
        run(Generation(EIGHT, Settings(mip_time=0, no_cuts=True)), db := tmp_path / "db", watch)
    assert query(db, "SELECT status, tree_nodes > 0 FROM colgen_runs").rows == [("interrupted", True)]
    assert explorer.open(db).check(1).passed


def test_a_problem_whose_lp_alone_has_a_solution_is_infeasible(tmp_path):
    pairs = network([("o", "d", 2)] * 3, arc_tasks=dict(enumerate(map(list, ["ab", "bc", "ac"]))))
    found = colgen.solve(colgen.Problem("abc", [pairs]), store=(db := tmp_path / "db"))
    assert (found.status, found.lp_status, found.lower_bound) == ("infeasible", "optimal", None)
    assert "infeasible: no integer solution exists" in command("show 1", db=db).stdout
    assert explorer.open(db).check(1).passed


@pytest.fixture(scope="module")
def eight_stored(tmp_path_factory):
    colgen.solve(EIGHT, store=(db := tmp_path_factory.mktemp("tree") / "db"), mip_time=0, no_cuts=True)
    return db


def test_each_pricing_problem_of_the_tree_is_rebuilt(eight_stored):
    sql = "SELECT iteration, bound FROM colgen_pricings JOIN colgen_iterations USING (run, iteration)"
    exact = query(eight_stored, f"{sql} WHERE tree_node > 0 AND pricing = 'exact'").rows
    assert len(exact) > 5
    for iteration, bound in exact:
        again = explorer.solve(colgen.pricing_instance(eight_stored, 1, iteration), "auto")
        assert again.cost == (bound if bound is None else pytest.approx(bound, abs=1e-9))
    whole, below = (len(colgen.pricing_instance(eight_stored, 1, tree_node=n).tail) for n in (0, 2))
    ((dropped,),) = query(eight_stored, "SELECT dropped_arcs FROM colgen_tree WHERE tree_node = 0").rows
    assert whole - below == dropped > 0


def test_pricing_takes_a_tree_node(eight_stored, tmp_path):
    db = shutil.copy(eight_stored, tmp_path)
    command("pricing 1 --tree-node 2", db=db)
    assert explorer.open(db).check(2).proved
    assert "those with one: 0, 1, 2" in command("pricing 1 --tree-node 999", 2, db=db).stderr
    assert "give one of the two" in command("pricing 1 --tree-node 2 --iteration 3", 2, db=db).stderr


@pytest.mark.parametrize(
    ("damage", "checks"),
    [
        ("DELETE FROM _colgen_tree WHERE tree_node = 1", "duals integrity tree"),
        ("UPDATE _colgen_tree SET lower = lower + 1 WHERE tree_node = 2", "duals tree"),
        ("UPDATE _colgen_tree SET upper = upper - 1 WHERE tree_node = 1", "duals tree"),
        ("UPDATE _colgen_tree SET bound = bound + 1 WHERE tree_node = 2", "tree"),
        ("UPDATE _colgen_tree SET outcome = 'infeasible' WHERE outcome = 'integer'", "tree"),
        ("UPDATE _colgen_drops SET margin = margin / 2 WHERE tree_node = 0", "duals"),
        (
            "UPDATE _colgen_drops SET dropped_at = (SELECT max(iteration) FROM _colgen_iterations)",
            "duals integrity reduced-costs",
        ),
        ("UPDATE _colgen_iterations SET tree_node = 2 WHERE tree_node = 1", "columns duals tree"),
        ("UPDATE _colgen_pricings SET bound = bound - 9 WHERE iteration > 12", "duals tree"),
        (
            "DELETE FROM _colgen_tree WHERE tree_node > 2;"
            "UPDATE _colgen_tree SET outcome = 'pruned' WHERE tree_node = 2",
            "duals integrity tree",
        ),
    ],
)
@pytest.mark.slow
def test_check_finds_damage_to_the_tree(eight_stored, tmp_path, damage, checks):
    with duckdb.connect(db := shutil.copy(eight_stored, tmp_path)) as connection:
        connection.execute(damage)
    findings = explorer.open(db).check(1).findings
    assert [each.name for each in findings if each.outcome == "failed"] == checks.split()
