"""One pass over the network, forward or backward, and room for it."""

from copy import copy

import numpy as np

from explorer.model.arrays import Flags, Ints
from explorer.model.fixed import NO_BOUND
from explorer.model.repeats import forbidden_repeats
from explorer.solvers.compiled.arrays import resized
from explorer.solvers.compiled.budget import ENDLESS, OVERHEAD, Budget
from explorer.solvers.compiled.pausing import DONE
from explorer.solvers.elementary.arrays import (
    Bits,
    Buckets,
    Front,
    Onward,
    PassSpace,
    PassState,
    Trail,
    Waiting,
)
from explorer.solvers.elementary.joining import find_floors
from explorer.solvers.elementary.marking import flag_useful_arcs, mark
from explorer.solvers.elementary.outlook import NO_BEAM, outlooks_for
from explorer.solvers.elementary.relaxation import Relaxation, packed
from explorer.solvers.labels.keys import keys_for
from explorer.solvers.labels.labelling import Labelling
from explorer.solvers.labels.repeats import neighbours_of
from explorer.solvers.network.costed import CostedNetwork
from explorer.solvers.resources.arrays import DEAD, UNREACHED

_MOST_BUCKETS, _BUCKET_WORDS = 256, 2**20
"""Per node, and the room for all of them."""


class Pass(Labelling):
    """Labels under the relaxation as it stands. The heuristic's never repeat a node, and remember none."""

    def __init__(
        self,
        network: CostedNetwork,
        budget: Budget,
        relaxation: Relaxation,
        *,
        backward: bool,
        heuristic: bool,
        counts: bool = True,
    ) -> None:
        """Unless it `counts`, its labels keep no visit rule but the pairs, and so only give bounds."""
        self.counts, layout = counts, network.layout
        net, prepared, main = network.net, network.prepared, relaxation.main
        self.relaxation, self.backward = copy(relaxation), backward
        keys, words = keys_for(prepared, relaxation.compared), relaxation.remembers.shape[1]
        low, span = prepared.spans[main] if main >= 0 else (0, prepared.nodes)
        if backward:
            lower, upper = -net.upper, -prepared.earliest
            net = net._replace(source=net.sink, sink=-1, start=lower[net.sink], lower=lower, upper=upper)
            low = -low - span if main >= 0 else low
            if not keys.exact:
                keys = keys._replace(base=-keys.base - np.array(prepared.spans, np.int64)[:, 1])
        over, counting = (
            (net, network.open_into if backward else network.open_out),
            layout.counting(net.upper, main, backward=backward, heuristic=heuristic, counts=counts),
        )
        super().__init__(network, budget, keys, over, words + layout.words + 4)
        count = min(
            _MOST_BUCKETS, _BUCKET_WORDS // (prepared.nodes * (2 + network.width + words + layout.words)) + 1
        )
        shift = (span // count).bit_length()
        self._shape = prepared.nodes, (span >> shift) + 1
        self.progress = PassState(
            backward=backward,
            heuristic=heuristic,
            bounded=False,
            main=main,
            base=low,
            shift=shift,
            deepest=prepared.nodes,
            watches_laps=bool(relaxation.sparse),
            cutoff=np.inf,
            gap=0.0,
        )
        size, lead = len(self.labels.cost), np.empty(len(self.sets.cost), np.int64)
        visited, (depth, partner) = np.empty((size, words), np.int64), np.empty((2, size), np.int32)
        allowed = np.empty(size, np.bool_)
        visited[0] = packed(relaxation.critical == net.source, words)
        lead[0], depth[0], allowed[0], partner[0] = (
            visited[0, 0],
            0,
            (prepared.traits.reversible or not backward) and not relaxation.sparse,
            -1,
        )
        top, counters, tag = (
            np.zeros(prepared.nodes),
            np.empty((size, layout.words), np.int64),
            np.empty_like(lead),
        )
        counters[0] = tag[0] = 0
        self.front = Front(
            self.labels, self.sets, keys, lead, top, visited, depth, allowed, partner, counters, tag, counting
        )
        self._waiting = Waiting(np.empty(size, np.int64), np.empty(size), np.empty(size, np.int32))
        self._best: list[int] = []
        self.overflowing: list[int] = []
        """The nodes of a path with a forbidden cycle on which a total passed the limit of the numbers."""

    def run(self, opposite: "Pass | None", most_work: int = ENDLESS) -> None:
        """Until it is `finished`, has done that much work, or meets a reason to stop in `progress`."""
        work, own = self._work(opposite), self.progress

        def call() -> int:
            self.meter.until = min(self.meter.until, most_work)
            code = mark(work._replace(front=self.front, waiting=self._waiting))
            if own.best:
                self._best, own.best = work.trail.best[: own.best].tolist(), 0
            return DONE if self.meter.work > most_work else code

        self.budget.work += OVERHEAD
        self.drive(call, self.grow)

    def useful_arcs(self, backward: "Pass") -> Flags:
        """Once it has finished: by arc, false if no allowed path under the cutoff takes it."""
        work, useful = self._work(backward), np.zeros(len(self.network.instance.tail), np.bool_)
        self.progress.label = 0
        self.drive(lambda: flag_useful_arcs(work, useful))
        return useful

    def onward(self, backward: "Pass") -> Onward:
        work = self._work(backward)
        return Onward(work.opposite, work.buckets, work.own)

    @property
    def finished(self) -> bool:
        return self.progress.label < 0 and not self.progress.waiting

    @property
    def best_arcs(self) -> list[int]:
        """Of the best allowed path that it met below the cutoff, from the source on; or none."""
        return self._best[::-1] if self.backward else self._best

    def may_end(self, labels: Ints) -> Ints:
        return labels[self.network.layout.are_closed(self.front.counters[labels])]

    def check(self) -> None:
        if self.tally.overflow >= 0:
            head = self.network.instance.head[self.tally.overflow // self.network.width]
            nodes = [*self.nodes_of(self.progress.label), int(head)]
            if forbidden_repeats(self.network.instance, nodes):
                self.overflowing, self.tally.overflow = nodes, -1
        super().check()

    def grow(self) -> None:
        super().grow()
        front, size = self.front, len(self.labels.cost)
        if size > len(front.depth):
            front = resized(front, size, self.count, ("visited", "depth", "allowed", "partner", "counters"))
            self._waiting = resized(self._waiting, size, self.progress.waiting)
        else:
            front = resized(front, len(self.sets.cost), self.tally.pool, ("lead",))
            front = resized(front, len(self.sets.cost), self.tally.pool * bool(front.counting), ("tag",))
        self.front = front._replace(labels=self.labels, sets=self.sets)

    def _work(self, opposite: "Pass | None") -> PassSpace:
        own, network, words = self.progress, self.network, self.front.visited.shape[1]
        own.bounded, other, buckets = opposite is not None, self.front, self._buckets(opposite)
        if opposite:
            other, own.opposite_counts = opposite.front, opposite.counts
            if missing := words - other.visited.shape[1]:
                other = other._replace(
                    visited=np.pad(other.visited[: opposite.count], ((0, 0), (0, missing)))
                )
        longest = own.deepest + (opposite.progress.deepest if opposite else 0) + 4
        nodes, arcs, best = np.empty((3, longest), np.int32)
        trail = Trail(nodes, arcs, best, np.zeros(network.prepared.nodes, np.int32))
        values, visited = np.empty((2, network.width), np.int64), np.empty((2, words), np.int64)
        neighbours, bits, sparse = neighbours_of(network.instance), self._bits(), self.relaxation.sparse
        return PassSpace(
            self.net,
            self.into,
            neighbours,
            self.front,
            other,
            bits,
            buckets,
            outlooks_for(network, own.main) if own.heuristic else NO_BEAM,
            sparse.ranks[self.backward] if sparse and not self.keys.compared.any() else np.empty(0, np.int64),
            np.full(network.prepared.nodes * bool(own.spacing), DEAD),
            self._waiting,
            trail,
            values,
            visited,
            np.empty(network.layout.words, np.int64),
            own,
            self.tally,
            self.meter,
        )

    def _buckets(self, opposite: "Pass | None") -> Buckets:
        shape, width, words = self._shape, self.network.width, self.front.visited.shape[1]
        cheapest = (
            np.full(shape, np.inf),
            np.empty((*shape, width), np.int64),
            np.empty((*shape, words), np.int64),
            np.empty((*shape, self.network.layout.words), np.int64),
        )
        buckets = Buckets(np.full(shape, np.inf if opposite else -np.inf), *cheapest)
        if opposite:
            find_floors(opposite.front, buckets, self.progress)
        if self.relaxation.sparse:  # No window keeps backward labels from nodes that no path can use.
            buckets.floor[~self.network.usable] = np.inf
        if not self.backward:
            buckets.floor[self.net.sink] = 0
        return buckets

    def _bits(self) -> Bits:
        """A node is out of reach if no arc into it fits, or going backward if none into the label's does."""
        relaxation, prepared = self.relaxation, self.network.prepared
        upper, entering = self.net.upper[relaxation.critical], prepared.least_entering
        limits = upper if self.backward else upper - entering[relaxation.critical]
        limits = np.where(
            prepared.traits.rising & relaxation.compared & (upper != NO_BOUND), limits, UNREACHED
        ).T
        rank = limits.argsort(axis=1, kind="stable").argsort(axis=1)
        beyond = packed(rank[:, None, :] < np.arange(len(upper) + 1)[:, None], relaxation.remembers.shape[1])
        next_use = entering if self.backward else np.zeros_like(entering)
        return Bits(relaxation.bit, relaxation.remembers, np.sort(limits, axis=1).copy(), beyond, next_use)
