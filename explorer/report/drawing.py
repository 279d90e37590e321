"""What the page holds of a network. The runs on one network share it, so it stands still between them."""

import math
from collections.abc import Collection, Sequence
from itertools import islice
from typing import Any

import numpy as np

from explorer.model.answering import added_nodes, unposed
from explorer.model.arrays import Array
from explorer.model.fixed import SCALE
from explorer.model.instance import Instance, constraints_of, visit_rules_of
from explorer.model.profiles import with_open_ends
from explorer.model.walking import nodes_on
from explorer.report import layout
from explorer.report.answers import Answer
from explorer.report.payload import Extract, to_script
from explorer.store.reading import Rows

MOST_ARCS = 1_000
"""With their costs and uses, in a network of few nodes."""
SPARSE = 3
"""Up to so many joined pairs for each node, all are drawn. More would hide the nodes."""
MOST_BESIDE = 100
"""Of the pairs that touch the path in a denser network."""


def extract(
    instance: Instance, answer: Answer | None, ranked: Sequence[int], needed: Collection[int], most: int
) -> Extract:
    """The `needed` nodes, and then the `ranked` ones and the rest, up to `most`."""
    count, left_out = len(instance.nodes), []
    own = unposed(instance)
    path = nodes_on(own, answer.arcs) if answer else []
    values = np.array(answer.values if answer else []).reshape(len(path), len(own.resources))
    streets = layout.streets(own)
    sparse = len(streets) <= SPARSE * count
    lines = streets if sparse or not answer else _surroundings(own, streets, answer.arcs)
    near = [] if sparse or not answer else lines.ravel().tolist()
    laid = instance if count <= layout.FEW else own  # In a large network, links would be shortcuts.
    places = layout.lay_out(laid, streets, path, values, [n for n in (*near, *ranked) if n < len(laid.nodes)])
    source, sink = [path[0], path[-1]] if path else layout.ends_of(own)
    if added := added_nodes(instance):
        like = [*range(len(own.nodes)), *(sink if node == instance.sink else source for node in added)]
        if laid is own or places.kind == "coordinates":
            places = places._replace(x=places.x[like], y=places.y[like])

    nodes = np.arange(count)
    if count > (most := max(most, len({source, sink, *needed}))):
        nearest = _nearest_first(places, path or [source, sink])
        nodes = np.sort(list(islice(dict.fromkeys([source, sink, *needed, *ranked, *nearest]), most)))
        left_out.append(
            f"The network shows {len(nodes):,} of its {count:,} nodes: those of the best paths, "
            "the most refined, and then the nearest."
        )
    if (closed := int(np.isinf(instance.cost).sum())) and count <= layout.FEW:
        left_out.append(f"The network leaves out the closed arcs, of which there are {closed:,}.")

    rules = constraints_of(instance).rules
    if (rules.charged or visit_rules_of(instance).of("cut")) and count <= layout.FEW:
        left_out.append(
            "The network shows the arcs' costs without their charges; labels' costs include them."
        )

    few = len(nodes) == count <= layout.FEW
    order = layout.in_order(instance) if few else {}
    bounds = np.hstack([with_open_ends(instance.lower[nodes]), instance.upper[nodes]])
    windows, which = np.unique(bounds, axis=0, return_inverse=True)
    names = [str(instance.nodes[node]) for node in nodes]
    x, y = _rounded(places, nodes)
    drawn = lines[np.isin(lines, nodes).all(axis=1)].ravel() if sparse or answer else nodes[:0]
    content = {
        "source": source,
        "sink": sink,
        "layout": places.kind,
        "clock": places.clock and places.clock.resource,
        "nodes": {"steps": _steps(nodes), "names": names, "window": which.tolist(), "x": x, "y": y},
        "windows": [[half.tolist() for half in np.split(window, 2)] for window in windows],
        "gaps": [[*at, *np.divide(gap, SCALE).tolist()] for at, gaps in rules.gaps.items() for gap in gaps],
        "places": Rows(["node", "column", "y"], [(node, *place) for node, place in order.items()]),
        "arcs": Rows(["arc", "tail", "head", "cost", "use"], _arcs(instance) if few else []),
        "streets": _steps(drawn),
        "sparse": sparse,
    }
    return Extract(to_script(content), left_out)


def _steps(numbers: Array) -> list[int]:
    """From each number to the next, which is shorter to write."""
    return [*np.diff(numbers, prepend=0).tolist()]


def _arcs(instance: Instance) -> list[tuple[Any, ...]]:
    arcs = np.flatnonzero(np.isfinite(instance.cost))
    columns = (arcs, instance.tail[arcs], instance.head[arcs], instance.cost[arcs], instance.use[arcs])
    return list(zip(*(column.tolist() for column in columns), strict=True)) if len(arcs) <= MOST_ARCS else []


def _surroundings(instance: Instance, streets: Array, arcs: Sequence[int]) -> Array:
    """The pairs that touch the path. If they are many, those of its cheapest detours through one node."""
    path = nodes_on(instance, arcs)
    if len(touching := streets[np.isin(streets, path).any(axis=1)]) <= MOST_BESIDE:
        return touching
    spent = np.append(0, instance.cost[list(arcs)].cumsum())
    tail_on, head_on = np.isin(instance.tail, path), np.isin(instance.head, path)
    leaving, joining = (
        np.flatnonzero(each & np.isfinite(instance.cost)) for each in (tail_on & ~head_on, head_on & ~tail_on)
    )
    reached: dict[int, tuple[float, int]] = {}
    detours: dict[int, tuple[float, int, int, int]] = {}
    for node, cost in zip(path, spent, strict=True):
        for arc in joining[instance.head[joining] == node]:
            if (off := int(instance.tail[arc])) in reached:
                detour = reached[off][0] + instance.cost[arc] - cost, reached[off][1], off, node
                detours[off] = min(detours.get(off, detour), detour)
        for arc in leaving[instance.tail[leaving] == node]:
            off, way = int(instance.head[arc]), (cost + instance.cost[arc], node)
            reached[off] = min(reached.get(off, way), way)
    pairs = [(each[1:3], each[2:]) for each in sorted(detours.values())[: MOST_BESIDE // 4]]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def _nearest_first(places: layout.Layout, path: Sequence[int]) -> list[int]:
    points = places.x + 1j * places.y
    distance = np.full(len(points), math.inf)
    for node in path[:: len(path) // 50 + 1]:
        distance = np.fmin(distance, np.abs(points - points[node]))
    return [*np.argsort(distance, kind="stable").tolist()]


def _rounded(places: layout.Layout, nodes: Array) -> list[list[float]]:
    """To a hundred-thousandth of the drawing's size. Only the time keeps its unit, for it has an axis."""
    axes = np.array([places.x[nodes], places.y[nodes]])
    if places.kind not in ("coordinates", "shape"):
        digits = 5 - math.floor(math.log10(np.ptp(axes[0]) or 1))
        return [axes[0].round(digits).tolist(), axes[1].round(4).tolist()]
    axes -= np.nanmin(axes, axis=1, keepdims=True)
    return [*(axes / (np.nanmax(axes) or 1) * 99_999).round().tolist()]
