"""A prepared network with the costs of one search."""

from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from explorer.model.arrays import Fixed, Flags, Floats, Ints
from explorer.model.fixed import SCALE
from explorer.model.instance import Instance, constraints_of, visit_rules_of
from explorer.model.records import Bound, Round
from explorer.model.repeats import forbidden_repeats
from explorer.model.walking import Walk
from explorer.solvers.compiled.arrays import frozen, positions
from explorer.solvers.network.agenda import agenda_for
from explorer.solvers.network.arcs import gather
from explorer.solvers.network.counting import Layout
from explorer.solvers.network.distances import find_distances
from explorer.solvers.network.prepared import PreparedNetwork
from explorer.solvers.resources.arrays import DEAD, MAPPED, UNREACHED, Arcs

Found: TypeAlias = tuple[Floats, Floats] | None
NOISE = 1e-12
"""The share of a cost that a lap of a zero-cost cycle may seem to gain by rounding."""
_NO_NODES = np.empty(0, np.int32)


class _Tree(NamedTuple):
    """Of shortest paths. See `find_distances`."""

    settled: bool
    """False on a negative cycle."""
    distance: Floats
    total: Floats
    parent: Ints
    by_arc: Ints


def _open(arcs: Arcs) -> Arcs:
    """Without the closed ones, if those are the most, as they are deep in a master's tree."""
    if 2 * len(kept := np.flatnonzero(arcs.cost < np.inf)) > len(arcs.cost):
        return arcs
    first = kept.searchsorted(arcs.first).astype(np.int32)
    return Arcs(first, arcs.other[kept], arcs.arc[kept], arcs.use[kept], arcs.cost[kept])


class CostedNetwork:
    def __init__(self, instance: Instance, prepared: PreparedNetwork) -> None:
        self.instance, self.prepared = instance, prepared
        self.net = prepared.net
        self.width = len(self.net.start)
        """The resources of a label, which is one even where the round has none."""
        self._cost = np.where(prepared.bypasses, np.inf, instance.cost) if prepared.via else instance.cost
        cuts = any(each.kind == "cut" for each in prepared.hidden)
        self.charged = cuts or constraints_of(instance).rules.charged
        """If so, each arc's cost here holds its charges at their least, which keeps every bound valid."""
        if rules := self.net.rules:
            self.net = self.net._replace(rules=rules._replace(cost=frozen(self._cost)))
        if self.charged:
            self._cost = self._cost + prepared.least_charges
        self.into = self._with_costs(prepared.into)
        self.noise = 0.0
        """A gain below this share of a cost may be rounding on a lap of a zero-cost cycle."""
        self.negative_cycle = False
        self.potential = np.zeros(0 if self.net.acyclic else prepared.nodes)
        """Unless a cycle pays, no arc costs less than its head's potential less its tail's."""
        self.peaks: dict[tuple[int, bool], Floats] = {}
        """What cutting planes found in any round, by the resource that was kept and whether by a tour."""
        self.ray: Bound | None = None
        """Once they have shown that the limits cannot all be met."""
        self._latest: Fixed | None = None
        if self.net.acyclic and not prepared.via:
            return
        # Cheap labels that can no longer reach the sink would hide those that can, or go round for nothing.
        self.tighten()
        if not self.net.acyclic and self.into.cost.min() < 0:
            priced = self.charged or visit_rules_of(instance).of("cut")
            self.noise = NOISE if priced or (self.into.cost != np.rint(self.into.cost)).any() else 0.0
            self._find_potential()
        if self.negative_cycle and not instance.elementary and self.into.cost.max() == np.inf:
            # A cycle that pays for ever is no fault if only closed arcs lead on from it.
            among = positions(instance.cost < np.inf)
            self._latest = prepared.latest_for(self.net.upper[self.net.sink], among)
            self.tighten()
            self._find_potential()

    def _find_potential(self) -> None:
        if found := self.distances(np.zeros(self.width)):
            self.potential = np.where(found[0] < np.inf, found[0], 0.0)
        self.negative_cycle = not found

    @property
    def best_first(self) -> bool:
        """Whether markings and sweeps go by cost. Where cycles pay, each pass in a fixed order adds a lap."""
        return not (self.net.acyclic or self.negative_cycle)

    def _with_costs(self, arcs: Arcs) -> Arcs:
        cost = np.empty(len(arcs.arc))
        gather(frozen(self._cost), arcs.arc, cost)
        return arcs._replace(cost=cost)

    @cached_property
    def out(self) -> Arcs:
        return self._with_costs(self.prepared.out)

    @cached_property
    def open_into(self) -> Arcs:
        return _open(self.into)

    @cached_property
    def open_out(self) -> Arcs:
        return _open(self.out)

    @cached_property
    def last(self) -> Arcs:
        return self._with_costs(self.prepared.last)

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.instance, self.prepared)

    def tighten(self) -> None:
        """Keep labels within the latest values from which the sink can be reached."""
        self.net = self.net._replace(upper=self.prepared.latest if self._latest is None else self._latest)
        vars(self).pop("usable", None)

    @cached_property
    def usable(self) -> Flags:
        return np.asarray((self.prepared.earliest[:, 0] != UNREACHED) & (self.net.upper[:, 0] != DEAD))

    def distances(self, multipliers: Floats, backward: bool = False) -> Found:
        """Distances from the source, or to the sink, under c + u·t, and the shortest path's total uses.

        None on a negative cycle.
        """
        net = self.net
        if backward:
            found = self.distances_to(net.sink, multipliers, np.array([net.source], np.int32))
            return found and (found[0], found[1][0])
        # Grouping the arcs by tail as well would take longer than the distances do.
        arcs, goal = self.into if net.acyclic else self.out, np.array([net.sink], np.int32)
        tree = self._grow(arcs, net.order, net.source, multipliers, goal, pull=net.acyclic)
        return (tree.distance, tree.total[0]) if tree.settled else None

    def distances_to(self, node: int, multipliers: Floats, goals: Ints, costless: bool = False) -> Found:
        """The same, with the total uses from each of the `goals`."""
        arcs = self.into
        if costless:
            arcs = arcs._replace(cost=np.where(arcs.cost < np.inf, 0.0, np.inf))
        tree = self._grow(arcs, self.net.order[::-1].copy(), node, multipliers, goals)
        return (tree.distance, tree.total) if tree.settled else None

    def way(self, tail: int, head: int, resource: int | None = None) -> list[int]:
        """The arcs of the way that is cheapest, or uses the least of the resource; none without a way."""
        into = self.into
        if resource is not None:
            into = into._replace(cost=np.where(into.cost < np.inf, into.use[:, resource], np.inf))
        tree, arcs = self._grow(into, self.net.order, head, np.zeros(self.width)), []
        while tree.settled and tree.parent[tail] >= 0:
            arcs.append(into.arc.item(tree.by_arc[tail]))
            tail = tree.parent[tail]
        return arcs

    def cost_of(self, arcs: list[int]) -> float:
        """Of a path that no search has vouched for: +inf unless it is whole and keeps every rule."""
        instance, callables = self.instance, self.prepared.callables
        walk = Walk(instance, arcs, callables.value if callables else None)
        nodes = walk.nodes
        whole = instance.tail[arcs].tolist() == nodes[:-1] and (nodes[0], nodes[-1]) == (
            self.net.source,
            self.net.sink,
        )
        if not whole or set(self.prepared.via) - set(nodes) or forbidden_repeats(instance, nodes):
            return np.inf
        return np.inf if any(walk.breaches()) or walk.broken else walk.cost

    def along(self, arcs: Arcs, origin: int) -> tuple[Floats, Ints]:
        """The distances by these arcs, and the positions of those on any negative cycles that it met."""
        tree = self._grow(arcs, self.net.order, origin, np.zeros(self.width))
        if tree.settled:
            return tree.distance, _NO_NODES
        back = np.append(tree.parent, -1)  # Going back far enough ends on a cycle, or at -1.
        for _ in range(self.prepared.nodes.bit_length()):
            back = back[back]
        return tree.distance, tree.by_arc[np.unique(back[back >= 0])]

    def _grow(
        self,
        arcs: Arcs,
        order: Ints,
        origin: int,
        multipliers: Floats,
        goals: Ints = _NO_NODES,
        pull: bool = False,
    ) -> _Tree:
        nodes, agenda = self.prepared.nodes, agenda_for(order, not self.net.acyclic)
        distance, links = np.empty(nodes), np.empty((4, nodes), np.int32)
        total = np.zeros((len(goals), self.width))
        settled = find_distances(
            arcs, agenda, pull, self.usable, self.noise, multipliers, distance, links, total, origin, goals
        )
        return _Tree(settled, distance, total, links[0], links[1])

    @cached_property
    def limits_laps(self) -> Flags:
        """By arc and resource, whether more of it may yet close the arc or break another's window."""
        prepared, rules = self.prepared, self.net.rules
        if rules and self.instance.elementary:  # Any lap is then forbidden, and the sooner found the better.
            return np.zeros(prepared.use.shape, np.bool_)
        return np.asarray(
            (prepared.use >= MAPPED) | ((rules.coupled[:, None] if rules else False) & prepared.traits.steers)
        )

    @cached_property
    def dearest(self) -> Floats:
        """By arc, the most that it can cost. Empty without charges, or if no cycle may be driven anyway."""
        if self.instance.elementary or not self.charged:
            return np.empty(0)
        return self.instance.cost + self.prepared.charges_at(self.net.upper)

    def named(self, names: object) -> Flags:
        """Flags for the resources named in an option."""
        flags = np.zeros(self.width, np.bool_)
        flags[: len(self.instance.resources)] = np.isin(self.instance.resources, np.array(names, str))
        return flags

    def record(self, compared: Flags, prices: Floats | None) -> Round:
        prepared, net, shown = self.prepared, self.net, np.s_[..., : self.prepared.resources]
        return Round(
            prepared.hidden,
            net.start[shown],
            net.lower[shown],
            prepared.net.upper[shown],
            prepared.earliest[shown],
            net.upper[shown],
            prepared.earliest[:, 0] != UNREACHED,
            net.upper[:, 0] != DEAD,
            compared[shown],
            prices=None if prices is None else prices[shown] * SCALE,
        )
