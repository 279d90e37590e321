"""Random questions, and their oracle: exhaustive search between each source and each sink in turn."""

import math
import random
from operator import ge

import networkx as nx
from exhaustive import (
    MILLION,
    Endless,
    cost_of,
    counted,
    departures,
    exact,
    go_on,
    least_durations,
    may_end,
    remembered,
    start,
    step,
    use_of,
    visit_rules,
    walks_in_order,
)
from networks import MODELS, network, ruled, visited


def question(seed):
    """A document that asks it, and the options of its solve."""
    rng = random.Random(seed)
    kind = rng.choice(["plain"] * 4 + ["ruled", "ruled", "visited"])
    models = tuple(each for each in MODELS if rng.random() < 0.15)
    document = (
        network(seed, models=models) if kind == "plain" else {"ruled": ruled, "visited": visited}[kind](seed)
    )
    nodes = sorted(node["id"] for node in document["nodes"])
    for arc in document["arcs"][:] if kind == "plain" and rng.random() < 0.7 else ():
        arc["cost"] = abs(arc["cost"])
        if rng.random() < 0.6:
            document["arcs"].append(arc | {"tail": arc["head"], "head": arc["tail"]})
    inner = [node for node in nodes if node not in (document["source"], document["sink"])]
    rng.shuffle(inner)
    ends = rng.choice(["one", "sources", "sinks", "both", "round_trip", "to_all"])
    if ends in ("sources", "both") or (ends == "to_all" and rng.random() < 0.3):
        document["source"] = [document["source"], *inner[:1]]
    if ends in ("sinks", "both"):
        document["sink"] = [*inner[1:3], document["sink"]]
    if ends in ("round_trip", "to_all"):
        document[ends] = True
        del document["sink"]
    if rng.random() < 0.35:
        document["through_sink"] = True
    if rng.random() < 0.3:
        document["max_arcs"] = rng.randint(1, 5)
    options = {"via": rng.choices(nodes, k=rng.randint(1, 3))} if rng.random() < 0.5 else {}
    return document, options | ({"in_order": True} if options and rng.random() < 0.6 else {})


def listed(end):
    return end if isinstance(end, list) else [end]


def pairs(document):
    sinks = (
        [node["id"] for node in document["nodes"]] if "to_all" in document else listed(document.get("sink"))
    )
    return [(s, t) for s in listed(document["source"]) for t in ([s] if "round_trip" in document else sinks)]


def _left(due, node, in_order):
    while in_order and due[:1] == (node,):
        due = due[1:]
    return due if in_order else tuple(each for each in due if each != node)


def states(document, source, sink, via=(), in_order=False, most=2000):
    """From "start" to "end". An edge has the position of its arc."""
    to_all, round_trip = "to_all" in document, "round_trip" in document
    passes = to_all or "through_sink" in document
    nodes = {node["id"]: node for node in document["nodes"]}
    ends = [] if to_all else [t for _, t in pairs(document)]
    # The charge of a sink is paid only where the path ends.
    free = [
        {key: each for key, each in node.items() if key != "charge" or node["id"] not in ends}
        for node in nodes.values()
    ]
    own, paying = document | {"source": source, "nodes": free}, document | {"nodes": [nodes[sink]]}
    minimums = {name: exact(least) for name, least in own.get("at_least", {}).items()}
    longest = list(map(exact, own.get("max_duration", {}).values()))
    seen = frozenset() if round_trip else remembered(own, frozenset(), source)
    due, counters = _left(tuple(via), source, in_order), (0,) * len(visit_rules(own))
    stack = [(source, start(own), (0,) * len(minimums), seen, due, departures(own), counters, 0)]
    graph = nx.MultiDiGraph([("start", stack[0], {"weight": 0})])
    graph.add_node("end")
    while stack:
        node, values, totals, seen, due, leaving, counters, count = state = stack.pop()
        if len(graph) > most:
            raise Endless
        if node == sink and (count or to_all):
            enough = all(map(ge, totals, minimums.values())) and all(
                map(ge, longest, least_durations(leaving))
            )
            if enough and not due and may_end(own, counters):
                charge = 0 if to_all else cost_of(paying, {"head": sink, "cost": 0}, values, values)
                graph.add_edge(state, "end", weight=charge)
            if not passes or (round_trip and own.get("elementary")):
                continue
        for at, arc in enumerate(own["arcs"]):
            head = arc["head"]
            if arc["tail"] != node or head in seen or count == own.get("max_arcs"):
                continue
            if (after := step(own, arc, values)) is not None and (counting := counted(own, counters, head)):
                reached = (
                    head,
                    after,
                    tuple(t + use_of(arc, name) for t, name in zip(totals, minimums, strict=True)),
                    remembered(own, seen, head),
                    _left(due, head, in_order),
                    go_on(own, arc, leaving),
                    counting[0],
                    count + 1 if "max_arcs" in own else 1,
                )
                stack += [reached] * (reached not in graph)
                graph.add_edge(state, reached, weight=cost_of(own, arc, values, after) + counting[1], arc=at)
    return graph


def optima(document, **options):
    """By source and sink. Raises Endless if the states do not run out, or a cycle pays for ever."""
    found = {}
    for source, sink in pairs(document):
        try:
            costs = nx.single_source_bellman_ford_path_length(
                states(document, source, sink, **options), "start"
            )
        except nx.NetworkXUnbounded:
            raise Endless from None
        found[source, sink] = float(costs.get("end", math.inf) / MILLION)
    return found


def cost_along(document, path, **options):
    """Fails unless the path is an answer to the question."""
    arcs = [document["arcs"][arc] for arc in path.arcs]
    assert path.nodes == [path.nodes[0], *(arc["head"] for arc in arcs)]
    assert (path.nodes[0], path.nodes[-1]) in pairs(document)
    assert [list(each) for each in path.resources] == [document["resources"]] * len(path.nodes)
    graph = states(document, path.nodes[0], path.nodes[-1], **options)
    (state,), cost = graph.successors("start"), 0
    for arc in [*path.arcs, None]:
        ((state, weight),) = [
            (after, e["weight"]) for _, after, e in graph.out_edges(state, True) if e.get("arc") == arc
        ]
        cost += weight
    return float(cost / MILLION)


def cheapest(document, count, **options):
    """The costs of so many paths, by going through each pair's walks in order."""
    costs = []
    for source, sink in pairs(document):
        costs += walks_in_order(states(document, source, sink, **options), count)
    return sorted(costs)[:count]
