"""Several ends, round trips, counts of arcs, ordered stops and the costs to all nodes, against the oracle."""

import math
import os

import pytest
from exhaustive import Endless
from questions import cheapest, cost_along, optima, question

import explorer
from explorer.formats import from_document
from explorer.model.options import EXACT

MORE = 10 if os.environ.get("EXPLORER_THOROUGH") else 1
REFUSALS = (
    "lowers the cost for ever|a rule names none|has a charge, which|need the same lower bound|"
    "--to-all (takes no|or --k-best)|only the sink's charge may read|needs an upper bound|"
    "this network has cycles"
)


def answers(seeds, algorithms, **settings):
    """Each result that was found right, with its document and options."""
    for seed in seeds:
        document, options = question(seed)
        try:
            best = optima(document, **options)
        except Endless:
            continue
        for algorithm in ["auto"] if "to_all" in document else algorithms:
            try:
                result = explorer.solve(from_document(document), algorithm, 20, **options, **settings)
            except explorer.InputError as error:
                assert pytest.RaisesExc(match=REFUSALS).matches(error), (seed, error)
                continue
            least = min(best.values())
            assert result.status == ("optimal" if least < math.inf else "infeasible"), (seed, algorithm)
            for path in result.paths:
                assert path.cost == pytest.approx(cost_along(document, path, **options)), (seed, algorithm)
                assert result.cost == pytest.approx(least), (seed, algorithm)
            if "to_all" in document:
                costs = {t: min(c for (_, end), c in best.items() if end == t) for _, t in best}
                assert result.costs == pytest.approx({t: c for t, c in costs.items() if c < math.inf}), seed
            yield result, document, options


def test_the_fastest_and_the_default_answer_each_question():
    statuses = [result.status for result, *_ in answers(range(150), ["auto", "default"])]
    assert statuses.count("optimal") > 60 and statuses.count("infeasible") > 20


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", EXACT)
def test_every_exact_algorithm_does(algorithm):
    assert len([*answers(range(150, 150 + 600 * MORE), [algorithm])]) > 300


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["auto", "adbs-l", "adbs"])
def test_each_answer_is_stored_proved_and_explained(tmp_path, algorithm):
    db, count = tmp_path / "runs.duckdb", 0
    first = 1000 * len(algorithm)
    for result, document, options in answers(range(first, first + 50 * MORE), [algorithm], store=db):
        stored, count = explorer.open(db), count + 1
        verdict = stored.check(result.run)
        assert verdict.proved, (document, options, [each for each in verdict.findings if each.violations])
        for path in result.paths:
            where = f"WHERE run = {result.run} AND rank = 1"
            assert [*stored.sql(f"SELECT nodes, arcs FROM paths {where}")] == [
                {"nodes": path.nodes, "arcs": path.arcs}
            ]
            charges = stored.sql(f"SELECT step, kind FROM path_charges JOIN paths USING (run, path) {where}")
            paid = {(each.step, each.kind) for each in path.charges}
            assert {(each["step"], each["kind"]) for each in charges} == paid
            if path.arcs and result.costs is None:
                why = stored.why(result.run, arcs=path.arcs)
                assert (why.reason, why.node) == ("found", path.nodes[-1]), (document, options, why)
                assert [step["node"] for step in why.steps] == path.nodes
                assert why.steps[-1]["cost"] == pytest.approx(path.cost) or "max_duration" in document
    assert count > 25


@pytest.mark.slow
def test_lists_of_paths_answer_the_question_too():
    count = 0
    for result, document, options in answers(range(5000, 5000 + 300 * MORE), ["auto"], k_best=4):
        assert [path.cost for path in result.paths] == pytest.approx(cheapest(document, 4, **options))
        count += len(result.paths) > 1
    assert count > 30
