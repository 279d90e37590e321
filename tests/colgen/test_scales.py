"""Costs and links across 15 orders of magnitude, against every path in exact arithmetic."""

import json
import math
import os
import random
from collections import Counter
from contextlib import suppress
from fractions import Fraction

import pytest
import rational
from problems import paths, rows, slack_columns
from test_answers import network, steps

import explorer
from explorer import InputError, colgen
from explorer.colgen.proofs.fleets import most_paths

THOROUGH = bool(os.environ.get("EXPLORER_THOROUGH"))
COSTS = ("big M", "mixed", "scaled")
LINKS = ("none", "scaled", "mixed")


def problem(seed, costs, links):
    """With optional tasks, unlimited fleets, and now and then a path that covers nothing."""
    rng = random.Random(seed)
    tasks = [f"t{k}" for k in range(rng.randint(2, 5))]
    power, link_power, big = rng.randint(-7, 8), rng.randint(-7, 8), 10 ** rng.randint(8, 13)

    def cost(usual):
        if costs == "big M":
            return big if rng.random() < 0.45 else usual
        return float(f"{usual}e{power if costs == 'scaled' else rng.randint(-7, 8)}")

    def amount(usual):
        return usual and float(f"{usual}e{link_power if links == 'scaled' else rng.randint(-7, 8)}")

    names = [] if links == "none" else ["x", "y"][: rng.randint(1, 2)]
    ranges = [[None, 2], [None, 0.5], [None, 3], [1, None], [None, -1], [-1, 1.5], [0, 0], [None, 0]]
    covers = rng.choice([[[1, 1]], [[0, 1]], [[1, 1], [0, 1], [1, None], [2, 2], [0, None]], [[1, None]]])
    networks = []
    for name in ("north", "south")[: rng.randint(1, 2)]:
        pairs = [("o", task) for task in tasks] + [(task, "d") for task in tasks]
        pairs = [
            *pairs,
            *((a, b) for a in tasks for b in tasks if a < b),
            *[("o", "d")] * (rng.random() < 0.2),
        ]
        fixed = rng.choice([0, 8])
        arcs = [
            {
                "tail": tail,
                "head": head,
                "cost": cost(rng.randint(-4, 9) + fixed * (tail == "o")),
                "use": {"time": rng.randint(2, 4)},
                "links": {link: amount(rng.choice([1, 1, -1, 0.5])) for link in names if rng.random() < 0.25},
            }
            for tail, head in pairs
            if rng.random() < 0.92
        ]
        networks.append(
            {
                "name": name,
                "fleet": rng.choice([[0, None]] * 4 + [[2, None], [0, 2], [1, 10**9]]),
                "resources": ["time"],
                "source": "o",
                "sink": "d",
                "elementary": False,
                "windows": {"time": [0, 11]},
                "nodes": [{"id": node} for node in ["o", *tasks, "d"]],
                "arcs": arcs,
            }
        )
    return {
        "tasks": [{"id": task, "cover": rng.choice(covers)} for task in tasks],
        "links": {link: [amount(end) for end in rng.choice(ranges)] for link in names},
        "networks": networks,
    }


def with_prices(document, seed):
    """Of any size, on some sides of the tasks and the links."""
    rng = random.Random(f"prices {seed}")
    document["links"] = {link: {"range": ends} for link, ends in document["links"].items()}
    for row in (*document["tasks"], *document["links"].values()):
        for side, end in zip(("under", "over"), row.get("cover") or row["range"], strict=True):
            if end is not None and rng.random() < 0.5:
                row[side] = float(f"{rng.randint(1, 9)}e{rng.randint(-7, 8)}")
    return document


def exact(number):
    return number if math.isinf(number) else Fraction(str(number))


def column(network, path):
    arcs = [network["arcs"][at] for at in path]
    terms = Counter([network["name"], *(arc["head"] for arc in arcs)])
    for arc in arcs:
        terms.update({link: exact(value) for link, value in arc["links"].items()})
    return sum(exact(arc["cost"]) for arc in arcs), terms


def full_model(document):
    columns = [column(each, path) for each in document["networks"] for path in paths(each)]
    count, ranges = len(columns), rows(document)
    for price, terms in slack_columns(document):
        columns.append((exact(price), dict(zip(ranges, map(int, terms), strict=True))))
    listed = [([terms[name] for _, terms in columns], *map(exact, ends)) for name, ends in ranges.items()]
    return [cost for cost, _ in columns], listed, count


def outcome(document, folder, check):
    """Hold every claim against the full model. Returns "settled" if the LP got its right verdict."""
    (file := folder / "problem.json").write_text(json.dumps(document))
    model = full_model(document)
    lp, _ = rational.minimise(*model[:2])
    try:
        history, found = steps(colgen.read(file), threads=1, branch_time=0.3)
    except InputError as error:
        assert ("unbounded" if lp == -math.inf else "no network can cover") in str(error)
        assert math.isinf(lp)
        return "settled"
    prices = slack_columns(document)
    least = min(
        (abs(arc["cost"]) for each in document["networks"] for arc in each["arcs"] if arc["cost"]), default=1
    )

    def slack(value, share):
        return share * max(abs(value), least) if math.isfinite(value) else 0

    assert found.lp_status != "infeasible" or lp == math.inf
    for bound in (step.lower_bound for step in history if step.tree_node is None):
        assert bound is None or bound <= lp + slack(lp, 1e-12)
    if found.tree_nodes:
        with suppress(rational.GaveUp):
            best = rational.minimise_whole(*model)
            assert (
                best == math.inf
                if found.status == "infeasible"
                else found.lower_bound <= best + slack(best, 2e-9)
            )
    else:
        assert found.lower_bound is None or found.lower_bound <= lp + slack(lp, 1e-12)
    if found.lp_status == "optimal":
        assert abs(found.lp_objective - lp) <= slack(lp, 2e-9)
    if found.objective is not None:
        networks, cost, supplied = {each["name"]: each for each in document["networks"]}, 0, Counter()
        for schedule in found.schedules:
            each, terms = column(networks[schedule.network], schedule.arcs)
            cost += each * schedule.count
            supplied.update({name: value * schedule.count for name, value in terms.items()})
        for price, terms in prices:
            name, (low, high) = list(rows(document).items())[abs(terms).argmax()]
            amount = max(exact(low) - supplied[name] if terms.sum() > 0 else supplied[name] - exact(high), 0)
            cost, supplied[name] = cost + exact(price) * amount, supplied[name] + int(terms.sum()) * amount
        assert all(
            exact(low) <= supplied[name] <= exact(high) for name, (low, high) in rows(document).items()
        )
        if found.status == "optimal":
            with suppress(rational.GaveUp):
                whole = not prices and all(each.denominator == 1 for each in model[0])
                assert cost - rational.minimise_whole(*model) <= (0 if whole else slack(cost, 2e-9))
    if check:
        run = colgen.solve(colgen.read(file), store=folder / "runs.duckdb", branch_time=0.3).run
        verdict = explorer.open(folder / "runs.duckdb").check(run)
        assert verdict.passed, verdict.findings
    return "settled" if found.lp_status in ("optimal", "infeasible") else "open"


@pytest.mark.slow
@pytest.mark.parametrize("links", LINKS)
@pytest.mark.parametrize("costs", COSTS)
def test_no_claim_is_wrong_and_most_are_made(tmp_path, costs, links):
    seeds = range(400 if THOROUGH else 25)
    seen = Counter(outcome(problem(seed, costs, links), tmp_path, THOROUGH or seed < 2) for seed in seeds)
    assert seen["settled"] >= len(seeds) * (0.7 if "mixed" in (costs, links) else 0.95)


def test_the_oracle():
    triangle = [([1, 0, 1], 1, math.inf), ([1, 1, 0], 1, math.inf), ([0, 1, 1], 1, math.inf)]
    assert rational.minimise([2, 2, 2], triangle) == (3, [Fraction(1, 2)] * 3)
    assert rational.minimise_whole([2, 2, 2], triangle) == 4
    assert rational.minimise([2, -1, 2], triangle)[0] == -math.inf
    assert rational.minimise([2, 2, 2], [*triangle, ([1, 1, 1], 0, 1)])[0] == math.inf


@pytest.mark.parametrize(("coefficient", "most"), [(1e-6, 5e-7), (1e-12, 0), (1e9, 1e9 - 1), (1, 0.9999999)])
def test_a_link_binds_at_any_scale(coefficient, most):
    ways = network([("o", "a", 1), ("o", "a", 5), ("a", "d", 0)], links={"x": {0: coefficient}})
    assert colgen.solve(colgen.Problem("a", [ways], links={"x": (None, most)})).objective == 5


def test_a_link_is_forgiven_the_rounding_of_its_terms():
    way = network([("o", "a", 1), ("a", "b", 0), ("b", "d", 0)], links={"x": {0: 0.1, 1: 0.2, 2: -0.3}})
    found = colgen.solve(colgen.Problem("ab", [way], links={"x": (0, 0)}))
    assert (found.status, found.objective) == ("optimal", 1)


@pytest.mark.parametrize(
    ("cover", "cost", "links", "most"),
    [
        ((0, 3), -1, {}, 5),
        ((2, None), 1, {}, 4),
        ((2, None), -1, {}, math.inf),
        ((2, None), 1, {"x": {0: 1}}, math.inf),
    ],
)
def test_a_fleet_is_counted_only_where_spare_paths_cannot_pay(cover, cost, links, most):
    way = network([("o", "a", cost), ("a", "d", 5)], fleet=(2, None), links=links)
    assert most_paths(colgen.Problem({"a": cover}, [way], links={"x": (9, None)})).tolist() == [most]
