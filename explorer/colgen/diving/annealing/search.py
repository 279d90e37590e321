"""One annealing, of the paths that a choice of columns has in one network."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from explorer.colgen.diving.annealing import kernels
from explorer.colgen.diving.residual import Choice, Frame
from explorer.colgen.master.columns import Column
from explorer.model.arrays import Floats
from explorer.model.instance import visit_rules_of
from explorer.model.walking import nodes_on
from explorer.solvers.compiled.arrays import frozen
from explorer.solvers.network.prepared import prepare

_MOST_NODES, _MOST_CELLS = 2000, 10_000_000
"""Of a network, since its arcs lie in a matrix, and of all those matrices, which then take 200 MB."""
_LONGEST, _NEAR, _MOST_COVERS = 250, 100, 5000
"""Of a path, of a node's neighbours, and of all the tasks."""
_HOT, _COLD = 1.5, 0.1
"""The first and the last temperature, in costs of an arc to one of a node's nearest."""
_FIRST_MOVES, _MOST_MOVES, _FEW_COVERS = 300, 4800, 100
"""For each cover. With more covers than a few, the first annealing has no more moves in all."""
_SLICE = 1_000_000
"""Moves times covers, between two looks at the clock."""


def annealers_of(frame: Frame) -> list["Annealer"]:
    """For the networks whose paths need know only their nodes' tasks."""
    pool, tasks, networks = frame.pool, len(frame.pool.problem.tasks), frame.pool.problem.networks

    def suits(network: int) -> bool:
        instance = networks[network].instance
        # One path among other networks' has nothing to trade with.
        if len(networks) > 1 and frame.rows.upper[frame.rows.first_fleet + network] <= 1:
            return False
        if len(instance.nodes) > _MOST_NODES or visit_rules_of(instance) or prepare(instance).callables:
            return False
        own = pool.node_tasks[network]
        return bool(own.by_node.min() < tasks and not own.unseen.any())

    if pool.problem.links or not 0 < frame.rows.lower[:tasks].sum() <= _MOST_COVERS:
        return []
    suited = [at for at in range(len(networks)) if suits(at)]
    cells = sum(len(networks[at].instance.nodes) ** 2 for at in suited)
    return [Annealer(frame, at) for at in suited if cells <= _MOST_CELLS]


class Annealer:
    """Any number of threads may use it at once."""

    def __init__(self, frame: Frame, network: int) -> None:
        self._frame, self._network, self._problem = frame, network, frame.pool.problem
        self._instance, self._tasks = self._problem.networks[network].instance, len(self._problem.tasks)

    @cached_property
    def _ground(self) -> kernels.Ground:
        instance, prepared, tasks = self._instance, prepare(self._instance), self._tasks
        count, order = prepared.nodes, np.argsort(-instance.cost, kind="stable")
        arc, cost = np.zeros((count, count), np.int32), np.full((count, count), np.inf)
        ends = instance.tail[order], instance.head[order]
        arc[ends], cost[ends] = order, instance.cost[order]
        task = self._frame.pool.node_tasks[self._network].by_node
        nodes = np.argsort(task, kind="stable")[: np.count_nonzero(task < tasks)].astype(np.int32)
        apart = np.minimum(cost, cost.T)
        np.fill_diagonal(apart, -np.inf)
        near = nodes[np.argsort(apart[:, nodes], axis=1, kind="stable")[:, :_NEAR]]
        # By chance, by what a task uses of a resource, and from the farthest or the nearest.
        far, sizes = cost[prepared.net.source], prepared.least_entering.T
        by_size = [-each for each in sizes for _ in range(max(4 // len(sizes), 1))]
        by_node = [*[0 * task] * 4, *by_size, -far, -far, far]
        ranks = np.zeros((len(by_node), tasks))
        ranks[:, task[nodes]] = [np.unique(each[nodes], return_inverse=True)[1] for each in by_node]
        first = np.searchsorted(task[nodes], np.arange(tasks + 1)).astype(np.int32)
        task = np.where(task < tasks, task, -1).astype(np.int32)
        return kernels.Ground(
            prepared.net, frozen(prepared.use), arc, cost, cost.T.copy(), near, task, first, nodes, ranks
        )

    @cached_property
    def _unit(self) -> float:
        ground = self._ground
        nodes, near = ground.nodes[:, None], ground.near[ground.nodes, 1:6]
        costs = np.abs(np.minimum(ground.cost[nodes, near], ground.back[nodes, near]))
        return float(costs[costs < np.inf].mean()) if (costs < np.inf).any() else 0.0

    def anneal(
        self, choice: Choice, doublings: int, random: np.random.Generator, left: Callable[[], float]
    ) -> tuple[Choice, Choice, Choice]:
        """With its moves doubled so often. The columns that it kept and freed, and the new ones."""
        is_free = [each.network == self._network and self._is_plain(each) for each, _ in choice]
        kept = [each for each, free in zip(choice, is_free, strict=True) if not free]
        freed = [each for each, free in zip(choice, is_free, strict=True) if free]
        if not (work := self._begin(kept, freed, int(random.integers(2**62)))):
            return choice, [], []
        own, covers = work.own, len(work.lacking)
        moves = int(
            min(_FIRST_MOVES * min(covers, _FEW_COVERS) * 2.0 ** min(doublings, 30), _MOST_MOVES * covers)
        )
        own.cooling, own.moves, seconds = (_COLD / _HOT) ** (1 / moves), min(moves, _SLICE // covers), left()
        for made in range(0, moves, own.moves):
            # It cools faster where the time would end first, and the first slice places every task.
            done = max(made / moves, 1 - left() / seconds if 0 < seconds < math.inf else seconds <= 0)
            if made and done >= 1:
                break
            own.temperature = _HOT * self._unit * (_COLD / _HOT) ** min(done, 1)
            kernels.anneal(work)
        if own.best == math.inf:
            return choice, [], []
        paths = (nodes[: nodes[-1]] for nodes in work.best if nodes[-1])
        arcs = (self._ground.arc[nodes[:-1], nodes[1:]].tolist() for nodes in paths)
        return kept, freed, [(Column.of(self._problem, self._network, each), 1) for each in arcs]

    def _is_plain(self, column: Column) -> bool:
        nodes = nodes_on(self._instance, column.arcs)
        is_cheapest = self._ground.arc[nodes[:-1], nodes[1:]].tolist() == column.arcs
        return is_cheapest and 2 < len(set(nodes)) == len(nodes) < _LONGEST

    def _begin(self, kept: Choice, freed: Choice, seed: int) -> kernels.AnnealingSpace | None:
        frame, ground, rows, tasks = self._frame, self._ground, self._frame.rows, self._tasks
        fleet, supply = rows.first_fleet + self._network, frame.supply(kept)[0]
        own, start = frame.supply(freed)[0][:tasks], [each for each, count in freed for _ in range(count)]
        lacking = np.maximum((rows.lower - supply)[:tasks] - own, 0).astype(np.int64)
        lacking *= np.diff(ground.first) > 0
        covers = int(lacking.sum() + own.sum())
        count = int(max(min(rows.upper[fleet] - supply[fleet], covers), len(start)))
        if not (count and 0 < covers <= _MOST_COVERS):
            return None
        longest, width = min(len(ground.task), _LONGEST), len(ground.net.start)
        paths = kernels.Paths(
            2 * np.arange(count, dtype=np.int32),
            np.zeros((2 * count, longest), np.int32),
            np.zeros(2 * count, np.int32),
            np.empty((2 * count, longest, width), np.int64),
            np.empty((2 * count, longest, width), np.int64),
            np.zeros(2 * count),
            np.zeros(2 * count),
            np.zeros(len(ground.task), np.int32),
        )
        for at, column in enumerate(start):
            paths.length[2 * at] = len(column.arcs) + 1
            paths.nodes[2 * at, : len(column.arcs) + 1] = nodes_on(self._instance, column.arcs)
        penalty = 10 * frame.least_penalty
        price: Floats = np.where(rows.lower > 0, np.minimum(rows.under, penalty), 0.0)[:tasks]
        progress = kernels.AnnealingState(
            random=seed,
            fewest=int(rows.lower[fleet] - supply[fleet]),
            penalty=penalty,
            used=len(start),
            lacking=lacking.sum(),
        )
        work = kernels.AnnealingSpace(
            ground,
            paths,
            price,
            np.resize(np.arange(tasks, dtype=np.int32).repeat(lacking), covers),
            np.empty(covers, np.int32),
            np.empty(covers),
            np.zeros(count, np.int32),
            np.zeros(count, np.int32),
            np.zeros(len(ground.task), np.int64),
            np.empty((2, width), np.int64),
            np.zeros((count, longest + 1), np.int32),
            progress,
        )
        kernels.walk_paths(work, legal := np.empty(len(start), np.int32))
        return work if legal.all() else None
