"""Cuts and lists, against a MIP over every path; and what the store and `check` make of them."""

import json
import math
import os
import random
import shutil
from collections import Counter
from itertools import permutations

import problems
import pytest
from repository import FIXTURES
from stored import command
from test_forgeries import failed
from test_tree import EIGHT, hard_problem, read

import explorer
from explorer import InputError, colgen
from explorer.colgen.cutting.capacity import loads_of
from explorer.colgen.loop import Generation
from explorer.colgen.master.columns import Pool
from explorer.colgen.running import run
from explorer.colgen.settings import Settings
from explorer.colgen.tree import dropping
from explorer.colgen.tree.node import NodeSolver
from explorer.model.master.results import Drop, NewCuts, Round, TreeNode

THOROUGH = bool(os.environ.get("EXPLORER_THOROUGH"))
SEED, VIOLATED = 16, NodeSolver._violated
DELIVERIES = colgen.read(FIXTURES / "deliveries.txt")


def deliveries(seed, customers=None):
    """Routing from up to three depots. Some of its parts are what a careless cut would get wrong."""
    rng = random.Random(seed)
    tasks, plain = [f"t{k}" for k in range(customers or rng.randint(6, 8))], bool(customers)
    demand, unit = (
        {task: rng.randint(2, 6) for task in tasks},
        1 if plain else rng.choice([1, 1, 0.1, 0.371, 1e6]),
    )
    centres = [(rng.randint(0, 60), rng.randint(0, 60)) for _ in range(3)]
    place = {task: [each + rng.randint(-9, 9) for each in rng.choice(centres)] for task in tasks}

    def odd(chance):
        return not plain and rng.random() < chance

    def depot(name):
        at, elementary = place | dict.fromkeys("od", (rng.randint(0, 60), rng.randint(0, 60))), not odd(0.25)
        pairs = [(a, b) for a, b in permutations(tasks, 2) if elementary or a < b or odd(0.03)]
        arcs = [
            {
                "tail": a,
                "head": b,
                "cost": round(round(math.dist(at[a], at[b])) * unit, 3),
                "use": {"load": demand.get(b, 0), "stops": 1},
            }
            for a, b in [*(("o", task) for task in tasks), *((task, "d") for task in tasks), *pairs]
        ]
        if odd(0.1):
            rng.choice(arcs)["use"]["load"] = rng.choice([{"reset": 0}, -3, 0])
        if odd(0.15):
            rng.choice(arcs)["tasks"] = [rng.choice(tasks)]
        if odd(0.2):
            arcs.append(rng.choice(arcs) | {"cost": 0})
        for arc in arcs if linked else ():
            arc["links"] = {"x": rng.choice([1, 1, -1])} if odd(0.2) else {}
        for arc in arcs if odd(0.15) else ():
            arc |= {"charge": f"{unit} * max(0, load - 6)"} if odd(0.3) else {}
        return {
            "name": name,
            "fleet": rng.choice([[0, 9], [1, 4], [2, 2]]) if odd(0.5) else [0, None],
            "resources": ["load", "stops"],
            "source": "o",
            "sink": "d",
            "elementary": elementary,
            "windows": {"load": [0, 20 if plain else rng.randint(9, 13)], "stops": [0, 9 if plain else 5]},
            "nodes": [{"id": node} for node in ["o", *tasks, "d"]],
            "arcs": arcs,
        }

    linked, covers = odd(0.3), [[2, 2], [1, None], [0, 1], [1, 2]] if odd(0.5) else [[1, 1]]
    rows = [{"id": task, "cover": rng.choice(covers) if odd(0.3) else [1, 1]} for task in tasks]
    for row in rows if odd(0.3) else ():
        side = rng.choice(["under", "over"][: 1 + (row["cover"][1] is not None)])
        row |= {side: rng.randint(5, 60) * unit} if odd(0.4) else {}
    return {
        "tasks": rows,
        "links": {"x": rng.choice([[None, 1], [2, None], [0, 0]])} if linked else {},
        "networks": [depot(f"n{k}") for k in range(1 if plain else rng.choice([1, 1, 2, 3]))],
    }


def optimum(document):
    return problems.optimum(document | {"links": document["links"] or {"x": [None, None]}}, True)


def solved(problem, store=None, **settings):
    records = []
    return run(Generation(problem, Settings.of(**{"threads": 1} | settings)), store, records.append), records


def patch(monkeypatch, lists=False, heuristics=True, rounds=True):
    """A solution that is optimal early hides a wrong bound. Without `rounds`, cuts wait for a list."""
    monkeypatch.setattr("explorer.colgen.tree.dropping._WORTH_A_LIST", 0 if lists else math.inf)
    if not heuristics:
        monkeypatch.setattr("explorer.colgen.diving.attempts.annealers_of", lambda frame: [])
        monkeypatch.setattr("explorer.colgen.tree.search.Tree._solve_the_mip", lambda self: None)
    if not rounds:
        monkeypatch.setattr(
            NodeSolver,
            "_violated",
            lambda self, own, *rest, **more: [] if own.listed is None else VIOLATED(self, own, *rest, **more),
        )


def agrees(document, store=None, pricing=False):
    """Hold the answer against the full model, and return what the tree did."""
    best = optimum(document)
    try:
        found, records = solved(read(document), store, branch_time=20, mip_time=0)
    except InputError as error:
        assert "no network can cover" in str(error) and best is None
        return set()
    if store:
        verdict = explorer.open(store).check(found.run, pricing=pricing)
        assert verdict.passed and "cannot be proved" not in verdict.summary, verdict
    if not (found.open_tree_nodes and best is None):
        assert found.status == ("infeasible" if best is None else "optimal")
        assert found.objective == (None if best is None else pytest.approx(best, rel=1e-9))
    lists = [each.tree_node for each in records if isinstance(each, Drop) and each.listed is not None]
    return {
        *(cut.kind for each in records if isinstance(each, NewCuts) for cut in each.cuts.values()),
        *(each.outcome for each in records if isinstance(each, TreeNode)),
        *["list"] * bool(lists),
        *["list under decisions"] * (min(lists, default=0) > 0),
    }


@pytest.mark.parametrize(
    "seeds", [range(12), pytest.param(range(12, 1200 if THOROUGH else 150), marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("lists", [False, True])
def test_the_answer_is_that_of_the_full_model(monkeypatch, seeds, lists):
    patch(monkeypatch, lists, heuristics=False, rounds=not lists)
    seen = Counter(kind for seed in seeds for kind in agrees(deliveries(seed)))
    assert min(seen[kind] for kind in ("capacity", "subset-row", *["list"] * lists)) > len(seeds) / 15


@pytest.mark.slow
def test_lists_that_are_made_under_decisions_lose_no_solution(monkeypatch):
    patch(monkeypatch, lists=True, heuristics=False)
    listing = dropping.list_of
    monkeypatch.setattr(
        dropping, "list_of", lambda under, own: listing(under, own) if own.tree_node else None
    )
    monkeypatch.setattr("explorer.colgen.tree.node._NARROWER", 2)
    monkeypatch.setattr(NodeSolver, "_violated", lambda *_, **__: [])
    seeds = range(500 if THOROUGH else 60)
    assert sum("list under decisions" in agrees(deliveries(seed)) for seed in seeds) > len(seeds) / 10


@pytest.mark.slow
def test_random_runs_pass_their_checks(monkeypatch, tmp_path):
    seen = set()
    for seed in range(100 if THOROUGH else 14):
        monkeypatch.undo()
        patch(monkeypatch, lists=seed % 2, rounds=seed % 4 != 1)
        document = (hard_problem if seed % 3 == 2 else deliveries)(seed)
        seen |= agrees(document, tmp_path / f"{seed}.duckdb", pricing=seed % 7 < 2)
    assert seen >= {"capacity", "subset-row", "list", "branched"}


@pytest.mark.parametrize("seed", range(8))
def test_every_integer_solution_keeps_each_cut(monkeypatch, seed):
    """The full model optimises each cut's left side, which the test counts in its own way."""
    patch(monkeypatch, heuristics=False)
    document = deliveries(seed) | {"links": {"x": [None, None]}}
    names = [task["id"] for task in document["tasks"]]
    records = solved(read(document), mip_time=0)[1]
    for cut in [cut for each in records if isinstance(each, NewCuts) for cut in each.cuts.values()][:6]:
        weight = dict(
            zip((names[row] for row in cut.tasks), cut.weights or [0] * len(cut.tasks), strict=True)
        )

        def worth(arcs, cut=cut, weight=weight):
            if cut.kind == "capacity":
                return sum(arc["head"] in weight and arc["tail"] not in weight for arc in arcs)
            return -(sum(weight.get(arc["head"], 0) for arc in arcs) // cut.parts)

        least = problems.optimum(document, True, worth)
        assert least is None or least > (cut.bound if cut.kind == "capacity" else -cut.bound) - 1e-6


def test_a_load_is_found_from_the_problem():
    def loads(change):
        document = deliveries(0, customers=9)
        change(document["networks"][0]["arcs"][0]["use"])
        return [each.resource for each in loads_of(Pool(read(document)))]

    assert loads(lambda use: None) == ["load"]
    for other in ({"reset": 0}, -1, 1):
        assert loads(lambda use, other=other: use.update(load=other)) == []


def test_cuts_close_the_gap_and_leave_the_lp_its_value():
    cut, plain = colgen.solve(DELIVERIES), colgen.solve(DELIVERIES, no_cuts=True)
    assert (cut.status, cut.tree_nodes, plain.status, plain.cuts) == ("optimal", 1, "optimal", 0)
    assert cut.cuts > 0 and plain.tree_nodes > 1
    assert cut.objective == plain.objective == pytest.approx(225.8)
    assert cut.lp_objective == colgen.solve(DELIVERIES, lp_only=True).lp_objective == pytest.approx(220.05)


@pytest.mark.parametrize("pricing", ["adbs-l", "apd", "apd-nd; adbs-d; apd-b", "ns; apd"])
def test_every_pricing_schedule_has_the_same_answer(pricing):
    found, records = solved(EIGHT, pricing=pricing)
    assert (found.status, found.objective) == ("optimal", 361)
    kinds = {cut.kind for each in records if isinstance(each, NewCuts) for cut in each.cuts.values()}
    assert ("subset-row" in kinds) == ("ns" not in pricing)


def test_schedules_get_cuts_under_the_beam(tmp_path):
    problem = colgen.crew_pairing(80, seed=2)
    found = colgen.solve(problem, store=tmp_path / "db", mip_time=0, branch_time=60)
    assert found.cuts > 0 and found.status == "optimal"
    assert found.objective == colgen.solve(problem, no_cuts=True, branch_time=60).objective
    assert explorer.open(tmp_path / "db").check(1).passed


def test_a_round_that_makes_pricing_too_slow_is_taken_back(monkeypatch, tmp_path):
    monkeypatch.setattr("explorer.colgen.tree.node._TOO_SLOW", 1e-6)
    found, records = solved(EIGHT, tmp_path / "db")
    assert {each.taken_back for each in records if isinstance(each, Round)} == {True}
    assert (found.status, found.objective) == ("optimal", 361) and found.tree_nodes > 1
    assert explorer.open(tmp_path / "db").check(1).passed


@pytest.mark.parametrize(("flags", "status"), [({"time_limit": 900}, "optimal"), ({}, "feasible")])
def test_the_tree_has_what_is_left_of_a_time_limit(monkeypatch, flags, status):
    now = [0.0]
    monkeypatch.setattr("explorer.colgen.stopping.time", type("clock", (), {"perf_counter": lambda: now[0]}))

    def watch(record):
        now[0] += 11 * isinstance(record, NewCuts)

    assert run(Generation(EIGHT, Settings(threads=1, **flags)), None, watch).status == status


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """Two runs with cuts of both kinds, of which one has lists."""
    folder = tmp_path_factory.mktemp("cuts")
    for name in ("cuts", "lists"):
        with pytest.MonkeyPatch.context() as monkeypatch:
            patch(monkeypatch, lists=name == "lists")
            assert solved(read(deliveries(SEED, customers=14)), folder / name)[0].status == "optimal"
    return folder


def test_the_views_have_the_cuts_and_their_rounds(stored):
    db = explorer.open(stored / "cuts")
    (run,), rounds = db.sql("FROM colgen_runs"), db.sql("FROM colgen_cut_rounds ORDER BY round")
    cuts = db.sql("FROM colgen_cuts")
    assert len(cuts) == run["cuts"] and {each["round"] for each in cuts} == {each["round"] for each in rounds}
    assert {(each["kind"], each["load"]) for each in cuts} == {("capacity", "load"), ("subset-row", None)}
    assert all(set(each["tasks"]) <= set(each["memory"]) for each in cuts if each["weights"])
    assert rounds[0]["before"] == pytest.approx(run["lp_objective"]) and rounds[0]["gain"] > 0
    assert f"with {run['cuts']} cuts, all closed" in command("show 1", db=stored / "cuts").stdout
    told = [each for each in db.replay(1) if each["event"] == "round"]
    assert [each["value"] for each in told] == [each["after"] for each in rounds]


def test_pricing_rebuilds_each_search_under_its_cuts(stored, tmp_path):
    db = shutil.copy(stored / "cuts", tmp_path)
    sql = "FROM colgen_pricings JOIN colgen_iterations USING (run, iteration)"
    sql += " WHERE phase = 'cut' AND pricing = 'exact'"
    for row in (rows := explorer.open(db).sql(f"SELECT iteration, bound {sql}")):
        again = explorer.solve(colgen.pricing_instance(db, 1, row["iteration"]), "auto")
        assert again.cost == pytest.approx(row["bound"], abs=1e-9)
    command(f"pricing 1 --iteration {rows[0]['iteration']} -o {tmp_path / 'pricing.json'}", db=db)
    assert json.loads((tmp_path / "pricing.json").read_text())["cuts"]
    assert (
        "only a list" in command("pricing 1 --tree-node 0", db=shutil.copy(stored / "lists", tmp_path)).stderr
    )


@pytest.mark.slow
def test_pricing_proves_cuts_and_says_what_a_list_rests_on(stored):
    assert explorer.open(stored / "cuts").check(1, pricing=True).proved
    verdict = explorer.open(stored / "lists").check(1, pricing=True)
    assert (
        verdict.passed and not verdict.proved and "that those lists are whole has no proof" in verdict.summary
    )


CAPACITY, SUBSET = "WHERE kind = 'capacity'", "WHERE kind = 'subset-row'"


@pytest.mark.parametrize(
    ("damage", "check"),
    [
        (f"UPDATE _colgen_cuts SET bound = bound + 1 {CAPACITY}", "cuts"),
        (f"UPDATE _colgen_cuts SET bound = bound - 1 {SUBSET}", "cuts"),
        *(pytest.param(*each, marks=pytest.mark.slow) for each in [
            (f"UPDATE _colgen_cuts SET row_ids = row_ids[:1] {CAPACITY}", "cuts"),
            (f"UPDATE _colgen_cuts SET row_ids = row_ids || row_ids {CAPACITY}", "cuts"),
            (f"UPDATE _colgen_cuts SET load = 'time' {CAPACITY}", "cuts"),
            ("UPDATE _base_nodes SET upper = [99, 9]", "cuts"),
            ("UPDATE _base_arcs SET use = [-1, 1] WHERE arc = 14", "cuts"),
            ("UPDATE _colgen_rows SET under = 1000 WHERE kind = 'task'", "cuts"),
            ("UPDATE _colgen_rows SET upper = 2 WHERE kind = 'task'", "cuts"),
            ("UPDATE _colgen_rows SET \"over\" = 1000 WHERE kind = 'task'", "cuts"),
            (f"UPDATE _colgen_cuts SET weights = list_transform(weights, lambda w: parts) {SUBSET}", "cuts"),
            (f"UPDATE _colgen_cuts SET memory = row_ids[2:] {SUBSET}", "cuts"),
            ("UPDATE _colgen_cuts SET kind = 'clique'", "cuts"),
            (f"UPDATE _colgen_cuts SET bound = bound - 1 {CAPACITY}", "duals"),
            (f"UPDATE _colgen_cuts SET bound = bound + 1 {SUBSET}", "duals"),
            ("UPDATE _colgen_cut_duals SET dual = -dual", "duals"),
            (f"UPDATE _colgen_cuts SET uncounted = [0] {SUBSET}", "columns"),
            ("UPDATE _colgen_cut_duals SET dual = 2 * dual", "columns"),
            ("DELETE FROM _colgen_cut_duals", "columns"),
            (f"DELETE FROM _colgen_cuts {SUBSET}", "integrity"),
            ("INSERT INTO _colgen_cut_duals VALUES (1, 0, 0, 1)", "integrity"),
        ]),
    ],
)  # fmt: skip
def test_a_forged_cut_fails(stored, tmp_path, damage, check):
    assert check in failed(stored / "cuts", tmp_path, damage)


@pytest.mark.slow
def test_a_forged_list_is_not_passed_as_made_again(stored, tmp_path):
    assert "duals" in failed(stored / "lists", tmp_path, "UPDATE _colgen_drops SET margin = margin / 2")
    assert "duals" in failed(stored / "lists", tmp_path, "UPDATE _colgen_drops SET since = dropped_at")
    assert not failed(
        stored / "lists", tmp_path, "UPDATE _colgen_drops SET listed = listed + 1", pricing=True
    )
    assert "does not come out" in explorer.open(tmp_path / "copy").check(1, pricing=True).summary
    last = "(SELECT max(iteration) FROM _colgen_pricings WHERE algorithm = 'list')"
    damage = f"UPDATE _colgen_duals SET dual = dual + 5 WHERE row_id = 0 AND iteration = {last}"
    assert failed(stored / "lists", tmp_path, damage, pricing=True) == {"pricing"}


@pytest.mark.slow
@pytest.mark.parametrize(("file", "best"), [("capacitated/B-n45-k6.vrp", 678), ("solomon/RC101.txt", 1619.8)])
def test_public_problems_with_weak_lps_are_proved(data, tmp_path, file, best):
    found = colgen.solve(colgen.read(data / file), store=tmp_path / "db", branch_time=300)
    assert (found.status, found.objective) == ("optimal", pytest.approx(best))
    assert found.lp_objective < 0.98 * best and explorer.open(tmp_path / "db").check(1).passed
