"""The oracle: exhaustive search over a document, in exact arithmetic and with no dominance."""

import math
from fractions import Fraction
from itertools import pairwise
from operator import ge

MILLION = 10**6


def exact(number):
    return math.inf if number is None else Fraction(str(number))


def window(document, node, resource):
    own = next(each for each in document["nodes"] if each["id"] == node).get("windows", {})
    return tuple(map(exact, own.get(resource, document.get("windows", {}).get(resource, (0, None)))))


def image(use, value):
    """The value at the head before waiting, or None where the arc is closed."""
    if callable(use):
        result = use(float(value))
        return None if result == math.inf else Fraction(round(result * MILLION), MILLION)
    if not isinstance(use, dict):
        return value + exact(use)
    if "reset" in use:
        return exact(use["reset"])
    points = [tuple(map(exact, point)) for point in use["points"]]
    if value <= points[0][0]:
        return points[0][1]
    for (x0, y0), (x1, y1) in pairwise(points):
        if value <= x1:
            return Fraction(math.ceil((y0 + (value - x0) * (y1 - y0) / (x1 - x0)) * MILLION), MILLION)
    return None


def start(document):
    return tuple(window(document, document["source"], name)[0] for name in document["resources"])


def step(document, arc, values):
    """The resources at the arc's head, or None if they break a window."""
    after = []
    for name, value in zip(document["resources"], values, strict=True):
        lower, upper = window(document, arc["head"], name)
        value = image(arc.get("use", {}).get(name, 0), value)
        if value is None or value > upper:
            return None
        after.append(max(lower, value))
    return tuple(after)


class Endless(Exception):
    """The states do not run out."""


def optimum(document, dead_ends=False):
    """Least cost: inf with no path, -inf if a cycle on one (with `dead_ends`, anywhere) pays for ever."""
    minimums = {name: exact(least) for name, least in document.get("at_least", {}).items()}
    visited = frozenset([document["source"]] if document.get("elementary") else [])
    first = (document["source"], start(document), (0,) * len(minimums), visited)
    moves, stack = {}, [first]
    while stack:
        node, values, totals, visited = state = stack.pop()
        if state in moves:
            continue
        if len(moves) > 3000:
            raise Endless
        moves[state] = []
        for arc in document["arcs"] if node != document["sink"] else ():
            if arc["tail"] == node and arc["head"] not in visited:
                after = step(document, arc, values)
                if after is not None:
                    sums = (
                        t + exact(arc.get("use", {}).get(name, 0))
                        for t, name in zip(totals, minimums, strict=True)
                    )
                    reached = (arc["head"], after, tuple(sums), visited and visited | {arc["head"]})
                    moves[state].append((reached, exact(arc["cost"])))
                    stack.append(reached)
    ends = {
        state for state in moves if state[0] == document["sink"] and all(map(ge, state[2], minimums.values()))
    }
    useful, count = set(moves if dead_ends else ends), None
    while count != len(useful):
        count = len(useful)
        useful |= {
            state for state, onward in reversed(moves.items()) if any(to in useful for to, _ in onward)
        }
    costs, changed = {first: (0, 0)}, {first: None}
    while changed:
        current, changed = changed, {}
        for state in current:
            cost, length = costs[state]
            if length > len(moves):
                return -math.inf
            for reached, more in moves[state]:
                if reached in useful and (reached not in costs or cost + more < costs[reached][0]):
                    costs[reached], changed[reached] = (cost + more, length + 1), None
    return float(min((costs[state][0] for state in ends), default=math.inf))


def replay(document, path):
    """Assert that the path is feasible and is what it says it is."""
    arcs = [document["arcs"][position] for position in path.arcs]
    assert [arc["tail"] for arc in arcs] == path.nodes[:-1]
    assert [arc["head"] for arc in arcs] == path.nodes[1:]
    assert path.nodes[0] == document["source"]
    assert path.nodes.index(document["sink"]) == len(arcs)
    assert math.isclose(sum(arc["cost"] for arc in arcs), path.cost, abs_tol=1e-9)
    values = [start(document)]
    for arc in arcs:
        values.append(step(document, arc, values[-1]))
        assert values[-1] is not None
    assert path.resources == [
        dict(zip(document["resources"], map(float, row), strict=True)) for row in values
    ]
    if document.get("elementary"):
        assert len(set(path.nodes)) == len(path.nodes)
    for name, least in document.get("at_least", {}).items():
        assert sum(exact(arc.get("use", {}).get(name, 0)) for arc in arcs) >= exact(least)
