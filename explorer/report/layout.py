"""Where the nodes of a network go in its drawing."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby

FEW = 40
"""Up to this many nodes, each depth gets a column and each node its name."""


def depths(count: int, arcs: Iterable[tuple[int, int]], source: int, sink: int) -> list[tuple[int, int]]:
    """A key per node that sorts in topological order. Nodes on a cycle sort by their hops from the source."""
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_nodes_from(range(count))
    graph.add_edges_from(arc for arc in arcs if arc[0] not in (arc[1], sink) and arc[1] != source)
    try:
        keys = {
            node: (depth, 0)
            for depth, nodes in enumerate(nx.topological_generations(graph))
            for node in nodes
        }
    except nx.NetworkXUnfeasible:
        hops = nx.single_source_shortest_path_length(graph, source)
        components = nx.condensation(graph)
        keys = {
            node: (depth, hops.get(node, count))
            for depth, level in enumerate(nx.topological_generations(components))
            for component in level
            for node in components.nodes[component]["members"]
        }
    keys |= {source: (-1, 0), sink: (count, 0)}
    return [keys[node] for node in range(count)]


def place(nodes: Iterable[int], keys: Sequence[tuple[int, int]]) -> dict[int, tuple[int, float]]:
    """Each node's column, and its height from 0 to 1, in topological order."""
    ordered = sorted(nodes, key=lambda node: (keys[node], node))
    if len(ordered) <= FEW:
        groups, height = [list(group) for _, group in groupby(ordered, keys.__getitem__)], 7
    else:
        groups, height = [ordered[:1], ordered[1:-1], ordered[-1:]], math.ceil(math.sqrt(len(ordered) / 1.6))
    columns = [group[start : start + height] for group in groups for start in range(0, len(group), height)]
    places = {}
    for column, members in enumerate(columns):
        for row, node in enumerate(members):
            if column in (0, len(columns) - 1):
                y = 0.5
            elif len(ordered) > FEW:
                y = (row + 0.5) / height
            elif len(members) == 1:
                y = 0.2 if column % 2 else 0.8  # in one line, the arcs that skip a node would hide
            else:
                y = (row + 0.5) / len(members)
            places[node] = (column, round(y, 4))
    return places
