"""Simulated annealing whose move takes strings of nodes out of a few paths and puts their tasks back.

The move is that of Christiaens and Vanden Berghe (2020). Only the network's own steps say what is legal.
"""

import math
from typing import NamedTuple

import numpy as np

from explorer.model.arrays import Fixed, Floats, Ints
from explorer.solvers.compiled.jit import kernel, optional_step, step, widen
from explorer.solvers.compiled.scalars import Scalars
from explorer.solvers.resources.arrays import Net, RuleTables
from explorer.solvers.resources.formulas import any_charges
from explorer.solvers.resources.steps import extend, retract

_REMOVED, _LONGEST_STRING = 10, 12
"""About how many nodes a move takes out, and the most from one path."""
_BLINK = 100
"""One place in so many is overlooked."""


class Ground(NamedTuple):
    """What does not change."""

    net: Net
    use: Fixed
    arc: Ints
    cost: Floats
    back: Floats
    """By tail and head: the cheapest arc, and its cost or inf. `back` is by head and tail."""
    near: Ints
    """By node, those with a task, the nearest first."""
    task: Ints
    """By node, or -1."""
    first: Ints
    nodes: Ints
    """Task t is at the nodes from first[t] to first[t + 1]."""
    ranks: Floats
    """By order and task. A move puts tasks back in one of these orders, or in none."""


class Paths(NamedTuple):
    """Path p has two slots, 2p and 2p + 1. A move works in the one that the solution does not use."""

    slot: Ints
    nodes: Ints
    length: Ints
    """By slot, its nodes with both ends, and how many; 0 for no path."""
    values: Fixed
    corners: Fixed
    """By slot and place: the resources there, and the most with which the rest can be legal."""
    cost: Floats
    charged: Floats
    """By slot, its whole cost, and its charges."""
    home: Ints
    """By node, a path that it was last seen on."""


class AnnealingState(Scalars):
    random: int
    moves: int = 0
    """That are still to make in this call."""
    temperature: float = 0.0
    cooling: float = 1.0
    fewest: int
    penalty: float
    """Of each path fewer than the fewest."""
    used: int = 0
    """No later path has been used."""
    cost: float = math.inf
    best: float = math.inf
    touched: int = 0
    lacking: int = 0
    stamp: int = 0


class AnnealingSpace(NamedTuple):
    ground: Ground
    paths: Paths
    price: Floats
    """By task, of each cover that it lacks."""
    lacking: Ints
    pending: Ints
    keys: Floats
    """The solution's lacking covers; and those that a move has to place, with room to sort them."""
    touched: Ints
    is_touched: Ints
    seen: Fixed
    values: Fixed
    best: Ints
    """By path, the best solution's nodes, and in the last place how many."""
    own: AnnealingState


@step
def _below(own: AnnealingState, count: int) -> int:
    own.random = widen(own.random) * 6364136223846793005 + 1442695040888963407
    return int((own.random >> 32 & 0x7FFFFFFF) * count >> 31)


@optional_step
def _has(rules: RuleTables | None) -> bool:
    return rules is not None


@step
def _goes(ground: Ground, tail: int, head: int, before: Fixed, corner: Fixed, after: Fixed) -> bool:
    use = ground.use[ground.arc[tail, head]]
    for r in range(len(after)):
        after[r] = extend(ground.net, use, head, before, r)
        if after[r] > corner[r]:
            return False
    return True


@step
def _walk(work: AnnealingSpace, slot: int) -> bool:
    """Fill in the slot from its nodes. Whether its path is legal and repeats no node."""
    ground, paths, net = work.ground, work.paths, work.ground.net
    nodes, values, corners, last = (
        paths.nodes[slot],
        paths.values[slot],
        paths.corners[slot],
        paths.length[slot] - 1,
    )
    paths.cost[slot] = paths.charged[slot] = 0.0
    if last < 0:
        return True
    work.own.stamp += 1
    for r in range(len(net.start)):
        values[0, r], corners[last, r] = net.start[r], net.upper[net.sink, r]
    for at in range(last):
        tail, head = widen(nodes[at]), widen(nodes[at + 1])
        if ground.cost[tail, head] == np.inf or work.seen[head] == work.own.stamp:
            return False
        if not _goes(ground, tail, head, values[at], net.upper[head], values[at + 1]):
            return False
        charged = any_charges(net.rules, widen(ground.arc[tail, head]), head, values[at], values[at + 1])
        paths.cost[slot] += ground.cost[tail, head] + charged
        paths.charged[slot] += charged
        work.seen[head], paths.home[head] = work.own.stamp, slot >> 1
    for at in range(last - 1, 0, -1):
        tail, head = widen(nodes[at]), widen(nodes[at + 1])
        for r in range(len(net.start)):
            corners[at, r] = corners[at + 1, r]
        retract(net, ground.use[ground.arc[tail, head]], head, corners[at])
        for r in range(len(net.start)):
            corners[at, r] = min(corners[at, r], net.upper[tail, r])
    return True


@step
def _touch(work: AnnealingSpace, path: int) -> int:
    """The slot in which the move may change the path."""
    paths, slot = work.paths, widen(work.paths.slot[path])
    if not work.is_touched[path]:
        work.is_touched[path], work.touched[work.own.touched] = 1, path
        work.own.touched += 1
        for at in range(paths.length[slot]):
            paths.nodes[slot ^ 1, at] = paths.nodes[slot, at]
        paths.length[slot ^ 1], paths.slot[path] = paths.length[slot], slot ^ 1
    return widen(paths.slot[path])


@step
def _remove(work: AnnealingSpace, slot: int, start: int, end: int, pending: int) -> int:
    """The nodes at these places. How many covers are then pending."""
    nodes, length = work.paths.nodes[slot], widen(work.paths.length[slot])
    for at in range(start, end):
        task = work.ground.task[nodes[at]]
        if task >= 0:
            work.pending[pending] = task
            pending += 1
    for at in range(end, length):
        nodes[at - end + start] = nodes[at]
    work.paths.length[slot] = length - end + start if length - end + start > 2 else 0
    return pending


@step
def _place_of(paths: Paths, slot: int, node: int) -> int:
    """The path's length, if it lacks the node."""
    at = 0
    while at < paths.length[slot] and paths.nodes[slot, at] != node:
        at += 1
    return at


@step
def _ruin(work: AnnealingSpace, pending: int) -> int:
    """How many covers are then pending, or -1 if a path is no longer legal."""
    ground, paths, own, count = work.ground, work.paths, work.own, 0
    for path in range(own.used):
        count += paths.length[paths.slot[path]] > 0
    longest = min(_LONGEST_STRING, len(work.lacking) // max(count, 1) + 1)
    strings = 1 + _below(own, max(4 * _REMOVED // (1 + longest), 2))
    for node in ground.near[ground.nodes[_below(own, len(ground.nodes))]]:
        path = widen(paths.home[node])
        if work.is_touched[path]:
            continue
        inner, at = paths.length[paths.slot[path]] - 2, _place_of(paths, widen(paths.slot[path]), widen(node))
        if at > inner:
            continue
        size = 1 + _below(own, min(longest, inner))
        # Half the strings spare some nodes in their middle, and some of those all that they can.
        spared = _below(own, inner - size + 1) if size > 1 and _below(own, 2) else 0
        low = max(1, at - size - spared + 1)
        start = low + _below(own, min(at, inner - size - spared + 1) - low + 1)
        slot, cut = _touch(work, path), start + 1 + _below(own, size - 1)
        pending = _remove(work, slot, cut + spared, start + size + spared, pending)
        pending = _remove(work, slot, start, cut, pending)
        if not _walk(work, slot):
            return -1
        if own.touched == strings:
            break
    return pending


@step
def _charges_with(work: AnnealingSpace, slot: int, place: int, node: int) -> float:
    """What the path is charged with the node before that place, or inf if it is then not legal."""
    ground, paths, net = work.ground, work.paths, work.ground.net
    nodes, tail, total = paths.nodes[slot], net.source, 0.0
    for r in range(len(net.start)):
        work.values[0, r] = net.start[r]
    for at in range(1, paths.length[slot] + 1):
        head = node if at == place else widen(nodes[at - (at > place)])
        before, after = work.values[~at & 1], work.values[at & 1]
        if not _goes(ground, tail, head, before, net.upper[head], after):
            return np.inf
        total, tail = total + any_charges(net.rules, widen(ground.arc[tail, head]), head, before, after), head
    return total


@step
def _place(work: AnnealingSpace, task: int) -> bool:
    """Cover the task where that costs least, unless its price is less. False if that broke a path."""
    ground, paths, own, net = work.ground, work.paths, work.own, work.ground.net
    least, best_path, best_place, best_node = work.price[task], -1, 0, 0
    for at in range(ground.first[task], ground.first[task + 1]):
        node, count, spare = widen(ground.nodes[at]), 0, own.used
        into, out = ground.back[node], ground.cost[node]
        for path in range(own.used):
            slot = np.uint64(paths.slot[path])
            nodes, length, refund = paths.nodes[slot], paths.length[slot], abs(paths.charged[slot])
            count, spare = count + (length > 0), spare if length else path
            for place in range(1, length if length < len(nodes) else 0):
                tail, head = np.uint64(nodes[place - 1]), np.uint64(nodes[place])
                more = into[tail] + out[head] - ground.cost[tail, head]
                if (
                    more - refund < least
                    and _goes(
                        ground,
                        widen(tail),
                        node,
                        paths.values[slot, place - 1],
                        net.upper[node],
                        work.values[0],
                    )
                    and _goes(
                        ground, node, widen(head), work.values[0], paths.corners[slot, place], work.values[1]
                    )
                    and _below(own, _BLINK)
                    and _place_of(paths, widen(slot), node) == length
                ):
                    if _has(net.rules):
                        more += _charges_with(work, widen(slot), place, node) - paths.charged[slot]
                    if more < least:
                        least, best_path, best_place, best_node = more, path, place, node
        more = into[net.source] + out[net.sink] - own.penalty * (count < own.fewest)
        if (
            more < least
            and spare < len(paths.slot)
            and _goes(ground, net.source, node, net.start, net.upper[node], work.values[0])
            and _goes(ground, node, net.sink, work.values[0], net.upper[net.sink], work.values[1])
        ):
            more += any_charges(
                net.rules, widen(ground.arc[net.source, node]), node, net.start, work.values[0]
            )
            more += any_charges(
                net.rules, widen(ground.arc[node, net.sink]), net.sink, work.values[0], work.values[1]
            )
            if more < least:
                least, best_path, best_place, best_node = more, spare, 1, node
    if best_path < 0:
        work.pending[own.lacking] = task
        own.lacking += 1
        return True
    own.used = max(own.used, best_path + 1)
    return _insert(work, _touch(work, best_path), best_place, best_node)


@step
def _insert(work: AnnealingSpace, slot: int, place: int, node: int) -> bool:
    paths, net, nodes = work.paths, work.ground.net, work.paths.nodes[slot]
    if not paths.length[slot]:
        nodes[0], nodes[1], paths.length[slot] = net.source, net.sink, 2
    for at in range(paths.length[slot], place, -1):
        nodes[at] = nodes[at - 1]
    nodes[place] = node
    paths.length[slot] += 1
    return _walk(work, slot)


@step
def _recreate(work: AnnealingSpace, pending: int) -> float:
    """Place the pending covers, and leave those that it cannot at their front. The cost, or inf."""
    ground, paths, own = work.ground, work.paths, work.own
    order = _below(own, len(ground.ranks))
    for count in range(pending):
        task, at = work.pending[count], count
        key = ground.ranks[order, task] + _below(own, 2**20) * 2.0**-20
        while at and work.keys[at - 1] > key:
            work.pending[at], work.keys[at], at = work.pending[at - 1], work.keys[at - 1], at - 1
        work.pending[at], work.keys[at] = task, key
    own.lacking, total, count = 0, 0.0, 0
    for at in range(pending):
        if not _place(work, widen(work.pending[at])):
            return np.inf
    for at in range(own.lacking):
        total += work.price[work.pending[at]]
    for path in range(own.used):
        total, count = total + paths.cost[paths.slot[path]], count + (paths.length[paths.slot[path]] > 0)
    return total + own.penalty * max(own.fewest - count, 0)


@kernel
def walk_paths(work: AnnealingSpace, legal: Ints) -> None:
    for path in range(len(legal)):
        legal[path] = _walk(work, 2 * path)


@kernel
def anneal(work: AnnealingSpace) -> None:
    paths, own = work.paths, work.own
    for _ in range(own.moves):
        lacking, own.touched = own.lacking, 0
        for at in range(lacking):
            work.pending[at] = work.lacking[at]
        pending = _ruin(work, lacking) if own.cost < np.inf else lacking
        cost = _recreate(work, pending) if pending >= 0 else np.inf
        taken = cost < own.cost - own.temperature * math.log((1 + _below(own, 2**30)) * 2.0**-30)
        for path in work.touched[: own.touched]:
            work.is_touched[path] = 0
            paths.slot[path] ^= not taken
            for at in range(0 if taken else paths.length[paths.slot[path]]):
                paths.home[paths.nodes[paths.slot[path], at]] = path
        own.temperature *= own.cooling
        own.cost, own.lacking = (cost, own.lacking) if taken else (own.cost, lacking)
        for at in range(own.lacking if taken else 0):
            work.lacking[at] = work.pending[at]
        if own.cost < own.best:
            own.best = own.cost
            for path in range(own.used):
                slot = paths.slot[path]
                work.best[path, -1] = paths.length[slot]
                for at in range(paths.length[slot]):
                    work.best[path, at] = paths.nodes[slot, at]
