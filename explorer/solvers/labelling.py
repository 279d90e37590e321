"""A search's labels, and the calls that grow them."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numpy as np

from explorer.model.arrays import Array, Fixed, Ints
from explorer.model.errors import InputError
from explorer.model.instance import places_in
from explorer.model.limits import MAX_RESOURCE
from explorer.solvers.clock import Stopped
from explorer.solvers.kernels import layout, marking
from explorer.solvers.kernels.layout import (
    Arcs,
    Batches,
    Cells,
    Completions,
    Keys,
    Labels,
    Network,
    Penalties,
    Sets,
    Tree,
)
from explorer.solvers.kernels.survey import find_pump
from explorer.solvers.problem import Problem

T = TypeVar("T", bound=tuple[Any, ...])

_SLICE = 3_000_000
"""Units of work between looks at the clock: some hundredths of a second."""
_RESERVE = 256
"""Of the labels allowed, those kept back for `salvage`."""

_INTS, _FIXED, _FLOATS = np.empty(0, np.int32), np.empty(0, np.int64), np.empty(0)
_TABLE = np.empty((0, 1), np.int64)
NO_COMPLETIONS = Completions(np.empty((0, 1)), _TABLE, _FIXED, _FLOATS, _FLOATS, 0)
_NO_PENALTIES = Penalties(np.empty((0, 1)), _TABLE, _TABLE, False)
_NO_TREE = Tree(_INTS, _INTS, _FIXED, _INTS, _INTS)


def no_cells(width: int) -> Cells:
    table, flags = np.empty((0, width), np.int64), np.empty(0, np.bool_)
    kinds: dict[str, Array] = dict.fromkeys(Cells._fields, _INTS)
    kinds |= dict.fromkeys(("value", "bound", "onward", "least"), _FLOATS)
    kinds.update(lower=table, corner=table, due=flags)
    return Cells(**kinds)


_NO_CELLS = no_cells(1)


class Pump(Exception):
    """A cycle that lowers the cost for ever. Its argument lists the nodes, the first again at the end."""


def resized(arrays: T, size: int, used: int, only: tuple[str, ...] = ()) -> T:
    """A named tuple of arrays with room for `size` rows, the first `used` of them kept."""
    changed = {}
    for name in only or cast(Any, arrays)._fields:
        old = getattr(arrays, name)
        changed[name] = new = np.empty((size, *old.shape[1:]), old.dtype)
        if used:
            new[:used] = old[:used]
    return cast(T, cast(Any, arrays)._replace(**changed))


class Labelling:
    """Label sets on a network, by default the problem's, starting from one label at the source."""

    def __init__(
        self, problem: Problem, keys: Keys, selection: int, over: tuple[Network, Arcs] | None = None
    ) -> None:
        self.problem, self.keys = problem, keys
        self.net, self.into = net, into = over or (problem.net, problem.into)
        self.completions, self.penalties = NO_COMPLETIONS, _NO_PENALTIES
        self._watch = problem.negative_cycle and over is None
        self.run = run = np.zeros(1, layout.RUN)[0]
        run["selection"], run["noise"], run["cutoff"], run["overflow"] = selection, problem.noise, np.inf, -1
        self.values: Fixed = net.start.copy()

        nodes = len(net.lower)
        # Pumps are looked for whenever the arrays grow, so where there may be one they start small.
        self._most = problem.max_labels - min(problem.max_labels // 8, _RESERVE)
        size = min(self._most, 64 + 2 * nodes if self._watch else 1024 + len(into.arc) // 2)
        table = np.empty((size, len(net.start)), np.int64)
        self.labels = labels = Labels(np.empty(size), table, *np.empty((7, size), np.int32))
        pool = 4096 + min(64 * nodes, 4 * size)
        self.sets = sets = Sets(
            np.zeros(nodes, np.int64),
            np.zeros(nodes, np.int32),
            np.zeros(nodes, np.int32),
            np.zeros(nodes, np.bool_),
            np.empty(pool),
            np.empty(pool, np.int64),
            np.empty(pool, np.int32),
            np.empty(pool),
        )
        first, end = np.zeros((2, nodes), np.int32)
        self._batches = Batches(first, end, np.full(nodes, np.inf))
        labels.cost[0], labels.resources[0], labels.node[0] = 0, net.start, net.source
        labels.parent[0] = labels.arc[0] = labels.extended[0] = labels.dominated[0] = -1
        fields = np.minimum(np.maximum(net.start - keys.base, 0) >> keys.shift, keys.top)
        sets.cost[0], sets.key[0], sets.label[0] = 0, (fields << keys.offset).sum(), 0
        sets.size[net.source] = sets.room[net.source] = sets.changed[net.source] = 1
        run["labels"] = run["pool"] = 1

    @property
    def count(self) -> int:
        return int(self.run["labels"])

    def cheapest(self, node: int) -> int:
        """The node's cheapest label, or -1."""
        return int(self.sets.label[self.sets.first[node]]) if self.sets.size[node] else -1

    def ancestry(self, label: int) -> list[int]:
        """The labels of its path, from the source's on."""
        parent, path = self.labels.parent, []
        while label >= 0:
            path.append(label)
            label = parent.item(label)
        return path[::-1]

    def mark(self, cells: Cells = _NO_CELLS, tree: Tree = _NO_TREE) -> None:
        self.drive(lambda: self._mark(self.net, cells, tree), self._grow)

    def salvage(self) -> None:
        """After a marking was cut short, extend the labels chosen so far into the sink, if that pays."""
        net, run, best = self.net, self.run, self.cheapest(self.net.sink)
        run["cutoff"], run["gap"] = self.labels.cost[best] if best >= 0 else np.inf, 0
        self._most, self._watch = self.problem.max_labels, False
        with suppress(Stopped):
            self._tidy(
                layout.SALVAGE, net._replace(order=np.array([net.sink], np.int32)), _NO_CELLS, _NO_TREE
            )

    def update_marks(self, cells: Cells, tree: Tree) -> None:
        self.sets.changed[:] = True
        self._tidy(layout.MARKS_ONLY, self.net, cells, tree)

    def _tidy(self, selection: int, net: Network, cells: Cells, tree: Tree) -> None:
        before, self.run["selection"] = self.run["selection"], selection
        try:
            self.drive(lambda: self._mark(net, cells, tree), self._grow, timed=False)
        finally:
            self.run["selection"] = before

    def _mark(self, net: Network, cells: Cells, tree: Tree) -> int:
        state = (
            self.labels,
            self.sets,
            self._batches,
            self.keys,
            cells,
            tree,
            self.completions,
            self.penalties,
        )
        return marking.mark(net, self.into, *state, self.run, self.values)

    def drive(
        self, call: Callable[[], int], grow: Callable[[], None] | None = None, timed: bool = True
    ) -> int:
        """Call a kernel from its start until it ends, making room and minding the clock in between."""
        run = self.run
        run["position"] = run["again"] = run["chunk"] = run["scoring"] = 0
        run["node"] = run["cell"] = -1
        # Python functions are a thousand times slower than the work that a slice is sized for.
        amount = _SLICE // 1000 if self.problem.callables else _SLICE
        while True:
            run["until"] = run["work"] + amount
            code = call()
            self.check()
            if code == layout.FULL and grow:
                grow()
            elif code != layout.PAUSED:
                return code
            if timed:
                self.problem.clock.check()

    def check(self) -> None:
        """Raise what went wrong inside a kernel."""
        if self.problem.callables:
            self.problem.callables.check()
        if self.run["overflow"] >= 0:
            self._look_for_pump()
            instance = self.problem.instance
            arc, r = divmod(int(self.run["overflow"]), len(self.values))
            if r >= len(instance.resources):
                r = self.problem.layout.hidden[r - len(instance.resources)].subject
            raise InputError(
                f"{places_in(instance).use(arc, r)}: a path's total passes the limit of ±{MAX_RESOURCE:,}; "
                "use a larger unit or give the resource an upper bound"
            )

    def _grow(self) -> None:
        self._look_for_pump()
        run, size = self.run, len(self.labels.cost)
        if self.count + run["wanted"] <= size:
            pooled = ("cost", "key", "label", "promise")
            self.sets = resized(self.sets, 2 * len(self.sets.cost), int(run["pool"]), pooled)
        elif size < self._most:
            self.labels = resized(self.labels, min(2 * size, self._most), self.count)
        else:
            raise Stopped("max-labels")

    def _look_for_pump(self) -> None:
        """A search that never ends has ever longer paths, and a long enough one holds a pump."""
        if not self._watch:
            return
        for label in (int(self.labels.cost[: self.count].argmin()), self.count - 1):
            length = len(self.ancestry(label))
            path, earlier = np.empty((2, length), np.int32)
            last: Ints = np.full(len(self.net.lower), -1, np.int32)
            limits = np.zeros((length + 1, len(self.values)), np.int32)
            use = self.problem.layout.use
            end, start = find_pump(self.net, self.labels, use, label, path, earlier, last, limits)
            if start:
                raise Pump(self.labels.node[path[end : start + 1][::-1]].tolist())
