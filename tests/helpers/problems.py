"""Small random master problems, and their optima from a model that lists every path."""

import random
from operator import ge

import exhaustive
import highspy
import numpy as np


def problem(seed):
    """A document with covers, fleets, links, tasks on nodes and arcs, resets, and sometimes cycles."""
    rng = random.Random(seed)
    tasks = [f"t{k}" for k in range(rng.randint(2, 6))]
    unit = rng.choice([1, 1, 1, 0.37, 1e-5, 1e7])
    covers = [[1, 1]] * 6 + [[1, None], [2, None], [2, 2], [0, 1]]
    return {
        "tasks": [{"id": task, "cover": rng.choice(covers)} for task in tasks],
        "links": {"x": rng.choice([[None, 2], [1, None], [None, -1], [-1, 1.5], [None, None], [None, None]])},
        "networks": [_network(rng, f"n{k}", tasks, unit) for k in range(rng.randint(1, 3))],
    }


def with_prices(document, seed):
    """On some sides of its tasks and its link, of about the size of its costs or far from it."""
    rng = random.Random(f"prices {seed}")
    unit = max((abs(arc["cost"]) for each in document["networks"] for arc in each["arcs"]), default=0) or 1
    choices = rng.choice([[0, 1, 3, 8, 20, 50], [0.5, 2.25, 7, 30], [unit / 7, unit, 3 * unit, 100 * unit]])
    link = document["links"]["x"] = {"range": document["links"]["x"]}
    for row in (*document["tasks"], link, link):
        for side, end in zip(("under", "over"), row.get("cover") or row["range"], strict=True):
            if end is not None and rng.random() < 0.5:
                row[side] = rng.choice(choices)
    return document


def with_formulas(document, seed):
    """In its link, which rise or fall with the resources, beside charges now and then."""
    rng = random.Random(f"formulas {seed}")
    rising = ["max(0, time - 4)", "time / 4", "step(load - 1)", "min(time, 2 * load) / 2"]
    texts = rng.choice([rising, [*rising, "max(0, 5 - time)", "load - time / 2"]])
    document["links"]["x"] = rng.choice([[None, 2], [None, 5], [3, None], [6, 9], [0, 4], [4, 4]])
    for network in document["networks"]:
        charged = rng.random() < 0.3
        for arc in network["arcs"]:
            if rng.random() < 0.4:
                arc["links"] = {"x": {"formula": rng.choice(texts)}}
            if charged and rng.random() < 0.3:
                arc["charge"] = rng.choice(texts)
    return document


def _network(rng, name, tasks, unit):
    cyclic = rng.random() < 0.3
    pairs = [("o", task) for task in tasks] + [(task, "d") for task in tasks]
    pairs += [(a, b) for a in tasks for b in tasks if (a != b if cyclic else a < b)]
    arcs = []
    for tail, head in (pair for pair in pairs if rng.random() < 0.85):
        use = {"time": rng.randint(2, 4), "load": {"reset": 0} if rng.random() < 0.1 else rng.randint(0, 3)}
        arc = {
            "tail": tail,
            "head": head,
            "cost": (rng.randint(-3, 9) + 15 * (tail == "o")) * unit,
            "use": use,
        }
        if rng.random() < 0.3:
            arc["links"] = {"x": rng.choice([1, 1, -1, 0.5])}
        if rng.random() < 0.04:
            arc["tasks"] = [rng.choice(tasks)]
        arcs.append(arc)
    return {
        "name": name,
        "fleet": rng.choice([[0, 9], [0, 9], [0, 2], [1, 3], [2, 2], [0, 1]]),
        "resources": ["time", "load"],
        "source": "o",
        "sink": "d",
        "elementary": cyclic and rng.random() < 0.5,
        "windows": {"time": [0, 12], "load": [0, 6]},
        "nodes": [{"id": node} for node in ["o", *tasks, "d"]],
        "arcs": arcs,
    }


def paths(network, arcs=(), values=None):
    """Every feasible path, as a tuple of positions of arcs."""
    nodes = [network["source"], *(network["arcs"][at]["head"] for at in arcs)]
    if nodes[-1] == network["sink"]:
        leaving = exhaustive.departures(network)
        for at in arcs:
            leaving = exhaustive.go_on(network, network["arcs"][at], leaving)
        longest = map(exhaustive.exact, network.get("max_duration", {}).values())
        counters = (0,) * len(exhaustive.visit_rules(network))
        for node in nodes:
            if (counting := exhaustive.counted(network, counters, node)) is None:
                return
            counters = counting[0]
        if all(map(ge, longest, exhaustive.least_durations(leaving))) and exhaustive.may_end(
            network, counters
        ):
            yield arcs
        return
    for at, arc in enumerate(network["arcs"]):
        if arc["tail"] == nodes[-1] and not (network["elementary"] and arc["head"] in nodes):
            after = exhaustive.step(network, arc, exhaustive.start(network) if values is None else values)
            if after is not None:
                yield from paths(network, (*arcs, at), after)


def rows(document):
    ranges = {task["id"]: task["cover"] for task in document["tasks"]}
    ranges |= {k: row["range"] if isinstance(row, dict) else row for k, row in document["links"].items()}
    ranges |= {network["name"]: network["fleet"] for network in document["networks"]}
    return {k: (-np.inf if a is None else a, np.inf if b is None else b) for k, (a, b) in ranges.items()}


def slack_columns(document):
    """The price of each side that has one, and what a unit of it adds to each row."""
    stated = [*document["tasks"], *document["links"].values()]
    return [
        (row[side], sign * np.eye(len(rows(document)))[at])
        for at, row in enumerate(stated)
        for side, sign in (("under", 1), ("over", -1))
        if side in row
    ]


def column(document, network, path):
    """Its cost, and what it adds to each row."""
    terms = dict.fromkeys(rows(document), 0.0) | {network["name"]: 1.0}
    arcs = [network["arcs"][at] for at in path]
    values, charged = exhaustive.start(network), 0
    for arc in arcs:
        before, values = values, exhaustive.step(network, arc, values)
        charged += exhaustive.cost_of(network, arc, before, values) - exhaustive.exact(arc["cost"])
        for task in [*arc.get("tasks", []), *[arc["head"]] * (arc["head"] in terms)]:
            terms[task] += 1
        if isinstance(amount := arc.get("links", {}).get("x", 0), dict):
            amount = float(exhaustive.worth(network, amount["formula"], before) / exhaustive.MILLION)
        terms["x"] += amount
    return sum(arc["cost"] for arc in arcs) + float(charged / exhaustive.MILLION), np.array(
        list(terms.values())
    )


def optimum(document, integer, worth=None):
    """None if the problem is infeasible. `worth(arcs)` stands for a path's cost, and makes slacks free."""
    every = [(each, path) for each in document["networks"] for path in paths(each)]
    columns = [column(document, *each) for each in every]
    if worth:
        costs = (worth([each["arcs"][at] for at in path]) for each, path in every)
        columns = [(cost, terms) for cost, (_, terms) in zip(costs, columns, strict=True)]
    scale = max((abs(cost) for cost, _ in columns), default=1) / 100 or 1
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    for lower, upper in rows(document).values():
        model.addRow(lower, upper, 0, [], [])
    model.addCol(0, 0, 0, 0, [], [])  # HiGHS does not judge a model without columns
    for number, (cost, terms) in enumerate(columns + slack_columns(document), 1):
        (held,) = np.nonzero(terms)
        model.addCol(
            0 if worth and number > len(columns) else cost / scale, 0, np.inf, len(held), held, terms[held]
        )
        if integer and number <= len(columns):
            model.changeColIntegrality(number, highspy.HighsVarType.kInteger)
    model.run()
    status = model.getModelStatus()
    if integer and slack_columns(document) and status == highspy.HighsModelStatus.kOptimal:
        # The MIP's slacks fall short by its tolerance, so they are found again for its counts.
        for number, count in enumerate(np.rint(model.getSolution().col_value[: len(columns) + 1])):
            model.changeColIntegrality(number, highspy.HighsVarType.kContinuous)
            model.changeColBounds(number, count, count)
        model.clearSolver()
        model.run()
    assert status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    return model.getObjectiveValue() * scale if status == highspy.HighsModelStatus.kOptimal else None
