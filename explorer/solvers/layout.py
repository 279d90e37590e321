"""An instance laid out for the kernels: everything that does not depend on the costs."""

from functools import cached_property
from itertools import chain

import numpy as np

from explorer.model.arrays import Array, Fixed, Flags, Ints
from explorer.model.fixed import NO_BOUND
from explorer.model.instance import Instance, constraints_of, derived
from explorer.model.maps import Points
from explorer.solvers import hidden
from explorer.solvers.callables import Callables
from explorer.solvers.kernels import graph
from explorer.solvers.kernels.layout import DEAD, MAPPED, UNREACHED, Arcs, Keys, Maps, Network

_NO_COSTS = np.empty(0)


def lay_out(instance: Instance, critical: tuple[int, ...], callables: Callables | None) -> "Layout":
    """The layout for a round. The first round's is kept for the next solve, unless it calls Python."""
    if critical or callables:
        return Layout(instance, critical, callables)
    return derived(instance, _first_layout)


def _first_layout(instance: Instance) -> "Layout":
    return Layout(instance, (), None)


def frozen(array: Array) -> Array:
    """Numba compiles again for a writable or strided array."""
    view = np.ascontiguousarray(array).view()
    view.flags.writeable = False
    return view


class Layout:
    def __init__(self, instance: Instance, critical: tuple[int, ...], callables: Callables | None) -> None:
        columns = hidden.minimums(instance) + [hidden.visits(instance, node) for node in critical]
        self.hidden = tuple(column.hidden for column in columns)
        self.resources = len(instance.resources) + len(columns)
        self.nodes = nodes = len(instance.nodes)
        self._tail, self._head = frozen(instance.tail), frozen(instance.head)
        source, sink = int(constraints_of(instance).source), int(constraints_of(instance).sink)

        lower, upper, use = (
            constraints_of(instance).lower.copy(),
            constraints_of(instance).upper.copy(),
            constraints_of(instance).use,
        )
        start = np.array([*lower[source], *(column.start for column in columns)], np.int64)
        if columns:
            lower = np.column_stack([lower, *(column.lower for column in columns)])
            upper = np.column_stack([upper, *(column.upper for column in columns)])
            use = np.column_stack([use, *(column.use for column in columns)])
        elif not self.resources:
            # The kernels assume a resource; one that never changes does no harm.
            start, use = np.zeros(1, np.int64), np.zeros((len(use), 1), np.int64)
            lower, upper = np.zeros((2, nodes, 1), np.int64)
        if constraints_of(instance).maps:
            use = use.copy()
            use[tuple(np.array(list(constraints_of(instance).maps)).T)] = MAPPED + np.arange(
                len(constraints_of(instance).maps)
            )
        self.use = frozen(use)
        self._extent = np.array([[MAPPED], [-MAPPED]]).repeat(len(start), axis=1)

        self._sink = sink
        self.into = self._group(self._head, self._tail)
        order, stack, cursor, state = np.zeros((4, nodes), np.int32)
        acyclic = graph.postorder(self.into, sink, order, stack, cursor, state)
        lower, upper = np.ascontiguousarray(lower), np.ascontiguousarray(upper)
        self.net = Network(source, sink, acyclic, order, start, lower, upper, _maps(instance, callables))
        self.least_use, self.most_use = self._extent.copy()
        self.mapped: Flags = self.most_use >= MAPPED

    def _group(self, near: Ints, far: Ints, among: Ints | None = None) -> Arcs:
        tail, use = self._tail, self.use
        if among is not None:
            near, far, tail, use = (frozen(array[among]) for array in (near, far, tail, use))
        first, (other, arc) = np.zeros(self.nodes + 2, np.int32), np.empty((2, len(near)), np.int32)
        arcs = Arcs(first, other, arc, np.empty(use.shape, np.int64), _NO_COSTS)
        count = graph.group(near, far, use, tail, self._sink, arcs, self._extent)
        arc = arc[:count] if among is None else among[arc[:count]]
        return Arcs(first[:-1], other[:count], arc, arcs.use[:count], _NO_COSTS)

    @cached_property
    def out(self) -> Arcs:
        return self._group(self._tail, self._head)

    @cached_property
    def last(self) -> Arcs:
        """The arcs into the sink, by tail."""
        among = np.flatnonzero(self._head == self.net.sink).astype(np.int32)
        return self._group(self._tail, self._head, among)

    def _room(self) -> tuple[Flags, Ints, Fixed]:
        """For finding the earliest or the latest values."""
        via = np.full((len(self.net.start) + 1, self.nodes + 1), -1, np.int32)
        return np.zeros(self.nodes, np.bool_), via, self.net.start.copy()

    @cached_property
    def earliest(self) -> Fixed:
        earliest, changed = np.full_like(self.net.lower, UNREACHED), np.full(self.nodes, -1, np.int64)
        graph.find_earliest(self.net, self.into, earliest, changed, *self._room())
        return earliest

    @cached_property
    def latest(self) -> Fixed:
        latest = np.full_like(self.net.lower, DEAD)
        graph.find_latest(self.net, self.into, self.earliest, latest, *self._room())
        return latest

    @cached_property
    def waits(self) -> Flags:
        """The resources whose lower bounds rise from the source's."""
        return np.asarray(self.net.lower.max(axis=0) > self.net.start)

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        """Roughly where each resource's values lie. A poor guess costs time, never an answer."""
        net, spans = self.net, []
        lowest, waited, highest = net.lower.min(axis=0), net.lower.max(axis=0), net.upper.max(axis=0)
        for r, start in enumerate(net.start.tolist()):
            low = max(int(lowest[r]), start + 64 * min(int(self.least_use[r]), 0))
            reach = max(int(waited[r]), start) + self.nodes * max(int(self.most_use[r]), 0)
            spans.append((low, max(min(int(highest[r]), reach) - low, 0)))
        return spans

    def keys(self, compared: Flags) -> Keys:
        if len(compared) == 1 and compared[0]:
            return EXACT_KEYS
        counters = range(self.resources - sum(each.kind == "visits" for each in self.hidden), self.resources)
        chosen = np.flatnonzero(compared).tolist()[:31]
        narrow = sum(r in counters for r in chosen)
        wide = (62 - 2 * narrow) // max(len(chosen) - narrow, 1)
        base, shift, top, offset = np.zeros((4, len(compared)), np.int64)
        used = guard = 0
        for r in chosen:
            bits = 1 if r in counters else wide - 1
            base[r], span = self._spans[r]
            shift[r], top[r], offset[r] = max(span.bit_length() - bits, 0), 2**bits - 1, used
            guard |= 1 << (used + bits)
            used += bits + 1
        return Keys(base, shift, top, offset, compared, guard, not compared.all(), False)


_ZERO = np.zeros(1, np.int64)
EXACT_KEYS = Keys(_ZERO - NO_BOUND, _ZERO, _ZERO + 2**62 - 1, _ZERO, np.ones(1, np.bool_), 2**62, False, True)
NO_MAPS = Maps(np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0, np.int64), 0)


def _maps(instance: Instance, callables: Callables | None) -> Maps:
    if not constraints_of(instance).maps:
        return NO_MAPS
    points = [
        each if isinstance(each, Points) else Points((), ())
        for each in constraints_of(instance).maps.values()
    ]
    return Maps(
        np.cumsum([0, *(len(each.x) for each in points)], dtype=np.int64),
        np.fromiter(chain.from_iterable(each.x for each in points), np.int64),
        np.fromiter(chain.from_iterable(each.y for each in points), np.int64),
        callables.address if callables else 0,
    )
