"""`check` passes what the solvers store, and each of its files fails on a run that was tampered with."""

import gzip
import json
import math
import os
import random
import shutil
from contextlib import contextmanager, nullcontext, suppress
from types import SimpleNamespace

import duckdb
import pytest
import roads
from networks import (
    MODELS,
    badly_scaled,
    ladder,
    layered,
    network,
    routing,
    timed,
    with_cycles,
    with_neighbours,
)
from repository import ROOT
from stored import RUN, command, corrupt, corrupted, database
from test_questions_stored import CORRUPTIONS as OF_QUESTIONS
from test_runs_under_rules import CORRUPTIONS as UNDER_RULES

import explorer
from explorer.analysis.checks import check
from explorer.formats.document import from_document
from explorer.model.options import ALGORITHMS, PROJECTING
from explorer.model.results import TOLERANCE
from explorer.store.migrating import upgrade
from explorer.store.reading import connect

THOROUGH = bool(os.environ.get("EXPLORER_THOROUGH"))


def update(table, change, where="true"):
    return f"UPDATE {table} SET {change} WHERE run = {{run}} AND {where}"


def delete(table, where="true"):
    return f"DELETE FROM {table} WHERE run = {{run}} AND {where}"


def of_instance(table, change, where="true"):
    instance = "(SELECT instance_id FROM _runs WHERE run = {run})"
    return f"UPDATE {table} SET {change} WHERE instance_id = {instance} AND {where}"


def first(column, table, where="true"):
    return f"{column} = (SELECT min({column}) FROM {table} WHERE run = {{run}} AND {where})"


def label(node, cost):
    """A label of the teaching example, whose nodes count depot, bakery, clinic, dairy..."""
    return f"(SELECT min(label) FROM _labels WHERE run = {{run}} AND node_id = {node} AND cost = {cost})"


# At the clinic, the cheap label holds the first cell, and the early one is extended once that is split.
CHEAP, EARLY, DAIRY = label(2, 3), label(2, 4), label(3, 7)
CHEAPER_ARC = of_instance("_base_arcs", "cost = cost - 20", "arc = 2")
FIRST_PART = first("cell", "_cells", "parent IS NOT NULL")
HIGHER_BOUND = ";".join(update(table, "lower_bound = lower_bound + 1") for table in ("_runs", "_iterations"))
LOWER_PART = "cell = (SELECT max(cell) FROM _cells WHERE run = {run})"

# The check, the run, what is done to it, and words of the fault where the check tells faults apart.
CORRUPTIONS = [
    ("status", "adbs", update("_runs", "proof = NULL"), "names no proof"),
    ("status", "adbs", update("_runs", "cost = 19"), "last upper bound"),
    ("status", "adbs", update("_runs", "status = 'infeasible'"), "contradicts"),
    ("status", "adbs", delete("_iterations", "iteration = 1"), "missing"),
    ("status", "early", update("_runs", "status = 'optimal', proof = 'bounds'"), "last iteration's"),
    ("bounds", "adbs-l", update("_iterations", "upper_bound = 30", "iteration = 2"), "rose"),
    ("bounds", "adbs-l", update("_iterations", "lower_bound = NULL", "iteration = 2"), "fell"),
    ("bounds", "adbs-l", update("_iterations", "lower_bound = 21", "iteration = 3"), "above"),
    ("bounds", "summary", update("_iterations", "upper_bound = 23", "iteration = 0"), "cost of its path"),
    ("paths", "summary", update("_paths", "cost = cost + 0.001"), "its arcs cost"),
    ("paths", "summary", update("_path_steps", "arc = 2", "step = 1"), "does not lead"),
    ("paths", "summary", update("_path_steps", "resources = [1]", "step = 1"), "do not follow"),
    ("paths", "summary", of_instance("_base_nodes", "upper = [27]", "node = 'home'"), "window"),
    ("paths", "duty", delete("_path_steps", "step > 2"), "end at the sink"),
    ("paths", "duty", delete("_paths"), "first path"),
    ("paths", "tour", of_instance("_base_resources", "at_least = 12.5"), "minimum"),
    ("paths", "laps", of_instance("_instances", "elementary = true"), "twice"),
    ("paths", "callable", delete("_samples", "x = 2"), "no sample"),
    ("paths", "summary", of_instance("_base_arcs", "cost = 'inf'"), "closed"),
    ("paths", "ranked", update("_runs", """options = '{"via": ["home", "nowhere"]}'"""), "does not visit"),
    ("ranks", "ranked", update("_paths", "rank = 5 - rank", "rank > 1"), "cheaper than the path before"),
    ("ranks", "ranked", update("_paths", "rank = 4", "rank = 3"), "missing"),
    ("ranks", "ranked", update("_runs", """options = '{"k_best": 2}'"""), "more paths"),
    ("ranks", "front", update("_path_steps", "resources = [0]"), "does not trade"),
    ("proof-model", "ranked", update("_runs", "options = '{}'"), "did not ask"),
    ("proof-model", "ranked", update("_round_nodes", "upper = [upper[1], 0]"), "more than one visit"),
    ("integrity", "adbs", "INSERT INTO _labels FROM _labels WHERE run = {run} AND label = 3", "twice"),
    ("integrity", "adbs", update("_marks", "label = 999", "cell = 0"), "label does not exist"),
    ("integrity", "adbs", delete("_round_nodes", "node_id = 4"), "missing"),
    ("integrity", "boxes", update("_labels", "resources = [NULL, 0]", "label = 1"), "lacks a resource"),
    ("sizes", "adbs", delete("_pending", "iteration = 0"), "p_size"),
    ("sizes", "apd", delete("_labels", "label = 3"), "labels"),
    ("labels", "adbs", update("_labels", "cost = cost - 0.001", f"label = {DAIRY}"), "its cost"),
    ("labels", "adbs", update("_labels", "cost = 'nan'", f"label = {DAIRY}"), "its cost"),
    ("labels", "duty", update("_labels", "resources = [resources[1], 1]", "resources[2] = 0 AND label > 0"),
     "its resources"),
    ("labels", "adbs", update("_labels", f"parent = {EARLY}", f"label = {DAIRY}"), "parent"),
    ("labels", "adbs", update("_labels", "cost = -1", "parent IS NULL"), "start"),
    ("labels", "adbs", update("_round_nodes", "upper = [7]", "node_id = 2"), "window"),
    ("dominance", "apd", delete("_dominations", first("label", "_dominations")), ""),
    ("dominance", "apd-nd", delete("_dominations", first("label", "_dominations")), ""),
    ("dominance", "ns", delete("_dominations", "dominated_by IS NOT NULL AND iteration = 1"), ""),
    ("removals", "apd", update("_dominations", "dominated_by = NULL"), "nothing dominated"),
    ("removals", "apd-nd", update("_rounds", "compared = [true]"), "does not dominate"),
    ("partition", "adbs", update("_cells", "upper = [upper[1] - 0.000001]", LOWER_PART), "gap"),
    ("partition", "adbs", update("_cells", "upper = [upper[1] + 0.000001]", LOWER_PART), "overlaps"),
    ("partition", "boxes", update("_cells", "upper = [upper[1], upper[2] - 1]", FIRST_PART), "gap"),
    ("partition", "adbs", delete("_cells", LOWER_PART), "do not span it"),
    ("partition", "apd", update("_cells", "upper = [13]", "cell = 2"), "span the window"),
    ("partition", "apd", delete("_cells", "cell = 2"), "no cell"),
    ("refinement", "adbs", update("_cells", "upper = [upper[1] + 1]", FIRST_PART), "outside"),
    ("refinement", "adbs", update("_cells", "parent = 0", FIRST_PART), "its parent was not"),
    ("refinement", "adbs", update("_cells", "parent = NULL", LOWER_PART), "first cells"),
    ("splits", "adbs",
     f"INSERT INTO _cells SELECT * REPLACE (99 AS cell) FROM _cells WHERE run = {{run}} AND {FIRST_PART}",
     "from 1 to 1"),
    ("splits", "adbs", update("_entries", "outcome = 'bound'", "entry = 0"), "no entry"),
    ("splits", "adbs-l", update("_entries", "outcome = 'split'", "outcome = 'bound'"), "was not split"),
    ("marks", "adbs", update("_marks", f"label = {EARLY}", "cell = 2"), "comes first"),
    ("marks", "adbs", update("_marks", "label = NULL", "cell = 2"), "comes first"),
    ("marks", "adbs", update("_marks", f"label = {CHEAP}", f"label = {EARLY}"), "exceeds the corner"),
    ("marks", "adbs", delete("_marks", "cell = 9 AND iteration = 0"), "first mark"),
    ("marks", "adbs", delete("_marks", "cell = 9 AND iteration = 1"), "not in the node's set"),
    ("pending", "adbs", update("_extensions", "iteration = 0", f"label = {EARLY}"), "both P and M"),
    ("pending", "adbs", delete("_extensions", f"label = {EARLY}"), "neither extended nor displaced"),
    ("pending", "adbs", delete("_extensions", f"label = {CHEAP}"), "did not extend it"),
    ("entries", "adbs", update("_entries", f"parent = {EARLY}", f"parent = {CHEAP}"), "fits g"),
    ("entries", "adbs", of_instance("_base_arcs", "cost = cost + 100"), "no cheaper"),
    ("entries", "adbs", update("_entries", "cell = 0", "entry = 0"), "does not join"),
    ("entries", "boxes", update("_entries", f"parent = {label(1, 2)}", f"parent = {label(1, 1)}"),
     "not the mark"),
    ("duals", "adbs-d", update("_entries", "dual = dual + 1"), ""),
    ("duals", "adbs-d", update("_entries", "reduced_cost = reduced_cost - 1"), ""),
    ("incumbent", "adbs", update("_iterations", "upper_bound = 20", "iteration = 1"), ""),
    ("proof-model", "apd", update("_round_nodes", "upper = [13]", "node_id = 2"), "not the instance's"),
    ("proof-model", "apd", update("_rounds", "start = [1]"), "the start"),
    ("proof-model", "tour", of_instance("_instances", "elementary = false"), "every repeat"),
    ("proof-model", "tour", update("_rounds", "start = [0, 0, 1]", "round > 0"), "one visit"),
    ("proof-model", "tour", of_instance("_base_resources", "at_least = 4"), "more than the minimum"),
    ("proof-model", "tour", of_instance("_base_resources", "at_least = NULL"), "no such minimum"),
    ("proof-model", "tour", delete("_hidden", "kind = 'visits'"), "hidden resources"),
    ("proof-model", "laps", update("_round_nodes", "lower = [lower[1], -7]"), "forgets a surplus"),
    ("proof-model", "callable", update("_samples", "y = 0", "x = 7"), "decreases"),
    ("proof-earliest", "adbs", update("_round_nodes", "earliest = [earliest[1] + 0.000001]", "node_id = 4"),
     ""),
    ("proof-earliest", "adbs", update("_round_nodes", "reached = false"), ""),
    ("proof-latest", "apd-b", update("_round_nodes", "latest = [latest[1] - 0.000001]", "node_id = 4"), ""),
    ("proof-latest", "apd", update("_round_nodes", "useful = false", "node_id = 0"), ""),
    ("proof-latest", "apd", update("_round_nodes", "useful = false"), ""),
    ("proof-closure", "apd", CHEAPER_ARC, ""),
    ("proof-closure", "apd", delete("_labels"), ""),
    ("proof-closure", "apd", update("_runs", "cost = 21"), ""),
    ("proof-closure", "apd", update("_runs", "cost = NULL"), ""),
    ("proof-closure", "apd", update("_runs", "status = 'infeasible'"), ""),
    ("proof-closure", "apd-nd", update("_runs", "status = 'optimal', proof = 'closure'"), ""),
    ("proof-closure", "apd-b", delete("_completions"), ""),
    ("proof-completions", "apd-b", CHEAPER_ARC, "costs less"),
    ("proof-completions", "apd-b", delete("_completion_steps", "node_id = 3"), "costs less"),
    ("proof-completions", "apd-b", update("_completion_steps", "value = value + 1"), "at the sink"),
    ("proof-completions", "apd-b", update("_completion_steps", "value = 'nan'", "node_id = 3"),
     "not a number"),
    ("proof-completions", "apd-b", update("_completions", "multipliers = [-1]"), "admissible"),
    ("proof-cell-values", "adbs", CHEAPER_ARC, "cheaper path"),
    ("proof-cell-values", "adbs", update("_marks", "label = NULL", "cell = 0"), "the start"),
    ("proof-cell-values", "adbs", update("_runs", "cost = 20.001"), "at the sink"),
    ("proof-cell-values", "adbs", delete("_marks", "cell = 1"), "no value"),
    ("proof-cell-values", "adbs", delete("_cells", "node_id = 1"), "cheaper path"),
    ("proof-cell-values", "infeasible", update("_round_nodes", "reached = true, earliest = lower")
     + ";" + of_instance("_base_arcs", "use = [0]"), "cheaper path"),
    ("proof-cell-values", "callable", delete("_samples", "x > 5"), "cheaper path"),
    ("proof-forward-bounds", "target", update("_forward_steps", "value = value + 1", "node_id = 9"),
     "costs less"),
    ("proof-forward-bounds", "target", update("_forward_steps", "since = since + 1", "node_id = 9"),
     "costs less"),
    ("proof-forward-bounds", "target", update("_forward_steps", "value = 'inf'"), "at the source"),
    ("proof-forward-bounds", "target", update("_forward_steps", "value = 'nan'", "node_id = 9"),
     "not a number"),
    ("proof-forward-bounds", "lagrangian", update("_forward_bounds", "multipliers = [-1]"), "admissible"),
    ("proof-forward-bounds", "adbs-l", CHEAPER_ARC, "costs less"),
    ("proof-sweep", "adbs-l", CHEAPER_ARC, "cheaper path"),
    ("proof-sweep", "adbs-l", delete("_reached"), "cheaper path"),
    ("proof-sweep", "adbs-l", delete("_reached", "cell = 9"), "cheaper path"),
    ("proof-sweep", "adbs-l", update("_reached", "onward = onward + 1", "cell <> 9"), "cheaper path"),
    ("proof-sweep", "adbs-l", update("_reached", "onward = onward - 1"), "at the start"),
    ("proof-sweep", "adbs-l", update("_reached", "onward = 'nan'"), "not a number"),
    ("proof-sweep", "adbs-l", update("_reached", "envelope = [envelope[1] - 1]", "cell <> 9"),
     "cheaper path"),
    ("proof-sweep", "target", update("_reached", "priced = priced + 1"), "cheaper path"),
    ("proof-sweep", "target", update("_forward_steps", "value = value - 9"), "cheaper path"),
    ("proof-sweep", "bounded", HIGHER_BOUND + ";" + update("_cell_bounds", "bound = bound + 1"),
     "cheaper path"),
    ("proof-cell-values", "bounded", HIGHER_BOUND, "cheaper path"),
    ("proof-closure", "beam", HIGHER_BOUND, ""),
    ("paths", "ng", of_instance("_base_neighbours", "neighbour_id = 1", "node_id = 3 AND neighbour_id = 3"),
     "as a neighbour"),
    ("integrity", "route", "INSERT INTO _backward_labels FROM _backward_labels WHERE run = {run}", "twice"),
    ("integrity", "route", update("_backward_labels", "resources = [NULL, 0]"), "lacks a resource"),
    ("labels", "route", update("_visited", "visited = [0]"), "visited nodes"),
    ("labels", "route", delete("_visited"), "visited nodes"),
    ("dominance", "route", update("_visited", "visited = [0]"), ""),
    ("proof-memories", "route", of_instance("_instances", "elementary = false"), "every repeat"),
    ("proof-memories", "route", delete("_memories", "node_id = 3 AND round = 1"), "missing"),
    ("proof-memories", "route", update("_round_nodes", "upper = [999, 99]", "round = 1"), "its window"),
    ("proof-memories", "route", update("_critical_nodes", "node_id = 1"), "two bits"),
    ("proof-memories", "route", update("_passes", "compared = [true]"), "each resource"),
    ("proof-memories", "route", update("_passes", "round = 9", "round = 2 AND NOT backward"),
     "no forward pass"),
    ("proof-memories", "ng", update("_memories", "remembers = [-1]"), "not its neighbour"),
    ("proof-passes", "route", of_instance("_base_arcs", "cost = cost - 1"), ""),
    ("proof-passes", "route", update("_runs", "cost = cost + 0.001"), ""),
    ("proof-passes", "route", update("_runs", "status = 'infeasible'"), ""),
    ("proof-passes", "route", delete("_backward_labels"), ""),
    ("proof-passes", "route", delete("_backward_labels", "round = 1 AND node_id = 3"), ""),
    ("proof-passes", "route", update("_backward_labels", "cost = 'nan'", "node_id = 3"), ""),
    ("proof-passes", "route", update("_backward_labels", "cost = cost + 1", "round = 1 AND label > 0"), ""),
    ("proof-passes", "route", update("_backward_labels", "visited = [-1]", "round = 1 AND label > 0"), ""),
    ("proof-passes", "route", delete("_labels", "round = 1"), ""),
    ("proof-passes", "route", delete("_passes", "round = 1"), ""),
    ("proof-passes", "route", update("_memories", "remembers = [0]"), ""),
    ("proof-passes", "route", update("_passes", "compared = [false, false]"), ""),
    ("proof-passes", "ng", of_instance("_base_arcs", "use = [use[1], use[2] / 2]"), ""),
]  # fmt: skip

# The same for fixtures/databases/0002-bounds.duckdb.gz, whose runs of adbs-l version 0.1.0 proved by L: the
# teaching example, that with --lagrangian-steps 10, that stopped at 2 iterations, and the tour at 3.
EARLIER_CORRUPTIONS = [
    ("proof-cell-values", 1, CHEAPER_ARC, "cheaper path"),
    ("proof-cell-values", 1, update("_cell_bounds", "bound = NULL", "cell = 9"), "no value"),
    ("proof-cell-values", 1, update("_cell_bounds", "bound = 'nan'"), "no value"),
    ("proof-cell-values", 1, update("_cell_bounds", "bound = 'inf'"), "the start"),
    ("proof-cell-values", 2, delete("_lagrangians"), "cheaper path"),
    ("proof-cell-values", 3, CHEAPER_ARC, "cheaper path"),
    ("proof-lagrangian", 2, update("_distances", "distance = distance + 1", "node_id = 4"), "shorter"),
    ("proof-lagrangian", 2, update("_distances", "distance = 'inf'"), "at the source"),
    ("proof-lagrangian", 2, update("_distances", "distance = NULL", "node_id = 4"), "missing"),
    ("proof-lagrangian", 2, update("_lagrangians", "multipliers = ['nan']"), "admissible"),
]


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    path = shutil.copy(database(), tmp_path_factory.mktemp("checks"))
    with duckdb.connect(path, config={"threads": 1}) as connection:
        yield connection


@pytest.fixture(scope="module")
def earlier(tmp_path_factory):
    path = tmp_path_factory.mktemp("earlier") / "runs.duckdb"
    path.write_bytes(gzip.decompress((ROOT / "fixtures/databases/0002-bounds.duckdb.gz").read_bytes()))
    upgrade(path)
    with duckdb.connect(path, config={"threads": 1}) as connection:
        yield connection


@contextmanager
def rolled_back(connection):
    """A transaction. `check` asks for a cursor, and must get this same one to see it."""
    connection.begin()
    try:
        yield SimpleNamespace(execute=connection.execute, cursor=lambda: nullcontext(connection))
    finally:
        connection.rollback()


@pytest.fixture
def scratch(copy):
    with rolled_back(copy) as connection:
        yield connection


def corruptions():
    """The quick tests try one for each check."""
    seen = set()
    for name, run, *rest in CORRUPTIONS + EARLIER_CORRUPTIONS:
        yield pytest.param(name, run, *rest, id=f"{name}-{run}", marks=[pytest.mark.slow] * (name in seen))
        seen.add(name)


@pytest.mark.parametrize(("name", "run", "sql", "fault"), list(corruptions()))
def test_a_check_fails_on_a_corrupted_run(copy, earlier, name, run, sql, fault):
    with rolled_back(copy if run in RUN else earlier) as scratch:
        corrupt(scratch, run, sql)
        verdict = check(scratch, RUN.get(run, run), only=name)
    (finding,) = (each for each in verdict.findings if each.outcome == "failed")
    assert finding.name == name
    assert fault in " ".join(str(value) for row in finding.examples for value in row.values())
    assert not verdict.passed
    assert not verdict.proved
    assert verdict.proved_bound is None


def test_earlier_runs_are_still_proved_and_now_their_lower_bounds_too(earlier):
    verdicts = [check(earlier, run) for run in (2, 3, 4)]
    assert [(each.proved, each.proved_bound) for each in verdicts] == [(True, 20), (False, 18), (False, -19)]


def test_every_check_has_a_corruption():
    files = [*ROOT.glob("queries/checks/answer/*.sql"), *ROOT.glob("queries/checks/trace/*.sql")]
    names = {file.stem for file in files} | {
        f"proof-{file.stem}" for file in ROOT.glob("queries/proofs/*.sql")
    }
    every = CORRUPTIONS + EARLIER_CORRUPTIONS + UNDER_RULES + OF_QUESTIONS
    assert names - {"proof-setup"} | {"question"} == {name for name, *_ in every}


@pytest.mark.slow
def test_the_runs_pass_before_they_are_corrupted():
    lines = dict(zip(RUN, command("check --all").stdout.splitlines(), strict=True))
    assert lines["adbs"].endswith("checks passed; optimal is proved by marks")
    assert lines["adbs-l"].endswith("optimal is proved by bounds")
    assert lines["apd-b"].endswith("optimal is proved by closure")
    assert lines["infeasible"].endswith("infeasible is proved by marks")
    assert lines["early"].endswith("the lower bound of 19 is proved by bounds")
    assert lines["beam"].endswith("is proved by closure")
    assert lines["apd-nd"].endswith("nothing to prove")
    assert lines["summary"].endswith("the proof of optimal needs a run solved with --trace full")


@pytest.mark.parametrize("proof", ["NULL", "'closure'", "'marks'", "'bounds'"])
def test_a_run_stopped_early_and_relabelled_optimal_fails_its_proof(scratch, proof):
    """Everything but the proof is made to agree with the claim."""
    forgery = [
        update("_runs", f"status = 'optimal', proof = {proof}, stopped_by = NULL, lower_bound = cost"),
        update("_iterations", "status = 'optimal', lower_bound = upper_bound", "iteration = 1"),
    ]
    corrupt(scratch, "early", ";".join(forgery))
    failed = {each.name for each in check(scratch, RUN["early"]).findings if each.outcome == "failed"}
    assert failed - {"status"} == {
        {"'marks'": "proof-cell-values", "'bounds'": "proof-sweep"}.get(proof, "proof-closure")
    }
    assert ("status" in failed) == (proof == "NULL")


def test_the_command_shows_the_violating_rows_and_exits_with_1(tmp_path):
    db = corrupted(tmp_path, "summary", update("_paths", "cost = 19", "rank = 1"))
    line = f"check {RUN['summary']}"
    printed = command(line, 1, db).stdout
    assert "its arcs cost 20.0, not 19.0" in printed
    assert "what must hold: Every reported path is feasible" in printed
    assert "ranks" not in printed
    outcomes = {row["check"]: row["outcome"] for row in json.loads(command(f"{line} --json", 1, db).stdout)}
    assert outcomes == {"bounds": "failed", "paths": "failed", "ranks": "passed", "status": "passed"}


def test_a_check_that_runs_out_of_time_proves_nothing():
    with connect(database()) as connection:
        verdict = check(connection, RUN["adbs"], seconds=0)
        assert not connection.execute("FROM duckdb_tables() WHERE temporary").fetchall()
    assert not verdict.proved
    assert "were not run" in verdict.summary


def test_sql_has_the_package_s_tolerance_and_needs_no_package():
    with duckdb.connect(database(), read_only=True) as client:
        client.execute("SET VARIABLE run = 1")
        client.execute((ROOT / "queries/checks/setup.sql").read_text(encoding="utf-8"))

        def at_most(x, y):
            return client.execute("SELECT at_most(?::DOUBLE, ?::DOUBLE)", [x, y]).fetchone()[0]

        for y in (0, -1e6):
            assert at_most(y + 0.9 * TOLERANCE * max(1, abs(y)), y)
            assert not at_most(y + 1.1 * TOLERANCE * max(1, abs(y)), y)
        assert at_most(math.inf, math.inf)
        assert not any(
            at_most(*pair) for pair in [(math.inf, 1e300), (0, -math.inf), (0, math.nan), (None, 0)]
        )


def assert_sound(folder, instance, algorithm, options):
    result = explorer.solve(instance, algorithm, store=folder.parent / "checked.duckdb", **options)
    verdict = explorer.open(folder.parent / "checked.duckdb").check(result.run)
    assert verdict.passed, [each for each in verdict.findings if each.outcome == "failed"]
    assert verdict.proved == (result.status in ("optimal", "infeasible"))
    assert verdict.proved_bound == result.lower_bound


VARIANTS = [
    ("apd", {}),
    ("apd", {"max_labels": 6}),
    ("apd-nd", {"dominance": ["time"]}),
    ("apd-b", {}),
    ("apd-b", {"gap": 1}),
    ("adbs", {"arcs_per_node": 1}),
    ("adbs-i", {"finish": True}),
    ("adbs-d", {"bound_filter": True}),
    ("adbs-l", {"lagrangian_steps": 5}),
    ("adbs-l", {"max_labels": 8}),
    ("ns", {"max_iterations": 2, "multipliers": "arc", "relax": ["time"]}),
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(VARIANTS) * (50 if THOROUGH else 1)))
def test_runs_on_random_networks_pass(tmp_path, seed):
    algorithm, options = VARIANTS[seed % len(VARIANTS)]
    rng = random.Random(seed)
    while True:
        document = network(rng.randrange(2**32), models=rng.sample(MODELS, rng.randint(0, 3)))
        with suppress(explorer.InputError):  # a cycle that pays for ever
            instance = from_document(document)
            if explorer.solve(instance, "adbs").iterations > 1 or rng.random() < 0.01:
                break
    assert_sound(tmp_path, instance, algorithm, options | {"paths": rng.randint(1, 3)})


QUESTIONS = [{}, {"k_best": 6}, {"front": "time"}, {"k_best": 500, "max_labels": 60}]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(400 if THOROUGH else 8))
def test_runs_with_closed_arcs_nodes_to_visit_and_lists_pass(tmp_path, seed):
    rng, result = random.Random(seed), None
    while not (result and result.paths):
        document = network(rng.randrange(2**32), models=rng.sample(MODELS, rng.randint(0, 2)))
        rng.choice(document["arcs"])["cost"] = "inf"
        via = rng.choice(document["nodes"])["id"]
        with suppress(explorer.InputError):  # a cycle that pays for ever
            result = explorer.solve(instance := from_document(document), "apd", via=via)
    algorithm = rng.choice(["apd", "apd-b", "adbs", "adbs-l"])
    assert_sound(tmp_path, instance, algorithm, QUESTIONS[seed % len(QUESTIONS)] | {"via": via})


STOPS = [
    {},
    {"max_iterations": 2},
    {"max_labels": 300},
    {"gap": 5},
    {"lagrangian_steps": 5, "max_iterations": 3},
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(300 if THOROUGH else len(STOPS)))
def test_bounds_on_medium_networks_with_cycles_are_proved(tmp_path, seed):
    document = with_cycles(timed(layered(seed)), seed) | {"elementary": seed % 4 == 1}
    assert_sound(tmp_path, from_document(document), "adbs-l", STOPS[seed % len(STOPS)])


ROUTING = [
    ("auto", {}),
    ("default", {"paths": 3}),
    ("auto", {"max_iterations": 2}),
    ("apd", {}),
    ("auto", {"gap": 5}),
    ("auto", {"max_labels": 90}),
    ("apd-nd", {}),
]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(300 if THOROUGH else len(ROUTING)))
def test_runs_on_routing_problems_pass(tmp_path, seed):
    document = routing(seed, 25, windows=seed % 2) if seed % 5 else ladder(seed, 140)
    document = with_neighbours(document, seed) if seed % 3 == 1 and seed % 5 else document
    assert_sound(tmp_path, from_document(document), *ROUTING[seed % len(ROUTING)])


def test_nodes_can_be_out_of_reach_at_a_source_that_no_arc_enters(tmp_path, monkeypatch):
    monkeypatch.setattr("explorer.solvers.elementary.chain._MOST_PLAIN", 0)  # or it would end the search
    assert_sound(tmp_path, from_document(routing(2000514, 8, windows=True)), "auto", {})


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "default"])
def test_runs_on_a_road_grid_and_on_public_routing_problems_pass(tmp_path, data, algorithm):
    for instance in (
        explorer.Instance.from_arrays(**roads.arrays(200), nodes=range(200**2)),
        explorer.read(data / "spprclib" / "E-n101-k8-291.sppcc"),
        explorer.read(data / "solomon" / "R202.txt", duals=data / "duals" / "R202.csv", ng=8),
    ):
        assert_sound(tmp_path, instance, algorithm, {})


SCALED = [("adbs-l", {"lagrangian_steps": 8, "paths": 3}), ("apd-b", {}), ("adbs-l", {})]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(300) if THOROUGH else [25, 52, 148, 235])
def test_runs_on_badly_scaled_networks_pass(tmp_path, seed):
    assert_sound(tmp_path, from_document(badly_scaled(seed, layered(seed))), *SCALED[seed % 3 - 1])


def test_a_run_on_cancelling_costs_passes_and_a_forged_one_does_not(tmp_path):
    instance = explorer.read(ROOT / "fixtures" / "faults" / "cancelling-costs.json")
    explorer.solve(instance, store=(db := tmp_path / "runs.duckdb"))
    assert explorer.open(db).check(1).proved
    with duckdb.connect(db) as connection:
        connection.execute("UPDATE _base_arcs SET cost = cost - 0.001")
        assert not check(connection, 1, only="proof-forward-bounds").passed


@pytest.mark.parametrize(
    "document", [timed(layered(1)), routing(9, 12, windows=True)], ids=["bounds", "passes"]
)
def test_maps_on_an_arc_out_of_the_sink_spoil_no_proof(tmp_path, document):
    resets = {name: {"reset": 0} for name in document["resources"]}
    unused = {"tail": document["sink"], "head": document["source"], "cost": 0, "use": resets}
    assert_sound(tmp_path, from_document(document | {"arcs": [*document["arcs"], unused]}), "apd-b", {})


def test_a_path_within_the_gap_need_not_be_a_label(tmp_path):
    """With --paths, apd-b reports arrivals that its gap kept out of the sink's set."""
    options = {"gap": 1, "paths": 3}
    assert_sound(tmp_path, from_document(network(2376, resources=None)), "apd-b", options)


# Problem n has ten resources if (n - 1) % 8 >= 4.
PUBLISHED = [(n, name) for n in range(1, 25) for name in ALGORITHMS[1:] if name != "adbs" or (n - 1) % 8 < 4]
SAMPLE = [(3, "adbs"), (7, "apd-b"), (5, "adbs-l"), (2, "apd-lnd")]


@pytest.mark.slow
@pytest.mark.parametrize(("problem", "algorithm"), PUBLISHED if THOROUGH else SAMPLE)
def test_runs_on_published_problems_pass(tmp_path, data, problem, algorithm):
    options = {"max_iterations": 3} if algorithm in PROJECTING and not THOROUGH else {}
    assert_sound(tmp_path, explorer.read(data / "rcsp" / f"rcsp{problem}.txt"), algorithm, options)
