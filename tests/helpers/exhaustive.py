"""The oracle: exhaustive search over a document, in whole millionths and with no dominance."""

import heapq
import itertools
import math
import re
from collections import Counter
from fractions import Fraction
from functools import cache
from operator import ge

import networkx as nx
from hypothesis import assume, reject

MILLION = 10**6


@cache
def exact(number):
    return math.inf if number is None else round(Fraction(str(number)) * MILLION)


def windows(document, node, resource):
    own = next(each for each in document["nodes"] if each["id"] == node).get("windows", {})
    given = own.get(resource, document.get("windows", {}).get(resource, (0, None)))
    return sorted(tuple(map(exact, each)) for each in (given if isinstance(given[0], list) else [given]))


def window(document, node, resource):
    """From the first opening to the last closing."""
    every = windows(document, node, resource)
    return every[0][0], max(upper for _, upper in every)


@cache
def _compiled(formula):
    return compile(re.sub(r"[\d.]+", r"Fraction('\g<0>')", formula), "formula", "eval")


def worth(document, formula, values):
    """In millionths, exactly, by Python itself."""
    names = {
        name: Fraction(value, MILLION) for name, value in zip(document["resources"], values, strict=True)
    }
    return (
        eval(_compiled(formula), {"Fraction": Fraction, "step": lambda x: Fraction(x > 0)} | names) * MILLION
    )


def cost_of(document, arc, before, after):
    head = next(each for each in document["nodes"] if each["id"] == arc["head"])
    charges = (
        worth(document, each["charge"], at) for each, at in ((arc, before), (head, after)) if "charge" in each
    )
    return exact(arc["cost"]) + sum(charges)


def image(use, value):
    """The value at the head before waiting, or None where the arc is closed."""
    if callable(use):
        result = use(value / MILLION)
        return None if result == math.inf else exact(result)
    if not isinstance(use, dict):
        return value + exact(use)
    if "reset" in use:
        return exact(use["reset"])
    points = [tuple(map(exact, point)) for point in use["points"]]
    if value <= points[0][0]:
        return points[0][1]
    for (x0, y0), (x1, y1) in itertools.pairwise(points):
        if value <= x1:
            return y0 + math.ceil(Fraction((value - x0) * (y1 - y0), x1 - x0))
    return None


def start(document):
    return tuple(window(document, document["source"], name)[0] for name in document["resources"])


def step(document, arc, values):
    """The resources at the arc's head, or None if they break a window."""
    after = []
    for name, value in zip(document["resources"], values, strict=True):
        use = arc.get("use", {}).get(name, 0)
        is_formula = isinstance(use, dict) and "formula" in use
        value = math.floor(worth(document, use["formula"], values)) if is_formula else image(use, value)
        if value is None:
            return None
        waited = [
            max(lower, value) for lower, upper in windows(document, arc["head"], name) if value <= upper
        ]
        if not waited or (name in document.get("no_wait", ()) and min(waited) > value):
            return None
        after.append(min(waited))
    return tuple(after)


def departures(document):
    """For each `max_duration`, every tenth of the source's window, as (when it left, the time now)."""
    found = []
    for name in document.get("max_duration", ()):
        lower, upper = window(document, document["source"], name)
        found.append(tuple((at, at) for at in range(lower, min(upper, 40 * MILLION) + 1, MILLION // 10)))
    return tuple(found)


def go_on(document, arc, leaving):
    """The departures that still keep the windows."""
    found = []
    for name, each in zip(document.get("max_duration", ()), leaving, strict=True):
        lower, upper = window(document, arc["head"], name)
        later = ((left, max(now + use_of(arc, name), lower)) for left, now in each)
        found.append(tuple(pair for pair in later if pair[1] <= upper))
    return tuple(found)


def least_durations(leaving):
    return [min((now - left for left, now in each), default=math.inf) for each in leaving]


def use_of(arc, name):
    return exact(arc.get("use", {}).get(name, 0))


class Endless(Exception):
    """The states do not run out."""


def remembered(document, visited, node):
    """The nodes that a path may not go on to, once it has entered this one."""
    if "neighbours" in document:
        return visited & set(document["neighbours"].get(str(node), ())) | {node}
    return visited | {node} if document.get("elementary") else visited


def visit_rules(document):
    return [(key, each) for key in ("cuts", "pairs", "together", "apart") for each in document.get(key, ())]


def counted(document, counters, node):
    """The visit rules' counters after a visit, and what it costs in millionths; None if it is forbidden."""
    after, paid = [], 0
    for (key, rule), held in zip(visit_rules(document), counters, strict=True):
        if key == "cuts":
            weights = dict(zip(rule["nodes"], rule.get("weights", itertools.repeat("1/2")), strict=False))
            held *= node in weights or node in rule.get("memory", [node])
            times, held = divmod(held + Fraction(weights.get(node, 0)), 1)
            paid += times * exact(rule["price"])
        elif key == "pairs":
            held += (node == rule[0]) - (node == rule[1])
            if held not in (0, 1):
                return None
        elif node in rule:
            held = (held or frozenset()) | {node}
            if key == "apart" and len(held) == 2:
                return None
        after.append(held)
    return tuple(after), paid


def may_end(document, counters):
    return not any(
        held if key == "pairs" else key == "together" and held and len(held) == 1
        for (key, _), held in zip(visit_rules(document), counters, strict=True)
    )


def states(document, most=3000, via=()):
    """The graph of every state that a path can be in, from "start" to "end"."""
    minimums = {name: exact(least) for name, least in document.get("at_least", {}).items()}
    visited = remembered(document, frozenset(), document["source"])
    stack = [
        (
            document["source"],
            start(document),
            (0,) * len(minimums),
            visited,
            frozenset(via),
            departures(document),
            (0,) * len(visit_rules(document)),
        )
    ]
    longest = list(map(exact, document.get("max_duration", {}).values()))
    graph = nx.MultiDiGraph([("start", stack[0], {"weight": 0})])
    graph.add_node("end")
    while stack:
        node, values, totals, visited, due, leaving, counters = state = stack.pop()
        due -= {node}
        if len(graph) > most:
            raise Endless
        if node == document["sink"]:
            if (
                all(map(ge, totals, minimums.values()))
                and all(map(ge, longest, least_durations(leaving)))
                and not due
                and may_end(document, counters)
            ):
                graph.add_edge(state, "end", weight=0)
            continue
        for arc in document["arcs"]:
            if arc["tail"] == node and arc["head"] not in visited and arc["cost"] < math.inf:
                after = step(document, arc, values)
                if after is not None and (counting := counted(document, counters, arc["head"])):
                    sums = tuple(t + use_of(arc, name) for t, name in zip(totals, minimums, strict=True))
                    memory = remembered(document, visited, arc["head"])
                    reached = (
                        arc["head"],
                        after,
                        sums,
                        memory,
                        due,
                        go_on(document, arc, leaving),
                        counting[0],
                    )
                    if reached not in graph:
                        stack.append(reached)
                    graph.add_edge(state, reached, weight=cost_of(document, arc, values, after) + counting[1])
    return graph


def optimum(document, dead_ends=False, most=3000, via=()):
    """inf with no path; -inf if a cycle on a path (with `dead_ends`, anywhere) pays for ever."""
    graph = states(document, most, via)
    if not dead_ends:
        graph.remove_nodes_from(set(graph) - nx.ancestors(graph, "end") - {"start", "end"})
    try:
        return float(nx.single_source_bellman_ford_path_length(graph, "start").get("end", math.inf) / MILLION)
    except nx.NetworkXUnbounded:
        return -math.inf


def bounded_optimum(document, via=()):
    """Leaves out the networks with a cycle that pays for ever."""
    try:
        best = optimum(document, dead_ends=True, via=via)
    except Endless:
        reject()
    assume(best > -math.inf)
    return best


def cheapest_costs(document, count, via=()):
    return walks_in_order(states(document, via=via), count)


def walks_in_order(graph, count):
    """The costs of the `count` cheapest paths, by going through the walks among the states in order."""
    onward = nx.single_source_bellman_ford_path_length(graph.reverse(), "end")
    heap, taken, costs, ticket = [(0, 0, 0, "start")], Counter(), [], itertools.count(1)
    while heap and len(costs) < count:
        _, _, cost, state = heapq.heappop(heap)
        taken[state] += 1
        costs += [float(cost / MILLION)] * (state == "end")
        for _, after, weight in graph.out_edges(state, "weight") if taken[state] <= count else ():
            if after in onward:
                heapq.heappush(heap, (cost + weight + onward[after], next(ticket), cost + weight, after))
    return costs


def paths_below(document, below, most=3000):
    """The cost and the nodes of each, cheapest first. Raises Endless if there are over `most`."""
    graph = states(document)
    onward = nx.single_source_bellman_ford_path_length(graph.reverse(), "end")
    stack, found = [("start", 0, ())], []
    while stack:
        state, cost, nodes = stack.pop()
        found += [(float(cost / MILLION), nodes[:-1])] * (state == "end")
        if max(len(found), 20 * len(nodes)) > most:
            raise Endless
        for _, after, weight in graph.out_edges(state, "weight"):
            if cost + weight + onward.get(after, math.inf) < exact(below):
                stack.append((after, cost + weight, (*nodes, after[0])))
    return sorted(found, key=lambda each: each[0])


def pareto_front(document, name, via=()):
    """The pairs of a cost and the resource at the sink that no path dominates, cheapest first."""
    graph, r, front = states(document, via=via), document["resources"].index(name), []
    cost = nx.single_source_bellman_ford_path_length(graph, "start")
    for point in sorted((cost[state], state[1][r]) for state in graph.predecessors("end")):
        front += [point] * (not front or point[1] < front[-1][1])
    return [(float(cost / MILLION), held / MILLION) for cost, held in front]


def replay(document, path):
    """Assert that the path is feasible and is what it says it is."""
    arcs = [document["arcs"][position] for position in path.arcs]
    assert [arc["tail"] for arc in arcs] == path.nodes[:-1]
    assert [arc["head"] for arc in arcs] == path.nodes[1:]
    assert path.nodes[0] == document["source"]
    assert path.nodes.index(document["sink"]) == len(arcs)
    names, limits, leaving = document["resources"], document.get("max_duration", {}), departures(document)
    left = [
        exact(path.resources[0][name]) if name in limits else own
        for name, own in zip(names, start(document), strict=True)
    ]
    values, charged, counters = [tuple(left)], 0, (0,) * len(visit_rules(document))
    for arc in arcs:
        values.append(step(document, arc, values[-1]))
        assert values[-1] is not None
        counters, paid = counted(document, counters, arc["head"])
        charged += cost_of(document, arc, *values[-2:]) - exact(arc["cost"]) + paid
        leaving = go_on(document, arc, leaving)
    assert may_end(document, counters)
    assert math.isclose(sum(arc["cost"] for arc in arcs) + charged / MILLION, path.cost, abs_tol=1e-9)
    assert math.isclose(sum(each.amount for each in path.charges), charged / MILLION, abs_tol=1e-9)
    for (name, most), least in zip(limits.items(), least_durations(leaving), strict=True):
        r, (opens, closes) = names.index(name), window(document, document["source"], name)
        assert opens <= left[r] <= closes
        assert values[-1][r] - left[r] == least <= exact(most)
    assert path.resources == [{name: row[r] / MILLION for r, name in enumerate(names)} for row in values]
    visited = frozenset()
    for node in path.nodes:
        assert node not in visited
        visited = remembered(document, visited, node)
    for name, least in document.get("at_least", {}).items():
        assert sum(use_of(arc, name) for arc in arcs) >= exact(least)
