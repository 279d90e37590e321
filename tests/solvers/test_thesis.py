"""The thesis's own examples and theorems."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from networks import networks
from repository import FIXTURES

import explorer
from explorer.formats import from_document
from explorer.model.options import Options
from explorer.model.outcomes import SPLIT
from explorer.solvers import Search


def records(instance, algorithm, **options):
    return list(Search(instance, Options.of(algorithm, **options), "full"))


def multipliers_at(steps, node, column="value"):
    found = [step.changes.multipliers for step in steps]
    return [float(getattr(each, column)[each.node == node].sum()) for each in found]


@pytest.fixture
def figure(data):
    return explorer.read(data / "cases" / "figure-4-3.json")


def test_apd_nd_misses_the_optimum_of_figure_4_3(figure):
    result = explorer.solve(figure, "apd-nd")
    assert (result.status, result.cost, result.lower_bound) == ("feasible", 6, None)


def test_proposition_3(figure):
    steps = records(figure, "ns", step=0.7)
    assert multipliers_at(steps, 1)[:3] == pytest.approx([1.4, 2.1, 1.52], abs=0.005)
    assert {step.iteration.upper_bound for step in steps} == {7}


def test_proposition_4(figure):
    steps = records(figure, "ns", step=0.8, max_iterations=2)
    assert multipliers_at(steps, 1) == pytest.approx([1.6, 0.6])
    assert [step.iteration.upper_bound for step in steps] == [7, 5.5]


def test_multipliers_carry_over_to_the_next_search(figure):
    carried = None
    for _ in range(3):
        search = Search(figure, Options.of("ns", step=0.7, max_iterations=1), "full", carried)
        steps, carried = list(search), search.multipliers
    assert multipliers_at(steps, 1) == pytest.approx([1.52], abs=0.005)


def violating():
    """a is entered 2 and 5 too late, b 1 too late; only the path through a is too late at the sink."""
    arcs = [(0, 1, 0, 6), (0, 1, 1, 9), (0, 2, 0, 5), (1, 3, 0, 7), (2, 3, -1, 1)]
    tail, head, cost, use = zip(*arcs, strict=True)
    return explorer.Instance.from_arrays(tail, head, cost, use, source=0, sink=3, upper=[[0], [4], [4], [10]])


@pytest.mark.parametrize(
    ("strategy", "expected"),
    [("1", [2, 1, -4]), ("2", [7, 1, 3]), ("3a", [2, 0, 3]), ("3b", [2, 1, 3]), ("3c", [2, 1, 3])],
)
def test_update_strategies(strategy, expected):
    steps = records(violating(), "apd-l", strategy=strategy, max_iterations=1)
    assert [multipliers_at(steps, node, "subgradient")[0] for node in (1, 2, 3)] == expected
    assert steps[0].iteration.estimate == -1


def test_strategy_3c_takes_the_worst_violation_and_3b_the_first():
    """Two labels stay at node 1; the one that is worse at the sink, in load, violates time there less."""
    instance = explorer.Instance.from_arrays(
        [0, 0, 1],
        [1, 1, 2],
        [0, 1, 0],
        [[5, 50, 1], [8, 0, 0], [0, 0, 0]],
        source=0,
        sink=2,
        resources=["time", "load", "kept"],
        upper=[[0, 0, 0], [4, 99, 9], [99, 10, 9]],
    )
    for strategy, expected in (("3b", 1), ("3c", 4)):
        steps = records(instance, "apd-l", strategy=strategy, relax=["time", "load"], max_iterations=1)
        assert multipliers_at(steps, 1, "subgradient") == [expected]


@pytest.mark.parametrize(("rule", "expected"), [("harmonic", 1), ("per-resource", 0.1), ("normalised", 0.25)])
def test_step_rules(rule, expected):
    assert multipliers_at(records(violating(), "ns", step=0.5, step_rule=rule, max_iterations=1), 1) == [
        expected
    ]


def test_multipliers_per_arc():
    found = records(violating(), "ns", multipliers="arc", strategy="2", max_iterations=1)[
        0
    ].changes.multipliers
    assert dict(zip(found.arc.tolist(), found.value.tolist(), strict=True)) == {0: 2, 1: 5, 2: 1, 3: 3, 4: 0}


def cell_values(steps):
    """For each iteration, V at any cell's corner, from the records alone; and each cell's node."""
    cells, labels, live = {}, {}, set()
    for step in steps:
        changes = step.changes
        for made in filter(None, (changes.first_cells, changes.cells)):
            cells |= dict(zip(made.cell.tolist(), zip(made.node, made.upper[:, 0], strict=True), strict=True))
        born = changes.labels
        labels |= dict(
            zip(born.label, zip(born.node, born.resources[:, 0], born.cost, strict=True), strict=True)
        )
        live = (live | set(born.label)) - set(changes.dominations.label)
        held = [labels[label] for label in live]
        yield {
            cell: min((cost for at, value, cost in held if at == node and value <= corner), default=math.inf)
            for cell, (node, corner) in cells.items()
        }


def test_theorem_3():
    """With one resource, a split with a negative reduced cost lowers its cell's value."""
    met = []

    @settings(max_examples=300)
    @given(networks(resources=1, cyclic=False))
    def holds(document):
        steps = records(from_document(document), "adbs-d", arcs_per_node=2)
        values = list(cell_values(steps))
        for step, before, after in zip(steps, values, values[1:], strict=False):
            entries = step.changes.entries
            split = entries.outcome == SPLIT
            assert (entries.reduced_cost[split] < 0).all()
            for cell, arc, dual in zip(
                entries.cell[split], entries.arc[split], entries.dual[split], strict=True
            ):
                assert after[cell] <= dual + document["arcs"][arc]["cost"] < before[cell]
                met.append(cell)

    holds()
    assert len(met) > 20


@pytest.mark.parametrize("algorithm", ["adbs", "adbs-l"])
def test_the_teaching_example_teaches(algorithm):
    steps = records(explorer.read(FIXTURES / "teaching.json"), algorithm)
    assert len({step.iteration.upper_bound for step in steps} - {None}) >= 3
    assert steps[-1].iteration.status == "optimal"
    first = steps[0].changes
    causes = first.entries.cell[first.entries.outcome == SPLIT]
    assert np.isin(causes, first.cells.cell).any(), "a new cell's demand splits another one upstream"


@settings(max_examples=100)
@given(networks(cyclic=False))
def test_a_capped_rule_splits_for_few_arcs_per_node(document):
    instance = from_document(document)
    for algorithm in ("adbs", "adbs-i", "adbs-d"):
        for step in records(instance, algorithm, arcs_per_node=1):
            entries = step.changes.entries
            arcs = np.unique(entries.arc[entries.outcome == SPLIT])
            assert len(set(instance.head[arcs])) == len(arcs)


def test_the_rules_choose_different_arcs():
    """Arc 3 is the cheapest into the sink; arc 5 leads to the cheaper path."""
    arcs = [(0, 1, 0, 9), (0, 1, 8, 1), (0, 3, 20, 1), (1, 3, 1, 2), (0, 2, 0, 9), (2, 3, 3, 2), (0, 2, 2, 1)]
    tail, head, cost, use = zip(*arcs, strict=True)
    instance = explorer.Instance.from_arrays(tail, head, cost, use, source=0, sink=3, upper=10)
    costs = {name: explorer.solve(instance, name, max_iterations=2).cost for name in ("adbs-i", "adbs-d")}
    assert costs == {"adbs-i": 9, "adbs-d": 5}
    assert explorer.solve(instance, "adbs-d", delta=-15).cost == 20
