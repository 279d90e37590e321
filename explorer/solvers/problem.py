"""One round's problem: a layout with its costs, and the limits of the search."""

from functools import cached_property

import numpy as np

from explorer.model.arrays import Flags, Floats
from explorer.model.instance import Instance
from explorer.model.options import Options
from explorer.model.records import Round
from explorer.solvers.callables import Callables
from explorer.solvers.clock import Clock
from explorer.solvers.kernels.graph import find_distances, gather
from explorer.solvers.kernels.layout import DEAD, UNREACHED, Arcs
from explorer.solvers.layout import frozen, lay_out

MEMORY = 2 * 2**30
"""Bytes for labels by default, and as many for cells."""
_NOISE = 1e-12


class Problem:
    def __init__(
        self,
        instance: Instance,
        options: Options,
        clock: Clock,
        critical: tuple[int, ...],
        callables: Callables | None,
    ) -> None:
        self.instance, self.options, self.clock, self.callables = instance, options, clock, callables
        self.layout = layout = lay_out(instance, critical, callables)
        self.net = layout.net
        self.width = len(self.net.start)
        self.max_labels = options.max_labels or MEMORY // (120 + 8 * self.width)
        self.into = self._priced(layout.into)
        self.noise = 0.0
        self.negative_cycle = False
        if not self.net.acyclic and self.into.cost.min() < 0:
            self.noise = _NOISE if (self.into.cost != np.rint(self.into.cost)).any() else 0.0
            if self.distances(np.zeros(self.width)) is None:
                # Labels that can no longer reach the sink would otherwise go round it for nothing.
                self.tighten()
                self.negative_cycle = self.distances(np.zeros(self.width)) is None

    def _priced(self, arcs: Arcs) -> Arcs:
        cost = np.empty(len(arcs.arc))
        gather(frozen(self.instance.cost), arcs.arc, cost)
        return arcs._replace(cost=cost)

    @cached_property
    def out(self) -> Arcs:
        return self._priced(self.layout.out)

    @cached_property
    def last(self) -> Arcs:
        return self._priced(self.layout.last)

    def tighten(self) -> None:
        """Keep labels within the latest values from which the sink can be reached."""
        self.net = self.net._replace(upper=self.layout.latest)
        vars(self).pop("usable", None)

    @cached_property
    def usable(self) -> Flags:
        return np.asarray((self.layout.earliest[:, 0] != UNREACHED) & (self.net.upper[:, 0] != DEAD))

    def distances(self, multipliers: Floats, backward: bool = False) -> tuple[Floats, Floats] | None:
        """Distances from the source, or to the sink, under c + u·t, and the shortest path's total uses.

        None on a negative cycle.
        """
        net, nodes = self.net, self.layout.nodes
        distance, total, links = np.empty(nodes), np.empty(self.width), np.empty((4, nodes), np.int32)
        arcs, order = (self.into, net.order[::-1].copy()) if backward else (self.out, net.order)
        ends = (net.sink, net.source) if backward else (net.source, net.sink)
        found = find_distances(
            arcs, order, net.acyclic, self.usable, self.noise, multipliers, distance, links, total, *ends
        )
        return (distance, total) if found else None

    def named(self, names: object) -> Flags:
        """Flags for the resources named in an option."""
        flags = np.zeros(self.width, np.bool_)
        flags[: len(self.instance.resources)] = np.isin(self.instance.resources, np.array(names, str))
        return flags

    def record(self, compared: Flags) -> Round:
        layout, net, shown = self.layout, self.net, np.s_[..., : self.layout.resources]
        return Round(
            layout.hidden,
            net.start[shown],
            net.lower[shown],
            layout.net.upper[shown],
            layout.earliest[shown],
            net.upper[shown],
            layout.earliest[:, 0] != UNREACHED,
            net.upper[:, 0] != DEAD,
            compared[shown],
        )
