"""A search's labels: how they start, and room for more."""

from collections.abc import Callable

import numpy as np

from explorer.model.arrays import Floats, Ints
from explorer.model.errors import InputError
from explorer.model.instance import Instance, places_in
from explorer.model.limits import MAX_RESOURCE
from explorer.solvers.compiled.arrays import resized
from explorer.solvers.compiled.asking import Asker
from explorer.solvers.compiled.budget import Budget, Stopped
from explorer.solvers.compiled.jit import kernel
from explorer.solvers.compiled.pausing import Meter, drive
from explorer.solvers.labels.arrays import Ahead, Choices, Labels, Sets, Tally, Visit, Workspace
from explorer.solvers.labels.best_first import await_turns
from explorer.solvers.labels.endless_cycles import refuse_endless_cycle
from explorer.solvers.labels.keys import Keys, source_key
from explorer.solvers.network.agenda import heap_for
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.resources.arrays import Arcs, Net
from explorer.solvers.resources.traits import has_maps

_NONE = np.empty(0)
_RESERVE = 256
"""Of the labels allowed, those kept back for salvaging a path."""


def overflow(instance: Instance, arc: int, resource: int) -> InputError:
    return InputError(
        f"{places_in(instance).use(arc, resource)}: a path's total passes the limit of ±{MAX_RESOURCE:,}; "
        "use a larger unit or give the resource an upper bound within that"
    )


@kernel
def _trace_back(parent: Ints, labels: Ints, lengths: Ints, every: Ints) -> None:
    """With no room in `every`, it only finds the lengths."""
    end = 0
    for k in range(len(labels)):
        label, count = labels[k], 0
        end += lengths[k]
        while label >= 0:
            count += 1
            if len(every):
                every[end - count] = label
            label = parent[label]
        lengths[k] = count


class Labelling:
    """Label sets on the network, or `over` one derived from it, starting from one label at the source."""

    def __init__(
        self,
        network: CostedNetwork,
        budget: Budget,
        keys: Keys,
        over: tuple[Net, Arcs] | None = None,
        words: int = 0,
    ) -> None:
        """`words` is what each label takes beside its resources."""
        self.network, self.budget, self.keys = network, budget, keys
        self.net, self.into = net, into = over or (network.net, network.into)
        self.staircases = keys.exact and not has_maps(net)
        """Whether the label sets are: with one resource and no map."""
        self.tally, self.meter, self._visit = Tally(noise=network.noise), Meter(), Visit()
        self._watch = network.negative_cycle and over is None
        self._values = net.start.copy()
        self.asker: Asker | None = None
        """Of the user's rule that its kernels ask."""

        nodes, allowed = len(net.lower), budget.most_labels(network.width + words)
        self._most = allowed - min(allowed // 8, _RESERVE)
        # Endless cycles are looked for whenever the arrays grow, so where there may be one they start small.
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
        )
        first, end = np.zeros((2, nodes), np.int32)
        self._choices = Choices(first, end, np.full(nodes, np.inf))
        self._ahead: Ahead | None = None
        labels.cost[0], labels.resources[0], labels.node[0] = 0, net.start, net.source
        labels.parent[0] = labels.arc[0] = labels.extended[0] = labels.dominated[0] = -1
        sets.cost[0], sets.key[0], sets.label[0] = 0, source_key(keys, net.start), 0
        sets.size[net.source] = sets.room[net.source] = sets.changed[net.source] = 1

    @property
    def space(self) -> Workspace:
        """Valid until the arrays grow."""
        return Workspace(
            self.labels,
            self.sets,
            self.keys,
            self._choices,
            self._ahead,
            self._values,
            self.tally,
            self._visit,
            self.meter,
        )

    @property
    def count(self) -> int:
        return self.tally.labels

    def go_best_first(self, potential: Floats, prices: Floats = _NONE, backward: bool = False) -> None:
        """In the markings to come. See Ahead."""
        prepared = self.network.prepared
        arcs, within = (
            (prepared.into, prepared.into_within_out)
            if backward
            else (prepared.out, prepared.out_within_into)
        )
        self._ahead = Ahead(arcs.first, arcs.other, within, prices, potential, heap_for(prepared.nodes))

    def cheapest(self, node: int) -> int:
        """The node's cheapest label, or -1."""
        return int(self.sets.label[self.sets.first[node]]) if self.sets.size[node] else -1

    def least_costs(self, otherwise: float) -> Floats:
        """The cost of each node's cheapest label."""
        return np.where(self.sets.size > 0, self.sets.cost[self.sets.first], otherwise)

    def ancestry(self, label: int) -> list[int]:
        """The labels of its path, from the source's on."""
        parent, path = self.labels.parent, []
        while label >= 0:
            path.append(label)
            label = parent.item(label)
        return path[::-1]

    def ancestries(self, labels: Ints) -> tuple[Ints, Ints]:
        """The ancestry of each, one after another, and how long each is."""
        lengths = np.zeros(len(labels), np.int32)
        _trace_back(self.labels.parent, labels, lengths, lengths[:0])
        every = np.empty(lengths.sum(), np.int32)
        _trace_back(self.labels.parent, labels, lengths, every)
        return every, lengths

    def nodes_of(self, label: int) -> list[int]:
        return list(self.labels.node[self.ancestry(label)].tolist())

    def arcs_of(self, label: int) -> list[int]:
        return list(self.labels.arc[self.ancestry(label)[1:]].tolist())

    def may_end(self, labels: Ints) -> Ints:
        """Those of them that hold no open visit rule, as far as they know."""
        return labels

    def mark(self, call: Callable[[], int], timed: bool = True) -> None:
        """Drive a kernel that extends labels, from the first node on."""
        self._visit.position, self._visit.node, self._visit.again = 0, -1, False
        if self._ahead:
            await_turns(self.labels, self.sets, self._ahead)
        self.drive(call, self.grow, timed)

    def drive(
        self, call: Callable[[], int], grow: Callable[[], None] | None = None, timed: bool = True
    ) -> None:
        """Drive any kernel that counts its work on this meter."""
        budget, calls_python = self.budget if timed else None, bool(self.network.prepared.callables)

        def counted() -> int:
            before, code = self.count, call()
            self.budget.labels += self.count - before
            return code

        drive(counted, self.meter, check=self.check, grow=grow, budget=budget, calls_python=calls_python)

    def release_reserve(self) -> None:
        self._most, self._watch = self.budget.most_labels(self.network.width), False

    def check(self) -> None:
        """Raise what went wrong inside a kernel."""
        instance, prepared = self.network.instance, self.network.prepared
        for each in (prepared.callables, self.asker):
            if each:
                each.check()
        if self.tally.overflow >= 0:
            (arc, r), self.tally.overflow = divmod(self.tally.overflow, len(self._values)), -1
            self._look_for_endless_cycle()
            if r >= len(instance.resources):
                r = prepared.hidden[r - len(instance.resources)].subject
            raise overflow(instance, arc, r)

    def grow(self) -> None:
        self._look_for_endless_cycle()
        size = len(self.labels.cost)
        if self.count + self.tally.wanted <= size:
            self.sets = resized(self.sets, 2 * len(self.sets.cost), self.tally.pool, ("cost", "key", "label"))
        elif size < self._most:
            self.labels = resized(self.labels, min(2 * size, self._most), self.count)
        else:
            raise Stopped("max-labels")

    def _look_for_endless_cycle(self) -> None:
        if self._watch:
            # Finding one ends the marking, and the paths that it did reach are still to be read.
            self._watch = False
            for label in (int(self.labels.cost[: self.count].argmin()), self.count - 1):
                refuse_endless_cycle(self.network, self.labels, self.ancestry(label))
            self._watch = True
