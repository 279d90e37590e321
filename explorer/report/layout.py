"""Where the nodes of a network are drawn: on their coordinates, along the time, or around the path."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from explorer.model.arrays import Array, Floats
from explorer.model.clocks import Clock, clock_of
from explorer.model.connectivity import hops, successors_of
from explorer.model.instance import Instance, constraints_of
from explorer.model.profiles import with_open_ends

FEW = 40
"""Up to this many nodes, each gets its name and all the arcs are drawn."""
_PIVOTS = 8


class Layout(NamedTuple):
    kind: Literal["coordinates", "time", "order", "shape", "path"]
    x: Floats
    y: Floats
    """By node; NaN for one that has no place."""
    clock: Clock | None = None


def lay_out(
    instance: Instance, joined: Array, path: Sequence[int], values: Floats, ranked: Sequence[int]
) -> Layout:
    """`joined` are its streets, and `values` the resources along `path`.

    The nodes first in `ranked` come nearest to the path.
    """
    count, points, clock = len(instance.nodes), instance.coordinates, clock_of(instance)
    if points is not None and np.isfinite(points).all(axis=1).mean() > 0.5:
        return Layout("coordinates", points[:, 0], points[:, 1])
    if clock and clock.windowed:
        x = _times(instance, clock.resource, values[:, clock.resource])
        if count <= FEW:
            return Layout("time", x, _alternating(instance, x), clock)
        x[list(path)] = values[:, clock.resource]
        return Layout("time", x, _lanes(x, path or ends_of(instance), ranked), clock)
    if count <= FEW:
        places = in_order(instance)
        return Layout("order", *np.array([places[node] for node in range(count)], dtype=np.float64).T)
    neighbours = successors_of(count, joined.ravel(), joined[:, ::-1].ravel())
    if np.nanmax(from_source := hops(neighbours, ends_of(instance)[:1])) > FEW:
        return Layout("shape", *_shape(neighbours, from_source, *ends_of(instance)))
    spine = list(dict.fromkeys(path)) or ends_of(instance)
    x = _beside(neighbours, spine)
    return Layout("path", x, _lanes(x, spine, ranked))


def in_order(instance: Instance) -> dict[int, tuple[int, float]]:
    """For a few nodes: each one's column and its height from 0 to 1, in topological order."""
    keys = _depths(instance)
    groups = [list(group) for _, group in groupby(sorted(keys, key=lambda n: (keys[n], n)), keys.get)]
    columns = [group[start : start + 7] for group in groups for start in range(0, len(group), 7)]
    places = {}
    for column, members in enumerate(columns):
        for row, node in enumerate(members):
            y = (row + 0.5) / len(members)
            if len(members) == 1 and column not in (0, len(columns) - 1):
                y = 0.2 if column % 2 else 0.8  # in one line, the arcs that skip a node would hide
            places[node] = (column, round(y, 4))
    return places


def ends_of(instance: Instance) -> list[int]:
    return [int(constraints_of(instance).source), int(constraints_of(instance).sink)]


def _depths(instance: Instance) -> dict[int, tuple[int, int]]:
    """A key per node that sorts in topological order. Nodes on a cycle sort by their hops from the source."""
    import networkx as nx

    (source, sink), count = ends_of(instance), len(instance.nodes)
    graph = nx.empty_graph(count, nx.DiGraph)
    arcs = zip(instance.tail.tolist(), instance.head.tolist(), strict=True)
    graph.add_edges_from((tail, head) for tail, head in arcs if tail not in (head, sink) and head != source)
    distances, components = nx.single_source_shortest_path_length(graph, source), nx.condensation(graph)
    cyclic = len(components) < count
    keys = {
        node: (depth, distances.get(node, count) * cyclic)
        for depth, level in enumerate(nx.topological_generations(components))
        for component in level
        for node in components.nodes[component]["members"]
    }
    return keys | {source: (-1, 0), sink: (count, 0)}


def _times(instance: Instance, resource: int, on_path: Floats) -> Floats:
    """The middle of each window, less any part that lies far beyond all that happens."""
    lower, upper = with_open_ends(instance.lower[:, resource]), instance.upper[:, resource]
    events = np.concatenate([lower, on_path, np.sort(upper)[: len(upper) // 2 + 1]])
    first, last = (extreme(events[np.isfinite(events)].tolist(), default=0.0) for extreme in (min, max))
    near = upper[upper <= last + (last - first)]
    x: Floats = (np.maximum(lower, first) + np.minimum(upper, near.max(initial=last))) / 2
    x[ends_of(instance)] = first, near.max(initial=last)
    return x


def _alternating(instance: Instance, x: Floats) -> Floats:
    """Neighbours in time take turns among a few lanes."""
    inner = [node for node in np.argsort(x, kind="stable") if node not in ends_of(instance)]
    lanes = max(2, math.ceil(len(inner) / 7))
    y = np.full(len(x), 0.5)
    y[inner] = 0.2 + 0.6 * (np.arange(len(inner)) % lanes) / (lanes - 1)
    return y


def _lanes(x: Floats, path: Sequence[int], ranked: Sequence[int]) -> Floats:
    """The path runs along y = 0, and the other nodes pile up on both sides of it."""
    across = round(2 * math.sqrt(len(x)))
    y, on_path, heights = np.zeros(len(x)), set(path), [0] * (across + 1)
    columns = ((x - x.min()) / (np.ptp(x) or 1) * across).astype(int).tolist()
    for node in dict.fromkeys([*ranked, *range(len(x))]):
        if node not in on_path:
            lane, side = divmod(heights[columns[node]], 2)
            y[node] = (lane + 1) * (-1) ** (side + columns[node])
            heights[columns[node]] += 1
    return np.asarray(y + np.sign(y) * np.abs(y).max() / 5)  # room for the path's names


def streets(instance: Instance) -> Array:
    """The pairs of nodes that an open arc joins, in either direction."""
    ends = np.column_stack([instance.tail, instance.head])[np.isfinite(instance.cost)].astype(np.int64)
    count = len(instance.nodes)
    return np.column_stack(np.divmod(np.unique(ends.min(axis=1) * count + ends.max(axis=1)), count))


def _shape(neighbours: list[list[int]], from_source: Floats, source: int, sink: int) -> tuple[Floats, Floats]:
    """Points whose distances are like the hops, by pivot MDS. A road network comes out much like its map."""
    joined, rows = np.isfinite(from_source), [from_source]
    for _ in range(_PIVOTS):
        rows.append(hops(neighbours, [int(np.nanargmax(np.min(rows, axis=0)))]))
    squares = np.array(rows)[:, joined] ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    _, sizes, axes = np.linalg.svd(squares, full_matrices=False)
    points = np.full(len(joined), math.nan, dtype=np.complex128)
    points[joined] = np.sqrt(sizes[:2]) * (1, 1j) @ axes[:2]
    points -= points[source]
    if joined[sink]:
        points *= np.exp(-1j * np.angle(points[sink]))  # from left to right
    return points.real, points.imag


def _beside(neighbours: list[list[int]], spine: list[int]) -> Floats:
    """The spine's nodes at equal steps, and the others spread out in the order of their nearest ones."""
    away, near = hops(neighbours, spine), np.full(len(neighbours), 0.5)
    near[spine] = steps = np.linspace(0, 1, len(spine))
    for node in np.argsort(away)[len(spine) : np.isfinite(away).sum()]:
        others = np.array(neighbours[node])
        near[node] = near[others[away[others] < away[node]]].mean()
    x = np.argsort(np.argsort(near, kind="stable")) / (len(near) - 1)
    x[spine] = steps
    return x
