"""The kernels of the beam: cost the arcs, label the nodes in order, and take many paths from the sink."""

from typing import NamedTuple

import numpy as np

from explorer.colgen.master.batches import Batch
from explorer.colgen.pricing.beam.guide import Guide
from explorer.colgen.pricing.beam.lanes import Lanes
from explorer.model.arrays import Array, Fixed, Flags, Floats, Ints
from explorer.model.fixed import NO_BOUND, SCALE
from explorer.model.formulas import evaluate
from explorer.solvers.compiled.jit import kernel, step, widen
from explorer.solvers.labels.keys import Keys, key_of, may_fit
from explorer.solvers.labels.sets import price_of
from explorer.solvers.resources.arrays import Net
from explorer.solvers.resources.formulas import any_charges
from explorer.solvers.resources.steps import arrives, extend

_evaluate = step(evaluate)


class Outlook(NamedTuple):
    """Two estimates of a label's whole path, of which the greater counts.

    One is its cost and the guide's bound. The other takes the charges as linear in the resources.
    """

    cost: Floats
    rest: Array
    """By live lane, its least reduced cost; and the bound, by node and stretch."""
    slopes: Floats
    """By resource, what a millionth adds to the charges."""
    sloped_cost: Floats
    sloped_rest: Array


class Cells(NamedTuple):
    """A label's cell is the sum of stride × ⌊(value - low) × scale⌋. Each keeps `depth` labels."""

    low: Fixed
    scale: Floats
    stride: Fixed
    number: int
    depth: int
    keys: Keys


class Labels(NamedTuple):
    """They begin with the cells of the node in hand, the label that is offered, and the source's."""

    cost: Floats
    score: Floats
    """With the slopes' estimate of what its resources will be charged."""
    rank: Floats
    parent: Ints
    lane: Ints
    stretch: Ints
    key: Fixed
    values: Fixed
    first: Ints
    end: Ints
    """These two are by node."""
    held: Ints
    """By cell."""


@kernel
def cost_lanes(
    lanes: Lanes, live: Ints, duals: Floats, room: Floats, extra: Floats, reached: Flags, cost: Floats
) -> int:
    """Move up the lanes that are still open and within reach, with their least reduced costs. How many."""
    count = 0
    for a in live:
        if not reached[lanes.tail[a]]:
            continue
        total = extra[lanes.arc[a]] + lanes.cost[a] + lanes.least_charge[a]
        for at in range(lanes.first[a], lanes.first[a + 1]):
            row, value = lanes.row[at], lanes.value[at]
            total = np.inf if value > room[row] else total - value * duals[row]
        if total < np.inf:
            live[count], cost[count], reached[lanes.head[a]] = a, total, True
            count += 1
    return count


@step
def _term(lanes: Lanes, at: int, before: Fixed) -> float:
    start = widen(lanes.formula[at])
    return float(lanes.value[at] if start < 0 else _evaluate(lanes.code, start, before) / SCALE)


@step
def _surcharge(net: Net, lanes: Lanes, a: int, duals: Floats, before: Fixed, after: Fixed) -> float:
    """What `cost_lanes` could not know."""
    total = (
        any_charges(net.rules, widen(lanes.arc[a]), widen(lanes.head[a]), before, after)
        - lanes.least_charge[a]
    )
    for at in range(lanes.first[a], lanes.first[a + 1]):
        total -= (_term(lanes, at, before) - lanes.value[at]) * duals[lanes.row[at]]
    return float(total)


@step
def _copy(labels: Labels, origin: int, place: int) -> None:
    labels.cost[place], labels.score[place] = labels.cost[origin], labels.score[origin]
    labels.parent[place], labels.lane[place] = labels.parent[origin], labels.lane[origin]
    labels.rank[place], labels.stretch[place] = labels.rank[origin], labels.stretch[origin]
    labels.key[place] = labels.key[origin]
    for r in range(labels.values.shape[1]):
        labels.values[place, r] = labels.values[origin, r]


@step
def _beats(labels: Labels, cells: Cells, one: int, other: int) -> bool:
    if not may_fit(cells.keys, labels.key[one], labels.key[other]):
        return False
    lead = labels.cost[other] - labels.cost[one]
    return bool(lead >= 0 and lead >= price_of(cells.keys, labels.values[one], labels.values[other]))


@step
def _offer(labels: Labels, cells: Cells, cell: int, new: int) -> None:
    """It takes the place of a label that it beats, or else a free one, or else that of the worst."""
    first, held = cell * cells.depth, widen(labels.held[cell])
    worst = first
    for other in range(first, first + held):
        if _beats(labels, cells, other, new):
            return
        if _beats(labels, cells, new, other):
            _copy(labels, new, other)
            return
        if labels.rank[other] > labels.rank[worst]:
            worst = other
    if held < cells.depth:
        labels.held[cell] += 1
        _copy(labels, new, first + held)
    elif labels.rank[new] < labels.rank[worst]:
        _copy(labels, new, worst)


@step
def _settle(labels: Labels, cells: Cells, count: int) -> int:
    """Empty the cells into the labels from `count` on, but for those that an earlier cell beats."""
    first = count
    for cell in range(cells.number):
        for label in range(cell * cells.depth, cell * cells.depth + labels.held[cell]):
            other = count - 1
            while other >= first and not _beats(labels, cells, other, label):
                other -= 1
            if other < first and count < len(labels.cost):
                _copy(labels, label, count)
                count += 1
        labels.held[cell] = 0
    return count


@kernel
def label_nodes(
    net: Net,
    lanes: Lanes,
    live: Ints,
    duals: Floats,
    guide: Guide,
    outlook: Outlook,
    cells: Cells,
    labels: Labels,
    cutoff: float,
) -> int:
    """The sink keeps every label under the cutoff. Returns how many labels there are."""
    new = cells.number * cells.depth
    count, after = new + 2, labels.values[new]
    for r in range(len(after)):
        labels.values[new + 1, r] = net.start[r]
    labels.cost[new + 1] = labels.score[new + 1] = 0.0
    labels.parent[new + 1], labels.stretch[new + 1] = -1, 0
    labels.first[net.source], labels.end[net.source] = new + 1, count
    for at in range(len(live)):
        a = widen(live[at])
        tail, head = lanes.tail[a], widen(lanes.head[a])
        if at == 0 or lanes.head[live[at - 1]] != head:
            labels.first[head] = count
        first, end, shift, least = guide.first[head], guide.first[head + 1], guide.shift[a], guide.least[a]
        rest, sloped_rest = outlook.rest[first:end], outlook.sloped_rest[first:end]
        for label in range(labels.first[tail], labels.end[tail]):
            total, stretch = labels.cost[label] + outlook.cost[at], max(labels.stretch[label] + shift, least)
            if (
                stretch >= len(rest)
                or max(
                    total + rest[stretch],
                    labels.score[label] + outlook.sloped_cost[at] + sloped_rest[stretch],
                )
                >= cutoff
            ):
                continue
            before = labels.values[label]
            if not arrives(net, lanes.use[a], head, before, net.upper[head], after):
                continue
            if lanes.ruled[a]:
                total += _surcharge(net, lanes, a, duals, before, after)
            labels.cost[new], labels.parent[new], labels.lane[new] = total, label, a
            if head == net.sink:
                if total < cutoff and count < len(labels.cost):
                    _copy(labels, new, count)
                    count += 1
                continue
            cell, score = 0, total
            for r in range(len(after)):
                cell += cells.stride[r] * int((after[r] - cells.low[r]) * cells.scale[r])
                score += outlook.slopes[r] * (after[r] - net.start[r])
            stretch = int((after[guide.resource] - guide.origin[head]) * guide.per_unit + 1e-6)
            stretch = max(min(stretch, len(rest) - 1), 0)
            labels.stretch[new], labels.score[new], labels.key[new] = (
                stretch,
                score,
                key_of(cells.keys, after),
            )
            labels.rank[new] = max(total + rest[stretch], score + sloped_rest[stretch])
            if labels.rank[new] >= cutoff:
                continue
            _offer(labels, cells, min(max(cell, 0), cells.number - 1), new)
        if at + 1 == len(live) or lanes.head[live[at + 1]] != head:
            count = _settle(labels, cells, count)
            labels.end[head] = count
    return count


@kernel
def take_paths(
    net: Net,
    lanes: Lanes,
    labels: Labels,
    ends: Fixed,
    known: Fixed,
    crowd: Floats,
    tasks: int,
    sharing: float,
    batch: Batch,
) -> int:
    """Put the paths of the labels `ends` in the batch, and say how many.

    It skips those that are `known`, and those whose tasks are in `sharing` new columns on average.
    `crowd` counts the new columns by task.
    """
    matrix, count = batch.matrix, 0
    for end in ends:
        label, steps, terms, covered, crowded, key = end, 0, 0, 0, 0.0, 0
        while labels.parent[label] >= 0:
            a = labels.lane[label]
            for at in range(lanes.first[a], lanes.first[a + 1]):
                if lanes.row[at] < tasks:
                    covered, crowded = covered + 1, crowded + crowd[lanes.row[at]]
            steps, terms, key = steps + 1, terms + lanes.first[a + 1] - lanes.first[a], key + lanes.key[a]
            label = widen(labels.parent[label])
        if covered and crowded >= sharing * covered:
            continue
        low, high = 0, len(known)
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if known[middle] < key else (low, middle)
        if low < len(known) and known[low] == key:
            continue
        first, place = widen(matrix.start[count]), batch.first[count] + steps
        if count == len(matrix.cost) or place > len(batch.arcs) or first + terms > len(matrix.row):
            break
        batch.first[count + 1], batch.key[count], label, total, last = place, key, end, 0.0, first
        while labels.parent[label] >= 0:
            parent = widen(labels.parent[label])
            a, before = labels.lane[label], labels.values[parent]
            place -= 1
            batch.arcs[place] = lanes.arc[a]
            total += lanes.cost[a]
            if lanes.ruled[a]:
                total += any_charges(
                    net.rules, widen(lanes.arc[a]), widen(lanes.head[a]), before, labels.values[label]
                )
            for at in range(lanes.first[a], lanes.first[a + 1]):
                row, same = lanes.row[at], first
                while same < last and matrix.row[same] != row:
                    same += 1
                if same == last:
                    matrix.row[last], matrix.value[last], last = row, 0.0, last + 1
                matrix.value[same] += _term(lanes, at, before)
                crowd[row] += 1
            label = parent
        matrix.cost[count], matrix.start[count + 1] = total, last
        count += 1
    return count


@kernel
def charge_path(net: Net, use: Fixed, head: Ints, held: int, arcs: Ints, values: Fixed) -> float:
    """The charges along the arcs from values[0], whatever the windows. Resource `held` stays as it is."""
    total = 0.0
    for at in range(len(arcs)):
        arc, node, before, after = widen(arcs[at]), widen(head[arcs[at]]), values[at], values[at + 1]
        for r in range(len(after)):
            after[r] = before[r] if r == held else min(extend(net, use[arc], node, before, r), NO_BOUND)
        total += any_charges(net.rules, arc, node, before, after)
    return total
